/* Decoder: a segment's symbols as text. */
#include "binding.h"
#include "scan/number_finder.h"

static const struct huf_decoder *decoder_of(PyObject *self) {
    return &((struct decoder_object *)self)->decoder;
}

static PyObject *decoder_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords)) {
    PyObject *head, *dictionary;
    struct huf_bytes phrases, dictionary_bytes;
    if (!PyArg_ParseTuple(arguments, "O!O&O", head_type, &head, to_bytes, &phrases, &dictionary) ||
        !to_bytes(dictionary, &dictionary_bytes))
        return NULL;
    struct decoder_object *self = (struct decoder_object *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    self->head = Py_NewRef(head);
    self->dictionary = Py_NewRef(dictionary);
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status =
        huf_decoder_open(&self->decoder, &((struct head_object *)head)->head, phrases, dictionary_bytes);
    Py_END_ALLOW_THREADS if (!status) return (PyObject *)self;
    Py_DECREF(self);
    return raise_status(status);
}

static void decoder_free(PyObject *object) {
    struct decoder_object *self = (struct decoder_object *)object;
    huf_decoder_free(&self->decoder);
    Py_DECREF(self->head);
    Py_DECREF(self->dictionary);
    free_object(object);
}

static PyObject *text_of_block(PyObject *self, PyObject *arguments) {
    struct huf_bytes data;
    unsigned block;
    if (!PyArg_ParseTuple(arguments, "O&I", to_bytes, &data, &block)) return NULL;
    if (block >= decoder_of(self)->head->block_count) return raise_misuse("no such block");
    struct huf_buffer symbols = {0}, text = {0}, ends = {0};
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status = huf_block_text(decoder_of(self), block, data, &symbols, &text, &ends);
    Py_END_ALLOW_THREADS PyObject *result =
        status ? raise_status(status)
               : Py_BuildValue("NN", from_buffer(&text),
                               from_numbers(HUF_ITEMS(uint32_t, ends), HUF_COUNT(uint32_t, ends), 1));
    huf_buffer_free(&symbols);
    huf_buffer_free(&text);
    huf_buffer_free(&ends);
    return result;
}

static PyObject *text_in_block(PyObject *self, PyObject *arguments) {
    struct huf_bytes data;
    unsigned block, index, size;
    if (!PyArg_ParseTuple(arguments, "O&III", to_bytes, &data, &block, &index, &size)) return NULL;
    if (block >= decoder_of(self)->head->block_count) return raise_misuse("no such block");
    struct huf_buffer symbols = {0}, text = {0};
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status =
        huf_text_in_block(decoder_of(self), block, data, index, size, &symbols, &text);
    Py_END_ALLOW_THREADS PyObject *result = status ? raise_status(status) : from_buffer(&text);
    huf_buffer_free(&symbols);
    huf_buffer_free(&text);
    return result;
}

static PyObject *add_table(PyObject *self, huf_status (*make)(struct huf_decoder *, size_t *)) {
    size_t size;
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status = make(&((struct decoder_object *)self)->decoder, &size);
    Py_END_ALLOW_THREADS return status ? raise_status(status) : PyLong_FromSize_t(size);
}

static PyObject *flatten(PyObject *self, PyObject *Py_UNUSED(nothing)) {
    return add_table(self, huf_decoder_flatten);
}

static PyObject *list_parents(PyObject *self, PyObject *Py_UNUSED(nothing)) {
    return add_table(self, huf_list_parents);
}

static PyObject *text_of_symbol(PyObject *self, PyObject *arguments) {
    unsigned symbol;
    if (!PyArg_ParseTuple(arguments, "I", &symbol)) return NULL;
    if (symbol >= decoder_of(self)->head->symbols) return raise_misuse("no such symbol");
    struct huf_buffer text = {0};
    huf_status status = huf_symbol_text(decoder_of(self), symbol, &text);
    PyObject *result = status ? raise_status(status) : from_buffer(&text);
    huf_buffer_free(&text);
    return result;
}

static PyObject *list_carriers(const struct huf_decoder *decoder, const struct huf_buffer *tokens) {
    uint8_t *flags = calloc(decoder->head->symbols, 1);
    if (!flags) return PyErr_NoMemory();
    for (size_t i = 0; i < HUF_COUNT(uint32_t, *tokens); i++) flags[HUF_ITEMS(uint32_t, *tokens)[i]] = 1;
    huf_flag_phrases(decoder, flags);
    PyObject *list = PyList_New(0);
    for (uint32_t symbol = 0; list && symbol < decoder->head->symbols; symbol++)
        if (flags[symbol] && huf_is_phrase(huf_symbol_get(&decoder->symbols[symbol])))
            append_or_clear(&list, PyLong_FromUnsignedLong(symbol));
    free(flags);
    return list;
}

static PyObject *carriers(PyObject *self, PyObject *list) {
    struct huf_buffer tokens = {0};
    bool converted = to_numbers(list, decoder_of(self)->head->symbols, &tokens);
    PyObject *result = converted ? list_carriers(decoder_of(self), &tokens) : NULL;
    huf_buffer_free(&tokens);
    return result;
}

static PyObject *count_symbols(PyObject *self, PyObject *arguments) {
    const struct huf_decoder *decoder = decoder_of(self);
    const struct huf_head *head = decoder->head;
    struct huf_bytes data, wanted;
    if (!PyArg_ParseTuple(arguments, "O&O&", to_bytes, &data, to_bytes, &wanted)) return NULL;
    uint64_t *counts = huf_table_new(head->symbols, sizeof *counts);
    struct huf_buffer symbols = {0};
    huf_status status = counts ? HUF_OK : HUF_NO_MEMORY;
    Py_BEGIN_ALLOW_THREADS if (!status) status = huf_check_rules(decoder);
    for (uint32_t block = 0; !status && block < head->block_count; block++)
        status = huf_count_block(decoder, block, bytes_from(data, head->blocks[block].offset), wanted,
                                 &symbols, counts);
    if (!status) huf_spread_counts(decoder, counts);
    Py_END_ALLOW_THREADS PyObject *result =
        status ? raise_status(status)
               : from_bytes((struct huf_bytes){(uint8_t *)counts, head->symbols * sizeof *counts});
    huf_buffer_free(&symbols);
    huf_table_free(counts);
    return result;
}

static huf_status walk_for_numbers(struct huf_number_finder *finder, struct huf_bytes data,
                                   const struct huf_buffer *blocks, const struct huf_buffer *offsets) {
    for (size_t i = 0; i < HUF_COUNT(uint32_t, *blocks); i++)
        HUF_TRY(huf_find_numbers(finder, HUF_ITEMS(uint32_t, *blocks)[i],
                                 bytes_from(data, HUF_ITEMS(uint32_t, *offsets)[i])));
    return huf_sort_numbers(finder);
}

static PyObject *numbers_in_blocks(const struct huf_decoder *decoder, const struct huf_selector *selector,
                                   struct huf_bytes data, const struct huf_buffer *blocks,
                                   const struct huf_buffer *offsets) {
    if (blocks->size != offsets->size) return raise_misuse("one offset is needed for each block");
    struct huf_number_finder finder;
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status = huf_number_finder_open(&finder, decoder, selector);
    if (!status) status = walk_for_numbers(&finder, data, blocks, offsets);
    Py_END_ALLOW_THREADS PyObject *result = status ? raise_status(status) : from_buffer(&finder.found);
    huf_number_finder_free(&finder);
    return result;
}

static PyObject *find_numbers(PyObject *self, PyObject *arguments) {
    struct huf_bytes data, pattern;
    unsigned likeness;
    PyObject *block_list, *offset_list, *result = NULL;
    if (!PyArg_ParseTuple(arguments, "O&OOIO&", to_bytes, &data, &block_list, &offset_list, &likeness,
                          to_bytes, &pattern))
        return NULL;
    if (likeness > HUF_HAS_SIGN) return raise_misuse("no such likeness");
    struct huf_selector selector = {.likeness = (enum huf_likeness)likeness, .pattern = pattern};
    struct huf_buffer blocks = {0}, offsets = {0};
    if (to_numbers(block_list, decoder_of(self)->head->block_count, &blocks) &&
        to_numbers(offset_list, UINT32_MAX, &offsets))
        result = numbers_in_blocks(decoder_of(self), &selector, data, &blocks, &offsets);
    huf_buffer_free(&blocks);
    huf_buffer_free(&offsets);
    return result;
}

static PyObject *group_tokens(PyObject *self, PyObject *is_final) {
    uint32_t tokens[HUF_GROUP_NUMERALS];
    huf_status status = huf_list_groups(decoder_of(self),
                                        is_final == Py_True ? HUF_FINAL_DIGITS : HUF_LEADING_DIGITS, tokens);
    return status ? raise_status(status) : from_numbers(tokens, HUF_GROUP_NUMERALS, 1);
}

static PyMethodDef methods[] = {
    {"find_numbers", find_numbers, METH_VARARGS, NULL},
    {"group_tokens", group_tokens, METH_O, NULL},
    {"text_of_block", text_of_block, METH_VARARGS, NULL},
    {"text_in_block", text_in_block, METH_VARARGS, NULL},
    {"flatten", flatten, METH_NOARGS, NULL},
    {"list_parents", list_parents, METH_NOARGS, NULL},
    {"text_of_symbol", text_of_symbol, METH_VARARGS, NULL},
    {"carriers", carriers, METH_O, NULL},
    {"count_symbols", count_symbols, METH_VARARGS, NULL},
    {0},
};

static PyType_Slot slots[] = {
    {Py_tp_new, decoder_new}, {Py_tp_dealloc, decoder_free}, {Py_tp_methods, methods}, {0}};

PyType_Spec decoder_spec = {"hufindex._native.Decoder", sizeof(struct decoder_object), 0, Py_TPFLAGS_DEFAULT,
                            slots};

/* LineTally: some words' counts in the lines of one segment. Several threads may use one. */
#include "records.h"
#include "records/line_tally.h"

struct tally_object {
    PyObject_HEAD PyObject *decoder; /* kept alive for `tally` */
    struct huf_line_tally tally;
};

static bool set_words(struct huf_line_tally *tally, PyObject *words) {
    if (PyList_Size(words) > HUF_MOST_TALLIED) return raise_misuse("too many words to count");
    struct huf_buffer tokens = {0};
    bool converted = true;
    for (; converted && tally->words < PyList_Size(words); tally->words++, tokens.size = 0) {
        PyObject *list;
        converted = PyArg_Parse(PyList_GetItem(words, tally->words), "(O!I)", &PyList_Type, &list,
                                &tally->least[tally->words]) &&
                    to_numbers(list, tally->decoder->head->symbols, &tokens);
        for (size_t i = 0; i < HUF_COUNT(uint32_t, tokens); i++) {
            uint64_t entry = (uint64_t)HUF_ITEMS(uint32_t, tokens)[i] << 32 | tally->words;
            HUF_PUSH(tally->tokens, entry);
        }
    }
    huf_buffer_free(&tokens);
    return converted && (!tally->tokens.failed || PyErr_NoMemory());
}

static PyObject *tally_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords)) {
    PyObject *decoder, *words;
    if (!PyArg_ParseTuple(arguments, "O!O!", decoder_type, &decoder, &PyList_Type, &words)) return NULL;
    struct tally_object *self = (struct tally_object *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    self->decoder = Py_NewRef(decoder);
    self->tally.decoder = &((struct decoder_object *)decoder)->decoder;
    if (set_words(&self->tally, words)) {
        huf_status status;
        Py_BEGIN_ALLOW_THREADS status = huf_line_tally_start(&self->tally);
        Py_END_ALLOW_THREADS if (!status) return (PyObject *)self;
        raise_status(status);
    }
    Py_DECREF(self);
    return NULL;
}

static void tally_free(PyObject *object) {
    struct tally_object *self = (struct tally_object *)object;
    huf_line_tally_free(&self->tally);
    Py_DECREF(self->decoder);
    free_object(object);
}

static PyObject *tally_lines(const struct huf_line_tally *tally, unsigned document, struct huf_bytes data,
                             const struct huf_buffer *blocks, const struct huf_buffer *offsets) {
    if (blocks->size != offsets->size) return raise_misuse("one offset is needed for each block");
    struct huf_buffer starts = {0}, rows = {0};
    for (size_t i = 0; i < HUF_COUNT(uint32_t, *offsets); i++) {
        struct huf_bytes start = bytes_from(data, HUF_ITEMS(uint32_t, *offsets)[i]);
        HUF_PUSH(starts, start);
    }
    huf_status status = huf_buffer_status(&starts);
    Py_BEGIN_ALLOW_THREADS if (!status) status =
        huf_tally_lines(tally, document, HUF_ITEMS(uint32_t, *blocks), HUF_ITEMS(struct huf_bytes, starts),
                        HUF_COUNT(uint32_t, *blocks), &rows);
    Py_END_ALLOW_THREADS PyObject *result = status ? raise_status(status) : from_buffer(&rows);
    huf_buffer_free(&starts);
    huf_buffer_free(&rows);
    return result;
}

static PyObject *lines(PyObject *self, PyObject *arguments) {
    const struct huf_line_tally *tally = &((struct tally_object *)self)->tally;
    struct huf_bytes data;
    struct huf_buffer blocks = {0}, offsets = {0};
    unsigned document;
    PyObject *block_list, *offset_list, *result = NULL;
    if (PyArg_ParseTuple(arguments, "O&OOI", to_bytes, &data, &block_list, &offset_list, &document) &&
        to_numbers(block_list, tally->decoder->head->block_count, &blocks) &&
        to_numbers(offset_list, UINT32_MAX, &offsets))
        result = tally_lines(tally, document, data, &blocks, &offsets);
    huf_buffer_free(&blocks);
    huf_buffer_free(&offsets);
    return result;
}

static PyMethodDef methods[] = {{"lines", lines, METH_VARARGS, NULL}, {0}};
static PyType_Slot slots[] = {
    {Py_tp_new, tally_new}, {Py_tp_dealloc, tally_free}, {Py_tp_methods, methods}, {0}};
PyType_Spec line_tally_spec = {"hufindex._native.LineTally", sizeof(struct tally_object), 0,
                               Py_TPFLAGS_DEFAULT, slots};

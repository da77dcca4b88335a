/* The module's functions: words and the encoder. */
#include "base/cpu.h"
#include "constants.h"
#include "encode/encoder.h"
#include "segment/huffman.h"
#include "text/keys.h"
#include "text/tokens.h"

static PyObject *tokens(PyObject *Py_UNUSED(module), PyObject *argument) {
    struct huf_bytes text;
    if (!to_bytes(argument, &text)) return NULL;
    struct huf_tokenizer tokenizer = huf_tokenizer_of(text.data, text.size);
    struct huf_token taken[64];
    PyObject *list = PyList_New(0);
    for (size_t count; list && (count = huf_take_tokens(&tokenizer, tokenizer.end, taken, 64));)
        for (size_t i = 0; i < count; i++)
            append_or_clear(&list, from_bytes((struct huf_bytes){taken[i].text, taken[i].size}));
    return list;
}

static PyObject *word_ranges(PyObject *Py_UNUSED(module), PyObject *argument) {
    struct huf_bytes text;
    if (!to_bytes(argument, &text)) return NULL;
    PyObject *list = PyList_New(0);
    for (const uint8_t *at = text.data, *end = at + text.size, *next; list && at < end; at = next) {
        uint32_t character;
        size_t escape = *at == '\x1b' ? huf_terminal_escape_size(at, end) : 0;
        if ((next = huf_word_end(at, end)) > at)
            append_or_clear(&list, Py_BuildValue("nn", at - text.data, next - text.data));
        else
            next += escape ? escape : huf_read_character(at, end, &character);
    }
    return list;
}

static PyObject *classify(PyObject *Py_UNUSED(module), PyObject *arguments) {
    int character;
    if (!PyArg_ParseTuple(arguments, "C", &character)) return NULL;
    return PyLong_FromLong(huf_classify((uint32_t)character));
}

static PyObject *fold(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct huf_bytes word;
    int exact = 0;
    unsigned format = HUF_FORMAT;
    uint8_t key[HUF_MAX_KEY];
    if (!PyArg_ParseTuple(arguments, "O&|pI", to_bytes, &word, &exact, &format)) return NULL;
    if (word.size > HUF_MAX_WORD) return raise_misuse("too long for a word");
    return from_bytes((struct huf_bytes){key, huf_fold(word.data, word.size, exact, format, key)});
}

static PyObject *plain_word(PyObject *Py_UNUSED(module), PyObject *argument) {
    struct huf_bytes word;
    uint8_t plain[HUF_MAX_PLAIN_WORD];
    if (!to_bytes(argument, &word)) return NULL;
    if (word.size > HUF_MAX_WORD) return raise_misuse("too long for a word");
    return from_bytes((struct huf_bytes){plain, huf_plain_word(word.data, word.size, plain)});
}

static PyObject *read_escape(PyObject *Py_UNUSED(module), PyObject *argument) {
    struct huf_bytes text;
    if (!to_bytes(argument, &text)) return NULL;
    if (!text.size) Py_RETURN_NONE;
    uint32_t character;
    size_t size = huf_terminal_escape_size(text.data, text.data + text.size);
    if (size) return Py_BuildValue("ns", (Py_ssize_t)size, "");
    if (!(size = huf_read_escape_in_text(text.data, text.data + text.size, &character))) Py_RETURN_NONE;
    return Py_BuildValue("nC", (Py_ssize_t)size, (int)character);
}

static PyObject *cut_point(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct huf_bytes text;
    Py_ssize_t target;
    size_t cut;
    if (!PyArg_ParseTuple(arguments, "O&n", to_bytes, &text, &target)) return NULL;
    if (target <= 0 || (size_t)target + HUF_CUT_LOOKAHEAD > text.size)
        return raise_misuse("no room to cut there");
    Py_BEGIN_ALLOW_THREADS cut = huf_cut_point(text.data, text.size, (size_t)target);
    Py_END_ALLOW_THREADS return PyLong_FromSize_t(cut);
}

static PyObject *code_lengths(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *list, *result = NULL;
    unsigned limit;
    struct huf_buffer counts = {0}, lengths = {0};
    if (PyArg_ParseTuple(arguments, "OI", &list, &limit) &&
        to_numbers(list, (uint64_t)UINT32_MAX + 1, &counts)) {
        size_t count = HUF_COUNT(uint32_t, counts);
        huf_status status = !limit || limit > HUF_MAX_LENGTH || count > 1u << limit ? HUF_TOO_LARGE
                            : !huf_buffer_reserve(&lengths, count)
                                ? HUF_NO_MEMORY
                                : huf_code_lengths(HUF_ITEMS(uint32_t, counts), count, limit, lengths.data);
        result = status ? raise_status(status) : from_bytes((struct huf_bytes){lengths.data, count});
    }
    huf_buffer_free(&counts);
    huf_buffer_free(&lengths);
    return result;
}

static PyObject *from_encoded(const struct huf_encoded *encoded, size_t count) {
    PyObject *sections = PyList_New(0), *documents = PyList_New(0);
    for (int section = 0; sections && section < HUF_SECTIONS; section++)
        append_or_clear(&sections, from_buffer(&encoded->sections[section].bytes));
    for (const struct huf_draft_document *at = encoded->documents; documents && count--; at++)
        append_or_clear(&documents, Py_BuildValue("(KKKK)KK", at->end.offset, at->end.line, at->end.word,
                                                  at->end.column, at->bit_offset, at->bit_length));
    return Py_BuildValue("NNI", sections, documents, encoded->blocks);
}

static PyObject *encode_texts(const struct huf_bytes *texts, size_t count, bool finished, size_t block_size,
                              bool two_threads) {
    if (!count || !block_size || (!finished && !texts[count - 1].size))
        return raise_misuse("nothing to encode");
    struct huf_encoded encoded = {0};
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status = huf_encode(texts, count, finished, block_size, two_threads, &encoded);
    Py_END_ALLOW_THREADS PyObject *result = status ? raise_status(status) : from_encoded(&encoded, count);
    huf_encoded_free(&encoded);
    return result;
}

static PyObject *encode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *tuple;
    int finished, two_threads = 0;
    unsigned block_size;
    if (!PyArg_ParseTuple(arguments, "O!pI|p", &PyTuple_Type, &tuple, &finished, &block_size, &two_threads))
        return NULL;
    Py_ssize_t count = PyTuple_Size(tuple), converted = 0;
    struct huf_bytes *texts = calloc((size_t)count + 1, sizeof *texts);
    if (!texts) return PyErr_NoMemory();
    while (converted < count && to_bytes(PyTuple_GetItem(tuple, converted), &texts[converted])) converted++;
    PyObject *result =
        converted == count ? encode_texts(texts, (size_t)count, finished, block_size, two_threads) : NULL;
    free(texts);
    return result;
}

static PyObject *use_portable_kernels(PyObject *Py_UNUSED(module), PyObject *flag) {
    huf_portable_only = flag == Py_True;
    Py_RETURN_NONE;
}

PyMethodDef module_functions[] = {
    {"constants", constants, METH_NOARGS, NULL},
    {"tokens", tokens, METH_O, NULL},
    {"word_ranges", word_ranges, METH_O, NULL},
    {"classify", classify, METH_VARARGS, NULL},
    {"fold", fold, METH_VARARGS, NULL},
    {"plain_word", plain_word, METH_O, NULL},
    {"read_escape", read_escape, METH_O, NULL},
    {"cut_point", cut_point, METH_VARARGS, NULL},
    {"checksum", checksum, METH_O, NULL},
    {"lay_out_html", lay_out_html, METH_O, NULL},
    {"is_sound_row", is_sound_row, METH_VARARGS, NULL},
    {"read_ranges", read_ranges, METH_VARARGS, NULL},
    {"read_documents", read_documents, METH_VARARGS, NULL},
    {"read_outline", read_outline, METH_VARARGS, NULL},
    {"encode_records", encode_records, METH_O, NULL},
    {"add_text_scores", add_text_scores, METH_VARARGS, NULL},
    {"add_to_filter", add_to_filter, METH_VARARGS, NULL},
    {"xor_pieces", xor_pieces, METH_VARARGS, NULL},
    {"write_files", write_files, METH_VARARGS, NULL},
    {"code_lengths", code_lengths, METH_VARARGS, NULL},
    {"encode", encode, METH_VARARGS, NULL},
    {"use_portable_kernels", use_portable_kernels, METH_O, NULL},
    {0},
};

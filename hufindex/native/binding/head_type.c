/* Head: a segment's tables of contents, and look-ups in its dictionary and block index. */
#include "constants.h"
#include "decode/lookup.h"
#include "segment/bitstream.h"
#include "segment/block_index.h"
#include "segment/dictionary.h"

static const struct huf_head *head_of(PyObject *self) { return &((struct head_object *)self)->head; }

static PyObject *head_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords)) {
    struct huf_bytes data;
    unsigned long long given[HUF_SECTIONS], origin[4], first_block = 0, blocks = 0;
    if (!PyArg_ParseTuple(arguments, "O&(KKKKK)(KKKK)|KK", to_bytes, &data, given, given + 1, given + 2,
                          given + 3, given + 4, origin, origin + 1, origin + 2, origin + 3, &first_block,
                          &blocks))
        return NULL;
    if (given[HUF_HEAD] != data.size || first_block > HUF_MAX_BLOCKS || blocks > HUF_MAX_BLOCKS)
        return raise_status(HUF_BAD_HEAD);
    size_t sizes[HUF_SECTIONS];
    for (int section = 0; section < HUF_SECTIONS; section++) sizes[section] = (size_t)given[section];
    struct head_object *self = (struct head_object *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status = huf_head_read(
        &self->head, data.data, sizes, (struct huf_position){origin[0], origin[1], origin[2], origin[3]});
    if (!status && blocks) status = huf_head_narrow(&self->head, (uint32_t)first_block, (uint32_t)blocks);
    Py_END_ALLOW_THREADS if (!status) return (PyObject *)self;
    Py_DECREF(self);
    return raise_status(status);
}

static void head_free(PyObject *self) {
    huf_head_free(&((struct head_object *)self)->head);
    free_object(self);
}

static PyObject *shape(PyObject *self, PyObject *Py_UNUSED(nothing)) {
    const struct huf_head *head = head_of(self);
    return Py_BuildValue("IIIII", head->block_count, head->level_pages[HUF_SEPARATOR], head->page_count,
                         head->symbols, head->format);
}

static PyObject *block_column(PyObject *self, PyObject *arguments) {
    const struct huf_head *head = head_of(self);
    unsigned column;
    if (!PyArg_ParseTuple(arguments, "I", &column)) return NULL;
    if (column >= HUF_BLOCK_COLUMNS) return raise_misuse("no such column");
    PyObject *list = PyList_New(0);
    for (const struct huf_block *at = head->blocks; list && at <= head->blocks + head->block_count; at++) {
        const uint64_t row[HUF_BLOCK_COLUMNS] = {
            [HUF_BLOCK_START] = at->offset,
            [HUF_BLOCK_DOCUMENT] = at->document,
            [HUF_BLOCK_TEXT_OFFSET] = at->start.offset,
            [HUF_BLOCK_LINE] = at->start.line,
            [HUF_BLOCK_WORD] = at->start.word,
            [HUF_BLOCK_COLUMN] = at->start.column,
            [HUF_BLOCK_TEXT_SIZE] = at->text_size,
            [HUF_BLOCK_OPAQUE] = at->opaque,
            [HUF_BLOCK_HAS_NUMBERS] = at->has_numbers,
            [HUF_BLOCK_FIRST_WORD] = at->first_word,
            [HUF_BLOCK_LAST_WORD] = at->last_word,
        };
        append_or_clear(&list, PyLong_FromUnsignedLongLong(row[column]));
    }
    return list;
}

static PyObject *block_ranges(PyObject *self, PyObject *arguments) {
    const struct huf_head *head = head_of(self);
    struct huf_buffer blocks = {0}, bounds = {0};
    PyObject *list, *result = NULL;
    unsigned base;
    if (PyArg_ParseTuple(arguments, "OI", &list, &base) && to_numbers(list, head->block_count, &blocks)) {
        uint32_t *numbers = HUF_ITEMS(uint32_t, blocks), joined = 0, stop = 0;
        for (size_t i = 0; i < HUF_COUNT(uint32_t, blocks); i++) {
            uint32_t range[2] = {base + head->blocks[numbers[i]].offset,
                                 base + head->blocks[numbers[i] + 1].offset};
            if (bounds.size && range[0] == stop)
                HUF_ITEMS(uint32_t, bounds)[HUF_COUNT(uint32_t, bounds) - 1] = range[1];
            else
                HUF_PUSH(bounds, range);
            stop = range[1];
            numbers[i] = joined;
            joined += range[1] - range[0];
        }
        result = bounds.failed
                     ? PyErr_NoMemory()
                     : Py_BuildValue(
                           "NN", from_numbers(HUF_ITEMS(uint32_t, bounds), HUF_COUNT(uint32_t, bounds), 1),
                           from_numbers(numbers, HUF_COUNT(uint32_t, blocks), 1));
    }
    huf_buffer_free(&blocks);
    huf_buffer_free(&bounds);
    return result;
}

static PyObject *documents_in(PyObject *self, PyObject *arguments) {
    struct huf_bytes blocks;
    unsigned count;
    if (!PyArg_ParseTuple(arguments, "O&I", to_bytes, &blocks, &count)) return NULL;
    if (blocks.size != head_of(self)->block_count) return raise_misuse("one byte is needed for each block");
    PyObject *flags = PyBytes_FromStringAndSize(NULL, count);
    if (flags) huf_documents_in(head_of(self), blocks.data, (uint8_t *)PyBytes_AsString(flags), count);
    return flags;
}

static PyObject *blocks_with(PyObject *self, PyObject *argument) {
    struct huf_bytes documents;
    if (!to_bytes(argument, &documents)) return NULL;
    PyObject *flags = PyBytes_FromStringAndSize(NULL, head_of(self)->block_count);
    if (flags) huf_blocks_with(head_of(self), documents, (uint8_t *)PyBytes_AsString(flags));
    return flags;
}

static PyObject *page_offsets(PyObject *self, PyObject *arguments) {
    const struct huf_head *head = head_of(self);
    unsigned page;
    if (!PyArg_ParseTuple(arguments, "I", &page)) return NULL;
    if (page > head->page_count) return raise_misuse("no such page");
    return Py_BuildValue("II", head->pages[page].dictionary_offset, head->pages[page].block_index_offset);
}

static PyObject *page_range(PyObject *self, PyObject *arguments) {
    struct huf_bytes key;
    int prefix;
    uint32_t first, end;
    if (!PyArg_ParseTuple(arguments, "O&p", to_bytes, &key, &prefix)) return NULL;
    huf_page_range(head_of(self), key, prefix, &first, &end);
    return Py_BuildValue("II", first, end);
}

static PyObject *select_tokens(PyObject *self, PyObject *arguments) {
    struct huf_bytes data, pattern, start;
    unsigned first, end, likeness;
    int exact;
    if (!PyArg_ParseTuple(arguments, "O&IIIO&pO&", to_bytes, &data, &first, &end, &likeness, to_bytes,
                          &pattern, &exact, to_bytes, &start))
        return NULL;
    if (end > head_of(self)->page_count || likeness > HUF_HAS_SIGN)
        return raise_misuse("no such page or likeness");
    struct huf_selector selector = {(enum huf_likeness)likeness, pattern, exact, start};
    struct huf_buffer selected = {0};
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status = huf_select(head_of(self), data, first, end, &selector, &selected);
    Py_END_ALLOW_THREADS size_t count = HUF_COUNT(struct huf_selected, selected);
    const uint32_t *numbers = HUF_ITEMS(uint32_t, selected);
    PyObject *result = status ? raise_status(status)
                              : Py_BuildValue("NN", from_numbers(numbers, count, 2),
                                              from_numbers(count ? numbers + 1 : NULL, count, 2));
    huf_buffer_free(&selected);
    return result;
}

static PyObject *read_tokens(PyObject *self, PyObject *arguments) {
    struct huf_bytes data;
    unsigned first, end;
    if (!PyArg_ParseTuple(arguments, "O&II", to_bytes, &data, &first, &end)) return NULL;
    if (end > head_of(self)->page_count) return raise_misuse("no such page");
    struct huf_page_tokens *tokens = malloc(sizeof *tokens);
    huf_status status = tokens ? HUF_OK : HUF_NO_MEMORY;
    PyObject *list = PyList_New(0);
    for (uint32_t page = first; list && !status && page < end; page++) {
        status = huf_read_page(head_of(self), data, first, page, tokens);
        for (uint32_t i = 0; list && !status && i < tokens->count; i++)
            append_or_clear(&list,
                            Py_BuildValue("IN", tokens->ids[i], from_bytes(huf_page_token(tokens, i))));
    }
    free(tokens);
    if (!status) return list;
    Py_XDECREF(list);
    return raise_status(status);
}

static PyObject *token_at(PyObject *self, PyObject *arguments) {
    struct huf_bytes data;
    unsigned page, index;
    if (!PyArg_ParseTuple(arguments, "O&II", to_bytes, &data, &page, &index)) return NULL;
    if (page >= head_of(self)->page_count || index >= head_of(self)->pages[page].tokens)
        return raise_misuse("no such token");
    struct huf_page_tokens *tokens = malloc(sizeof *tokens);
    struct huf_page_outline outline;
    huf_status status = tokens ? huf_outline_page(head_of(self), data, page, page, &outline) : HUF_NO_MEMORY;
    if (!status) status = huf_read_runs(&outline, index / HUF_RUN_TOKENS, index / HUF_RUN_TOKENS + 1, tokens);
    PyObject *text =
        status ? raise_status(status) : from_bytes(huf_page_token(tokens, index % HUF_RUN_TOKENS));
    free(tokens);
    return text;
}

static bool to_places(PyObject *list, const struct huf_head *head, struct huf_buffer *places) {
    return to_numbers(list, (uint64_t)head->level_pages[HUF_SEPARATOR] * HUF_PAGE_TOKENS, places);
}

static PyObject *read_lists(PyObject *self, PyObject *arguments) {
    const struct huf_head *head = head_of(self);
    struct huf_bytes data;
    struct huf_buffer places = {0};
    PyObject *list, *result = NULL;
    if (PyArg_ParseTuple(arguments, "O&O", to_bytes, &data, &list) && to_places(list, head, &places)) {
        size_t count = HUF_COUNT(uint32_t, places);
        uint8_t *mask = calloc(head->block_count, 1);
        uint32_t *counts = calloc(count + 1, sizeof *counts);
        huf_status status = HUF_NO_MEMORY;
        Py_BEGIN_ALLOW_THREADS if (mask && counts) status =
            huf_read_lists(head, data, HUF_ITEMS(uint32_t, places), count, mask, counts);
        Py_END_ALLOW_THREADS result =
            status ? raise_status(status)
                   : Py_BuildValue("NN", from_bytes((struct huf_bytes){mask, head->block_count}),
                                   from_numbers(counts, count, 1));
        free(mask);
        free(counts);
    }
    huf_buffer_free(&places);
    return result;
}

static PyObject *document_ends(PyObject *self, PyObject *arguments) {
    struct huf_bytes data;
    unsigned block;
    if (!PyArg_ParseTuple(arguments, "O&I", to_bytes, &data, &block)) return NULL;
    if (block >= head_of(self)->block_count) return raise_misuse("no such block");
    struct huf_buffer bounds = {0};
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status = huf_find_document_ends(head_of(self), block, data, &bounds);
    Py_END_ALLOW_THREADS PyObject *result =
        status ? raise_status(status)
               : from_numbers(HUF_ITEMS(uint32_t, bounds), HUF_COUNT(uint32_t, bounds), 1);
    huf_buffer_free(&bounds);
    return result;
}

static PyObject *codeword(PyObject *self, PyObject *arguments) {
    const struct huf_head *head = head_of(self);
    unsigned symbol;
    if (!PyArg_ParseTuple(arguments, "I", &symbol)) return NULL;
    if (symbol >= head->code.codewords) Py_RETURN_NONE;
    unsigned length = huf_group_of(head->group_starts, symbol) / HUF_LEVELS + 1;
    char digits[HUF_MAX_LENGTH];
    for (unsigned at = 0; at < length; at++)
        digits[at] = (symbol - head->code.bias[length]) >> (length - 1 - at) & 1 ? '1' : '0';
    return PyUnicode_FromStringAndSize(digits, length);
}

static PyMethodDef methods[] = {
    {"shape", shape, METH_NOARGS, NULL},
    {"block_column", block_column, METH_VARARGS, NULL},
    {"block_ranges", block_ranges, METH_VARARGS, NULL},
    {"documents_in", documents_in, METH_VARARGS, NULL},
    {"blocks_with", blocks_with, METH_O, NULL},
    {"page_offsets", page_offsets, METH_VARARGS, NULL},
    {"page_range", page_range, METH_VARARGS, NULL},
    {"select", select_tokens, METH_VARARGS, NULL},
    {"tokens", read_tokens, METH_VARARGS, NULL},
    {"token_at", token_at, METH_VARARGS, NULL},
    {"read_lists", read_lists, METH_VARARGS, NULL},
    {"document_ends", document_ends, METH_VARARGS, NULL},
    {"codeword", codeword, METH_VARARGS, NULL},
    {0},
};

static PyType_Slot slots[] = {
    {Py_tp_new, head_new}, {Py_tp_dealloc, head_free}, {Py_tp_methods, methods}, {0}};

PyType_Spec head_spec = {"hufindex._native.Head", sizeof(struct head_object), 0, Py_TPFLAGS_DEFAULT, slots};

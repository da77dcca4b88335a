/* Lines that are kept as one text, with their numbers beside it as native 64-bit numbers. */
#include "findings.h"
#include "pattern/line_judging.h"
#include "patterns.h"

#define MOST_DIGITS 20

static uint64_t number_at(struct huf_bytes numbers, size_t index) {
    uint64_t number;
    memcpy(&number, numbers.data + index * sizeof number, sizeof number);
    return number;
}

static PyObject *unpack_lines(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct huf_bytes numbers, text;
    PyObject *all_spans;
    if (!PyArg_ParseTuple(arguments, "O&O&O!", to_bytes, &numbers, to_bytes, &text, &PyList_Type, &all_spans))
        return NULL;
    PyObject *lines = PyList_New(0);
    for (size_t i = 0; lines && i < numbers.size / sizeof(uint64_t); i++) {
        PyObject *spans =
            PyList_Size(all_spans) ? Py_XNewRef(PyList_GetItem(all_spans, (Py_ssize_t)i)) : PyTuple_New(0);
        append_or_clear(&lines, spans ? new_line(number_at(numbers, i), huf_take_line(&text), spans) : NULL);
    }
    return lines;
}

static void add_number(struct huf_buffer *rows, uint64_t number) {
    uint8_t field[MOST_DIGITS + 1], *end = field + sizeof field, *first = end;
    *--first = ':';
    do *--first = (uint8_t)('0' + number % 10);
    while (number /= 10);
    huf_buffer_add(rows, first, (size_t)(end - first));
}

static PyObject *prefix_lines(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct huf_bytes prefix, numbers, text;
    if (!PyArg_ParseTuple(arguments, "O&O&O&", to_bytes, &prefix, to_bytes, &numbers, to_bytes, &text))
        return NULL;
    size_t count = numbers.size / sizeof(uint64_t);
    struct huf_buffer rows = {0};
    huf_buffer_reserve(&rows, text.size + count * (prefix.size + MOST_DIGITS + 1));
    for (size_t i = 0; text.size; i++) {
        struct huf_bytes line = huf_take_line(&text);
        huf_buffer_add(&rows, prefix.data, prefix.size);
        if (i < count) add_number(&rows, number_at(numbers, i));
        huf_buffer_add(&rows, line.data, line.size);
        if (line.data[line.size - 1] != '\n') huf_buffer_add(&rows, "\n", 1);
    }
    PyObject *result = rows.failed ? PyErr_NoMemory() : from_buffer(&rows);
    huf_buffer_free(&rows);
    return result;
}

PyMethodDef packed_line_functions[] = {
    {"unpack_lines", unpack_lines, METH_VARARGS, NULL},
    {"prefix_lines", prefix_lines, METH_VARARGS, NULL},
    {0},
};

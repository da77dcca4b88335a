/* The checksums of rows. */
#include "binding.h"
#include "crc32c.h"

static uint32_t add_field(uint32_t crc, uint8_t tag, uint64_t number) {
    uint8_t field[9] = {tag};
    number = huf_big_endian(number);
    memcpy(field + 1, &number, 8);
    return huf_crc32c(crc, field, sizeof field);
}

PyObject *checksum(PyObject *Py_UNUSED(module), PyObject *values) {
    Py_ssize_t count = PyTuple_Size(values);
    uint32_t crc = 0;
    for (Py_ssize_t i = 0; i < count; i++) {
        PyObject *value = PyTuple_GetItem(values, i);
        struct huf_bytes bytes;
        if (PyLong_CheckExact(value))
            crc = add_field(crc, 'i', PyLong_AsUnsignedLongLongMask(value));
        else if (PyBytes_CheckExact(value) && to_bytes(value, &bytes))
            crc = huf_crc32c(add_field(crc, 'b', bytes.size), bytes.data, bytes.size);
        else
            crc = add_field(crc, value == Py_None ? 'n' : '?', 0);
    }
    return count < 0 ? NULL : PyLong_FromLong((int32_t)crc);
}

struct chunk {
    long long id, checksum;
    struct huf_bytes data;
};

/* Returns the chunks' total size, or 0 if a row is not what was asked for. */
static size_t to_chunks(PyObject *rows, PyObject *ids, size_t size, struct chunk *chunks) {
    size_t total = 0;
    for (Py_ssize_t i = 0; i < PyList_Size(rows); total += chunks[i++].data.size) {
        struct chunk *chunk = &chunks[i];
        if (!PyArg_Parse(PyList_GetItem(rows, i), "(LO&L)", &chunk->id, to_bytes, &chunk->data,
                         &chunk->checksum) ||
            chunk->id != PyLong_AsLongLong(PyList_GetItem(ids, i)) || total != (size_t)i * size)
            return 0;
    }
    return total;
}

static bool copy_checked(const struct chunk *chunk, const struct chunk *end, char *out) {
    for (; chunk < end; out += chunk++->data.size) {
        uint32_t crc = add_field(add_field(0, 'i', (uint64_t)chunk->id), 'b', chunk->data.size);
        if ((int32_t)huf_crc32c(crc, chunk->data.data, chunk->data.size) != chunk->checksum) return false;
        memcpy(out, chunk->data.data, chunk->data.size);
    }
    return true;
}

PyObject *join_chunks(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *rows, *ids, *joined = NULL;
    unsigned size;
    if (!PyArg_ParseTuple(arguments, "O!O!I", &PyList_Type, &rows, &PyList_Type, &ids, &size)) return NULL;
    Py_ssize_t count = PyList_Size(ids);
    struct chunk *chunks = calloc((size_t)count + 1, sizeof *chunks);
    size_t total = chunks && count == PyList_Size(rows) ? to_chunks(rows, ids, size, chunks) : 0;
    bool sound = total && (joined = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)total));
    if (sound) {
        char *out = PyBytes_AsString(joined);
        Py_BEGIN_ALLOW_THREADS sound = copy_checked(chunks, chunks + count, out);
        Py_END_ALLOW_THREADS
    }
    free(chunks);
    if (sound) return joined;
    Py_XDECREF(joined);
    PyErr_Clear();
    Py_RETURN_NONE;
}

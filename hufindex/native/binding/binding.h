/* The Python face of the kernels; _native.pyi documents it. Long calls release the GIL. */
#ifndef HUF_BINDING_H
#define HUF_BINDING_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "decode/decoder.h"

struct head_object {
    PyObject_HEAD struct huf_head head;
};

struct decoder_object {
    PyObject_HEAD PyObject *head, *dictionary; /* kept alive for `decoder` */
    struct huf_decoder decoder;
};

extern PyType_Spec head_spec, decoder_spec, scanner_spec;
extern PyTypeObject *head_type, *decoder_type;
extern PyMethodDef module_functions[];

/* Each sets an exception, and returns NULL. */
PyObject *raise_status(huf_status status);
PyObject *raise_misuse(const char *what);

/* Converters for "O&". The first takes a bytes object, which cannot change while the GIL is released. */
int to_bytes(PyObject *object, void *bytes);
/* Appends a list of numbers, each below `limit`, to a buffer of uint32_t. */
bool to_numbers(PyObject *list, uint64_t limit, struct huf_buffer *numbers);

PyObject *from_bytes(struct huf_bytes bytes);
PyObject *from_buffer(const struct huf_buffer *buffer);
/* A list of `count` numbers that lie `stride` numbers apart. */
PyObject *from_numbers(const uint32_t *numbers, size_t count, size_t stride);

/* Takes over `item`, which may be NULL. On failure, clears `*list`; does nothing more once that is NULL. */
void append_or_clear(PyObject **list, PyObject *item);

PyObject *checksum(PyObject *module, PyObject *values);
PyObject *lay_out_html(PyObject *module, PyObject *markup);
PyObject *is_sound_row(PyObject *module, PyObject *arguments);
PyObject *read_ranges(PyObject *module, PyObject *arguments);
PyObject *read_documents(PyObject *module, PyObject *arguments);
PyObject *read_outline(PyObject *module, PyObject *arguments);
PyObject *encode_records(PyObject *module, PyObject *rows);
PyObject *xor_pieces(PyObject *module, PyObject *arguments);
PyObject *add_text_scores(PyObject *module, PyObject *arguments);
PyObject *add_to_filter(PyObject *module, PyObject *arguments);
PyObject *write_files(PyObject *module, PyObject *arguments);

void free_object(PyObject *object);

static inline struct huf_bytes bytes_from(struct huf_bytes bytes, size_t offset) {
    if (offset > bytes.size) offset = bytes.size;
    return (struct huf_bytes){bytes.data + offset, bytes.size - offset};
}

#endif

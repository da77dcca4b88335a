/* The module, and the conversions that its parts share. */
#include "binding.h"
#include "findings.h"
#include "records.h"
#include "sqlite/crc32c.h"

PyTypeObject *head_type, *decoder_type;
static PyObject *format_error;

PyObject *raise_status(huf_status status) {
    static const char *const causes[] = {
        [HUF_BAD_HEAD] = "its head is malformed",
        [HUF_BAD_CODE] = "its code lengths make no Huffman code",
        [HUF_BAD_DICTIONARY] = "a dictionary page is malformed",
        [HUF_BAD_BLOCK_INDEX] = "a block index page is malformed",
        [HUF_BAD_PHRASE] = "a phrase is malformed, refers forward or is too long",
        [HUF_BAD_BITSTREAM] = "a block's codewords miss its sync points",
        [HUF_BAD_BLOCK_SIZE] = "a block's text has the wrong size",
    };
    if (status == HUF_NO_MEMORY) return PyErr_NoMemory();
    if (status == HUF_TOO_LARGE) return raise_misuse("too much text for one segment");
    PyErr_SetString(format_error, causes[status]);
    return NULL;
}

PyObject *raise_misuse(const char *what) {
    PyErr_SetString(PyExc_ValueError, what);
    return NULL;
}

int to_bytes(PyObject *object, void *bytes) {
    char *data;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(object, &data, &size) < 0) return 0;
    *(struct huf_bytes *)bytes = (struct huf_bytes){(const uint8_t *)data, (size_t)size};
    return 1;
}

bool to_numbers(PyObject *list, uint64_t limit, struct huf_buffer *numbers) {
    Py_ssize_t count = PyList_Size(list);
    for (Py_ssize_t i = 0; i < count; i++) {
        unsigned long long wide = PyLong_AsUnsignedLongLong(PyList_GetItem(list, i));
        if (wide >= limit) return !PyErr_Occurred() && raise_misuse("a number is out of range");
        uint32_t number = (uint32_t)wide;
        HUF_PUSH(*numbers, number);
    }
    return count >= 0 && (!numbers->failed || PyErr_NoMemory());
}

PyObject *from_bytes(struct huf_bytes bytes) {
    return PyBytes_FromStringAndSize((const char *)bytes.data, (Py_ssize_t)bytes.size);
}

PyObject *from_buffer(const struct huf_buffer *buffer) {
    return from_bytes((struct huf_bytes){buffer->data, buffer->size});
}

PyObject *from_numbers(const uint32_t *numbers, size_t count, size_t stride) {
    PyObject *list = PyList_New(0);
    for (size_t i = 0; list && i < count; i++)
        append_or_clear(&list, PyLong_FromUnsignedLong(numbers[i * stride]));
    return list;
}

void append_or_clear(PyObject **list, PyObject *item) {
    if (*list && (!item || PyList_Append(*list, item) < 0)) Py_CLEAR(*list);
    Py_XDECREF(item);
}

void free_object(PyObject *object) {
    PyObject *type = (PyObject *)Py_TYPE(object);
    PyObject_Free(object);
    Py_DECREF(type);
}

static PyTypeObject *add_type(PyObject *module, PyType_Spec *spec) {
    PyTypeObject *type = (PyTypeObject *)PyType_FromSpec(spec);
    return type && PyModule_AddType(module, type) == 0 ? type : NULL;
}

PyMODINIT_FUNC PyInit__native(void) {
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_native", .m_size = -1,
                                     .m_methods = module_functions};
    huf_crc32c_setup();
    PyObject *module = PyModule_Create(&definition);
    if (module && (format_error = PyErr_NewException("hufindex._native.FormatError", NULL, NULL)) &&
        PyModule_AddObjectRef(module, "FormatError", format_error) == 0 &&
        (head_type = add_type(module, &head_spec)) && (decoder_type = add_type(module, &decoder_spec)) &&
        add_type(module, &scanner_spec) && add_search_types(module) && add_record_types(module))
        return module;
    Py_XDECREF(module);
    return NULL;
}

/* Rows: their checksums, their parity, and reading them straight from the pages. */
#include "binding.h"
#include "sqlite/chunks.h"
#include "sqlite/crc32c.h"
#include "sqlite/outline.h"
#include "sqlite/records.h"

/* Anything but an integer or bytes is taken for NULL. */
static struct huf_value to_value(PyObject *object) {
    struct huf_value value = {.kind = HUF_NULL};
    if (PyLong_CheckExact(object))
        value.kind = HUF_INTEGER, value.integer = (int64_t)PyLong_AsUnsignedLongLongMask(object);
    else if (PyBytes_CheckExact(object) && to_bytes(object, &value.blob))
        value.kind = HUF_BLOB;
    return value;
}

static int32_t checksum_of(PyObject *values, Py_ssize_t count) {
    uint32_t crc = 0;
    for (Py_ssize_t i = 0; i < count; i++) {
        PyObject *object = PyTuple_GetItem(values, i);
        struct huf_value value = to_value(object);
        bool is_foreign = value.kind == HUF_NULL && object != Py_None; /* which must not pass for NULL */
        crc = is_foreign ? huf_crc32c_field(crc, '?', 0) : huf_crc32c_values(crc, &value, 1);
    }
    return (int32_t)crc;
}

PyObject *checksum(PyObject *Py_UNUSED(module), PyObject *values) {
    Py_ssize_t count = PyTuple_Size(values);
    return count < 0 ? NULL : PyLong_FromLong(checksum_of(values, count));
}

static bool has_type(PyObject *value, char type) {
    if (type == 'b' || type == 'o') return PyBytes_CheckExact(value) || (type == 'o' && value == Py_None);
    return PyLong_CheckExact(value) && (type == 'i' || PyLong_AsUnsignedLongLongMask(value) >> 62 == 0);
}

PyObject *is_sound_row(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *row;
    const char *types;
    Py_ssize_t count;
    if (!PyArg_ParseTuple(arguments, "O!y#", &PyTuple_Type, &row, &types, &count)) return NULL;
    bool sound = PyTuple_Size(row) == count + 1 && has_type(PyTuple_GetItem(row, count), 'i');
    for (Py_ssize_t i = 0; sound && i < count; i++) sound = has_type(PyTuple_GetItem(row, i), types[i]);
    return PyBool_FromLong(sound && PyLong_AsUnsignedLongLongMask(PyTuple_GetItem(row, count)) ==
                                        (unsigned long long)checksum_of(row, count));
}

static PyObject *encode_record(PyObject *row) {
    struct huf_value values[HUF_MOST_VALUES] = {{.kind = HUF_NULL}}; /* which stands for the id */
    Py_ssize_t count = PyTuple_Size(row);
    if (count < 0) return NULL;
    if (count > HUF_MOST_VALUES) return raise_misuse("a row has too many columns");
    for (Py_ssize_t i = 1; i < count; i++) values[i] = to_value(PyTuple_GetItem(row, i));
    PyObject *record = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)huf_record_size(values, (size_t)count));
    if (record) huf_put_record(values, (size_t)count, (uint8_t *)PyBytes_AsString(record));
    return record;
}

PyObject *encode_records(PyObject *Py_UNUSED(module), PyObject *rows) {
    Py_ssize_t count = PyList_Size(rows);
    PyObject *records = count < 0 ? NULL : PyList_New(0);
    for (Py_ssize_t i = 0; records && i < count; i++)
        append_or_clear(&records, encode_record(PyList_GetItem(rows, i)));
    return records;
}

PyObject *xor_pieces(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct huf_bytes data;
    Py_ssize_t width;
    if (!PyArg_ParseTuple(arguments, "O&n", to_bytes, &data, &width)) return NULL;
    if (width < 1) return raise_misuse("a piece has some bytes");
    PyObject *parity = PyBytes_FromStringAndSize(NULL, width);
    if (parity) huf_xor_pieces(data, (size_t)width, (uint8_t *)PyBytes_AsString(parity));
    return parity;
}

/* Where pages come from: a file's descriptor, or a list of (first page, buffer). */
struct pages {
    int descriptor;
    size_t count;
    struct huf_piece *pieces;
    Py_buffer *views;
};

static void release_pages(struct pages *pages) {
    while (pages->count) PyBuffer_Release(&pages->views[--pages->count]);
    free(pages->pieces);
    free(pages->views);
}

/* Unless it fails, the result is for `release_pages`. */
static bool take_pages(PyObject *object, struct pages *pages) {
    *pages = (struct pages){.descriptor = -1};
    if (!PyList_Check(object)) return PyArg_Parse(object, "i", &pages->descriptor);
    size_t count = (size_t)PyList_Size(object);
    pages->pieces = calloc(count + 1, sizeof *pages->pieces);
    pages->views = calloc(count + 1, sizeof *pages->views);
    bool ok = (pages->pieces && pages->views) || PyErr_NoMemory();
    while (ok && pages->count < count) {
        PyObject *item = PyList_GetItem(object, (Py_ssize_t)pages->count);
        Py_buffer *view = &pages->views[pages->count];
        unsigned first_page;
        if ((ok = item && PyArg_ParseTuple(item, "Iy*", &first_page, view)))
            pages->pieces[pages->count++] = (struct huf_piece){first_page, {view->buf, (size_t)view->len}};
    }
    if (!ok) release_pages(pages);
    return ok;
}

static struct huf_btree *new_tree(const struct pages *pages, uint32_t root) {
    struct huf_btree *tree = huf_btree_new(pages->descriptor, root);
    if (tree && pages->pieces) huf_btree_use_pieces(tree, pages->pieces, pages->count);
    return tree;
}

static PyObject *join_ranges(struct huf_btree *chunks, struct huf_extent extent, const uint32_t *bounds,
                             size_t count) {
    size_t size = 0, bytes_read;
    for (size_t i = 0; i < count; i++) {
        if (bounds[2 * i] > bounds[2 * i + 1]) return raise_misuse("a range stops before it starts");
        size += bounds[2 * i + 1] - bounds[2 * i];
    }
    PyObject *joined = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)size);
    if (!joined) return NULL;
    uint8_t *out = (uint8_t *)PyBytes_AsString(joined);
    Py_BEGIN_ALLOW_THREADS bytes_read = huf_read_ranges(chunks, extent, bounds, count, out);
    Py_END_ALLOW_THREADS if (bytes_read) return Py_BuildValue("Nn", joined, (Py_ssize_t)bytes_read);
    Py_DECREF(joined);
    Py_RETURN_NONE;
}

PyObject *read_ranges(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *source, *list, *result = NULL;
    struct pages pages;
    unsigned root, size, chunk_size;
    unsigned long long first_id;
    if (!PyArg_ParseTuple(arguments, "OIKIIO", &source, &root, &first_id, &size, &chunk_size, &list))
        return NULL;
    if (!chunk_size) return raise_misuse("a chunk has some bytes");
    if (!take_pages(source, &pages)) return NULL;
    struct huf_btree *chunks = new_tree(&pages, root);
    struct huf_buffer bounds = {0};
    if (!chunks)
        PyErr_NoMemory();
    else if (to_numbers(list, (uint64_t)size + 1, &bounds))
        result = join_ranges(chunks, (struct huf_extent){first_id, size, chunk_size},
                             HUF_ITEMS(uint32_t, bounds), HUF_COUNT(uint32_t, bounds) / 2);
    huf_buffer_free(&bounds);
    free(chunks);
    release_pages(&pages);
    return result;
}

static PyObject *from_value(struct huf_value value) {
    if (value.kind == HUF_NULL) return Py_NewRef(Py_None);
    return value.kind == HUF_BLOB ? from_bytes(value.blob) : PyLong_FromLongLong(value.integer);
}

/* The row of a document, or None. Its record has no id, then its folder's id, then the columns wanted. */
static PyObject *read_document(struct huf_btree *documents, struct huf_btree *folders, PyObject *id,
                               Py_ssize_t size) {
    struct huf_record record = huf_record_of(huf_btree_find(documents, PyLong_AsUnsignedLongLongMask(id)));
    struct huf_value value;
    if (PyErr_Occurred()) return NULL;
    if (!huf_take_value(&record, &value) || !huf_take_value(&record, &value)) Py_RETURN_NONE;
    struct huf_record folder = huf_record_of(huf_btree_find(folders, (uint64_t)value.integer));
    if (!huf_take_value(&folder, &value)) Py_RETURN_NONE;
    PyObject *row = PyTuple_New(size);
    if (row) PyTuple_SetItem(row, 0, Py_NewRef(id));
    for (Py_ssize_t column = 1; row && column < size; column++) {
        if (!huf_take_value(column == 1 ? &folder : &record, &value)) {
            Py_DECREF(row);
            Py_RETURN_NONE;
        }
        PyObject *item = from_value(value);
        if (!item || PyTuple_SetItem(row, column, item)) Py_CLEAR(row);
    }
    return row;
}

PyObject *read_documents(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *source, *ids;
    struct pages pages;
    unsigned documents_root, folders_root, size;
    if (!PyArg_ParseTuple(arguments, "OIIO!I", &source, &documents_root, &folders_root, &PyList_Type, &ids,
                          &size))
        return NULL;
    if (size < 2) return raise_misuse("a row has an id and a folder");
    if (!take_pages(source, &pages)) return NULL;
    struct huf_btree *documents = new_tree(&pages, documents_root);
    struct huf_btree *folders = new_tree(&pages, folders_root);
    PyObject *rows = documents && folders ? PyList_New(0) : PyErr_NoMemory();
    for (Py_ssize_t i = 0; rows && i < PyList_Size(ids); i++) {
        PyObject *row = read_document(documents, folders, PyList_GetItem(ids, i), size);
        if (row == Py_None)
            Py_DECREF(row);
        else
            append_or_clear(&rows, row);
    }
    free(documents);
    free(folders);
    release_pages(&pages);
    return rows;
}

PyObject *read_outline(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *source;
    struct pages pages;
    unsigned documents_root, folders_root, root_size;
    unsigned long long first_id;
    struct huf_bytes wanted, keys;
    int with_folders;
    if (!PyArg_ParseTuple(arguments, "OIIKO&pO&I", &source, &documents_root, &folders_root, &first_id,
                          to_bytes, &wanted, &with_folders, to_bytes, &keys, &root_size))
        return NULL;
    struct huf_path_sieve sieve = {with_folders, keys, root_size};
    if (!take_pages(source, &pages)) return NULL;
    struct huf_btree *documents = new_tree(&pages, documents_root);
    struct huf_btree *folders = new_tree(&pages, folders_root);
    struct huf_outline outline = {0};
    bool found;
    Py_BEGIN_ALLOW_THREADS found =
        documents && folders && huf_read_outline(documents, folders, first_id, wanted, sieve, &outline);
    Py_END_ALLOW_THREADS PyObject *result =
        found ? Py_BuildValue("NNN", from_buffer(&outline.paths), from_buffer(&outline.words),
                              from_numbers(HUF_ITEMS(uint32_t, outline.ordinals),
                                           HUF_COUNT(uint32_t, outline.ordinals), 1))
              : Py_NewRef(Py_None);
    huf_buffer_free(&outline.paths);
    huf_buffer_free(&outline.words);
    huf_buffer_free(&outline.ordinals);
    free(documents);
    free(folders);
    release_pages(&pages);
    return result;
}

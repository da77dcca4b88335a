/* Splitter: the records of texts that have one layout. Several threads may use one. */
#include "records.h" /* first, since it has Python.h */

#include "layouts/bounds.h"
#include "layouts/levels.h"
#include "layouts/record.h"

PyTypeObject *splitter_type;

static const struct huf_layout *layout_of(PyObject *self) {
    return &((struct splitter_object *)self)->layout;
}

static PyObject *splitter_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords)) {
    unsigned kind, order;
    int epochs, anywhere, doubtful_zones, decimal_commas, coded_levels;
    unsigned char separator;
    PyObject *columns;
    if (!PyArg_ParseTuple(arguments, "IIpppbppO!", &kind, &order, &epochs, &anywhere, &doubtful_zones,
                          &separator, &decimal_commas, &coded_levels, &PyTuple_Type, &columns))
        return NULL;
    if (kind >= HUF_KINDS || order > HUF_AGAINST_CUSTOM) return raise_misuse("no such layout");
    struct splitter_object *self = (struct splitter_object *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    size_t count = (size_t)PyTuple_Size(columns);
    self->columns = Py_NewRef(columns);
    self->layout = (struct huf_layout){
        kind,         {order, epochs, anywhere, doubtful_zones},   separator, decimal_commas,
        coded_levels, calloc(count + 1, sizeof(struct huf_bytes)), count};
    bool converted = self->layout.columns || PyErr_NoMemory();
    for (size_t i = 0; converted && i < count; i++)
        converted = to_bytes(PyTuple_GetItem(columns, (Py_ssize_t)i), &self->layout.columns[i]);
    if (!converted) Py_CLEAR(self);
    return (PyObject *)self;
}

static void splitter_free(PyObject *object) {
    struct splitter_object *self = (struct splitter_object *)object;
    free(self->layout.columns);
    Py_DECREF(self->columns);
    free_object(object);
}

static PyObject *first_start(PyObject *self, PyObject *arguments) {
    struct huf_bytes text;
    Py_ssize_t offset;
    int is_last;
    if (!PyArg_ParseTuple(arguments, "O&np", to_bytes, &text, &offset, &is_last)) return NULL;
    struct huf_fields scratch = {0};
    struct huf_splitter splitter = {layout_of(self), bytes_from(text, (size_t)offset).data, huf_end(text),
                                    is_last, .scratch = &scratch};
    const uint8_t *start = huf_first_start(&splitter);
    bool failed = scratch.list.failed;
    huf_buffer_free(&scratch.list);
    return failed ? PyErr_NoMemory() : start ? PyLong_FromSsize_t(start - text.data) : Py_NewRef(Py_None);
}

static bool is_contradicted(const struct huf_layout *layout, struct huf_bytes line, struct huf_time epoch) {
    struct huf_time written =
        huf_time_of_line(line, &(struct huf_time_rules){layout->times.order, .anywhere = true});
    return written.clock && written.clock != HUF_YEARLESS && llabs(written.value - epoch.value) > HUF_DAY;
}

static PyObject *times(PyObject *self, PyObject *object) {
    const struct huf_layout *layout = layout_of(self), lines = {.kind = HUF_LINES};
    struct huf_bytes text;
    if (!to_bytes(object, &text)) return NULL;
    struct huf_fields scratch = {0};
    struct huf_splitter splitter = {layout->kind == HUF_TABLE ? layout : &lines, text.data, huf_end(text),
                                    true, .scratch = &scratch};
    PyObject *list = PyList_New(0);
    for (struct huf_extent extent; list && huf_next_extent(&splitter, &extent);) {
        struct huf_time time = huf_time_of_record(layout, extent.text, &scratch);
        if (time.traits & HUF_IS_EPOCH && is_contradicted(layout, extent.text, time))
            time.traits |= HUF_CONTRADICTED;
        if (time.clock)
            append_or_clear(&list, Py_BuildValue("(nLii)", (Py_ssize_t)(extent.text.data - text.data),
                                                 (long long)time.value, time.clock, time.traits));
    }
    huf_buffer_free(&scratch.list);
    return list;
}

static PyObject *rows(PyObject *self, PyObject *arguments) {
    struct huf_bytes text;
    Py_ssize_t most;
    if (!PyArg_ParseTuple(arguments, "O&n", to_bytes, &text, &most)) return NULL;
    struct huf_cells cells = {huf_without_bom(text).data, huf_end(text), layout_of(self)->separator,
                              .is_last = true};
    struct huf_buffer value = {0};
    PyObject *list = PyList_New(0);
    while (list && most-- > 0 && cells.at < cells.end) {
        PyObject *row = PyList_New(0);
        do {
            struct huf_field cell = huf_next_cell(&cells);
            value.size = 0;
            huf_append_value(&value, cell.value, cell.form);
            append_or_clear(&row, value.failed ? PyErr_NoMemory() : from_buffer(&value));
        } while (!cells.row_ended);
        append_or_clear(&list, row ? Py_BuildValue("(Nn)", row, (Py_ssize_t)(cells.at - text.data)) : NULL);
    }
    huf_buffer_free(&value);
    return list;
}

static PyObject *list_bounds(const struct huf_layout *layout, struct huf_bytes text, const uint8_t **starts,
                             size_t blocks) {
    struct huf_bounds *found = calloc(blocks + 1, sizeof *found);
    huf_status status = HUF_NO_MEMORY;
    Py_BEGIN_ALLOW_THREADS if (found) status = huf_find_bounds(layout, text, starts, blocks, found);
    Py_END_ALLOW_THREADS PyObject *list = status ? raise_status(status) : PyList_New(0);
    for (size_t i = 0; list && i < blocks; i++)
        append_or_clear(&list, Py_BuildValue("(ILL)", found[i].clocks, (long long)found[i].earliest,
                                             (long long)found[i].latest));
    free(found);
    return list;
}

static PyObject *bounds(PyObject *self, PyObject *arguments) {
    Py_buffer view;
    PyObject *cut_list, *result = NULL;
    int at_line_start;
    if (!PyArg_ParseTuple(arguments, "y*O!p", &view, &PyList_Type, &cut_list, &at_line_start)) return NULL;
    struct huf_bytes text = {view.buf, (size_t)view.len};
    struct huf_buffer cuts = {0}, starts = {0};
    if (to_numbers(cut_list, (uint64_t)text.size + 1, &cuts)) {
        for (size_t i = 0; i < HUF_COUNT(uint32_t, cuts); i++) {
            const uint8_t *start = text.data + HUF_ITEMS(uint32_t, cuts)[i];
            HUF_PUSH(starts, start);
        }
        if (!at_line_start) text = huf_between(huf_next_line(text.data, huf_end(text)), huf_end(text));
        result = starts.failed ? PyErr_NoMemory()
                               : list_bounds(layout_of(self), text, HUF_ITEMS(const uint8_t *, starts),
                                             HUF_COUNT(uint32_t, cuts));
    }
    huf_buffer_free(&cuts);
    huf_buffer_free(&starts);
    PyBuffer_Release(&view);
    return result;
}

static PyObject *fields(PyObject *self, PyObject *object) {
    struct huf_bytes text;
    if (!to_bytes(object, &text)) return NULL;
    struct huf_record record = {.layout = layout_of(self)};
    struct huf_buffer name = {0}, value = {0};
    huf_record_start(&record, text, 0);
    const struct huf_fields *all = huf_record_fields(&record);
    PyObject *list = PyList_New(0);
    for (size_t place = 0; list && place < huf_field_count(all); place++, name.size = value.size = 0) {
        const struct huf_field *field = huf_field_at(all, place);
        if (field->form >= HUF_OBJECT) continue;
        huf_append_name(&name, all, field);
        huf_show_value(&value, &record, field, !field->parent && huf_spells(field->name, "level"));
        append_or_clear(&list, Py_BuildValue("(NN)", from_buffer(&name), from_buffer(&value)));
    }
    if (name.failed || value.failed || huf_record_status(&record)) append_or_clear(&list, PyErr_NoMemory());
    huf_buffer_free(&name);
    huf_buffer_free(&value);
    huf_record_free(&record);
    return list;
}

static PyObject *level_spellings(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing)) {
    PyObject *list = PyList_New(0);
    for (const struct huf_level_spelling *known = huf_level_spellings; list && known->spelling; known++)
        append_or_clear(&list, Py_BuildValue("(ss)", known->spelling, known->level));
    return list;
}

static bool add_type(PyObject *module, PyType_Spec *spec) {
    PyObject *type = PyType_FromSpec(spec);
    bool is_added = type && !PyModule_AddType(module, (PyTypeObject *)type);
    Py_XDECREF(type);
    return is_added;
}

bool add_record_types(PyObject *module) {
    static PyMethodDef methods[] = {
        {"first_start", first_start, METH_VARARGS, NULL},
        {"times", times, METH_O, NULL},
        {"rows", rows, METH_VARARGS, NULL},
        {"bounds", bounds, METH_VARARGS, NULL},
        {"fields", fields, METH_O, NULL},
        {0},
    };
    static PyType_Slot slots[] = {
        {Py_tp_new, splitter_new}, {Py_tp_dealloc, splitter_free}, {Py_tp_methods, methods}, {0}};
    static PyType_Spec spec = {"hufindex._native.Splitter", sizeof(struct splitter_object), 0,
                               Py_TPFLAGS_DEFAULT, slots};
    splitter_type = (PyTypeObject *)PyType_FromSpec(&spec);
    static PyMethodDef functions[] = {{"level_spellings", level_spellings, METH_NOARGS, NULL}, {0}};
    return splitter_type && !PyModule_AddType(module, splitter_type) &&
           add_type(module, &record_filter_spec) && add_type(module, &line_tally_spec) &&
           !PyModule_AddFunctions(module, functions);
}

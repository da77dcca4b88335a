/* RecordFilter: one query's judgement of records. For one thread at a time. */
#include "records.h"
#include "records/filter.h"

#define DEEPEST 1000 /* conditions, one inside the other */

struct filter_object {
    PyObject_HEAD PyObject *arguments; /* only tuples, whose bytes are thus kept alive for `filter` */
    struct huf_filter filter;
};

static PyObject *item(PyObject *tuple, Py_ssize_t place) { return PyTuple_GetItem(tuple, place); }

static bool set_atoms(struct huf_automaton *automaton, PyObject *atoms, unsigned distance) {
    Py_ssize_t count = PyTuple_Size(atoms);
    automaton->hits.clauses = calloc(1, sizeof *automaton->hits.clauses);
    automaton->atoms = calloc((size_t)count + 1, sizeof *automaton->atoms);
    if (!automaton->hits.clauses || !automaton->atoms) return PyErr_NoMemory();
    automaton->hits.clause_count = 1;
    automaton->hits.clauses->distance = distance;
    for (; automaton->atom_count < count; automaton->atom_count++) {
        struct huf_atom *atom = &automaton->atoms[automaton->atom_count];
        int literal;
        if (!PyArg_ParseTuple(item(atoms, automaton->atom_count), "IIIp", &atom->sign, &atom->link,
                              &atom->side, &literal))
            return false;
        if (atom->link > HUF_FIRST || (!automaton->atom_count && atom->link != HUF_FIRST) ||
            atom->side > HUF_RIGHT)
            return raise_misuse("a malformed atom");
        atom->literal = literal;
    }
    huf_automaton_start(automaton);
    return true;
}

static bool set_matcher(struct huf_matcher *matcher, PyObject *description) {
    PyObject *atoms, *tests, *needles;
    unsigned distance;
    if (!PyArg_ParseTuple(description, "O!IO!O!I", &PyTuple_Type, &atoms, &distance, &PyTuple_Type, &tests,
                          &PyTuple_Type, &needles, &matcher->format) ||
        !set_atoms(&matcher->automaton, atoms, distance))
        return false;
    for (Py_ssize_t i = PyTuple_Size(tests); i--;) {
        struct huf_word_test test = {0};
        unsigned likeness;
        int exact;
        if (!PyArg_ParseTuple(item(tests, i), "IIO&pO&", &test.atom, &likeness, to_bytes,
                              &test.selector.pattern, &exact, to_bytes, &test.letters))
            return false;
        if (test.atom >= matcher->automaton.atom_count) return raise_misuse("no such atom");
        test.selector.likeness = likeness;
        test.selector.exact = exact;
        if (test.selector.pattern.size && test.selector.pattern.size <= HUF_MAX_KEY)
            HUF_PUSH(matcher->tests, test);
    }
    for (Py_ssize_t i = 0; i < PyTuple_Size(needles); i++) {
        struct huf_needle needle;
        if (!PyArg_ParseTuple(item(needles, i), "IO&b", &needle.reading, to_bytes, &needle.text,
                              &needle.next_sign))
            return false;
        HUF_PUSH(matcher->needles, needle);
    }
    return !(matcher->tests.failed || matcher->needles.failed) || PyErr_NoMemory();
}

static int to_quantity(PyObject *number, void *result) {
    struct huf_quantity *quantity = result;
    *quantity = (struct huf_quantity){.value = PyFloat_AsDouble(number)};
    if (PyErr_Occurred() || !PyLong_Check(number) || quantity->value > 1e19 || quantity->value < -1e19)
        return !PyErr_Occurred();
    PyObject *magnitude = PyNumber_Absolute(number);
    quantity->magnitude = magnitude ? PyLong_AsUnsignedLongLong(magnitude) : 0;
    quantity->is_whole = true;
    Py_XDECREF(magnitude);
    return !PyErr_Occurred();
}

static bool add_condition(struct huf_filter *filter, PyObject *description, unsigned depth) {
    struct huf_condition condition = {0};
    PyObject *parts;
    unsigned operation;
    int includes_ends;
    if (!PyArg_ParseTuple(description, "IO!IIO&O&pO&", &operation, &PyTuple_Type, &parts, &condition.name,
                          &condition.matcher, to_quantity, &condition.low, to_quantity, &condition.high,
                          &includes_ends, to_bytes, &condition.value))
        return false;
    bool needs_matcher = operation == HUF_IN_TEXT || operation == HUF_IN_FIELD;
    if (operation >= HUF_OPERATIONS || depth > DEEPEST ||
        (operation > HUF_IN_TEXT && condition.name >= HUF_COUNT(struct huf_name, filter->names)) ||
        (needs_matcher && condition.matcher >= HUF_COUNT(struct huf_matcher, filter->matchers)))
        return raise_misuse("a malformed condition");
    condition.operation = operation;
    condition.includes_ends = includes_ends;
    size_t place = HUF_COUNT(condition, filter->conditions);
    HUF_PUSH(filter->conditions, condition);
    if (filter->conditions.failed) return PyErr_NoMemory();
    for (Py_ssize_t i = 0; i < PyTuple_Size(parts); i++)
        if (!add_condition(filter, item(parts, i), depth + 1)) return false;
    HUF_ITEMS(struct huf_condition, filter->conditions)
    [place].size = (uint32_t)(HUF_COUNT(condition, filter->conditions) - place);
    return true;
}

static bool set_query(struct huf_filter *filter, PyObject *names, PyObject *matchers, PyObject *conditions) {
    for (Py_ssize_t i = 0; i < PyTuple_Size(names); i++) {
        struct huf_bytes text;
        if (!to_bytes(item(names, i), &text)) return false;
        struct huf_name name = huf_name_of(text);
        HUF_PUSH(filter->names, name);
    }
    for (Py_ssize_t i = 0; i < PyTuple_Size(matchers); i++) {
        struct huf_matcher blank = {0};
        HUF_PUSH(filter->matchers, blank);
        if (filter->matchers.failed) return PyErr_NoMemory();
        if (!set_matcher(HUF_ITEMS(struct huf_matcher, filter->matchers) + i, item(matchers, i)))
            return false;
    }
    for (Py_ssize_t i = 0; i < PyTuple_Size(conditions); i++) {
        uint32_t place = (uint32_t)HUF_COUNT(struct huf_condition, filter->conditions);
        if (i) HUF_PUSH(filter->tallied, place);
        if (!add_condition(filter, item(conditions, i), 0)) return false;
    }
    if (!filter->conditions.size) return raise_misuse("no condition");
    return !(filter->names.failed || filter->tallied.failed) || PyErr_NoMemory();
}

static PyObject *filter_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords)) {
    PyObject *names, *matchers, *conditions, *shown;
    int lists_items, reads_times;
    long long since, until;
    struct huf_bytes zone;
    if (!PyArg_ParseTuple(arguments, "O!O!O!O!ppLLO&", &PyTuple_Type, &names, &PyTuple_Type, &matchers,
                          &PyTuple_Type, &conditions, &PyList_Type, &shown, &lists_items, &reads_times,
                          &since, &until, to_bytes, &zone))
        return NULL;
    struct filter_object *self = (struct filter_object *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    self->arguments = Py_NewRef(arguments);
    struct huf_filter *filter = &self->filter;
    *filter = (struct huf_filter){
        .lists_items = lists_items, .reads_times = reads_times, .since = since, .until = until};
    huf_buffer_add(&filter->zone, zone.data, zone.size - zone.size % sizeof(struct huf_zone_change));
    if ((!filter->zone.failed || PyErr_NoMemory()) && set_query(filter, names, matchers, conditions) &&
        to_numbers(shown, HUF_COUNT(struct huf_name, filter->names), &filter->shown))
        return (PyObject *)self;
    Py_DECREF(self);
    return NULL;
}

static void filter_free(PyObject *object) {
    struct filter_object *self = (struct filter_object *)object;
    huf_filter_free(&self->filter);
    Py_DECREF(self->arguments);
    free_object(object);
}

static PyObject *list_values(const struct huf_selection *selection) {
    PyObject *list = PyList_New(0);
    const char *values = selection->values.size ? (const char *)selection->values.data : "";
    for (size_t i = 0, start = 0; list && i < HUF_COUNT(uint64_t, selection->ends); i++) {
        uint64_t end = HUF_ITEMS(uint64_t, selection->ends)[i];
        append_or_clear(&list, end == HUF_NO_VALUE
                                   ? Py_NewRef(Py_None)
                                   : PyBytes_FromStringAndSize(values + start, (Py_ssize_t)(end - start)));
        if (end != HUF_NO_VALUE) start = end;
    }
    return list;
}

static PyObject *select_records(PyObject *self, PyObject *arguments) {
    struct huf_origin origin;
    struct huf_bytes text;
    PyObject *splitter_object;
    long long default_time, local_time;
    Py_ssize_t start, least_end, stop;
    unsigned long long line;
    int is_last;
    if (!PyArg_ParseTuple(arguments, "(O!O&LLiI)O&pnKnn", splitter_type, &splitter_object, to_bytes,
                          &origin.path, &default_time, &local_time, &origin.year, &origin.format, to_bytes,
                          &text, &is_last, &start, &line, &least_end, &stop))
        return NULL;
    if (origin.year < 1 || origin.year > 9999) return raise_misuse("no such year");
    origin.layout = &((struct splitter_object *)splitter_object)->layout;
    origin.default_time = default_time;
    origin.local_time = local_time;
    struct huf_fields scratch = {0};
    struct huf_splitter splitter = {origin.layout, bytes_from(text, (size_t)start).data, huf_end(text),
                                    is_last, .scratch = &scratch};
    struct huf_selection found = {bytes_from(text, (size_t)least_end).data,
                                  bytes_from(text, (size_t)stop).data, .line = line};
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status =
        huf_select_records(&((struct filter_object *)self)->filter, &origin, &splitter, text.data, &found);
    Py_END_ALLOW_THREADS PyObject *result =
        status ? raise_status(status)
               : Py_BuildValue("(nKNNNKN)", (Py_ssize_t)(splitter.at - text.data),
                               (unsigned long long)found.line, from_buffer(&found.rows), list_values(&found),
                               from_buffer(&found.tallies), (unsigned long long)found.lacking,
                               PyBool_FromLong(found.saw_time));
    huf_selection_free(&found);
    huf_buffer_free(&scratch.list);
    return result;
}

static PyObject *names_seen(PyObject *self, PyObject *Py_UNUSED(nothing)) {
    const struct huf_buffer *names = &((struct filter_object *)self)->filter.names;
    PyObject *list = PyList_New(0);
    for (size_t i = 0; list && i < HUF_COUNT(struct huf_name, *names); i++)
        if (HUF_ITEMS(struct huf_name, *names)[i].was_seen)
            append_or_clear(&list, from_bytes(HUF_ITEMS(struct huf_name, *names)[i].text));
    return list;
}

static PyMethodDef methods[] = {
    {"select", select_records, METH_VARARGS, NULL}, {"names_seen", names_seen, METH_NOARGS, NULL}, {0}};
static PyType_Slot slots[] = {
    {Py_tp_new, filter_new}, {Py_tp_dealloc, filter_free}, {Py_tp_methods, methods}, {0}};
PyType_Spec record_filter_spec = {"hufindex._native.RecordFilter", sizeof(struct filter_object), 0,
                                  Py_TPFLAGS_DEFAULT, slots};

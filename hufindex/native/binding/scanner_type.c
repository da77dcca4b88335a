/* Scanner: one query's search of one run of segments. For one thread at a time. */
#include "binding.h"
#include "findings.h"

struct scanner_object {
    PyObject_HEAD PyObject *decoder, *wanted, *shown; /* kept alive for `scanner` */
    struct huf_scanner scanner;
    PyObject *line_judge; /* or NULL */
    bool omits_spans;
};

static struct huf_scanner *scanner_of(PyObject *self) { return &((struct scanner_object *)self)->scanner; }

static bool set_clauses(struct huf_hits *hits, PyObject *distances) {
    Py_ssize_t count = PyList_Size(distances);
    if (!(hits->clauses = calloc((size_t)count + 1, sizeof *hits->clauses))) return PyErr_NoMemory();
    while (hits->clause_count < count && !PyErr_Occurred()) {
        PyObject *distance = PyList_GetItem(distances, hits->clause_count);
        hits->clauses[hits->clause_count++].distance = (uint32_t)PyLong_AsUnsignedLong(distance);
    }
    return !PyErr_Occurred();
}

static bool set_atoms(struct huf_automaton *automaton, PyObject *atoms) {
    Py_ssize_t count = PyList_Size(atoms);
    if (!(automaton->atoms = calloc((size_t)count + 1, sizeof *automaton->atoms))) return PyErr_NoMemory();
    for (; automaton->atom_count < count; automaton->atom_count++) {
        struct huf_atom *atom = &automaton->atoms[automaton->atom_count];
        int literal;
        struct huf_bytes initials;
        if (!PyArg_Parse(PyList_GetItem(atoms, automaton->atom_count), "(IIIIpO&)", &atom->sign, &atom->link,
                         &atom->clause, &atom->side, &literal, to_bytes, &initials))
            return false;
        if (atom->link > HUF_FIRST || (!automaton->atom_count && atom->link != HUF_FIRST) ||
            atom->clause >= automaton->hits.clause_count || atom->side > HUF_RIGHT)
            return raise_misuse("a malformed atom");
        atom->literal = literal;
        memcpy(atom->initials, initials.data,
               initials.size < HUF_ATOM_INITIALS ? initials.size : HUF_ATOM_INITIALS);
    }
    huf_automaton_start(automaton);
    return true;
}

static PyObject *scanner_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords)) {
    PyObject *atoms, *distances, *wanted, *shown;
    unsigned report;
    if (!PyArg_ParseTuple(arguments, "O!O!IOO", &PyList_Type, &atoms, &PyList_Type, &distances, &report,
                          &wanted, &shown))
        return NULL;
    if (report > HUF_LINE_TEXTS) return raise_misuse("no such report");
    struct scanner_object *self = (struct scanner_object *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    struct huf_automaton *automaton = &self->scanner.automaton;
    self->wanted = Py_NewRef(wanted);
    self->shown = Py_NewRef(shown);
    automaton->hits.report = (enum huf_report)report;
    if ((wanted == Py_None || to_bytes(wanted, &automaton->hits.wanted)) &&
        (shown == Py_None || to_bytes(shown, &automaton->hits.shown)) &&
        set_clauses(&automaton->hits, distances) && set_atoms(automaton, atoms))
        return (PyObject *)self;
    Py_DECREF(self);
    return NULL;
}

static void scanner_free(PyObject *object) {
    struct scanner_object *self = (struct scanner_object *)object;
    huf_scanner_free(&self->scanner);
    Py_XDECREF(self->decoder);
    Py_DECREF(self->wanted);
    Py_DECREF(self->shown);
    Py_XDECREF(self->line_judge);
    free_object(object);
}

/* Appends, as uint64_t, a list of tokens' numbers and split numbers' names. */
static bool to_words(PyObject *list, const struct huf_head *head, struct huf_buffer *words) {
    Py_ssize_t count = PyList_Size(list);
    for (Py_ssize_t i = 0; i < count; i++) {
        uint64_t word = PyLong_AsUnsignedLongLong(PyList_GetItem(list, i));
        if (PyErr_Occurred()) return false;
        if (word >= head->symbols && word < HUF_FIRST_NUMBER) return raise_misuse("no such word");
        HUF_PUSH(*words, word);
    }
    return count >= 0 && (!words->failed || PyErr_NoMemory());
}

/* `lists` has a list of words for each atom. */
static bool to_bindings(PyObject *lists, uint32_t atoms, const struct huf_head *head,
                        struct huf_buffer *bindings) {
    if (PyList_Size(lists) != atoms) return raise_misuse("one list is needed for each atom");
    struct huf_buffer words = {0};
    bool converted = true;
    for (uint32_t atom = 0; converted && atom < atoms; atom++, words.size = 0) {
        converted = to_words(PyList_GetItem(lists, atom), head, &words);
        for (size_t i = 0; i < HUF_COUNT(uint64_t, words); i++) {
            struct huf_binding binding = {HUF_ITEMS(uint64_t, words)[i], atom};
            HUF_PUSH(*bindings, binding);
        }
    }
    huf_buffer_free(&words);
    return converted && (!bindings->failed || PyErr_NoMemory());
}

/* The token by which each word is spotted: a split number's is its final group. */
static huf_status list_landmarks(const struct huf_decoder *decoder, const struct huf_buffer *words,
                                 struct huf_buffer *tokens) {
    uint32_t final_groups[HUF_GROUP_NUMERALS];
    bool are_listed = false;
    for (size_t i = 0; i < HUF_COUNT(uint64_t, *words); i++) {
        uint64_t word = HUF_ITEMS(uint64_t, *words)[i];
        uint32_t token = (uint32_t)word;
        if (word >= HUF_FIRST_NUMBER) {
            if (!are_listed) HUF_TRY(huf_list_groups(decoder, HUF_FINAL_DIGITS, final_groups));
            are_listed = true;
            token = final_groups[huf_final_group(word - HUF_FIRST_NUMBER)];
        }
        if (token != HUF_NO_SYMBOL) HUF_PUSH(*tokens, token);
    }
    return huf_buffer_status(tokens);
}

static bool to_landmarks(PyObject *list, const struct huf_decoder *decoder, struct huf_buffer *tokens) {
    struct huf_buffer words = {0};
    bool converted = to_words(list, decoder->head, &words);
    huf_status status = converted ? list_landmarks(decoder, &words, tokens) : HUF_OK;
    huf_buffer_free(&words);
    return converted && (!status || raise_status(status));
}

static PyObject *bind_segment(PyObject *object, PyObject *arguments) {
    struct scanner_object *self = (struct scanner_object *)object;
    PyObject *decoder_object, *lists, *anchors, *partners, *result = NULL;
    struct huf_landmarks landmarks = {0};
    if (!PyArg_ParseTuple(arguments, "O!O!OOII", decoder_type, &decoder_object, &PyList_Type, &lists,
                          &anchors, &partners, &landmarks.look_back, &landmarks.reach))
        return NULL;
    const struct huf_decoder *decoder = &((struct decoder_object *)decoder_object)->decoder;
    struct huf_buffer bindings = {0};
    if (to_bindings(lists, self->scanner.automaton.atom_count, decoder->head, &bindings) &&
        to_landmarks(anchors, decoder, &landmarks.anchors) &&
        to_landmarks(partners, decoder, &landmarks.partners)) {
        Py_XDECREF(self->decoder);
        self->decoder = Py_NewRef(decoder_object);
        huf_status status;
        Py_BEGIN_ALLOW_THREADS status = huf_scanner_bind(&self->scanner, decoder, bindings, &landmarks);
        Py_END_ALLOW_THREADS result = status ? raise_status(status) : Py_NewRef(Py_None);
    } else {
        huf_buffer_free(&bindings);
    }
    huf_buffer_free(&landmarks.anchors);
    huf_buffer_free(&landmarks.partners);
    return result;
}

static PyObject *collect(PyObject *object, bool finished) {
    struct scanner_object *self = (struct scanner_object *)object;
    return collect_findings(&self->scanner, finished, self->line_judge, !self->omits_spans);
}

static PyObject *omit_spans(PyObject *self, PyObject *Py_UNUSED(nothing)) {
    ((struct scanner_object *)self)->omits_spans = true;
    Py_RETURN_NONE;
}

static PyObject *judge_lines(PyObject *object, PyObject *judge) {
    struct scanner_object *self = (struct scanner_object *)object;
    if (self->line_judge) return raise_misuse("the scanner has a judge");
    self->line_judge = Py_NewRef(judge);
    Py_RETURN_NONE;
}

static PyObject *confine(PyObject *self, PyObject *arguments) {
    struct huf_automaton *automaton = &scanner_of(self)->automaton;
    PyObject *field_list, *line_list, *result = NULL;
    struct huf_buffer fields = {0};
    automaton->hits.field_lines.size = 0;
    if (PyArg_ParseTuple(arguments, "OO", &field_list, &line_list) &&
        to_numbers(field_list, UINT32_MAX, &fields) &&
        to_numbers(line_list, UINT32_MAX, &automaton->hits.field_lines)) {
        bool fits = HUF_COUNT(uint32_t, fields) == automaton->atom_count;
        for (uint32_t atom = 0; fits && atom < automaton->atom_count; atom++)
            automaton->atoms[atom].field = HUF_ITEMS(uint32_t, fields)[atom];
        result = fits ? Py_NewRef(Py_None) : raise_misuse("one field is needed for each atom");
    }
    huf_buffer_free(&fields);
    return result;
}

static PyObject *scan_blocks(PyObject *self, struct huf_bytes data, const struct huf_buffer *blocks,
                             const struct huf_buffer *offsets) {
    struct huf_scanner *scanner = scanner_of(self);
    if (blocks->size != offsets->size) return raise_misuse("one offset is needed for each block");
    huf_status status = HUF_OK;
    Py_BEGIN_ALLOW_THREADS for (size_t i = 0; !status && i < HUF_COUNT(uint32_t, *blocks); i++) status =
        huf_scan_block(scanner, HUF_ITEMS(uint32_t, *blocks)[i],
                       bytes_from(data, HUF_ITEMS(uint32_t, *offsets)[i]));
    Py_END_ALLOW_THREADS return status ? raise_status(status) : collect(self, false);
}

static PyObject *scan(PyObject *self, PyObject *arguments) {
    struct huf_scanner *scanner = scanner_of(self);
    struct huf_bytes data;
    struct huf_buffer blocks = {0}, offsets = {0};
    PyObject *block_list, *offset_list, *result = NULL;
    if (!scanner->decoder) return raise_misuse("no segment is bound");
    if (PyArg_ParseTuple(arguments, "O&OO", to_bytes, &data, &block_list, &offset_list) &&
        to_numbers(block_list, scanner->decoder->head->block_count, &blocks) &&
        to_numbers(offset_list, UINT32_MAX, &offsets))
        result = scan_blocks(self, data, &blocks, &offsets);
    huf_buffer_free(&blocks);
    huf_buffer_free(&offsets);
    return result;
}

static PyObject *finish(PyObject *self, PyObject *Py_UNUSED(nothing)) { return collect(self, true); }

static PyMethodDef methods[] = {
    {"bind", bind_segment, METH_VARARGS, NULL},    {"judge_lines", judge_lines, METH_O, NULL},
    {"omit_spans", omit_spans, METH_NOARGS, NULL}, {"scan", scan, METH_VARARGS, NULL},
    {"finish", finish, METH_NOARGS, NULL},         {"confine", confine, METH_VARARGS, NULL},
    {0},
};

static PyType_Slot slots[] = {
    {Py_tp_new, scanner_new}, {Py_tp_dealloc, scanner_free}, {Py_tp_methods, methods}, {0}};

PyType_Spec scanner_spec = {"hufindex._native.Scanner", sizeof(struct scanner_object), 0, Py_TPFLAGS_DEFAULT,
                            slots};

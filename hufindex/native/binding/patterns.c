#include "patterns.h"

#include "findings.h"
#include "pattern/line_scanner.h"

static PyTypeObject *dfa_type;

struct dfa_object {
    PyObject_HEAD struct huf_dfa dfa;
};

static bool is_sound(const struct huf_program *program) {
    bool sound = program->entry < program->size && program->run_count && !program->runs[0].first &&
                 program->letters >= HUF_FIRST_LETTER && program->letters <= UINT16_MAX &&
                 program->if_matched <= HUF_MAYBE && program->if_unmatched <= HUF_MAYBE;
    for (uint32_t i = 0; i < program->size; i++) {
        struct huf_instruction at = program->instructions[i];
        sound &= at.operation <= HUF_NOT_BEFORE && at.next < program->size &&
                 at.argument < (at.operation == HUF_SPLIT ? program->size : 8 * program->set_bytes);
    }
    for (uint32_t i = 0; i < program->run_count; i++) sound &= program->runs[i].letter < program->letters;
    for (uint32_t i = 0; i < program->letters; i++) sound &= program->contexts[i] < program->letters;
    return sound;
}

static PyObject *build_dfa(PyTypeObject *type, const struct huf_program *program, uint32_t most_states) {
    if (!is_sound(program)) return raise_misuse("a malformed program");
    struct dfa_object *self = (struct dfa_object *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status = huf_dfa_build(&self->dfa, program, most_states);
    Py_END_ALLOW_THREADS if (!status) return (PyObject *)self;
    Py_DECREF(self);
    if (status != HUF_TOO_LARGE) return raise_status(status);
    PyErr_SetString(PyExc_OverflowError, "the automaton has too many states");
    return NULL;
}

static PyObject *dfa_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords)) {
    PyObject *instruction_list, *run_list, *context_list, *result = NULL;
    struct huf_buffer instructions = {0}, runs = {0}, contexts = {0};
    struct huf_program program = {0};
    struct huf_bytes sets;
    unsigned most_states;
    int crlf;
    if (PyArg_ParseTuple(arguments, "OIOO&O(bb)pI", &instruction_list, &program.entry, &run_list, to_bytes,
                         &sets, &context_list, &program.if_matched, &program.if_unmatched, &crlf,
                         &most_states) &&
        to_numbers(instruction_list, UINT32_MAX, &instructions) && to_numbers(run_list, UINT32_MAX, &runs) &&
        to_numbers(context_list, UINT32_MAX, &contexts)) {
        program.instructions = HUF_ITEMS(struct huf_instruction, instructions);
        program.size = (uint32_t)HUF_COUNT(struct huf_instruction, instructions);
        program.runs = HUF_ITEMS(struct huf_letter_run, runs);
        program.run_count = (uint32_t)HUF_COUNT(struct huf_letter_run, runs);
        program.contexts = HUF_ITEMS(uint32_t, contexts);
        program.letters = (uint32_t)HUF_COUNT(uint32_t, contexts);
        program.sets = sets.data;
        program.set_bytes = program.letters ? (uint32_t)(sets.size / program.letters) : 0;
        program.crlf = crlf;
        result = build_dfa(type, &program, most_states);
    }
    huf_buffer_free(&instructions);
    huf_buffer_free(&runs);
    huf_buffer_free(&contexts);
    return result;
}

static void dfa_free(PyObject *self) {
    huf_dfa_free(&((struct dfa_object *)self)->dfa);
    free_object(self);
}

/* None gives NULL. */
static bool to_dfa(PyObject *object, const struct huf_dfa **dfa) {
    *dfa = Py_IS_TYPE(object, dfa_type) ? &((struct dfa_object *)object)->dfa : NULL;
    return *dfa || object == Py_None || raise_misuse("not an automaton");
}

struct line_scanner_object {
    PyObject_HEAD PyObject *dfa, *sieve, *signs, *decoder, *wanted; /* kept alive for `scanner` */
    struct huf_line_scanner scanner;
};

static struct huf_line_scanner *scanner_of(PyObject *self) {
    return &((struct line_scanner_object *)self)->scanner;
}

static void hold(PyObject **place, PyObject *object) {
    PyObject *held = *place;
    *place = Py_XNewRef(object);
    Py_XDECREF(held);
}

static PyObject *scanner_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords)) {
    PyObject *dfa, *sieve, *signs;
    const struct huf_dfa *sieve_dfa, *signs_dfa;
    if (!PyArg_ParseTuple(arguments, "O!OO", dfa_type, &dfa, &sieve, &signs) || !to_dfa(signs, &signs_dfa) ||
        !to_dfa(sieve, &sieve_dfa))
        return NULL;
    struct line_scanner_object *self = (struct line_scanner_object *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    self->dfa = Py_NewRef(dfa);
    self->sieve = Py_NewRef(sieve);
    self->signs = Py_NewRef(signs);
    if (!huf_line_scanner_open(&self->scanner, &((struct dfa_object *)dfa)->dfa, sieve_dfa, signs_dfa))
        return (PyObject *)self;
    Py_DECREF(self);
    return PyErr_NoMemory();
}

static void scanner_free(PyObject *object) {
    struct line_scanner_object *self = (struct line_scanner_object *)object;
    huf_line_scanner_free(&self->scanner);
    Py_XDECREF(self->wanted);
    Py_XDECREF(self->decoder);
    Py_DECREF(self->signs);
    Py_DECREF(self->sieve);
    Py_DECREF(self->dfa);
    free_object(object);
}

static PyObject *start(PyObject *self, PyObject *arguments) {
    unsigned interest;
    if (!PyArg_ParseTuple(arguments, "I", &interest)) return NULL;
    if (interest > HUF_ALL_THEIR_SPANS) return raise_misuse("no such interest");
    huf_line_scanner_start(scanner_of(self), (enum huf_interest)interest);
    Py_RETURN_NONE;
}

static PyObject *bind_segment(PyObject *object, PyObject *arguments) {
    struct line_scanner_object *self = (struct line_scanner_object *)object;
    PyObject *decoder = NULL, *wanted = NULL;
    struct huf_bytes flags = {0};
    if (!PyArg_ParseTuple(arguments, "|O!O", decoder_type, &decoder, &wanted) ||
        (wanted && !to_bytes(wanted, &flags)))
        return NULL;
    huf_line_scanner_bind(&self->scanner, decoder ? &((struct decoder_object *)decoder)->decoder : NULL);
    self->scanner.wanted = flags;
    hold(&self->decoder, decoder);
    hold(&self->wanted, wanted);
    Py_RETURN_NONE;
}

static bool is_bound(PyObject *self) {
    return scanner_of(self)->decoder || raise_misuse("no segment is bound");
}

static PyObject *summarize_tokens(PyObject *self, struct huf_word_reading reading) {
    if (!is_bound(self)) return NULL;
    struct huf_buffer places = {0};
    reading.places = &places;
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status = huf_line_scanner_read_tokens(scanner_of(self), reading);
    Py_END_ALLOW_THREADS PyObject *result =
        status ? raise_status(status)
               : from_numbers(HUF_ITEMS(uint32_t, places), HUF_COUNT(uint32_t, places), 1);
    huf_buffer_free(&places);
    return result;
}

static PyObject *read_tokens(PyObject *self, PyObject *fragments) {
    struct huf_word_reading reading = {0};
    return to_dfa(fragments, &reading.fragments) ? summarize_tokens(self, reading) : NULL;
}

static PyObject *read_for_sieve(PyObject *self, PyObject *arguments) {
    struct huf_word_reading reading = {0};
    PyObject *fragments = Py_None;
    if (!scanner_of(self)->of_sieve.dfa) return raise_misuse("the scanner has no sieve");
    if (!PyArg_ParseTuple(arguments, "O&|O", to_bytes, &reading.pages, &fragments)) return NULL;
    return to_dfa(fragments, &reading.fragments) ? summarize_tokens(self, reading) : NULL;
}

static PyObject *read_phrases(PyObject *self, PyObject *Py_UNUSED(nothing)) {
    if (!is_bound(self)) return NULL;
    huf_status status;
    Py_BEGIN_ALLOW_THREADS status = huf_line_scanner_read_phrases(scanner_of(self));
    Py_END_ALLOW_THREADS return status ? raise_status(status) : Py_NewRef(Py_None);
}

/* The text of the scanner's lines from `first` up to `end`. */
static struct huf_bytes text_of(const struct huf_line_scanner *scanner, size_t first, size_t end) {
    if (first == end) return (struct huf_bytes){(const uint8_t *)"", 0};
    const struct huf_found_line *lines = HUF_ITEMS(struct huf_found_line, scanner->lines);
    size_t start = first ? lines[first - 1].end : 0;
    return (struct huf_bytes){scanner->text.data + start, lines[end - 1].end - start};
}

static PyObject *spans_of_line(const struct huf_line_scanner *scanner, size_t line) {
    const struct huf_found_line *lines = HUF_ITEMS(struct huf_found_line, scanner->lines);
    size_t first = line ? lines[line - 1].spans_end : 0, count = lines[line].spans_end - first;
    PyObject *spans = PyTuple_New((Py_ssize_t)count);
    for (size_t i = 0; spans && i < count; i++) {
        struct huf_span span = HUF_ITEMS(struct huf_span, scanner->spans)[first + i];
        PyObject *pair = new_span(span.start, span.end);
        if (!pair || PyTuple_SetItem(spans, (Py_ssize_t)i, pair) < 0) Py_CLEAR(spans);
    }
    return spans;
}

static PyObject *numbers_of(const struct huf_line_scanner *scanner, size_t first, size_t end) {
    PyObject *numbers = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)((end - first) * sizeof(uint64_t)));
    char *out = numbers ? PyBytes_AsString(numbers) : NULL;
    for (size_t i = first; out && i < end; i++, out += sizeof(uint64_t)) {
        uint64_t number = HUF_ITEMS(struct huf_found_line, scanner->lines)[i].number + 1;
        memcpy(out, &number, sizeof number);
    }
    return numbers;
}

static PyObject *found_of(const struct huf_line_scanner *scanner, const struct huf_found *found,
                          size_t first) {
    struct huf_bytes text = text_of(scanner, first, found->lines_end);
    bool deferred = found->has_doubt || !is_utf8(text);
    PyObject *spans = PyList_New(0);
    for (size_t i = first; !deferred && scanner->interest >= HUF_THEIR_SPANS && i < found->lines_end; i++)
        append_or_clear(&spans, spans_of_line(scanner, i));
    return Py_BuildValue("IKNNNN", found->document, (unsigned long long)found->counted,
                         numbers_of(scanner, first, found->lines_end), from_bytes(text), spans,
                         PyBool_FromLong(deferred));
}

static PyObject *scan(PyObject *self, PyObject *arguments) {
    struct huf_line_scanner *scanner = scanner_of(self);
    struct huf_bytes data;
    struct huf_buffer blocks = {0}, offsets = {0};
    PyObject *block_list, *offset_list, *results = NULL;
    scanner->found.size = scanner->lines.size = scanner->text.size = scanner->spans.size = 0;
    if (is_bound(self) && PyArg_ParseTuple(arguments, "O&OO", to_bytes, &data, &block_list, &offset_list) &&
        to_numbers(block_list, scanner->decoder->head->block_count, &blocks) &&
        to_numbers(offset_list, UINT32_MAX, &offsets) &&
        (blocks.size == offsets.size || raise_misuse("one offset is needed for each block"))) {
        huf_status status = HUF_OK;
        Py_BEGIN_ALLOW_THREADS for (size_t i = 0; !status && i < HUF_COUNT(uint32_t, blocks); i++) status =
            huf_scan_lines(scanner, HUF_ITEMS(uint32_t, blocks)[i],
                           bytes_from(data, HUF_ITEMS(uint32_t, offsets)[i]));
        Py_END_ALLOW_THREADS results = status ? raise_status(status) : PyList_New(0);
    }
    const struct huf_found *found = HUF_ITEMS(struct huf_found, scanner->found);
    for (size_t i = 0; results && i < HUF_COUNT(struct huf_found, scanner->found); i++)
        append_or_clear(&results, found_of(scanner, &found[i], i ? found[i - 1].lines_end : 0));
    huf_buffer_free(&blocks);
    huf_buffer_free(&offsets);
    return results;
}

static PyObject *take_work(PyObject *self, PyObject *Py_UNUSED(nothing)) {
    struct huf_line_scanner *scanner = scanner_of(self);
    unsigned long long bytes = scanner->bytes_spelled, kept = scanner->bytes_kept;
    scanner->bytes_spelled = scanner->bytes_kept = 0;
    return Py_BuildValue("KK", bytes, kept);
}

bool add_pattern_types(PyObject *module) {
    static PyType_Slot dfa_slots[] = {{Py_tp_new, dfa_new}, {Py_tp_dealloc, dfa_free}, {0}};
    static PyType_Spec dfa_spec = {"hufindex._native.Dfa", sizeof(struct dfa_object), 0, Py_TPFLAGS_DEFAULT,
                                   dfa_slots};
    static PyMethodDef methods[] = {
        {"start", start, METH_VARARGS, NULL},
        {"bind", bind_segment, METH_VARARGS, NULL},
        {"read_tokens", read_tokens, METH_O, NULL},
        {"read_for_sieve", read_for_sieve, METH_VARARGS, NULL},
        {"read_phrases", read_phrases, METH_NOARGS, NULL},
        {"scan", scan, METH_VARARGS, NULL},
        {"take_work", take_work, METH_NOARGS, NULL},
        {0},
    };
    static PyType_Slot slots[] = {
        {Py_tp_new, scanner_new}, {Py_tp_dealloc, scanner_free}, {Py_tp_methods, methods}, {0}};
    static PyType_Spec spec = {"hufindex._native.LineScanner", sizeof(struct line_scanner_object), 0,
                               Py_TPFLAGS_DEFAULT, slots};
    PyTypeObject *scanner_type = (PyTypeObject *)PyType_FromSpec(&spec);
    dfa_type = scanner_type ? (PyTypeObject *)PyType_FromSpec(&dfa_spec) : NULL;
    return dfa_type && !PyModule_AddType(module, dfa_type) && !PyModule_AddType(module, scanner_type) &&
           !PyModule_AddFunctions(module, packed_line_functions);
}

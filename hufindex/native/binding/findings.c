#include "findings.h"

#include "patterns.h"
#include "text/unicode.h"

static PyStructSequence_Field line_fields[] = {
    {"number", "counted from 1"},
    {"text", "valid UTF-8, without the line end"},
    {"spans", "the (start, end) of each match, in bytes of the text"},
    {"is_match", "false for a line of context"},
    {"offset", "of the line in the document's text, or -1 if offsets were not asked for"},
    {"ending", "LF, CRLF, or nothing"},
    {0},
};
enum { LINE_FIELDS = sizeof line_fields / sizeof *line_fields - 1 };

static PyTypeObject *line_type;

bool add_search_types(PyObject *module) {
    static PyStructSequence_Desc line = {"hufindex.Line", "One line of a search's results.", line_fields,
                                         LINE_FIELDS};
    line_type = PyStructSequence_NewType(&line);
    return line_type && PyModule_AddType(module, line_type) == 0 && add_pattern_types(module);
}

struct marks {
    const struct huf_mark *at, *end;
};

/* Splits off the marks of the first document, or of its first line. */
static struct marks take_marks(struct marks *marks, bool one_line) {
    const struct huf_mark *first = marks->at;
    while (marks->at < marks->end && marks->at->document == first->document &&
           (!one_line || marks->at->line == first->line))
        marks->at++;
    return (struct marks){first, marks->at};
}

/* Takes over the tuple and the items, any of which may be NULL. Py_BuildValue is too slow for a million
 * lines. */
static PyObject *fill(PyObject *tuple, Py_ssize_t count, PyObject *const *items) {
    for (Py_ssize_t i = 0; i < count; i++) {
        if (!items[i]) Py_CLEAR(tuple);
        if (tuple)
            PyTuple_SetItem(tuple, i, items[i]);
        else
            Py_XDECREF(items[i]);
    }
    return tuple;
}

static PyObject *tuple_of(Py_ssize_t count, PyObject *const *items) {
    return fill(PyTuple_New(count), count, items);
}

static PyObject *number(uint64_t value) { return PyLong_FromUnsignedLongLong(value); }

PyObject *new_span(uint64_t start, uint64_t end) {
    return tuple_of(2, (PyObject *[]){number(start), number(end)});
}

/* Marks that overlap become one span. */
static PyObject *spans_of(struct marks marks, uint64_t width) {
    PyObject *spans = PyList_New(0);
    while (spans && marks.at < marks.end) {
        uint64_t start = marks.at->start, end = marks.at->end;
        for (marks.at++; marks.at < marks.end && marks.at->start < end; marks.at++)
            if (marks.at->end > end) end = marks.at->end;
        if (end > width) end = width;
        if (start < end) append_or_clear(&spans, new_span(start, end));
    }
    PyObject *tuple = spans ? PyList_AsTuple(spans) : NULL;
    Py_XDECREF(spans);
    return tuple;
}

bool is_utf8(struct huf_bytes text) {
    uint32_t character;
    for (const uint8_t *at = text.data, *end = at + text.size; at < end; at++) {
        if (*at < 0x80) continue;
        size_t size = huf_read_character(at, end, &character);
        if (size == 1) return false;
        at += size - 1;
    }
    return true;
}

/* The marked line's text with its line end, or NULL data if it was not decoded or needs mending. */
static struct huf_bytes find_text(const struct huf_scanner *scanner, const struct huf_mark *mark,
                                  size_t *next) {
    for (; *next < HUF_COUNT(struct huf_line, scanner->lines); ++*next) {
        const struct huf_line *line = HUF_ITEMS(struct huf_line, scanner->lines) + *next;
        if (line->document < mark->document || (line->document == mark->document && line->line < mark->line))
            continue;
        if (line->document != mark->document || line->line != mark->line || line->start == line->end) break;
        struct huf_bytes text = {scanner->text.data + line->start, line->end - line->start};
        if (is_utf8(text)) return text;
        break;
    }
    return (struct huf_bytes){0};
}

static size_t ending_size(struct huf_bytes text) {
    size_t size = text.size && text.data[text.size - 1] == '\n';
    return size + (size && text.size > 1 && text.data[text.size - 2] == '\r');
}

PyObject *new_line(uint64_t line_number, struct huf_bytes text, PyObject *spans) {
    size_t ending = ending_size(text);
    text.size -= ending;
    PyObject *items[] = {
        number(line_number),
        text.data ? from_bytes(text) : Py_NewRef(Py_None),
        spans,
        Py_NewRef(Py_True),
        PyLong_FromLong(-1),
        from_bytes((struct huf_bytes){(const uint8_t *)"\r\n" + (2 - ending), ending}),
    };
    return fill(PyStructSequence_New(line_type), LINE_FIELDS, items);
}

static PyObject *line_of(struct marks marks, struct huf_bytes text, bool spans) {
    uint64_t width = text.data ? text.size - ending_size(text) : HUF_LINE_WIDTH;
    return new_line(marks.at->line + 1, text, spans ? spans_of(marks, width) : PyTuple_New(0));
}

static PyObject *lines_of_document(const struct huf_scanner *scanner, struct marks marks, size_t *next_line,
                                   bool spans) {
    uint32_t document = marks.at->document;
    bool complete = true;
    PyObject *lines = PyList_New(0);
    while (lines && marks.at < marks.end) {
        struct huf_bytes text = find_text(scanner, marks.at, next_line);
        complete &= text.data != NULL;
        append_or_clear(&lines, line_of(take_marks(&marks, true), text, spans));
    }
    return tuple_of(3, (PyObject *[]){number(document), lines, PyBool_FromLong(complete)});
}

static PyObject *count_of_document(struct marks marks) {
    uint32_t document = marks.at->document;
    uint64_t lines = 0;
    for (; marks.at < marks.end; lines++) take_marks(&marks, true);
    return tuple_of(2, (PyObject *[]){number(document), number(lines)});
}

/* What the judge says of a line: None, or a byte for each clause. */
static PyObject *ask_judge(PyObject *judge, struct marks line, uint32_t clauses) {
    PyObject *key = PyBytes_FromStringAndSize(NULL, clauses / 8 + 1);
    if (!key) return NULL;
    uint8_t *present = memset(PyBytes_AsString(key), 0, clauses / 8 + 1);
    for (; line.at < line.end; line.at++) present[line.at->clause / 8] |= (uint8_t)(1 << line.at->clause % 8);
    PyObject *verdict = PyObject_GetItem(judge, key);
    Py_DECREF(key);
    if (!verdict || verdict == Py_None || (PyBytes_Check(verdict) && PyBytes_Size(verdict) == clauses))
        return verdict;
    Py_DECREF(verdict);
    return raise_misuse("a verdict needs a byte for each clause");
}

/* Keeps, of the first `*count` marks, those on the lines that the judge passes, and empties those of them
 * that are not shown. */
static bool judge_marks(struct huf_hits *hits, PyObject *judge, size_t *count) {
    struct huf_mark *first = HUF_ITEMS(struct huf_mark, hits->marks), *kept = first;
    for (struct marks left = {first, first + *count}; left.at < left.end;) {
        struct marks line = take_marks(&left, true);
        PyObject *verdict = ask_judge(judge, line, hits->clause_count);
        if (!verdict) return false;
        for (; verdict != Py_None && line.at < line.end; line.at++, kept++) {
            *kept = *line.at;
            if (!PyBytes_AsString(verdict)[kept->clause]) kept->end = kept->start;
        }
        Py_DECREF(verdict);
    }
    *count = (size_t)(kept - first);
    return true;
}

PyObject *collect_findings(struct huf_scanner *scanner, bool finished, PyObject *judge, bool spans) {
    struct huf_hits *hits = &scanner->automaton.hits;
    size_t settled = huf_scanner_settle(scanner, finished), kept = settled, next_line = 0;
    if (huf_hits_status(hits)) return PyErr_NoMemory();
    if (judge && settled && !judge_marks(hits, judge, &kept)) return NULL;
    PyObject *list = PyList_New(0);
    for (size_t i = 0; list && i < HUF_COUNT(struct huf_tally, hits->tallies); i++) {
        const struct huf_tally *tally = HUF_ITEMS(struct huf_tally, hits->tallies) + i;
        append_or_clear(&list, tuple_of(3, (PyObject *[]){number(tally->document), number(tally->clause),
                                                          number(tally->count)}));
    }
    const struct huf_mark *first = HUF_ITEMS(struct huf_mark, hits->marks);
    for (struct marks left = {first, kept ? first + kept : first}; list && left.at < left.end;) {
        struct marks marks = take_marks(&left, false);
        append_or_clear(&list, hits->report == HUF_LINE_TEXTS
                                   ? lines_of_document(scanner, marks, &next_line, spans)
                                   : count_of_document(marks));
    }
    huf_scanner_collect(scanner, settled);
    return list;
}

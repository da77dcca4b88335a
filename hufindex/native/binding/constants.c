#include "constants.h"

#include "decode/lookup.h"
#include "pattern/line_scanner.h"
#include "scan/automaton.h"
#include "text/escapes.h"
#include "text/tokens.h"

#define NAMED(constant) {#constant, constant}

static const struct {
    const char *name;
    uint64_t value;
} all[] = {
    NAMED(HUF_FORMAT),
    NAMED(HUF_MAX_WORD),
    NAMED(HUF_LONGEST_LEAD),
    NAMED(HUF_PAGE_TOKENS),
    NAMED(HUF_CUT_LOOKAHEAD),
    NAMED(HUF_FIRST_NUMBER),
    NAMED(HUF_GROUP_DIGITS),
    NAMED(HUF_MAX_DIGITS),
    NAMED(HUF_NO_SYMBOL),
    NAMED(HUF_WORD_ATOM),
    NAMED(HUF_STAR_ATOM),
    NAMED(HUF_SPACE),
    NAMED(HUF_LETTER),
    NAMED(HUF_MARK),
    NAMED(HUF_SOLO),
    NAMED(HUF_STAR),

    NAMED(HUF_HEAD),
    NAMED(HUF_PHRASES),
    NAMED(HUF_DICTIONARY),
    NAMED(HUF_BLOCK_INDEX),
    NAMED(HUF_BITSTREAM),

    NAMED(HUF_BLOCK_START),
    NAMED(HUF_BLOCK_DOCUMENT),
    NAMED(HUF_BLOCK_TEXT_OFFSET),
    NAMED(HUF_BLOCK_LINE),
    NAMED(HUF_BLOCK_WORD),
    NAMED(HUF_BLOCK_COLUMN),
    NAMED(HUF_BLOCK_TEXT_SIZE),
    NAMED(HUF_BLOCK_OPAQUE),
    NAMED(HUF_BLOCK_HAS_NUMBERS),
    NAMED(HUF_BLOCK_FIRST_WORD),
    NAMED(HUF_BLOCK_LAST_WORD),

    NAMED(HUF_EQUAL),
    NAMED(HUF_CONTAINS),
    NAMED(HUF_WILDCARD),
    NAMED(HUF_ONE_EDIT),
    NAMED(HUF_TWO_EDITS),
    NAMED(HUF_HAS_SIGN),

    NAMED(HUF_LOOSE),
    NAMED(HUF_TIGHT),
    NAMED(HUF_TOUCHING),
    NAMED(HUF_FIRST),

    NAMED(HUF_ALONE),
    NAMED(HUF_LEFT),
    NAMED(HUF_RIGHT),

    NAMED(HUF_TALLIES),
    NAMED(HUF_LINE_NUMBERS),
    NAMED(HUF_LINE_TEXTS),

    NAMED(HUF_LINE_EDGE),
    NAMED(HUF_UNKNOWN_LETTER),
    NAMED(HUF_FIRST_LETTER),

    NAMED(HUF_NO),
    NAMED(HUF_YES),
    NAMED(HUF_MAYBE),

    NAMED(HUF_ACCEPT),
    NAMED(HUF_SPLIT),
    NAMED(HUF_TAKE),
    NAMED(HUF_AFTER),
    NAMED(HUF_NOT_AFTER),
    NAMED(HUF_BEFORE),
    NAMED(HUF_NOT_BEFORE),

    NAMED(HUF_WHETHER_ANY),
    NAMED(HUF_THEIR_NUMBER),
    NAMED(HUF_THEIR_TEXT),
    NAMED(HUF_THEIR_SPANS),
    NAMED(HUF_ALL_THEIR_SPANS),
};

PyObject *constants(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing)) {
    PyObject *dict = PyDict_New();
    for (size_t i = 0; dict && i < sizeof all / sizeof *all; i++) {
        PyObject *value = PyLong_FromUnsignedLongLong(all[i].value);
        if (!value || PyDict_SetItemString(dict, all[i].name, value) < 0) Py_CLEAR(dict);
        Py_XDECREF(value);
    }
    return dict;
}

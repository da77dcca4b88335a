/* The inner loop of BM25. */
#include "binding.h"

/* What the matches of one term add to a text's score: most * count / (count + damping). */
struct saturation {
    double most, least_damping, damping_per_word;
    const uint64_t *lengths;
    size_t texts;
};

static bool add_to_score(PyObject *scores, PyObject *ordinal, PyObject *score, PyObject *count,
                         const struct saturation *term) {
    size_t text = PyLong_AsSize_t(ordinal);
    double before = PyFloat_AsDouble(score), matches = PyLong_AsDouble(count);
    if (PyErr_Occurred()) return false;
    if (text >= term->texts) return raise_misuse("a text has no length");
    double damped = matches + term->least_damping + term->damping_per_word * (double)term->lengths[text];
    PyObject *after = PyFloat_FromDouble(before + term->most * matches / damped);
    bool is_set = after && PyDict_SetItem(scores, ordinal, after) == 0;
    Py_XDECREF(after);
    return is_set;
}

PyObject *add_text_scores(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *scores, *counts, *ordinal, *value;
    Py_buffer lengths;
    struct saturation term;
    if (!PyArg_ParseTuple(arguments, "O!O!y*ddd", &PyDict_Type, &scores, &PyDict_Type, &counts, &lengths,
                          &term.most, &term.least_damping, &term.damping_per_word))
        return NULL;
    term.lengths = lengths.buf;
    term.texts = (size_t)lengths.len / sizeof *term.lengths;
    bool walks_scores = PyDict_Size(scores) < PyDict_Size(counts), is_sound = true;
    for (Py_ssize_t at = 0; is_sound && PyDict_Next(walks_scores ? scores : counts, &at, &ordinal, &value);) {
        PyObject *other = PyDict_GetItem(walks_scores ? counts : scores, ordinal);
        if (other)
            is_sound = add_to_score(scores, ordinal, walks_scores ? value : other,
                                    walks_scores ? other : value, &term);
    }
    PyBuffer_Release(&lengths);
    return is_sound ? Py_NewRef(Py_None) : NULL;
}

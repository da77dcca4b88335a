/* A scanner's results as Python objects. */
#ifndef HUF_FINDINGS_H
#define HUF_FINDINGS_H

#include "binding.h"
#include "scan/scanner.h"

/* Adds to the module the types that searches use. */
bool add_search_types(PyObject *module);

bool is_utf8(struct huf_bytes text);

PyObject *new_span(uint64_t start, uint64_t end);

/* A matching Line. `text` has its line end, or has NULL data if it is not known. Takes over `spans`. */
PyObject *new_line(uint64_t line_number, struct huf_bytes text, PyObject *spans);

/* Takes from the scanner all the results that are final. `judge` may be NULL: see Scanner.judge_lines. */
PyObject *collect_findings(struct huf_scanner *scanner, bool finished, PyObject *judge, bool spans);

#endif

/* The types that search for a pattern: Dfa and LineScanner. */
#ifndef HUF_PATTERNS_H
#define HUF_PATTERNS_H

#include "binding.h"

extern PyMethodDef packed_line_functions[];

bool add_pattern_types(PyObject *module);

#endif

/* The types that read records. */
#ifndef HUF_BINDING_RECORDS_H
#define HUF_BINDING_RECORDS_H

#include "binding.h"
#include "layouts/layout.h"

struct splitter_object {
    PyObject_HEAD PyObject *columns; /* kept alive for `layout` */
    struct huf_layout layout;
};

extern PyTypeObject *splitter_type;
extern PyType_Spec record_filter_spec, line_tally_spec;

bool add_record_types(PyObject *module);

#endif

/* The fields of a log's entry. */
#ifndef HUF_LOG_FIELDS_H
#define HUF_LOG_FIELDS_H

#include "layout.h"

/* Returns the level that is written among its first words, or NULL. */
const char *huf_read_entry(const struct huf_layout *layout, struct huf_bytes text, struct huf_fields *fields);

#endif

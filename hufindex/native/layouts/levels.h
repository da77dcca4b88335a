/* How grave a log's entry is, in the many ways that programs spell that. */
#ifndef HUF_LEVELS_H
#define HUF_LEVELS_H

#include "times/timestamps.h"

struct huf_level_spelling {
    const char *spelling, *level;
    bool is_common_word; /* so that in a line it counts only in capitals or in brackets */
};

extern const struct huf_level_spelling huf_level_spellings[]; /* ends with a NULL spelling */

/* The level that a field's value spells, or NULL. */
const char *huf_level_of_value(struct huf_bytes value);

/* The level among the first words of a line, or NULL. `time` is the line's timestamp, which may lie outside
 * it. */
const char *huf_level_in_line(struct huf_bytes line, struct huf_bytes time);

/* The level that is given by syslog's number before a line, or by the sign that Redis puts after the time. */
const char *huf_coded_level(struct huf_bytes line, struct huf_bytes time);

/* The level that is given by the journal's PRIORITY, or by MongoDB's `s`; or NULL for any other field. */
const char *huf_level_of_coded_field(struct huf_bytes name, struct huf_bytes value);

#endif

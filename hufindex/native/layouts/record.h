/* One record, whose fields are read when they are first asked for. */
#ifndef HUF_RECORD_H
#define HUF_RECORD_H

#include "layout.h"

/* It starts as all zeros but for the first two members, and keeps its buffers from one record to the next. */
struct huf_record {
    const struct huf_layout *layout;
    struct huf_bytes path;
    struct huf_bytes text; /* with the pieces of a split line joined */
    uint64_t line;
    bool has_fields, may_lack_level;
    const char *level_in_words;
    struct huf_fields fields;
    struct huf_buffer joined, payload, name;
    char line_digits[24];
};

/* A field's name as it is asked for. */
struct huf_name {
    struct huf_bytes text;
    bool is_ascii, is_level;
    bool was_seen; /* in some record */
};

struct huf_name huf_name_of(struct huf_bytes text);

void huf_record_start(struct huf_record *record, struct huf_bytes text, uint64_t line);

const struct huf_fields *huf_record_fields(struct huf_record *record);

/* The next field of this name after `previous`, which is NULL at first; or NULL. A list comes before its
 * items. `file` and `line` are found in any record. */
const struct huf_field *huf_find_field(struct huf_record *record, struct huf_name *name,
                                       const struct huf_field *previous);

/* Appends a value as it is shown: with its escapes read, and a level in its usual spelling. */
void huf_show_value(struct huf_buffer *out, const struct huf_record *record, const struct huf_field *field,
                    bool is_level);

huf_status huf_record_status(const struct huf_record *record);
void huf_record_free(struct huf_record *record);

#endif

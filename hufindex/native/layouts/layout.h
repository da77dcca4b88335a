/* Where a text's records start and end, and when each was written. layouts/layout.py explains the settings.
 */
#ifndef HUF_RECORD_LAYOUT_H
#define HUF_RECORD_LAYOUT_H

#include "cells.h"

enum huf_kind { HUF_LINES, HUF_JSON_LINES, HUF_TABLE, HUF_LOG, HUF_CRI, HUF_DOCKER, HUF_MAIL, HUF_KINDS };

struct huf_layout {
    enum huf_kind kind;
    struct huf_time_rules times;
    uint8_t separator;
    bool has_decimal_commas, has_coded_levels;
    struct huf_bytes *columns;
    size_t column_count;
};

/* Goes through the records of a text that starts with one. */
struct huf_splitter {
    const struct huf_layout *layout;
    const uint8_t *at, *end;
    bool is_last;               /* no more text follows `end` */
    struct huf_fields *scratch; /* for times */
    const uint8_t *timed_line;  /* a line whose time has been read */
    struct huf_time time;       /* that time */
};

struct huf_extent {
    struct huf_bytes text;
    size_t line_ends;
    bool is_record; /* an empty line of JSON or of a table is not */
    bool has_known_time;
    struct huf_time time;
};

/* False at the end of the text, and where the next record may go on past it. */
bool huf_next_extent(struct huf_splitter *splitter, struct huf_extent *extent);

/* The first place that is sure to start a record, in a text that is cut from the middle of a document and
 * starts with a line; or NULL if the text is too short to show one. */
const uint8_t *huf_first_start(struct huf_splitter *splitter);

struct huf_time huf_time_of_record(const struct huf_layout *layout, struct huf_bytes text,
                                   struct huf_fields *scratch);

void huf_read_row(const struct huf_layout *layout, struct huf_bytes text, struct huf_fields *fields);

/* A line that a container runtime wrote around a piece of a program's output. */
struct huf_wrapping {
    struct huf_bytes stream, payload; /* NULL if it is no such line */
    bool is_partial;                  /* the output's line goes on in the next */
};

struct huf_wrapping huf_unwrap(enum huf_kind kind, struct huf_bytes line);

size_t huf_count_line_ends_in(struct huf_bytes text);

#endif

/* Which of a text's records a query holds for, and what is wanted of each. */
#ifndef HUF_FILTER_H
#define HUF_FILTER_H

#include "layouts/record.h"
#include "matcher.h"
#include "quantities.h"

#define HUF_TIMELESS INT64_MAX  /* as a record's time */
#define HUF_NO_VALUE UINT64_MAX /* as the end of a value */

enum huf_operation {
    HUF_ALL,
    HUF_ANY_OF,
    HUF_NOT,
    HUF_IN_TEXT,
    HUF_IN_FIELD,
    HUF_HAS_FIELD,
    HUF_BETWEEN,
    HUF_IS_LEVEL,
    HUF_EQUALS,
    HUF_OPERATIONS
};

/* A query is a list of these, in which a condition comes before its parts. */
struct huf_condition {
    enum huf_operation operation;
    uint32_t size; /* of it and its parts */
    uint32_t name, matcher;
    struct huf_quantity low, high;
    bool includes_ends;
    struct huf_bytes value; /* a level, or what a field is to equal */
};

/* From this local time on, local time is so far ahead of UTC. */
struct huf_zone_change {
    int64_t local, offset;
};

struct huf_filter {
    struct huf_buffer conditions, names, matchers; /* of huf_condition, huf_name and huf_matcher */
    struct huf_buffer shown;                       /* of uint32_t: the names whose values are wanted */
    struct huf_buffer tallied; /* of uint32_t: the conditions whose matches are to be counted */
    bool lists_items;          /* each item of a list is a value, and a record that has none gives none */
    bool reads_times;
    int64_t since, until;
    struct huf_buffer scratch;
    struct huf_buffer zone; /* of huf_zone_change; empty for UTC */
};

/* The file that a text is a part of. */
struct huf_origin {
    const struct huf_layout *layout;
    struct huf_bytes path;
    int64_t default_time; /* for a record that has none */
    int64_t local_time;   /* the file's own */
    int year;             /* of that */
    uint32_t format;
};

struct huf_selection {
    /* Records are judged if they end after `least_end`, and start before `stop`. */
    const uint8_t *least_end, *stop;
    uint64_t line;            /* of the next record */
    struct huf_buffer rows;   /* of int64_t: each record's start, end, line and time */
    struct huf_buffer values; /* end to end */
    struct huf_buffer ends;   /* of uint64_t, in `values` */
    struct huf_buffer
        tallies;      /* of int64_t: each record's words, and the matches of each tallied condition */
    uint64_t lacking; /* records that gave no value, if the filter `lists_items` */
    bool saw_time;
};

/* Goes on until the stop, or until the splitter needs more text. Offsets count from `base`. */
huf_status huf_select_records(struct huf_filter *filter, const struct huf_origin *origin,
                              struct huf_splitter *splitter, const uint8_t *base,
                              struct huf_selection *selection);

void huf_selection_free(struct huf_selection *selection);
void huf_filter_free(struct huf_filter *filter);

#endif

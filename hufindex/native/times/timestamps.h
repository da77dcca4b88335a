/* The dates and times that programs write. A change to what is recognised needs a new RULES in layouts/. */
#ifndef HUF_TIMESTAMPS_H
#define HUF_TIMESTAMPS_H

#include "calendar.h"
#include "text/ascii.h"

/* What a time's number means. These are bits, so that a set of them can be kept. */
enum huf_clock {
    HUF_NO_TIME = 0,
    HUF_ZONED = 1,    /* since 1970, in UTC */
    HUF_LOCAL = 2,    /* as written, as if that were UTC */
    HUF_YEARLESS = 4, /* the same, in HUF_STAND_IN_YEAR */
};

/* How 01/02/03 is read. The last is month first too, and turns round the forms that have a customary order. */
enum huf_date_order { HUF_MONTH_FIRST, HUF_DAY_FIRST, HUF_YEAR_FIRST, HUF_AGAINST_CUSTOM };

enum huf_time_trait {
    HUF_IN_FRONT = 1,      /* no word stands before it in its line */
    HUF_FAR_IN = 2,        /* it is found only by the rule `anywhere` */
    HUF_IS_EPOCH = 4,      /* a count since 1970 */
    HUF_CONTRADICTED = 8,  /* an epoch, in a line that goes on to write another day */
    HUF_BY_ORDER = 16,     /* the order of dates decides it, or others of its form */
    HUF_OUT_OF_ORDER = 32, /* it is no date in that order, and was read in another */
    HUF_DATE_ONLY = 64,
};

struct huf_time {
    int64_t value;
    uint8_t clock, traits;
    struct huf_bytes text;
};

struct huf_time_rules {
    enum huf_date_order order;
    bool epochs;         /* a bare number of the right size is a time */
    bool anywhere;       /* in a line, and not only near its start */
    bool doubtful_zones; /* -10 after a time is its zone, and not the start of a message */
};

/* The first timestamp of a line of a log. */
struct huf_time huf_time_of_line(struct huf_bytes line, const struct huf_time_rules *rules);

/* The time that a field's value is: a timestamp, a date, or if `epochs` a count since 1970. */
struct huf_time huf_time_of_value(struct huf_bytes value, enum huf_date_order order, bool epochs);

/* Moves a date to the time of day that a value gives, and says whether it gives one. */
bool huf_add_time_of_day(struct huf_time *date, struct huf_bytes value);

#endif

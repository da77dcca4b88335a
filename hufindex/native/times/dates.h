/* The grammar of one written date or time. Each reader moves the cursor only if it succeeds. */
#ifndef HUF_DATES_H
#define HUF_DATES_H

#include "cursor.h"
#include "timestamps.h"

/* A date and a time of day, or if `date_suffices`, perhaps only the date. */
bool huf_read_timestamp(struct huf_cursor *cursor, const struct huf_time_rules *rules, bool date_suffices,
                        struct huf_time *time);

/* Seconds since 1970, or their thousandths, millionths or billionths. */
bool huf_read_epoch(struct huf_cursor *cursor, struct huf_time *time);

/* Adds a time of day, and its zone if it has one, to a date. */
bool huf_read_time_of_day(struct huf_cursor *cursor, struct huf_time *date);

#endif

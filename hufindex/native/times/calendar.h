/* Days of the Gregorian calendar, counted from 1970. */
#ifndef HUF_CALENDAR_H
#define HUF_CALENDAR_H

#include "base/format.h"

#define HUF_SECOND INT64_C(1000000) /* times are in microseconds */
#define HUF_DAY (86400 * HUF_SECOND)
#define HUF_STAND_IN_YEAR 2000 /* for a time with no year; it has a 29 February */

static inline bool huf_is_leap_year(int year) { return year % 4 == 0 && (year % 100 || year % 400 == 0); }

static inline bool huf_is_date(int year, int month, int day) {
    static const uint8_t days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return month >= 1 && month <= 12 && day >= 1 &&
           day <= days[month - 1] + (month == 2 && huf_is_leap_year(year));
}

/* The year is at least 1. */
static inline int64_t huf_days_to(int year, int month, int day) {
    static const uint16_t before_month[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
    int past = year - 1, before_year = 365 * past + past / 4 - past / 100 + past / 400, before_1970 = 719162;
    return before_year - before_1970 + before_month[month - 1] + (month > 2 && huf_is_leap_year(year)) + day -
           1;
}

#endif

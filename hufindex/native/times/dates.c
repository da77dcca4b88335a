#include "dates.h"

#include "zones.h"

#define NO_YEAR 0
#define MINUTE (60 * HUF_SECOND)
#define NEVER_COMPACT 7 /* digits, which no time of day has */

struct date {
    int year, month, day;
    uint8_t traits;
    bool is_compact;    /* as 20240110, after which the time may be compact too */
    bool awaits_year;   /* as in `Jan 10 09:00:00 2024` */
    bool needs_colons;  /* after 04-30-07, a 02.00.00 is a version */
    bool needs_seconds; /* the date is so slight that only a full time shows it to be one */
};

struct time_of_day {
    int64_t value;
    bool has_seconds, is_unpadded;
};

/* Returns the name's place, from 1, or 0. A name may be cut short after three letters. */
static int take_name(struct huf_cursor *cursor, const char *const *names, int count) {
    size_t size = (size_t)(huf_skip_letters(cursor->at, cursor->end) - cursor->at);
    for (int place = 0; size >= 3 && place < count; place++) {
        size_t same = 0;
        while (same < size && huf_lower(cursor->at[same]) == (uint8_t)names[place][same]) same++;
        if (same < size) continue;
        cursor->at += size;
        take(cursor, '.');
        return place + 1;
    }
    return 0;
}

static int take_month(struct huf_cursor *cursor) {
    static const char *const months[] = {"january",   "february", "march",    "april",
                                         "may",       "june",     "july",     "august",
                                         "september", "october",  "november", "december"};
    return take_name(cursor, months, 12);
}

static void take_weekday(struct huf_cursor *cursor) {
    static const char *const days[] = {"monday", "tuesday",  "wednesday", "thursday",
                                       "friday", "saturday", "sunday"};
    if (!take_name(cursor, days, 7)) return;
    take(cursor, ',');
    take_blanks(cursor);
}

/* The sign between a date's parts, or 0. JSON may put a backslash before a slash. */
static inline uint8_t take_sign(struct huf_cursor *cursor) {
    if (peek(cursor, 0) == '\\' && peek(cursor, 1) == '/') cursor->at++;
    uint8_t sign = peek(cursor, 0);
    return sign == '-' || sign == '/' || sign == '.' ? *cursor->at++ : 0;
}

static int full_year(int year) { return year >= 100 ? year : year + (year < 69 ? 2000 : 1900); }

static bool set_date(struct date *date, int year, int month, int day) {
    date->year = year, date->month = month, date->day = day;
    return (year == NO_YEAR || (year >= 1000 && year < 3000)) &&
           huf_is_date(year == NO_YEAR ? HUF_STAND_IN_YEAR : year, month, day);
}

/* Jan 10, and January 10th, 2024. */
static bool read_after_month(struct huf_cursor *cursor, int month, struct date *date) {
    int day, year = NO_YEAR;
    if (!(take_blanks(cursor) || take_sign(cursor)) || !take_number(cursor, 1, 2, &day)) return false;
    static const char *const endings[] = {"st", "nd", "rd", "th"};
    const uint8_t *after = huf_skip_letters(cursor->at, cursor->end);
    if (huf_spells_one_of(huf_between(cursor->at, after), endings, 4)) cursor->at = after;
    struct huf_cursor ahead = *cursor;
    if (!take(&ahead, ',')) take_sign(&ahead);
    take_blanks(&ahead);
    if (take_number(&ahead, 4, 4, &year)) *cursor = ahead;
    date->awaits_year = year == NO_YEAR;
    return set_date(date, year, month, day);
}

/* 10/Jan/2024, 10-Jan-24 and 10 Jan, from after the month. */
static bool read_after_day_and_month(struct huf_cursor *cursor, int day, int month, struct date *date) {
    struct huf_cursor ahead = *cursor;
    int year;
    bool has_sign = take_sign(&ahead);
    if (!has_sign) take(&ahead, ','), take_blanks(&ahead);
    if (!take_number(&ahead, 4, 4, &year) && !(has_sign && take_number(&ahead, 2, 2, &year)))
        return set_date(date, NO_YEAR, month, day);
    *cursor = ahead;
    return set_date(date, full_year(year), month, day);
}

static bool set_in_order(struct date *date, const int parts[3], int year_digits, enum huf_date_order order) {
    int year = year_digits ? full_year(parts[2]) : NO_YEAR;
    if (order == HUF_YEAR_FIRST && year_digits == 2)
        return set_date(date, full_year(parts[0]), parts[1], parts[2]);
    return order == HUF_DAY_FIRST ? set_date(date, year, parts[1], parts[0])
                                  : set_date(date, year, parts[0], parts[1]);
}

/* 01/02/2024, 01/02/24 and 01-02, from after the first sign. */
static bool read_in_order(struct huf_cursor *cursor, int first, uint8_t sign, enum huf_date_order order,
                          struct date *date) {
    int parts[3] = {first}, year_digits = 0;
    if (!take_number(cursor, 1, 2, &parts[1])) return false;
    struct huf_cursor ahead = *cursor;
    if (take_sign(&ahead) == sign && (year_digits = take_number(&ahead, 2, 4, &parts[2]))) *cursor = ahead;
    if (year_digits == 3 || (year_digits == 4 && parts[2] < 1000)) return false;
    date->needs_seconds = !year_digits;
    date->needs_colons = year_digits < 4;
    /* Those who write 01.02.2024 put the day first, and logs that write 01-02 or 01.02 the month. */
    bool is_customary = year_digits ? sign == '.' && year_digits == 4 : sign != '/';
    if (is_customary) order = !year_digits == (order == HUF_AGAINST_CUSTOM) ? HUF_DAY_FIRST : HUF_MONTH_FIRST;
    date->traits = is_customary ? 0 : HUF_BY_ORDER;
    if (set_in_order(date, parts, year_digits, order)) return true;
    date->traits |= HUF_OUT_OF_ORDER;
    return set_in_order(date, parts, year_digits, HUF_DAY_FIRST) ||
           set_in_order(date, parts, year_digits, HUF_MONTH_FIRST) ||
           set_in_order(date, parts, year_digits, HUF_YEAR_FIRST);
}

/* 20240110, 240110, and the 0110 of klog. */
static bool read_compact_date(struct huf_cursor *cursor, int year_digits, struct date *date) {
    int year = take_digits(cursor, year_digits), month = take_digits(cursor, 2), day = take_digits(cursor, 2);
    date->is_compact = true;
    date->needs_seconds = year_digits < 4;
    if (year_digits == 4 && (year < 1900 || year >= 2100)) return false;
    return set_date(date, year_digits ? full_year(year) : NO_YEAR, month, day);
}

/* 202413 for 3 January, from a program that pads no number. 2024111 is in January, or if the order is day
 * first, in November. */
static bool read_unpadded_date(struct huf_cursor *cursor, int digits, enum huf_date_order order,
                               struct date *date) {
    int year = take_digits(cursor, 4), rest = take_digits(cursor, digits - 4);
    if (year < 1970 || year >= 2100 || peek(cursor, 0) != '-') return false;
    bool has_short_day = rest >= (digits == 7 ? 100 : 10) && huf_is_date(year, rest / 10, rest % 10);
    bool has_long_day = rest % 100 >= 10 && huf_is_date(year, rest / 100, rest % 100);
    int unit = has_short_day && (!has_long_day || order == HUF_DAY_FIRST) ? 10 : 100;
    *date = (struct date){.traits = HUF_BY_ORDER, .needs_colons = true, .needs_seconds = true};
    return (has_short_day || has_long_day) && set_date(date, year, rest / unit, rest % unit);
}

static bool read_date(struct huf_cursor *cursor, enum huf_date_order order, struct date *date) {
    int first, month, day, digits;
    if (huf_is_alpha(peek(cursor, 0))) {
        if (huf_is_digit(peek(cursor, 1)) && huf_is_among(*cursor->at, "IWEFD")) { /* klog's level */
            cursor->at++;
            digits = count_digits(cursor);
            return (digits == 4 || digits == 8) && read_compact_date(cursor, digits - 4, date);
        }
        take_weekday(cursor);
        if ((month = take_month(cursor))) return read_after_month(cursor, month, date);
    }
    digits = count_digits(cursor);
    if (digits == 8 || digits == 14) return read_compact_date(cursor, 4, date);
    if (digits == 6 || digits == 7) {
        struct huf_cursor ahead = *cursor;
        if (digits == 6 && read_compact_date(&ahead, 2, date)) return *cursor = ahead, true;
        return read_unpadded_date(cursor, digits, order, date);
    }
    if (digits == 3 || !take_number(cursor, 1, 4, &first)) return false;
    uint8_t sign = take_sign(cursor);
    bool is_spaced = take_blanks(cursor);
    if ((sign || is_spaced) && huf_is_alpha(peek(cursor, 0)) && (month = take_month(cursor))) {
        if (digits <= 2) return read_after_day_and_month(cursor, first, month, date);
        if (!take_sign(cursor)) take_blanks(cursor);
    } else if (!sign || is_spaced) {
        return false;
    } else if (digits <= 2) {
        return read_in_order(cursor, first, sign, order, date);
    } else if (!take_number(cursor, 1, 2, &month) || take_sign(cursor) != sign) {
        return false;
    }
    return first >= 1000 && take_number(cursor, 1, 2, &day) && set_date(date, first, month, day);
}

/* In millionths. */
static int64_t take_fraction(struct huf_cursor *cursor) {
    int64_t value = 0;
    for (int64_t unit = HUF_SECOND / 10; huf_is_digit(peek(cursor, 0)); unit /= 10)
        value += unit * (*cursor->at++ - '0');
    return value;
}

static int64_t take_part_of_second(struct huf_cursor *cursor) {
    uint8_t sign = peek(cursor, 0);
    if ((sign != '.' && sign != ',' && sign != ':') || !huf_is_digit(peek(cursor, 1))) return 0;
    cursor->at++;
    int thousandths; /* after a colon they are a number of their own, which may lack leading zeros */
    return sign == ':' && take_number(cursor, 1, 3, &thousandths) ? 1000 * thousandths
                                                                  : take_fraction(cursor);
}

static int take_half_of_day(struct huf_cursor *cursor, int hour) {
    struct huf_cursor ahead = *cursor;
    if (!take(&ahead, ' ') && !take_text(&ahead, "\u202F")) take_text(&ahead, "\u00A0");
    uint8_t half = huf_lower(peek(&ahead, 0));
    if ((half != 'a' && half != 'p') || hour < 1 || hour > 12) return hour;
    ahead.at++;
    bool has_dots = take(&ahead, '.');
    if (has_dots) take(&ahead, ' ');
    if (!(take(&ahead, 'm') || take(&ahead, 'M')) || huf_is_alnum(peek(&ahead, 0))) return hour;
    if (has_dots) take(&ahead, '.');
    *cursor = ahead;
    return hour % 12 + (half == 'p' ? 12 : 0);
}

/* With `fewest_compact` digits or more, it needs no colons: 092653, 92653 or 0926. */
static bool read_clock(struct huf_cursor *cursor, const struct date *date, int fewest_compact,
                       struct time_of_day *time) {
    int hour, minute, second = 0, digits = count_digits(cursor);
    *time = (struct time_of_day){.has_seconds = digits > 4};
    if (digits >= fewest_compact && digits <= 6) {
        hour = take_digits(cursor, 2 - digits % 2), minute = take_digits(cursor, 2);
        if (time->has_seconds) second = take_digits(cursor, 2);
    } else {
        if (!take_number(cursor, 1, 2, &hour)) return false;
        uint8_t sign = peek(cursor, 0);
        if (sign != ':' && (date->needs_colons || (sign != '.' && sign != '-'))) return false;
        const uint8_t *start = ++cursor->at;
        if (!take_number(cursor, 1, 2, &minute)) return false;
        time->has_seconds = peek(cursor, 0) == sign && huf_is_digit(peek(cursor, 1));
        if (time->has_seconds ? !take(cursor, sign) || !take_number(cursor, 1, 2, &second)
                              : sign != ':' || date->needs_seconds)
            return false;
        time->is_unpadded = time->has_seconds && cursor->at - start < 5;
    }
    int64_t fraction = time->has_seconds ? take_part_of_second(cursor) : 0;
    hour = take_half_of_day(cursor, hour);
    time->value = ((hour * 60 + minute) * 60 + second) * HUF_SECOND + fraction;
    return minute < 60 && second <= 60 && (hour < 24 || time->value == HUF_DAY);
}

static struct huf_zone take_zone(struct huf_cursor *cursor, struct time_of_day time, bool takes_doubtful) {
    struct huf_cursor ahead = *cursor;
    struct huf_zone zone;
    if (!huf_read_zone(&ahead, &zone) || (zone.is_doubtful && !takes_doubtful)) return (struct huf_zone){0};
    bool ends_range = !time.has_seconds && *cursor->at == '-' && -zone.offset * MINUTE > time.value;
    if (ends_range) return (struct huf_zone){0}; /* as in 09:00-10:30 */
    *cursor = ahead;
    return zone;
}

/* A zone's name may stand before the year, even one that is not known. */
static bool take_late_year(struct huf_cursor *cursor, struct date *date) {
    struct huf_cursor ahead = *cursor;
    int year;
    if (!take(&ahead, ' ')) return false;
    size_t letters = (size_t)(huf_skip_letters(ahead.at, ahead.end) - ahead.at);
    if (letters >= 3 && letters <= 5 && huf_is_upper(*ahead.at) && peek(&ahead, letters - 1) == 'T' &&
        peek(&ahead, letters) == ' ')
        ahead.at += letters + 1;
    if (!take_number(&ahead, 4, 4, &year) || year < 1970 || year >= 2100 || huf_is_alpha(peek(&ahead, 0)) ||
        !huf_is_date(year, date->month, date->day))
        return false;
    if (huf_is_among(peek(&ahead, 0), ":.-") && (huf_is_alnum(peek(&ahead, 1)) || peek(&ahead, 1) == ':'))
        return false; /* it starts a host's name, as in 2001:db8::1 */
    date->year = year;
    *cursor = ahead;
    return true;
}

static bool take_gap(struct huf_cursor *cursor, const struct date *date) {
    if (huf_is_digit(peek(cursor, 0))) return date->is_compact;
    if (huf_is_among(peek(cursor, 0), "Tt_-:@|")) return cursor->at++;
    bool has_comma = take(cursor, ',');
    if (!take_blanks(cursor)) return has_comma;
    if (peek(cursor, 0) == '-' && peek(cursor, 1) == ' ') cursor->at += 2;
    take_text(cursor, "at ");
    return true;
}

/* The zone, and the year if that comes last. They may be in either order. */
static struct huf_zone take_ending(struct huf_cursor *cursor, struct date *date, struct time_of_day time,
                                   bool takes_doubtful) {
    if (date->awaits_year) {
        struct huf_cursor ahead = *cursor;
        struct huf_zone zone = take_zone(&ahead, time, true);
        if (take_late_year(&ahead, date)) {
            *cursor = ahead;
            if (zone.is_known) return zone;
        }
    }
    return take_zone(cursor, time, takes_doubtful);
}

bool huf_read_timestamp(struct huf_cursor *cursor, const struct huf_time_rules *rules, bool date_suffices,
                        struct huf_time *time) {
    struct huf_cursor after_date = *cursor;
    struct date date = {0};
    if (!read_date(&after_date, rules->order, &date)) return false;
    struct huf_cursor ahead = after_date;
    struct time_of_day of_day;
    struct huf_zone zone = {0};
    bool is_iso = peek(&ahead, 0) == 'T';
    if (take_gap(&ahead, &date) && read_clock(&ahead, &date, date.is_compact ? 6 : NEVER_COMPACT, &of_day)) {
        /* ISO 8601 leaves no doubt about what is joined to its time. */
        if (is_iso && peek(&ahead, 0) != ' ')
            huf_read_zone(&ahead, &zone);
        else
            zone = take_ending(&ahead, &date, of_day, rules->doubtful_zones);
        if (date.is_compact && of_day.is_unpadded) date.traits |= HUF_BY_ORDER; /* later dates may need it */
    } else if (date_suffices && date.year != NO_YEAR && !date.needs_seconds) {
        ahead = after_date, of_day.value = 0;
        date.traits |= HUF_DATE_ONLY;
    } else {
        return false;
    }
    uint8_t clock = date.year == NO_YEAR ? HUF_YEARLESS : zone.is_known ? HUF_ZONED : HUF_LOCAL;
    if (clock == HUF_YEARLESS && of_day.value >= HUF_DAY)
        of_day.value = HUF_DAY - 1; /* a leap second stays in its year */
    int64_t days = huf_days_to(clock == HUF_YEARLESS ? HUF_STAND_IN_YEAR : date.year, date.month, date.day);
    *time = (struct huf_time){days * HUF_DAY + of_day.value - (clock == HUF_ZONED ? zone.offset * MINUTE : 0),
                              clock, date.traits, huf_between(cursor->at, ahead.at)};
    *cursor = ahead;
    return true;
}

bool huf_read_time_of_day(struct huf_cursor *cursor, struct huf_time *date) {
    struct huf_cursor ahead = *cursor;
    struct time_of_day of_day;
    if (!read_clock(&ahead, &(struct date){0}, 3, &of_day)) return false;
    struct huf_zone zone = take_zone(&ahead, of_day, true);
    date->value += of_day.value - zone.offset * MINUTE;
    if (zone.is_known) date->clock = HUF_ZONED;
    date->traits &= (uint8_t)~HUF_DATE_ONLY;
    *cursor = ahead;
    return true;
}

bool huf_read_epoch(struct huf_cursor *cursor, struct huf_time *time) {
    struct huf_cursor ahead = *cursor;
    int digits = count_digits(&ahead), exponent = 0;
    if (!digits || *ahead.at == '0') return false;
    const uint8_t *end = ahead.at += digits;
    if (take(&ahead, '.')) end = ahead.at = huf_skip_digits(ahead.at, ahead.end);
    if (digits == 1 && (take(&ahead, 'e') || take(&ahead, 'E'))) {
        take(&ahead, '+');
        take_number(&ahead, 1, 2, &exponent);
    }
    digits += exponent;
    if (digits < 9 || digits > 19 || digits % 3 == 2) return false;
    /* Whatever the unit, the seconds have 9 or 10 digits, and the microseconds 6 more. */
    int64_t value = 0;
    const uint8_t *at = cursor->at;
    for (int left = 15 + digits % 3; left > 0; left--) {
        if (at < end && *at == '.') at++;
        value = 10 * value + (at < end ? *at++ - '0' : 0);
    }
    *time = (struct huf_time){value, HUF_ZONED, HUF_IS_EPOCH, huf_between(cursor->at, ahead.at)};
    *cursor = ahead;
    return true;
}

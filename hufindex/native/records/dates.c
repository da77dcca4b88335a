#include "dates.h"

#define NO_YEAR 0

struct date {
    int year, month, day;
    uint8_t traits;
    bool is_compact;    /* as 20240110, after which the time may be compact too */
    bool awaits_year;   /* as in `Jan 10 09:00:00 2024` */
    bool needs_colons;  /* after 04-30-07, a 02.00.00 is a version */
    bool needs_seconds; /* the date is so slight that only a full time shows it to be one */
};

static inline uint8_t peek(const struct huf_cursor *cursor, size_t ahead) {
    return (size_t)(cursor->end - cursor->at) > ahead ? cursor->at[ahead] : 0;
}

static inline bool take(struct huf_cursor *cursor, uint8_t byte) {
    return peek(cursor, 0) == byte && cursor->at++;
}

static inline bool take_blanks(struct huf_cursor *cursor) {
    const uint8_t *start = cursor->at;
    while (huf_is_blank(peek(cursor, 0))) cursor->at++;
    return cursor->at > start;
}

static inline int count_digits(const struct huf_cursor *cursor) {
    int count = 0;
    while (count < 20 && huf_is_digit(peek(cursor, (size_t)count))) count++;
    return count;
}

/* There must be that many. */
static inline int take_digits(struct huf_cursor *cursor, int count) {
    int value = 0;
    while (count--) value = 10 * value + (*cursor->at++ - '0');
    return value;
}

/* A whole run of digits. Returns their number, or 0. */
static inline int take_number(struct huf_cursor *cursor, int fewest, int most, int *value) {
    int count = count_digits(cursor);
    if (count < fewest || count > most) return 0;
    *value = take_digits(cursor, count);
    return count;
}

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
    if (is_customary) order = year_digits ? HUF_DAY_FIRST : HUF_MONTH_FIRST;
    date->traits = is_customary ? 0 : HUF_BY_ORDER;
    if (set_in_order(date, parts, year_digits, order)) return true;
    if (!is_customary) date->traits |= HUF_OUT_OF_ORDER;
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

/* 202413 for 3 January, from a program that pads no number. 2024111 could be two days, and so is neither. */
static bool read_unpadded_date(struct huf_cursor *cursor, int digits, struct date *date) {
    int year = take_digits(cursor, 4), rest = take_digits(cursor, digits - 4);
    if (year < 1970 || year >= 2100 || peek(cursor, 0) != '-') return false;
    bool has_short_day = rest >= (digits == 7 ? 100 : 10) && huf_is_date(year, rest / 10, rest % 10);
    bool has_long_day = rest % 100 >= 10 && huf_is_date(year, rest / 100, rest % 100);
    int unit = has_short_day ? 10 : 100;
    *date = (struct date){.needs_colons = true, .needs_seconds = true};
    return has_short_day != has_long_day && set_date(date, year, rest / unit, rest % unit);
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
        return read_unpadded_date(cursor, digits, date);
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
    if (huf_starts_with(huf_between(ahead.at, ahead.end), HUF_LITERAL("\u202F"))) ahead.at += 3;
    take(&ahead, ' ');
    uint8_t half = huf_lower(peek(&ahead, 0));
    if ((half != 'a' && half != 'p') || huf_lower(peek(&ahead, 1)) != 'm' || huf_is_alnum(peek(&ahead, 2)) ||
        hour < 1 || hour > 12)
        return hour;
    cursor->at = ahead.at + 2;
    return hour % 12 + (half == 'p' ? 12 : 0);
}

static bool read_clock(struct huf_cursor *cursor, const struct date *date, int64_t *value) {
    int hour, minute, second = 0;
    bool has_seconds = true;
    if (date->is_compact && count_digits(cursor) == 6) {
        hour = take_digits(cursor, 2), minute = take_digits(cursor, 2), second = take_digits(cursor, 2);
    } else {
        if (!take_number(cursor, 1, 2, &hour)) return false;
        uint8_t sign = peek(cursor, 0);
        if (sign != ':' && (date->needs_colons || (sign != '.' && sign != '-'))) return false;
        cursor->at++;
        if (!take_number(cursor, 1, 2, &minute)) return false;
        has_seconds = peek(cursor, 0) == sign && huf_is_digit(peek(cursor, 1));
        if (has_seconds ? !take(cursor, sign) || !take_number(cursor, 1, 2, &second)
                        : sign != ':' || date->needs_seconds)
            return false;
    }
    int64_t fraction = has_seconds ? take_part_of_second(cursor) : 0;
    hour = take_half_of_day(cursor, hour);
    *value = ((hour * 60 + minute) * 60 + second) * HUF_SECOND + fraction;
    return minute < 60 && second <= 60 && (hour < 24 || *value == HUF_DAY);
}

/* +01:00, -0500 or +03, in minutes. After a name such as GMT, one digit will do. */
static bool take_offset(struct huf_cursor *cursor, int fewest_digits, int *offset) {
    struct huf_cursor ahead = *cursor;
    bool is_west = take(&ahead, '-');
    if (!is_west && !take(&ahead, '+')) return false;
    int hours, minutes = 0;
    if (count_digits(&ahead) == 4)
        hours = take_digits(&ahead, 2), minutes = take_digits(&ahead, 2);
    else if (!take_number(&ahead, fewest_digits, 2, &hours))
        return false;
    else if (peek(&ahead, 0) == ':' && huf_is_digit(peek(&ahead, 1)))
        if (!take(&ahead, ':') || !take_number(&ahead, 2, 2, &minutes)) return false;
    bool goes_on = huf_is_alpha(peek(&ahead, 0)) || (peek(&ahead, 0) == '.' && huf_is_digit(peek(&ahead, 1)));
    if (hours > 14 || minutes > 45 || minutes % 15 || goes_on) return false;
    *offset = (is_west ? -1 : 1) * (60 * hours + minutes);
    *cursor = ahead;
    return true;
}

/* Names with several meanings, such as CST and IST, are left out, and so count as local. */
static bool take_zone(struct huf_cursor *cursor, int *offset) {
    static const struct {
        char name[5];
        int16_t offset;
    } zones[] = {
        {"Z", 0},      {"UTC", 0},     {"GMT", 0},     {"UT", 0},     {"WET", 0},    {"WEST", 60},
        {"BST", 60},   {"CET", 60},    {"CEST", 120},  {"EET", 120},  {"EEST", 180}, {"SAST", 120},
        {"MSK", 180},  {"HKT", 480},   {"SGT", 480},   {"AWST", 480}, {"JST", 540},  {"KST", 540},
        {"AEST", 600}, {"AEDT", 660},  {"NZST", 720},  {"NZDT", 780}, {"EDT", -240}, {"EST", -300},
        {"CDT", -300}, {"MDT", -360},  {"MST", -420},  {"PDT", -420}, {"PST", -480}, {"BRT", -180},
        {"HST", -600}, {"AKDT", -480}, {"AKST", -540},
    };
    struct huf_cursor ahead = *cursor;
    bool is_spaced = take(&ahead, ' ');
    if (take_offset(&ahead, 2, offset)) return *cursor = ahead, true;
    size_t size = (size_t)(huf_skip_letters(ahead.at, ahead.end) - ahead.at);
    if (!size || size > 4 || huf_is_digit(peek(&ahead, size))) return false;
    char name[5] = {0};
    memcpy(name, ahead.at, size);
    if (size == 1 && name[0] == 'z' && !is_spaced) name[0] = 'Z';
    for (size_t i = 0; i < HUF_LENGTH(zones); i++) {
        if (memcmp(name, zones[i].name, 4)) continue;
        cursor->at = ahead.at + size;
        if (!(*offset = zones[i].offset) && size > 1) take_offset(cursor, 1, offset);
        return true;
    }
    return false;
}

/* A zone's name may stand before the year, even one that is not known. */
static bool take_late_year(struct huf_cursor *cursor, struct date *date) {
    struct huf_cursor ahead = *cursor;
    int year;
    if (!take(&ahead, ' ')) return false;
    if (huf_is_upper(peek(&ahead, 0)) && huf_is_upper(peek(&ahead, 1)) && peek(&ahead, 2) == 'T' &&
        peek(&ahead, 3) == ' ')
        ahead.at += 4;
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
    if (huf_starts_with(huf_between(cursor->at, cursor->end), HUF_LITERAL("at "))) cursor->at += 3;
    return true;
}

bool huf_read_timestamp(struct huf_cursor *cursor, enum huf_date_order order, bool date_suffices,
                        struct huf_time *time) {
    struct huf_cursor after_date = *cursor;
    struct date date = {0};
    if (!read_date(&after_date, order, &date)) return false;
    struct huf_cursor ahead = after_date;
    int64_t of_day = 0;
    int offset = 0;
    bool is_zoned = false;
    if (take_gap(&ahead, &date) && read_clock(&ahead, &date, &of_day)) {
        is_zoned = take_zone(&ahead, &offset);
        if (date.awaits_year && take_late_year(&ahead, &date) && !is_zoned)
            is_zoned = take_zone(&ahead, &offset);
    } else if (date_suffices && date.year != NO_YEAR && !date.needs_seconds) {
        ahead = after_date, of_day = 0;
        date.traits |= HUF_DATE_ONLY;
    } else {
        return false;
    }
    uint8_t clock = date.year == NO_YEAR ? HUF_YEARLESS : is_zoned ? HUF_ZONED : HUF_LOCAL;
    if (clock == HUF_YEARLESS && of_day >= HUF_DAY)
        of_day = HUF_DAY - 1; /* a leap second stays in its year */
    int64_t days = huf_days_to(clock == HUF_YEARLESS ? HUF_STAND_IN_YEAR : date.year, date.month, date.day);
    *time = (struct huf_time){days * HUF_DAY + of_day - (clock == HUF_ZONED ? offset * 60 * HUF_SECOND : 0),
                              clock, date.traits, huf_between(cursor->at, ahead.at)};
    *cursor = ahead;
    return true;
}

bool huf_read_time_of_day(struct huf_cursor *cursor, struct huf_time *date) {
    struct huf_cursor ahead = *cursor;
    int64_t of_day;
    int offset;
    if (!read_clock(&ahead, &(struct date){0}, &of_day)) return false;
    date->value += of_day;
    if (take_zone(&ahead, &offset)) date->value -= offset * 60 * HUF_SECOND, date->clock = HUF_ZONED;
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

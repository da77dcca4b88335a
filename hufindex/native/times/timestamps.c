#include <limits.h>

#include "dates.h"

#define NEAR_WORDS 2   /* may stand before a time, as a level and a process do */
#define NEAR_BYTES 256 /* within which a time in brackets, or after `time=`, counts too */
#define FAR_BYTES 2048
/* Outside a field, a number is taken for a time only from 2001 to 2039. */
#define EARLIEST_EPOCH (1000000000 * HUF_SECOND)
#define LATEST_EPOCH (2200000000 * HUF_SECOND)

/* Not a dot, a dash or a slash: those tie a date to a file's name. */
static bool parts_words(uint8_t byte) { return huf_is_blank(byte) || huf_is_among(byte, "[(<>{]\"'=|,;*"); }

/* A colon after a letter ends a word too, as in INFO:root:2024-01-10. */
static const uint8_t *skip_word(const uint8_t *at, const uint8_t *end) {
    for (at++; at < end && (huf_is_alnum(*at) || (!parts_words(*at) && *at != HUF_ESC)); at++)
        if (*at == ':' && huf_is_alpha(at[-1]) && at + 1 < end && huf_is_digit(at[1])) return at + 1;
    return at;
}

static bool follows_time_key(const uint8_t *line, const uint8_t *at) {
    static const char *const keys[] = {"time", "ts", "t", "timestamp", "date", "datetime"};
    if (at > line && at[-1] == '"') at--;
    if (at == line || *--at != '=') return false;
    const uint8_t *key = at;
    while (key > line && huf_is_alpha(key[-1])) key--;
    return huf_spells_one_of(huf_between(key, at), keys, HUF_LENGTH(keys));
}

/* As firewalls write: date=2024-01-10 time=09:00:00. */
static bool read_date_and_time_keys(struct huf_cursor *cursor, const struct huf_time_rules *rules,
                                    struct huf_time *time) {
    return huf_read_timestamp(cursor, rules, true, time) && time->traits & HUF_DATE_ONLY &&
           take_text(cursor, " time=") && huf_read_time_of_day(cursor, time);
}

static bool read_in_line(const uint8_t *at, struct huf_bytes line, const struct huf_time_rules *rules,
                         struct huf_time *time) {
    struct huf_cursor cursor = {at, huf_end(line)};
    if (huf_read_timestamp(&cursor, rules, false, time)) return true;
    if (rules->epochs && huf_read_epoch(&cursor, time))
        return time->value >= EARLIEST_EPOCH && time->value < LATEST_EPOCH &&
               (cursor.at == cursor.end || !huf_is_alpha(*cursor.at));
    return at > line.data && at[-1] == '=' && read_date_and_time_keys(&cursor, rules, time);
}

struct huf_time huf_time_of_line(struct huf_bytes line, const struct huf_time_rules *rules) {
    line = huf_without_bom(line);
    size_t reach = rules->anywhere ? FAR_BYTES : NEAR_BYTES;
    const uint8_t *stop = line.data + (line.size < reach ? line.size : reach);
    bool is_indented = line.size && huf_is_blank(line.data[0]), in_front = true;
    unsigned words = 0, words_before_bracket = UINT_MAX;
    struct huf_time time;
    for (const uint8_t *at = line.data; (at = huf_skip_colours(at, stop)) < stop;) {
        if (parts_words(*at)) {
            words += huf_is_blank(*at) && !in_front && !huf_is_blank(at[-1]);
            /* What is in brackets counts as one word, since a thread's name may have any number. */
            if (*at == '[' && words < words_before_bracket) words_before_bracket = words;
            if (*at == ']' && words >= words_before_bracket)
                words = words_before_bracket, words_before_bracket = UINT_MAX;
            at++;
            continue;
        }
        bool is_near = in_front || words <= NEAR_WORDS || at[-1] == '[' || follows_time_key(line.data, at);
        if ((is_near || rules->anywhere) && read_in_line(at, line, rules, &time)) {
            if (is_indented && (time.traits & HUF_IS_EPOCH || at[-1] == '"')) break;
            time.traits |= in_front ? HUF_IN_FRONT : is_near && at < line.data + NEAR_BYTES ? 0 : HUF_FAR_IN;
            return time;
        }
        if (is_indented) break; /* it goes on from the line before, and may well quote a time */
        in_front = false;
        at = skip_word(at, stop);
    }
    return (struct huf_time){0};
}

struct huf_time huf_time_of_value(struct huf_bytes value, enum huf_date_order order, bool epochs) {
    value = huf_trim(value);
    struct huf_cursor cursor = {value.data + (value.size && value.data[0] == '['), huf_end(value)};
    struct huf_time time;
    if (huf_read_timestamp(&cursor, &(struct huf_time_rules){order, .doubtful_zones = true}, true, &time))
        return time;
    if (take_text(&cursor, "\\/Date(") ||
        take_text(&cursor, "/Date(")) /* as .NET and PowerShell write JSON */
        return huf_read_epoch(&cursor, &time) ? time : (struct huf_time){0};
    return epochs && huf_read_epoch(&cursor, &time) && cursor.at == cursor.end ? time : (struct huf_time){0};
}

bool huf_add_time_of_day(struct huf_time *date, struct huf_bytes value) {
    value = huf_trim(value);
    struct huf_cursor cursor = {value.data, huf_end(value)};
    struct huf_time moved = *date;
    bool has_colons = count_digits(&cursor) <= 2;
    if (!huf_read_time_of_day(&cursor, &moved) || (!has_colons && cursor.at < cursor.end))
        return false; /* 125ms */
    return *date = moved, true;
}

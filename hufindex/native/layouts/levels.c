#include "levels.h"

#define MOST_WORDS 10 /* before a level in capitals */

/* The numbers are those of bunyan and pino. */
const struct huf_level_spelling huf_level_spellings[] = {
    {"info", "info", false},
    {"error", "error", false},
    {"warn", "warning", false},
    {"warning", "warning", false},
    {"debug", "debug", false},
    {"fatal", "fatal", false},
    {"log", "log", true},
    {"trace", "trace", true},
    {"notice", "notice", true},
    {"note", "notice", true},
    {"critical", "critical", false},
    {"crit", "critical", false},
    {"severe", "severe", false},
    {"panic", "panic", false},
    {"alert", "alert", true},
    {"failure", "failure", true},
    {"emerg", "emergency", false},
    {"emergency", "emergency", true},
    {"verbose", "verbose", true},
    {"fine", "fine", true},
    {"finer", "finer", true},
    {"finest", "finest", true},
    {"information", "info", true},
    {"informational", "info", true},
    {"inf", "info", true},
    {"err", "error", false},
    {"erro", "error", false},
    {"eror", "error", false},
    {"wrn", "warning", false},
    {"dbg", "debug", false},
    {"debu", "debug", false},
    {"dbug", "debug", false},
    {"ftl", "fatal", false},
    {"fata", "fatal", false},
    {"trc", "trace", false},
    {"vrb", "verbose", false},
    {"trce", "trace", false},
    {"fail", "error", true},
    {"dpanic", "panic", false},
    {"success", "success", true},
    {"debug1", "debug", false},
    {"debug2", "debug", false},
    {"debug3", "debug", false},
    {"debug4", "debug", false},
    {"debug5", "debug", false},
    {"v", "verbose", true},
    {"d", "debug", true},
    {"i", "info", true},
    {"w", "warning", true},
    {"e", "error", true},
    {"f", "fatal", true},
    {"10", "trace", true},
    {"20", "debug", true},
    {"30", "info", true},
    {"40", "warning", true},
    {"50", "error", true},
    {"60", "fatal", true},
    {0},
};

static const struct huf_level_spelling *look_up(struct huf_bytes word) {
    for (const struct huf_level_spelling *known = huf_level_spellings; known->spelling; known++)
        if (huf_spells(word, known->spelling)) return known;
    return NULL;
}

const char *huf_level_of_value(struct huf_bytes value) {
    const struct huf_level_spelling *known = look_up(huf_trim(value));
    return known ? known->level : NULL;
}

static bool is_in_capitals(struct huf_bytes word) {
    for (size_t i = 0; i < word.size; i++)
        if (!huf_is_upper(word.data[i]) && !huf_is_digit(word.data[i])) return false;
    return true;
}

static bool joins_word(uint8_t byte) { return huf_is_alnum(byte) || byte == '_' || byte >= 0x80; }

/* Whether a capital only starts a sentence, as in D-Bus, I/O and `I am`. `rest` follows it. */
static bool starts_sentence(uint8_t letter, struct huf_bytes rest) {
    if (rest.size < 2 || !huf_is_alpha(rest.data[1])) return false;
    if (rest.data[0] == '/') return rest.size == 2 || huf_is_space(rest.data[2]);
    if (rest.data[0] != ' ') return huf_is_among(rest.data[0], "-'.");
    /* Android's tag may be in small letters too, but has a colon after it. */
    const uint8_t *end = huf_end(rest), *next = huf_skip_spaces(huf_skip_letters(rest.data + 1, end), end);
    return letter == 'I' && !huf_is_upper(rest.data[1]) &&
           (next == end || (next[-1] == ' ' && huf_is_alpha(*next)));
}

/* A letter that stands after other words: with wide gaps on both sides, or before a tag, as in E/Window: */
static bool is_in_column(const uint8_t *letter, struct huf_bytes line) {
    const uint8_t *end = huf_end(line);
    if (letter - line.data < 2 || end - letter < 4 || letter[-1] != ' ') return false;
    if (letter[1] != '/') return letter[-2] == ' ' && letter[1] == ' ' && letter[2] == ' ';
    const uint8_t *tag_end = huf_skip_to_space(letter, end);
    return tag_end - letter > 4 && tag_end[-1] == ':';
}

/* Whether a level's name is meant as one, by how it is written and by how many words came before it. */
static bool is_meant(const struct huf_level_spelling *known, struct huf_bytes word, struct huf_bytes line,
                     unsigned words_before) {
    const uint8_t *next = huf_skip_spaces(huf_end(word), huf_end(line));
    uint8_t before = word.data > line.data ? word.data[-1] : ' ', after = next < huf_end(line) ? *next : ' ';
    bool is_set_off = huf_is_among(before, "[<(|:") && huf_is_among(after, "]>)|");
    if (after == '=' || before == '=') return false;
    if (before == '/') return after == ']' && word.size > 1 && is_in_capitals(word); /* [main/WARN] */
    if (word.size == 1 &&
        (!huf_is_upper(*word.data) || starts_sentence(*word.data, huf_between(huf_end(word), huf_end(line)))))
        return false;
    if (word.size == 1)
        return !words_before || (is_set_off && before == '[') || is_in_column(word.data, line);
    if (is_set_off || is_in_capitals(word)) return true;
    if (known->is_common_word) return !words_before && after == ':' && huf_spells(word, "fail"); /* .NET */
    return !words_before || (words_before <= 2 && huf_is_among(after, ":|-"));
}

const char *huf_level_in_line(struct huf_bytes line, struct huf_bytes time) {
    if (time.size > 1 && huf_is_digit(time.data[1]) && huf_is_alpha(time.data[0])) /* klog */
        return huf_level_of_value((struct huf_bytes){time.data, 1});
    const uint8_t *at = line.data, *end = huf_end(line);
    for (unsigned spaces = 0, words = 0; spaces < MOST_WORDS && (at = huf_skip_colours(at, end)) < end;) {
        if (time.size && at >= time.data && at < huf_end(time)) {
            at = huf_end(time);
        } else if (!joins_word(*at)) {
            spaces += huf_is_blank(*at) && at > line.data && !huf_is_among(at[-1], " \t-|");
            at++;
        } else {
            const uint8_t *start = at;
            while (at < end && (joins_word(*at) || (*at == '.' && at + 1 < end && joins_word(at[1])))) at++;
            if (huf_is_digit(*start)) continue;
            struct huf_bytes word = huf_between(start, at);
            /* Monolog writes the channel in front: app.ERROR. */
            const uint8_t *dot = huf_find(start, at, '.');
            if (at - dot > 3 && at < end && *at == ':' && is_in_capitals(huf_between(dot + 1, at)))
                word = huf_between(dot + 1, at);
            const struct huf_level_spelling *known = look_up(word);
            if (known && is_meant(known, word, line, words)) return known->level;
            words++;
        }
    }
    return NULL;
}

static const char *const of_syslog[] = {"emergency", "alert",  "critical", "error",
                                        "warning",   "notice", "info",     "debug"};

const char *huf_level_of_coded_field(struct huf_bytes name, struct huf_bytes value) {
    if (huf_spells(name, "priority") && value.size == 1 && huf_is_digit(*value.data))
        return of_syslog[(*value.data - '0') % 8];
    return huf_spells(name, "s") && value.size ? huf_level_of_value((struct huf_bytes){value.data, 1}) : NULL;
}

const char *huf_coded_level(struct huf_bytes line, struct huf_bytes time) {
    static const char *const of_redis[] = {"debug", "verbose", "notice", "warning"}, signs[] = ".-*#";
    const uint8_t *end = huf_end(line);
    if (line.size > 2 && line.data[0] == '<' && huf_is_digit(line.data[1])) {
        unsigned priority = 0;
        for (const uint8_t *at = line.data + 1; at < end && huf_is_digit(*at); at++)
            priority = 10 * priority + *at - '0';
        return of_syslog[priority % 8];
    }
    bool follows_role = time.size && time.data - line.data > 2 && huf_is_among(time.data[-2], "MSCX]");
    if (!follows_role || end - huf_end(time) < 3 || huf_end(time)[2] != ' ') return NULL;
    const char *sign = memchr(signs, huf_end(time)[1], 4);
    return sign ? of_redis[sign - signs] : NULL;
}

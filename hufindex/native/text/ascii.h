/* Small tests of bytes, and steps through a line, which the readers of records share. */
#ifndef HUF_ASCII_H
#define HUF_ASCII_H

#include "base/memory.h"
#include "escapes.h"

#define HUF_LITERAL(text) ((struct huf_bytes){(const uint8_t *)(text), sizeof(text) - 1})
#define HUF_LENGTH(array) (sizeof(array) / sizeof *(array))

static inline bool huf_is_digit(uint8_t byte) { return (unsigned)(byte - '0') < 10; }
static inline bool huf_is_upper(uint8_t byte) { return (unsigned)(byte - 'A') < 26; }
static inline bool huf_is_alpha(uint8_t byte) { return (unsigned)((byte | 0x20) - 'a') < 26; }
static inline bool huf_is_alnum(uint8_t byte) { return huf_is_digit(byte) || huf_is_alpha(byte); }
static inline bool huf_is_blank(uint8_t byte) { return byte == ' ' || byte == '\t'; }
static inline bool huf_is_space(uint8_t byte) { return huf_is_blank(byte) || byte == '\r' || byte == '\n'; }
static inline uint8_t huf_lower(uint8_t byte) { return huf_is_upper(byte) ? byte | 0x20 : byte; }
static inline bool huf_is_among(uint8_t byte, const char *bytes) {
    while (*bytes && (uint8_t)*bytes != byte) bytes++;
    return *bytes;
}

static inline const uint8_t *huf_end(struct huf_bytes text) { return text.data + text.size; }

static inline struct huf_bytes huf_between(const uint8_t *start, const uint8_t *end) {
    return (struct huf_bytes){start, (size_t)(end - start)};
}

static inline struct huf_bytes huf_string(const char *text) {
    return (struct huf_bytes){(const uint8_t *)text, strlen(text)};
}

/* The first such byte, or `end`. */
static inline const uint8_t *huf_find(const uint8_t *at, const uint8_t *end, uint8_t byte) {
    const uint8_t *found = at < end ? memchr(at, byte, (size_t)(end - at)) : NULL;
    return found ? found : end;
}

static inline const uint8_t *huf_next_line(const uint8_t *at, const uint8_t *end) {
    const uint8_t *line_end = huf_find(at, end, '\n');
    return line_end + (line_end < end);
}

static inline const uint8_t *huf_skip_spaces(const uint8_t *at, const uint8_t *end) {
    while (at < end && huf_is_space(*at)) at++;
    return at;
}

static inline const uint8_t *huf_skip_to_space(const uint8_t *at, const uint8_t *end) {
    while (at < end && !huf_is_space(*at)) at++;
    return at;
}

static inline const uint8_t *huf_skip_digits(const uint8_t *at, const uint8_t *end) {
    while (at < end && huf_is_digit(*at)) at++;
    return at;
}

static inline const uint8_t *huf_skip_letters(const uint8_t *at, const uint8_t *end) {
    while (at < end && huf_is_alpha(*at)) at++;
    return at;
}

/* Passes a terminal's colour codes. */
static inline const uint8_t *huf_skip_colours(const uint8_t *at, const uint8_t *end) {
    for (size_t size; at < end && *at == HUF_ESC && (size = huf_terminal_escape_size(at, end));) at += size;
    return at;
}

static inline struct huf_bytes huf_trim(struct huf_bytes text) {
    const uint8_t *end = huf_end(text), *start = huf_skip_spaces(text.data, end);
    while (end > start && huf_is_space(end[-1])) end--;
    return huf_between(start, end);
}

static inline bool huf_starts_with(struct huf_bytes text, struct huf_bytes start) {
    return text.size >= start.size && !memcmp(text.data, start.data, start.size);
}

static inline struct huf_bytes huf_without_bom(struct huf_bytes text) {
    return huf_starts_with(text, HUF_LITERAL("\xEF\xBB\xBF")) ? huf_between(text.data + 3, huf_end(text))
                                                              : text;
}

/* Whether the text is, in any case, a word that is given in lower case. */
static inline bool huf_spells(struct huf_bytes text, const char *word) {
    for (size_t i = 0; i < text.size; i++)
        if (!word[i] || huf_lower(text.data[i]) != (uint8_t)word[i]) return false;
    return !word[text.size];
}

static inline bool huf_spells_one_of(struct huf_bytes text, const char *const *words, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (huf_spells(text, words[i])) return true;
    return false;
}

#endif

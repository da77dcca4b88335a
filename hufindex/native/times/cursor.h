/* Steps through a written time. Each moves the cursor only if it succeeds. */
#ifndef HUF_CURSOR_H
#define HUF_CURSOR_H

#include "text/ascii.h"

struct huf_cursor {
    const uint8_t *at, *end;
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

static inline bool take_text(struct huf_cursor *cursor, const char *text) {
    if (!huf_starts_with(huf_between(cursor->at, cursor->end), huf_string(text))) return false;
    cursor->at += strlen(text);
    return true;
}

#endif

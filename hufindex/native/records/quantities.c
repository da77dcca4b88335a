#include "quantities.h"

#include <stdio.h>

#define MOST_DIGITS 19

static const uint8_t *skip_currency(const uint8_t *at, const uint8_t *end) {
    static const char *const signs[] = {"$", "€", "£", "¥", " ", "\u00A0"};
    for (size_t i = 0; at < end && !huf_is_digit(*at) && i < HUF_LENGTH(signs); i++)
        if (huf_starts_with(huf_between(at, end), huf_string(signs[i]))) at += strlen(signs[i]);
    return at;
}

/* The size of the sign at `at` if exactly three digits follow it, as they do one that parts thousands. */
static size_t group_sign_size(const uint8_t *at, const uint8_t *end) {
    static const char *const signs[] = {",", ".", " ", "'", "\u00A0", "\u202F", "’"};
    for (size_t i = 0; i < HUF_LENGTH(signs); i++) {
        size_t size = strlen(signs[i]);
        if (huf_starts_with(huf_between(at, end), huf_string(signs[i])))
            return huf_skip_digits(at + size, end) - (at + size) == 3 ? size : 0;
    }
    return 0;
}

struct digits {
    uint64_t value;
    int count, exponent;
};

static const uint8_t *add_digits(struct digits *digits, const uint8_t *at, const uint8_t *end,
                                 bool are_fraction) {
    for (; at < end && huf_is_digit(*at); at++) {
        bool fits = digits->count < MOST_DIGITS;
        if (fits) digits->value = 10 * digits->value + (uint64_t)(*at - '0');
        digits->count += fits && digits->value;
        if (abs(digits->exponent) < 9999) digits->exponent += fits ? -are_fraction : !are_fraction;
    }
    return at;
}

static const uint8_t *add_exponent(struct digits *digits, const uint8_t *at, const uint8_t *end) {
    if (end - at < 2 || huf_lower(*at) != 'e') return at;
    const uint8_t *start = at + 1 + huf_is_among(at[1], "+-"), *stop = huf_skip_digits(start, end);
    if (stop == start || stop - start > 3) return at;
    int exponent = 0;
    while (start < stop) exponent = 10 * exponent + *start++ - '0';
    digits->exponent += at[1] == '-' ? -exponent : exponent;
    return stop;
}

/* With digits after it, it is a date, an address or a version. */
static bool is_unit(const uint8_t *at, const uint8_t *end) {
    if (end - at > 6) return false;
    for (; at < end; at++)
        if (!huf_is_alpha(*at) && *at < 0x80 && !huf_is_among(*at, " %$/)")) return false;
    return true;
}

bool huf_read_quantity(struct huf_bytes text, bool decimal_commas, struct huf_quantity *quantity) {
    text = huf_trim(text);
    const uint8_t *end = huf_end(text), *at = skip_currency(text.data, end);
    size_t minus = huf_starts_with(huf_between(at, end), HUF_LITERAL("−"))
                       ? 3
                       : at < end && (*at == '-' || (*at == '(' && end[-1] == ')'));
    const uint8_t *start = skip_currency(at + (minus ? minus : at < end && *at == '+'), end);
    struct digits digits = {0};
    at = add_digits(&digits, start, end, false);
    uint8_t point = decimal_commas ? ',' : '.';
    if (at > start && at - start <= 3 && *start != '0')
        for (size_t size; at < end && *at != point && (size = group_sign_size(at, end));)
            at = add_digits(&digits, at + size, end, false);
    if (end - at > 1 && (*at == '.' || *at == ',') && huf_is_digit(at[1]))
        at = add_digits(&digits, at + 1, end, true);
    if (at == start || !is_unit(add_exponent(&digits, at, end), end)) return false;
    quantity->magnitude = digits.value;
    quantity->is_whole = !digits.exponent;
    quantity->value = (double)digits.value;
    if (digits.exponent) {
        char plain[40]; /* with no point, which the locale would have a say in */
        snprintf(plain, sizeof plain, "%llue%d", (unsigned long long)digits.value, digits.exponent);
        quantity->value = strtod(plain, NULL);
    }
    if (minus) quantity->value = -quantity->value;
    return true;
}

int huf_compare_quantities(struct huf_quantity a, struct huf_quantity b) {
    if (a.value != b.value || !a.is_whole || !b.is_whole) return (a.value > b.value) - (a.value < b.value);
    return (a.value < 0 ? -1 : 1) * ((a.magnitude > b.magnitude) - (a.magnitude < b.magnitude));
}

#include "fields.h"

static bool read_unit(const uint8_t *at, const uint8_t *end, uint32_t *unit) {
    if (end - at < 6 || at[0] != '\\' || at[1] != 'u') return false;
    *unit = 0;
    for (int i = 2; i < 6; i++) {
        uint32_t digit = huf_is_digit(at[i]) ? at[i] - (uint32_t)'0' : huf_lower(at[i]) - (uint32_t)'a' + 10;
        if (!huf_is_alnum(at[i]) || digit > 15) return false;
        *unit = *unit << 4 | digit;
    }
    return true;
}

/* Appends what the backslash at `at` stands for, and returns where the text goes on. */
static const uint8_t *append_escape(struct huf_buffer *out, const uint8_t *at, const uint8_t *end) {
    static const char written[] = "\"\\/nrtbf", meant[] = "\"\\/\n\r\t\b\f";
    uint32_t character, low;
    if (read_unit(at, end, &character)) {
        at += 6;
        if (character >> 10 == 0xD800 >> 10 && read_unit(at, end, &low) && low >> 10 == 0xDC00 >> 10)
            character = 0x10000 + ((character & 0x3FF) << 10 | (low & 0x3FF)), at += 6;
        uint8_t bytes[4];
        huf_buffer_add(out, bytes,
                       huf_write_character(character >> 11 == 0xD800 >> 11 ? 0xFFFD : character, bytes));
        return at;
    }
    const char *known = at + 1 < end && at[1] ? strchr(written, at[1]) : NULL;
    huf_buffer_add(out, known ? &meant[known - written] : "\\", 1);
    return at + (known ? 2 : 1);
}

void huf_append_value(struct huf_buffer *out, struct huf_bytes value, enum huf_form form) {
    const uint8_t *at = value.data, *end = huf_end(value);
    while (at < end) {
        const uint8_t *sign = form == HUF_ESCAPED  ? huf_find(at, end, '\\')
                              : form == HUF_QUOTED ? huf_find(at, end, '"')
                                                   : end;
        huf_buffer_add(out, at, (size_t)(sign - at));
        if (sign == end) return;
        if (form == HUF_QUOTED) huf_buffer_add(out, sign, 1);
        at = form == HUF_ESCAPED ? append_escape(out, sign, end) : sign + 1 + (sign + 1 < end);
    }
}

void huf_append_name(struct huf_buffer *out, const struct huf_fields *fields, const struct huf_field *field) {
    if (field->parent) huf_append_name(out, fields, huf_field_at(fields, field->parent - 1));
    if (field->parent && field->name.data) huf_buffer_add(out, ".", 1);
    if (field->name.data) huf_append_value(out, field->name, HUF_ESCAPED);
}

#include "record.h"

#include <stdio.h>

#include "levels.h"
#include "log_fields.h"

static struct huf_bytes bytes_in(const struct huf_buffer *buffer) {
    return buffer->size ? (struct huf_bytes){buffer->data, buffer->size} : HUF_LITERAL("");
}

static bool is_wrapped(const struct huf_layout *layout) {
    return layout->kind == HUF_CRI || layout->kind == HUF_DOCKER;
}

/* Makes the first line as it would have been, had it held all the pieces. */
static void join_pieces(struct huf_record *record, struct huf_bytes first) {
    const uint8_t *end = huf_end(record->text),
                  *cut = huf_end(huf_unwrap(record->layout->kind, first).payload);
    record->joined.size = 0;
    huf_buffer_add(&record->joined, first.data, (size_t)(cut - first.data));
    for (const uint8_t *at = huf_end(first), *next; at < end; at = next) {
        struct huf_bytes piece =
            huf_unwrap(record->layout->kind, huf_between(at, next = huf_next_line(at, end))).payload;
        huf_buffer_add(&record->joined, piece.data, piece.size);
    }
    huf_buffer_add(&record->joined, cut, (size_t)(huf_end(first) - cut));
    record->text = bytes_in(&record->joined);
}

void huf_record_start(struct huf_record *record, struct huf_bytes text, uint64_t line) {
    record->text = text;
    record->line = line;
    record->has_fields = false;
    if (!is_wrapped(record->layout)) return;
    struct huf_bytes first = huf_between(text.data, huf_next_line(text.data, huf_end(text)));
    if (first.size < text.size && huf_unwrap(record->layout->kind, first).is_partial)
        join_pieces(record, first);
}

static void add(struct huf_record *record, struct huf_bytes name, struct huf_bytes value) {
    huf_add_field(&record->fields, (struct huf_field){name, value, 0, HUF_BARE});
}

static void read_headers(struct huf_record *record) {
    for (const uint8_t *at = record->text.data, *end = huf_end(record->text), *next; at < end; at = next) {
        const uint8_t *colon = huf_find(at, next = huf_next_line(at, end), ':');
        if (colon == next) break;
        add(record, huf_between(at, colon), huf_trim(huf_between(colon + 1, next)));
    }
}

/* An object of JSON, or else an entry of a log. Returns the level that is no field of it, if any. */
static const char *read_text(struct huf_record *record, struct huf_bytes text) {
    while (text.size && huf_is_space(huf_end(text)[-1])) text.size--;
    const uint8_t *object = huf_object_start(text);
    if (!object) return huf_read_entry(record->layout, text, &record->fields);
    while (object) /* a line may be a whole array of them */
        object = huf_object_start(
            huf_between(huf_read_json(huf_between(object, huf_end(text)), &record->fields), huf_end(text)));
    return NULL;
}

static const char *read_wrapped(struct huf_record *record) {
    struct huf_wrapping wrapping = huf_unwrap(record->layout->kind, record->text);
    if (!wrapping.payload.data) return read_text(record, record->text);
    if (record->layout->kind == HUF_CRI) {
        add(record, HUF_LITERAL("stream"), wrapping.stream);
        add(record, HUF_LITERAL("log"), wrapping.payload);
        return read_text(record, wrapping.payload);
    }
    read_text(record, record->text);
    record->payload.size = 0;
    huf_append_value(&record->payload, wrapping.payload, HUF_ESCAPED);
    return read_text(record, bytes_in(&record->payload));
}

/* Gives `level` to a record that has none of its own, from a field that means the same or from its words. */
static void add_level(struct huf_record *record, const char *in_words) {
    static const char *const names[] = {"severity",         "levelname",      "lvl",          "loglevel",
                                        "log_level",        "log.level",      "level_name",   "@l",
                                        "@level",           "error_severity", "severitytext", "severity_text",
                                        "leveldisplayname", "entrytype"};
    struct huf_bytes value = in_words ? huf_string(in_words) : (struct huf_bytes){0};
    for (size_t place = huf_field_count(&record->fields); place--;) {
        const struct huf_field *field = huf_field_at(&record->fields, place);
        if (field->form >= HUF_OBJECT || !field->name.size) continue;
        bool is_level = huf_spells(field->name, "level");
        if (is_level && !field->parent) return;
        const char *coded =
            record->layout->has_coded_levels && record->layout->kind == HUF_JSON_LINES && !field->parent
                ? huf_level_of_coded_field(field->name, field->value)
                : NULL;
        if (coded) value = huf_string(coded);
        if (field->parent
                ? is_level && huf_spells(huf_field_at(&record->fields, field->parent - 1)->name, "log")
                : huf_is_among(huf_lower(*field->name.data), "sle@") &&
                      huf_spells_one_of(field->name, names, HUF_LENGTH(names)))
            value = field->value;
    }
    if (value.size) add(record, HUF_LITERAL("level"), value);
}

/* All but a `level` that has another name or none, since few queries ask for that. */
static const struct huf_fields *own_fields(struct huf_record *record) {
    if (record->has_fields) return &record->fields;
    record->has_fields = true;
    record->fields.list.size = 0;
    record->level_in_words = NULL;
    enum huf_kind kind = record->layout->kind;
    record->may_lack_level = kind != HUF_MAIL && kind != HUF_LINES;
    if (kind == HUF_MAIL)
        read_headers(record);
    else if (kind == HUF_TABLE)
        huf_read_row(record->layout, record->text, &record->fields);
    else if (kind != HUF_LINES)
        record->level_in_words =
            is_wrapped(record->layout) ? read_wrapped(record) : read_text(record, record->text);
    return &record->fields;
}

const struct huf_fields *huf_record_fields(struct huf_record *record) {
    own_fields(record);
    if (record->may_lack_level) add_level(record, record->level_in_words);
    record->may_lack_level = false;
    return &record->fields;
}

static bool is_plain(struct huf_bytes name) {
    for (size_t i = 0; i < name.size; i++)
        if (name.data[i] >= 0x80 || name.data[i] == '\\') return false;
    return true;
}

struct huf_name huf_name_of(struct huf_bytes text) {
    return (struct huf_name){text, is_plain(text), huf_spells(text, "level"), false};
}

/* An underscore stands for a space, which is awkward to type in a name. */
static bool are_alike(struct huf_bytes written, struct huf_bytes wanted) {
    if (written.size != wanted.size) return false;
    for (size_t i = 0; i < written.size; i++)
        if (huf_lower(written.data[i]) != huf_lower(wanted.data[i]) &&
            !(written.data[i] == ' ' && wanted.data[i] == '_'))
            return false;
    return true;
}

static bool fold_alike(struct huf_bytes written, struct huf_bytes wanted) {
    if (written.size > HUF_MAX_WORD || wanted.size > HUF_MAX_WORD) return false;
    uint8_t first[HUF_MAX_KEY], second[HUF_MAX_KEY];
    return are_alike(
        (struct huf_bytes){first, huf_fold_text(written.data, written.size, HUF_FOLD_ACCENTS, first)},
        (struct huf_bytes){second, huf_fold_text(wanted.data, wanted.size, HUF_FOLD_ACCENTS, second)});
}

static bool is_named(struct huf_record *record, const struct huf_field *field, const struct huf_name *name) {
    struct huf_bytes written = field->name;
    if (field->parent || !name->is_ascii) {
        if (name->is_ascii && written.size && name->text.size &&
            huf_lower(huf_end(written)[-1]) != huf_lower(huf_end(name->text)[-1]))
            return false;
        record->name.size = 0;
        huf_append_name(&record->name, &record->fields, field);
        written = bytes_in(&record->name);
    }
    return are_alike(written, name->text) ||
           (!name->is_ascii && !is_plain(written) && fold_alike(written, name->text));
}

const struct huf_field *huf_find_field(struct huf_record *record, struct huf_name *name,
                                       const struct huf_field *previous) {
    const struct huf_fields *fields = name->is_level ? huf_record_fields(record) : own_fields(record);
    size_t count = huf_field_count(fields);
    for (size_t place = previous ? (size_t)(previous - huf_field_at(fields, 0)) + 1 : 0; place < count;
         place++)
        if (is_named(record, huf_field_at(fields, place), name))
            return name->was_seen = true, huf_field_at(fields, place);
    if (previous) return NULL;
    if (huf_spells(name->text, "file")) {
        add(record, HUF_LITERAL("file"), record->path);
    } else if (huf_spells(name->text, "line")) {
        snprintf(record->line_digits, sizeof record->line_digits, "%llu", (unsigned long long)record->line);
        add(record, HUF_LITERAL("line"), huf_string(record->line_digits));
    }
    return huf_field_count(fields) > count ? name->was_seen = true, huf_field_at(fields, count) : NULL;
}

void huf_show_value(struct huf_buffer *out, const struct huf_record *record, const struct huf_field *field,
                    bool is_level) {
    /* In data, a `level` of E or 40 may be a grade or a floor. */
    bool is_data = record->layout->kind == HUF_TABLE || record->layout->kind == HUF_JSON_LINES;
    bool may_be_level = is_level && field->value.size && !huf_is_digit(*field->value.data) &&
                        (field->value.size > 1 || !is_data);
    const char *level = may_be_level ? huf_level_of_value(field->value) : NULL;
    huf_append_value(out, level ? huf_string(level) : field->value, field->form);
}

huf_status huf_record_status(const struct huf_record *record) {
    return record->fields.list.failed || record->joined.failed || record->payload.failed ||
                   record->name.failed
               ? HUF_NO_MEMORY
               : HUF_OK;
}

void huf_record_free(struct huf_record *record) {
    huf_buffer_free(&record->fields.list);
    huf_buffer_free(&record->joined);
    huf_buffer_free(&record->payload);
    huf_buffer_free(&record->name);
}

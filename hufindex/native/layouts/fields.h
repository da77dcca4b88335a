/* A record's fields, as a list of names and values that point into its text. */
#ifndef HUF_FIELDS_H
#define HUF_FIELDS_H

#include "times/timestamps.h"

/* How a value is written. */
enum huf_form {
    HUF_BARE,
    HUF_ESCAPED, /* as a string of JSON, without its quotes */
    HUF_QUOTED,  /* as a cell whose quotes are doubled, without those around it */
    HUF_OBJECT,
    HUF_LIST,
};

struct huf_field {
    struct huf_bytes name, value; /* an item of a list has a NULL name, and goes by the list's */
    uint32_t parent;              /* the place, from 1, of the object or list that holds it; or 0 */
    enum huf_form form;
};

/* A reader adds to the list. If `stops_at_time`, it ends at a field that is surely the record's time. */
struct huf_fields {
    struct huf_buffer list;
    enum huf_date_order order;
    bool stops_at_time, has_stopped;
};

static inline size_t huf_field_count(const struct huf_fields *fields) {
    return HUF_COUNT(struct huf_field, fields->list);
}

static inline struct huf_field *huf_field_at(const struct huf_fields *fields, size_t place) {
    return HUF_ITEMS(struct huf_field, fields->list) + place;
}

bool huf_is_sure_time(const struct huf_field *field, enum huf_date_order order);

/* Returns whether the reader should go on. */
static inline bool huf_add_field(struct huf_fields *fields, struct huf_field field) {
    HUF_PUSH(fields->list, field);
    fields->has_stopped =
        fields->list.failed || (fields->stops_at_time && huf_is_sure_time(&field, fields->order));
    return !fields->has_stopped;
}

/* The time in the field whose name is most like that of a time. */
struct huf_time huf_time_in_fields(const struct huf_fields *fields);

/* Appends a value as it is meant: with its escapes read. */
void huf_append_value(struct huf_buffer *out, struct huf_bytes value, enum huf_form form);

/* Appends a field's name after those of the objects around it, with dots between. */
void huf_append_name(struct huf_buffer *out, const struct huf_fields *fields, const struct huf_field *field);

/* Reads an object, as far as it is well-formed. Returns where that ends. */
const uint8_t *huf_read_json(struct huf_bytes text, struct huf_fields *fields);

/* The closing quote of a string whose text starts here, or `end`. */
const uint8_t *huf_string_end(const uint8_t *at, const uint8_t *end);

/* Where a line's object starts, or NULL if it is no line of JSON. */
const uint8_t *huf_object_start(struct huf_bytes line);

#endif

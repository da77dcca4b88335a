/* The values of a record, as "Record Format" in SQLite's description of its file format lays them out. */
#ifndef HUF_VALUES_H
#define HUF_VALUES_H

#include "base/bits.h"

/* What is left of a record. */
struct huf_record {
    const uint8_t *types, *types_end, *values, *end;
};

struct huf_value {
    enum { HUF_NULL, HUF_INTEGER, HUF_BLOB } kind; /* text counts as a blob */
    int64_t integer;
    struct huf_bytes blob;
};

/* An archive's records have so few columns that the size of their header takes one byte. */
HUF_INLINE struct huf_record huf_record_of(struct huf_bytes bytes) {
    if (!bytes.size || !*bytes.data || *bytes.data > 127 || *bytes.data > bytes.size)
        return (struct huf_record){0};
    const uint8_t *values = bytes.data + *bytes.data;
    return (struct huf_record){bytes.data + 1, values, values, bytes.data + bytes.size};
}

/* Fails after the last value, and at one that is malformed or of a type that archives do not use. */
HUF_INLINE bool huf_take_value(struct huf_record *record, struct huf_value *value) {
    static const uint8_t integer_sizes[12] = {0, 1, 2, 3, 4, 6, 8};
    uint32_t type = 0;
    do {
        if (record->types == record->types_end || type >> 21) return false;
        type = type << 7 | (*record->types & 127);
    } while (*record->types++ > 127);
    if (type == 7 || type == 10 || type == 11) return false; /* a real, or reserved */
    size_t size = type < 12 ? integer_sizes[type] : (type - 12) / 2;
    struct huf_reader rest = {.data = record->values, .size = (size_t)(record->end - record->values)};
    if (size > rest.size) return false;
    *value = (struct huf_value){!type       ? HUF_NULL
                                : type < 12 ? HUF_INTEGER
                                            : HUF_BLOB,
                                type == 9,
                                {record->values, size}};
    record->values += size;
    if (value->kind == HUF_INTEGER && size) value->integer = (int64_t)huf_peek(&rest) >> (64 - 8 * size);
    return true;
}

#endif

/* What the fuzz targets for timestamps and for fields share: a layout that is read from an input's first
 * bytes, and the records of the rest. */
#ifndef FUZZ_RECORDS_H
#define FUZZ_RECORDS_H

#undef NDEBUG
#include <assert.h>

#include "layouts/layout.h"

struct settings {
    uint8_t kind, flags, columns, cuts[3];
};

static inline struct huf_layout layout_from(const struct settings *settings) {
    static struct huf_bytes columns[5];
    static const char *const names[] = {"note", "Date", "Time", "level", "ts"};
    for (size_t i = 0; i < HUF_LENGTH(names); i++) columns[i] = huf_string(names[i]);
    unsigned flags = settings->flags;
    return (struct huf_layout){
        .kind = settings->kind % HUF_KINDS,
        .times = {settings->kind / HUF_KINDS % (HUF_AGAINST_CUSTOM + 1), flags & 1, flags & 2, flags & 4},
        .separator = (uint8_t) ",;\t|"[flags >> 6],
        .has_decimal_commas = flags & 8,
        .has_coded_levels = flags & 16,
        .columns = columns,
        .column_count = settings->columns % (HUF_LENGTH(names) + 1),
    };
}

/* A place in a text, from its start to its end. */
static inline const uint8_t *cut_at(struct huf_bytes text, uint8_t share) {
    return text.data + text.size * share / 255;
}

/* In memory of just that size, so that a read past its end is seen. */
static inline struct huf_bytes copy_of(struct huf_bytes text) {
    uint8_t *data = malloc(text.size);
    assert(data);
    return (struct huf_bytes){memcpy(data, text.data, text.size), text.size};
}

static inline bool lies_within(struct huf_bytes part, struct huf_bytes whole) {
    return part.data >= whole.data && part.size <= whole.size && huf_end(part) <= huf_end(whole);
}

/* A buffer of huf_extent. They must follow one another, and leave nothing out. */
static inline struct huf_buffer split_whole(const struct huf_layout *layout, struct huf_bytes text) {
    struct huf_buffer extents = {0};
    struct huf_fields scratch = {0};
    struct huf_splitter splitter = {layout, text.data, huf_end(text), true, .scratch = &scratch};
    const uint8_t *at = text.data;
    for (struct huf_extent extent; huf_next_extent(&splitter, &extent); at = huf_end(extent.text)) {
        assert(extent.text.data == at && extent.text.size);
        assert(extent.line_ends == huf_count_line_ends_in(extent.text));
        HUF_PUSH(extents, extent);
    }
    assert(at == huf_end(text));
    huf_buffer_free(&scratch.list);
    return extents;
}

#endif

#include "bounds.h"

static void widen(struct huf_bounds *bounds, struct huf_time time) {
    if (!bounds->clocks || time.value < bounds->earliest) bounds->earliest = time.value;
    if (!bounds->clocks || time.value > bounds->latest) bounds->latest = time.value;
    bounds->clocks |= time.clock;
}

static void add_records(const struct huf_layout *layout, struct huf_splitter splitter,
                        const uint8_t *const *starts, size_t blocks, struct huf_bounds *bounds) {
    size_t block = 0;
    for (struct huf_extent extent; huf_next_extent(&splitter, &extent);) {
        while (block + 1 < blocks && starts[block + 1] <= extent.text.data) block++;
        struct huf_time time = huf_time_of_record(layout, extent.text, splitter.scratch);
        if (time.clock) widen(&bounds[block], time);
    }
    for (; splitter.at < splitter.end && block < blocks; block++)
        if (block + 1 == blocks || starts[block + 1] > splitter.at) bounds[block].clocks |= HUF_UNKNOWN_CLOCK;
}

huf_status huf_find_bounds(const struct huf_layout *layout, struct huf_bytes text,
                           const uint8_t *const *starts, size_t blocks, struct huf_bounds *bounds) {
    /* Outside a table a record has the time of its first line, so the times of all lines bound it. */
    const struct huf_layout lines = {.kind = HUF_LINES};
    struct huf_fields scratch = {0};
    struct huf_splitter splitter = {layout->kind == HUF_TABLE ? layout : &lines, text.data, huf_end(text),
                                    .scratch = &scratch};
    add_records(layout, splitter, starts, blocks, bounds);
    struct huf_cells inside = {text.data, huf_end(text), .separator = layout->separator};
    if (layout->kind == HUF_TABLE && huf_leave_quotes(&inside)) {
        splitter.at = inside.at;
        add_records(layout, splitter, starts, blocks, bounds);
    }
    huf_status status = huf_buffer_status(&scratch.list);
    huf_buffer_free(&scratch.list);
    return status;
}

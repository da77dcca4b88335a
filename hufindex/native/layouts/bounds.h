/* The earliest and latest time of the records that start in each block of a text. */
#ifndef HUF_BOUNDS_H
#define HUF_BOUNDS_H

#include "layout.h"

#define HUF_UNKNOWN_CLOCK 8 /* among the clocks: a record starts here whose time cannot be told */

struct huf_bounds {
    int64_t earliest, latest;
    unsigned clocks;
};

/* The text starts with a line, but perhaps not with a record, and more may follow it. `starts` are those of
 * the blocks, in order; the first is at or before the text's. `bounds` are zero to begin with. */
huf_status huf_find_bounds(const struct huf_layout *layout, struct huf_bytes text,
                           const uint8_t *const *starts, size_t blocks, struct huf_bounds *bounds);

#endif

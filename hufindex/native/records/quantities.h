/* The number in a field, as programs and spreadsheets write one: -1.5e3, 12ms, $1,234.50, 1.234,5 €, (7). */
#ifndef HUF_QUANTITIES_H
#define HUF_QUANTITIES_H

#include "text/ascii.h"

/* Whole numbers are exact, as an id must be, while they have at most 19 digits. */
struct huf_quantity {
    double value;
    uint64_t magnitude;
    bool is_whole;
};

/* With `decimal_commas`, 1,234 is a little over one, and 1.234 over a thousand. */
bool huf_read_quantity(struct huf_bytes text, bool decimal_commas, struct huf_quantity *quantity);

int huf_compare_quantities(struct huf_quantity a, struct huf_quantity b);

#endif

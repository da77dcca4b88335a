/* Finding the tokens that a query's word stands for. */
#ifndef HUF_LOOKUP_H
#define HUF_LOOKUP_H

#include "segment/head.h"
#include "segment/numbers.h"

#define HUF_STAR 0xFF /* in a wildcard pattern; no UTF-8 has this byte */

enum huf_likeness {
    HUF_EQUAL,    /* words whose key is the pattern */
    HUF_CONTAINS, /* words whose key holds the pattern */
    HUF_WILDCARD,
    HUF_ONE_EDIT,
    HUF_TWO_EDITS,
    HUF_HAS_SIGN, /* separators that hold the pattern, which is a few signs */
};

struct huf_selector {
    enum huf_likeness likeness;
    struct huf_bytes pattern; /* already folded */
    bool exact;
    struct huf_bytes start; /* of the key under which each word that fits is filed; it may be empty */
};

struct huf_selected {
    uint32_t id, place; /* see huf_read_lists for places */
};

/* Appends a huf_selected for each token of pages `first` to `end` that the selector takes.
 * `data` holds the dictionary from the start of page `first` on. */
huf_status huf_select(const struct huf_head *head, struct huf_bytes data, uint32_t first, uint32_t end,
                      const struct huf_selector *selector, struct huf_buffer *selected);

/* Of a buffer of huf_occurrence, from number `first` on, keeps those that the selector takes. */
huf_status huf_select_numbers(const struct huf_head *head, const struct huf_selector *selector,
                              struct huf_buffer *occurrences, size_t first);

/* For words that are in no dictionary. The selector's pattern has from 1 to HUF_MAX_KEY bytes, and must outlive
 * the result, which is NULL on failure, and is given to free(). */
struct huf_lookup *huf_lookup_new(uint32_t format, const struct huf_selector *selector);
bool huf_lookup_fits(struct huf_lookup *lookup, struct huf_bytes token);

#endif

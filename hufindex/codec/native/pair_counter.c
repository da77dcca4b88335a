#include "pair_counter.h"

#define MAX_TABLE_BITS 20

huf_status huf_counter_new(struct huf_pair_counter *counter, size_t capacity) {
    size_t pages = capacity / HUF_BIN_PAGE + 1 + (capacity < HUF_BINS ? capacity : HUF_BINS);
    *counter = (struct huf_pair_counter){
        .pages = huf_table_unset(pages * HUF_BIN_PAGE, sizeof(uint64_t)),
        .earlier_page = calloc(pages + 1, sizeof(uint32_t)),
    };
    return counter->pages && counter->earlier_page ? HUF_OK : HUF_NO_MEMORY;
}

void huf_counter_free(struct huf_pair_counter *counter) {
    huf_table_free(counter->pages);
    free(counter->earlier_page);
}

/* Pages are numbered from 1, and only a bin's last page is partly filled. */
static size_t bin_size(const struct huf_pair_counter *counter, const struct huf_bin *bin) {
    size_t size = 0;
    for (uint32_t page = bin->end / HUF_BIN_PAGE; page; page = counter->earlier_page[page])
        size += HUF_BIN_PAGE;
    return size - (bin->end - bin->next);
}

struct tally {
    uint64_t *pairs;
    uint32_t *counts;
    uint32_t *reached; /* the slots whose count has reached the threshold */
};

static void drain_bin(const struct huf_pair_counter *counter, const struct huf_bin *bin, uint32_t least,
                      struct tally tally, struct huf_buffer *frequent) {
    size_t size = bin_size(counter, bin), reached = 0;
    if (size < least) return;
    unsigned bits = huf_bit_width(size + size / 4);
    if (bits > MAX_TABLE_BITS) bits = MAX_TABLE_BITS;
    size_t mask = ((size_t)1 << bits) - 1, vacant = mask;
    memset(tally.pairs, 0, (mask + 1) * sizeof *tally.pairs);
    memset(tally.counts, 0, (mask + 1) * sizeof *tally.counts);

    size_t filled = HUF_BIN_PAGE - (bin->end - bin->next);
    for (uint32_t page = bin->end / HUF_BIN_PAGE; page; page = counter->earlier_page[page]) {
        const uint64_t *pairs = counter->pages + (size_t)(page - 1) * HUF_BIN_PAGE;
        for (size_t i = 0; i < filled && vacant; i++) {
            size_t at = (size_t)(huf_pair_hash(pairs[i]) << HUF_BIN_BITS >> (64 - bits));
            while ((tally.pairs[at] != 0) & (tally.pairs[at] != pairs[i])) at = (at + 1) & mask;
            vacant -= !tally.pairs[at];
            tally.pairs[at] = pairs[i];
            tally.reached[reached] = (uint32_t)at;
            reached += ++tally.counts[at] == least;
        }
        filled = HUF_BIN_PAGE;
    }
    for (size_t i = 0; i < reached; i++) {
        struct huf_pair_count found = {tally.pairs[tally.reached[i]], tally.counts[tally.reached[i]]};
        HUF_PUSH(*frequent, found);
    }
}

huf_status huf_counter_drain(struct huf_pair_counter *counter, uint32_t least, struct huf_buffer *frequent) {
    size_t largest = 0;
    for (int bin = 0; bin < HUF_BINS; bin++) {
        size_t size = bin_size(counter, &counter->bins[bin]);
        if (size > largest) largest = size;
    }
    size_t slots = largest < 1u << MAX_TABLE_BITS ? 3 * largest + 2 : 1u << MAX_TABLE_BITS;
    struct tally tally = {malloc(slots * 8), malloc(slots * 4), malloc(slots * 4)};
    bool allocated = tally.pairs && tally.counts && tally.reached;
    for (int bin = 0; allocated && bin < HUF_BINS; bin++)
        drain_bin(counter, &counter->bins[bin], least, tally, frequent);
    free(tally.pairs);
    free(tally.counts);
    free(tally.reached);
    counter->pages_used = 0;
    memset(counter->bins, 0, sizeof counter->bins);
    return allocated ? huf_buffer_status(frequent) : HUF_NO_MEMORY;
}

/* Skimming a block: its symbols' traits are laid side by side, and read eight at a time. */
#ifndef HUF_SKIM_H
#define HUF_SKIM_H

#include "traits.h"

#define HUF_EACH_BYTE 0x0101010101010101u

/* Leaves in `gathered` the traits of these symbols, and then eight bytes that stop. They are looked up in a
 * loop of their own, so that the cache misses overlap. */
static inline huf_status huf_gather_traits(const uint8_t *restrict traits, const struct huf_buffer *symbols,
                                           struct huf_buffer *gathered) {
    const uint32_t *ids = HUF_ITEMS(uint32_t, *symbols);
    size_t count = HUF_COUNT(uint32_t, *symbols), at = 0;
    if (!huf_buffer_reserve(gathered, count + 8)) return HUF_NO_MEMORY;
    uint8_t *restrict out = gathered->data;
    for (; at + 8 <= count; at += 8) {
        uint64_t eight = 0;
        for (size_t i = 0; i < 8; i++) eight |= (uint64_t)traits[ids[at + i]] << (56 - 8 * i);
        eight = huf_big_endian(eight);
        memcpy(out + at, &eight, 8);
    }
    for (; at < count; at++) out[at] = traits[ids[at]];
    memset(out + count, HUF_STOPS, 8);
    return HUF_OK;
}

HUF_INLINE uint64_t huf_eight_traits(const uint8_t *gathered) {
    uint64_t eight;
    memcpy(&eight, gathered, 8);
    return huf_big_endian(eight);
}

/* The first symbol from `at` on that stops, or the number of symbols. */
HUF_INLINE uint32_t huf_find_stop(const uint8_t *gathered, uint32_t at) {
    uint64_t stops;
    while (!(stops = huf_eight_traits(gathered + at) & HUF_STOPS * HUF_EACH_BYTE)) at += 8;
    return at + (uint32_t)__builtin_clzll(stops) / 8;
}

/* In the symbols from `at` up to `until`. */
HUF_INLINE uint32_t huf_count_line_ends(const uint8_t *gathered, uint32_t at, uint32_t until) {
    uint64_t lines = 0, mask = HUF_LINE_ENDS * HUF_EACH_BYTE;
    for (; at + 8 <= until; at += 8) lines += (huf_eight_traits(gathered + at) & mask) * HUF_EACH_BYTE >> 56;
    mask &= ~(UINT64_MAX >> 8 * (until - at));
    return (uint32_t)(lines + ((huf_eight_traits(gathered + at) & mask) * HUF_EACH_BYTE >> 56));
}

#endif

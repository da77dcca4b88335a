/* Skimming a block: its symbols' traits are laid side by side, and read eight at a time. */
#ifndef HUF_SKIM_H
#define HUF_SKIM_H

#include "traits.h"

#define HUF_EACH_BYTE 0x0101010101010101u
#define HUF_SKIM_STRIDE 32 /* symbols */

/* Leaves in `gathered` the traits of these symbols, and then a stride of bytes that stop. They are looked up
 * in a loop of their own, so that the cache misses overlap. */
static inline huf_status huf_gather_traits(const uint8_t *restrict traits, const struct huf_buffer *symbols,
                                           struct huf_buffer *gathered) {
    const uint32_t *ids = HUF_ITEMS(uint32_t, *symbols);
    size_t count = HUF_COUNT(uint32_t, *symbols), at = 0;
    if (!huf_buffer_reserve(gathered, count + HUF_SKIM_STRIDE)) return HUF_NO_MEMORY;
    uint8_t *restrict out = gathered->data;
    for (; at + 8 <= count; at += 8) {
        uint64_t eight = 0;
        for (size_t i = 0; i < 8; i++) eight |= (uint64_t)traits[ids[at + i]] << (56 - 8 * i);
        eight = huf_big_endian(eight);
        memcpy(out + at, &eight, 8);
    }
    for (; at < count; at++) out[at] = traits[ids[at]];
    memset(out + count, HUF_STOPS, HUF_SKIM_STRIDE);
    return HUF_OK;
}

HUF_INLINE uint64_t huf_eight_traits(const uint8_t *gathered) {
    uint64_t eight;
    memcpy(&eight, gathered, 8);
    return huf_big_endian(eight);
}

/* The sum of eight bytes, if it fits in one. */
HUF_INLINE uint32_t huf_sum_of_bytes(uint64_t bytes) { return (uint32_t)(bytes * HUF_EACH_BYTE >> 56); }

/* The first symbol from `at` on that stops, or the number of symbols. */
HUF_INLINE uint32_t huf_find_stop(const uint8_t *gathered, uint32_t at) {
    for (;; at += HUF_SKIM_STRIDE) {
        uint64_t eights[HUF_SKIM_STRIDE / 8], any = 0;
        memcpy(eights, gathered + at, sizeof eights);
        for (size_t i = 0; i < HUF_SKIM_STRIDE / 8; i++) any |= eights[i];
        if (any & HUF_STOPS * HUF_EACH_BYTE) break;
    }
    uint64_t stops;
    while (!(stops = huf_eight_traits(gathered + at) & HUF_STOPS * HUF_EACH_BYTE)) at += 8;
    return at + (uint32_t)__builtin_clzll(stops) / 8;
}

/* In the first `count` of eight symbols; fewer than eight. */
HUF_INLINE uint32_t huf_line_ends_before(uint64_t eight, uint32_t count) {
    return huf_sum_of_bytes(eight & HUF_LINE_ENDS * HUF_EACH_BYTE & ~(UINT64_MAX >> 8 * count));
}

/* In the symbols from `at` up to `until`. */
HUF_INLINE uint32_t huf_count_line_ends(const uint8_t *gathered, uint32_t at, uint32_t until) {
    uint32_t lines = 0;
    for (; at + 2 * HUF_SKIM_STRIDE <= until; at += 2 * HUF_SKIM_STRIDE) {
        uint64_t eights[2 * HUF_SKIM_STRIDE / 8], sums = 0; /* each byte adds up to at most 120 */
        memcpy(eights, gathered + at, sizeof eights);
        for (size_t i = 0; i < sizeof eights / 8; i++) sums += eights[i] & HUF_LINE_ENDS * HUF_EACH_BYTE;
        lines += huf_sum_of_bytes(sums & 15 * HUF_EACH_BYTE) +
                 16 * huf_sum_of_bytes(sums >> 4 & 15 * HUF_EACH_BYTE);
    }
    for (; at + 8 <= until; at += 8)
        lines += huf_sum_of_bytes(huf_eight_traits(gathered + at) & HUF_LINE_ENDS * HUF_EACH_BYTE);
    return lines + huf_line_ends_before(huf_eight_traits(gathered + at), until - at);
}

/* Both in one loop, which is the quicker where stops are close: finds the next, and adds the line ends before
 * it to `lines`. */
HUF_INLINE uint32_t huf_pass_lines(const uint8_t *gathered, uint32_t at, uint64_t *lines) {
    uint64_t eight, stops;
    for (; !(stops = (eight = huf_eight_traits(gathered + at)) & HUF_STOPS * HUF_EACH_BYTE); at += 8)
        *lines += huf_sum_of_bytes(eight & HUF_LINE_ENDS * HUF_EACH_BYTE);
    uint32_t passed = (uint32_t)__builtin_clzll(stops) / 8;
    *lines += huf_line_ends_before(eight, passed);
    return at + passed;
}

#endif

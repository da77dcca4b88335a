#include "crc32c.h"

#include "base/bits.h"
#include "base/cpu.h"

#define LANE 1360 /* bytes; twelve lanes are nearly a chunk */

static uint32_t table[8][256];
static uint32_t lane_table[4][256]; /* what each byte of a CRC becomes after a lane of zeros */

static uint32_t crc_portable(uint32_t crc, const uint8_t *data, size_t size) {
    for (; size >= 8; data += 8, size -= 8) {
        uint32_t next = 0;
        for (int i = 0; i < 4; i++)
            next ^= table[7 - i][(data[i] ^ crc >> 8 * i) & 255] ^ table[3 - i][data[4 + i]];
        crc = next;
    }
    while (size--) crc = crc >> 8 ^ table[0][(crc ^ *data++) & 255];
    return crc;
}

void huf_crc32c_setup(void) {
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0x82F63B78u : 0);
        table[0][byte] = crc;
    }
    for (int slice = 1; slice < 8; slice++)
        for (int byte = 0; byte < 256; byte++)
            table[slice][byte] = table[slice - 1][byte] >> 8 ^ table[0][table[slice - 1][byte] & 255];
    static const uint8_t zeros[LANE];
    for (int bit = 0; bit < 32; bit++) {
        uint32_t moved = crc_portable(1u << bit, zeros, LANE), *row = lane_table[bit / 8];
        for (int lower = 0; lower < 1 << bit % 8; lower++) row[1 << bit % 8 | lower] = row[lower] ^ moved;
    }
}

#ifdef HUF_X86
static uint32_t pass_lane(uint64_t crc) {
    return lane_table[0][crc & 255] ^ lane_table[1][crc >> 8 & 255] ^ lane_table[2][crc >> 16 & 255] ^
           lane_table[3][crc >> 24 & 255];
}

__attribute__((target("sse4.2"))) HUF_INLINE uint64_t add_word(uint64_t crc, const uint8_t *data) {
    uint64_t word;
    memcpy(&word, data, 8);
    return __builtin_ia32_crc32di(crc, word);
}

/* The instruction takes three cycles, so three lanes go as fast as one. */
__attribute__((target("sse4.2"))) static uint32_t crc_sse42(uint32_t crc, const uint8_t *data, size_t size) {
    uint64_t wide = crc;
    for (; size >= 3 * LANE; data += 3 * LANE, size -= 3 * LANE) {
        uint64_t second = 0, third = 0;
#pragma GCC unroll 5
        for (size_t at = 0; at < LANE; at += 8) {
            wide = add_word(wide, data + at);
            second = add_word(second, data + LANE + at);
            third = add_word(third, data + 2 * LANE + at);
        }
        wide = pass_lane(pass_lane(wide) ^ second) ^ third;
    }
    for (; size >= 8; data += 8, size -= 8) wide = add_word(wide, data);
    crc = (uint32_t)wide;
    while (size--) crc = __builtin_ia32_crc32qi(crc, *data++);
    return crc;
}
#endif

uint32_t huf_crc32c(uint32_t crc, const uint8_t *data, size_t size) {
#ifdef HUF_X86
    if (HUF_CPU_HAS("sse4.2")) return ~crc_sse42(~crc, data, size);
#endif
    return ~crc_portable(~crc, data, size);
}

static uint32_t field_portable(uint32_t crc, uint8_t tag, uint64_t number) {
    uint8_t field[9] = {tag};
    number = huf_big_endian(number);
    memcpy(field + 1, &number, 8);
    return crc_portable(crc, field, sizeof field);
}

typedef uint32_t field_kernel(uint32_t crc, uint8_t tag, uint64_t number);
typedef uint32_t bytes_kernel(uint32_t crc, const uint8_t *data, size_t size);

HUF_INLINE uint32_t add_values(uint32_t crc, const struct huf_value *value, size_t count,
                               field_kernel *add_field, bytes_kernel *add_bytes) {
    for (; count--; value++) {
        if (value->kind == HUF_BLOB)
            crc = add_bytes(add_field(crc, 'b', value->blob.size), value->blob.data, value->blob.size);
        else
            crc = add_field(crc, value->kind == HUF_NULL ? 'n' : 'i', (uint64_t)value->integer);
    }
    return crc;
}

#ifdef HUF_X86
__attribute__((target("sse4.2"))) static uint32_t field_sse42(uint32_t crc, uint8_t tag, uint64_t number) {
    return (uint32_t)__builtin_ia32_crc32di(__builtin_ia32_crc32qi(crc, tag), huf_big_endian(number));
}

__attribute__((target("sse4.2"))) static uint32_t values_sse42(uint32_t crc, const struct huf_value *values,
                                                               size_t count) {
    return add_values(crc, values, count, field_sse42, crc_sse42);
}
#endif

uint32_t huf_crc32c_field(uint32_t crc, uint8_t tag, uint64_t number) {
#ifdef HUF_X86
    if (HUF_CPU_HAS("sse4.2")) return ~field_sse42(~crc, tag, number);
#endif
    return ~field_portable(~crc, tag, number);
}

uint32_t huf_crc32c_values(uint32_t crc, const struct huf_value *values, size_t count) {
#ifdef HUF_X86
    if (HUF_CPU_HAS("sse4.2")) return ~values_sse42(~crc, values, count);
#endif
    return ~add_values(~crc, values, count, field_portable, crc_portable);
}

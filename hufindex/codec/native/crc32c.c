#include "crc32c.h"

#include <string.h>

#include "cpu.h"

static uint32_t table[8][256];

void huf_crc32c_setup(void) {
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0x82F63B78u : 0);
        table[0][byte] = crc;
    }
    for (int slice = 1; slice < 8; slice++)
        for (int byte = 0; byte < 256; byte++)
            table[slice][byte] = table[slice - 1][byte] >> 8 ^ table[0][table[slice - 1][byte] & 255];
}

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

#ifdef HUF_X86
__attribute__((target("sse4.2"))) static uint32_t crc_sse42(uint32_t crc, const uint8_t *data, size_t size) {
    uint64_t wide = crc, word;
    for (; size >= 8; data += 8, size -= 8) {
        memcpy(&word, data, 8);
        wide = __builtin_ia32_crc32di(wide, word);
    }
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

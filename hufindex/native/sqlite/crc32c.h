/* CRC-32C (Castagnoli). */
#ifndef HUF_CRC32C_H
#define HUF_CRC32C_H

#include "values.h"

/* Call once, before any other thread runs. */
void huf_crc32c_setup(void);

/* `crc` is the result for the bytes before these, or 0. */
uint32_t huf_crc32c(uint32_t crc, const uint8_t *data, size_t size);

/* Adds the tag and the number that start a field of a row. */
uint32_t huf_crc32c_field(uint32_t crc, uint8_t tag, uint64_t number);

/* Continues a row's checksum with some of its values. */
uint32_t huf_crc32c_values(uint32_t crc, const struct huf_value *values, size_t count);

#endif

/* CRC-32C (Castagnoli). */
#ifndef HUF_CRC32C_H
#define HUF_CRC32C_H

#include "btree.h"

/* Call once, before any other thread runs. */
void huf_crc32c_setup(void);

/* `crc` is the result for the bytes before these, or 0. */
uint32_t huf_crc32c(uint32_t crc, const uint8_t *data, size_t size);

/* Adds the tag and the number that start a field of a row. */
uint32_t huf_crc32c_field(uint32_t crc, uint8_t tag, uint64_t number);

/* Continues a row's checksum with one of its values. */
uint32_t huf_crc32c_value(uint32_t crc, struct huf_value value);

#endif

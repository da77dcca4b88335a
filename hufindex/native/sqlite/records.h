/* Writing SQLite's records, and the parity of many that lie end to end. */
#ifndef HUF_RECORDS_H
#define HUF_RECORDS_H

#include "values.h"

#define HUF_MOST_VALUES 20 /* so few that the size of a record's header takes one byte */

size_t huf_record_size(const struct huf_value *values, size_t count);

/* Each value takes the fewest bytes that SQLite's format allows. */
void huf_put_record(const struct huf_value *values, size_t count, uint8_t *out);

/* Writes the XOR of the data's pieces of `width` bytes, the last of them padded with zeros. */
void huf_xor_pieces(struct huf_bytes data, size_t width, uint8_t *out);

#endif

/* Puts a segment, sound or not, through all that a reader does with one. */
#ifndef FUZZ_EXERCISE_H
#define FUZZ_EXERCISE_H

#include "decode/decoder.h"

#define QUERY_SIZE 24 /* bytes, which choose a look-up and a scanner's atoms */

/* Appends the decoded text to `text`. Returns whether every step took the segment for sound. */
bool exercise(const struct huf_bytes sections[HUF_SECTIONS], const uint8_t query[QUERY_SIZE],
              struct huf_buffer *text);

/* A part of that: counts a pattern's lines by the symbols' effects and by their text, which must agree. */
bool exercise_pattern(const struct huf_decoder *decoder, struct huf_bytes bitstream,
                      const uint8_t query[QUERY_SIZE]);

/* The bitstream from a block's start on. */
struct huf_bytes block_bytes(const struct huf_head *head, struct huf_bytes bitstream, uint32_t block);

#endif

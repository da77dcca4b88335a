/* How often some words are in each line, counted in a block's symbols. No text is spelled. */
#ifndef HUF_LINE_TALLY_H
#define HUF_LINE_TALLY_H

#include "decode/decoder.h"

#define HUF_MOST_TALLIED 32

struct huf_line_tally {
    const struct huf_decoder *decoder;
    uint16_t *traits;         /* of each symbol */
    struct huf_buffer tokens; /* of uint64_t: a token above the number of a word that it stands for; sorted */
    uint32_t words;
    /* A line is reported if it has some word, and each at least so often. */
    uint32_t least[HUF_MOST_TALLIED];
};

/* `decoder`, `tokens`, `words` and `least` are given. */
huf_status huf_line_tally_start(struct huf_line_tally *tally);

/* Appends a row of int64_t for each line of one document that is reported: the block in which it ends, its
 * number from 1, its words, and the counts. Where a line goes on in the next block, that must be the next
 * that is given. `data` has the start of each block. Threads may share a tally. */
huf_status huf_tally_lines(const struct huf_line_tally *tally, uint32_t document, const uint32_t *blocks,
                           const struct huf_bytes *data, size_t count, struct huf_buffer *rows);

void huf_line_tally_free(struct huf_line_tally *tally);

#endif

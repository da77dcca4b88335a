/* The phrase section: each rule's two parts. */
#ifndef HUF_PHRASES_H
#define HUF_PHRASES_H

#include <stdatomic.h>

#include "draft.h"
#include "head.h"

/* A symbol's measure packs how many tokens, words and line ends it stands for, so that a phrase's is
 * the sum of its parts'. The document end's is 0. */
#define HUF_TOKENS_OF(measure) ((measure) & 1023)
#define HUF_WORDS_OF(measure) ((measure) >> 10 & 1023)
#define HUF_LINES_OF(measure) ((measure) >> 20)

struct huf_spelling;

union huf_symbol {
    struct huf_rule rule;
    _Atomic(const struct huf_spelling *) spelling; /* a token's, once its page has been read */
};

void huf_write_phrases(const struct huf_draft *draft, struct huf_writer *out);

/* Fills in every symbol's measure and every phrase's rule, and clears every token's spelling.
 * Refuses rules that loop or exceed HUF_MAX_PHRASE. */
huf_status huf_read_phrases(const struct huf_head *head, struct huf_bytes data, union huf_symbol *symbols,
                            uint32_t *measures);

#endif

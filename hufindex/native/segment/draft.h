/* A segment while it is being built. The stages run in the order in which they are declared. */
#ifndef HUF_DRAFT_H
#define HUF_DRAFT_H

#include "base/memory.h"

#define HUF_END_SYMBOL 0 /* the document end, until symbols get their final numbers */

struct huf_draft_token {
    const uint8_t *text;
    uint16_t size;
    uint8_t level;
};

struct huf_rule {
    uint32_t left, right;
};

/* After `gap` symbols with codewords, `length` symbols repeat those from `distance` back. */
struct huf_backref {
    uint32_t gap, length, distance;
};

/* What one block has of one text. */
struct huf_stretch {
    uint32_t block, text;
    uint32_t postings_end; /* in `postings` */
};

struct huf_draft_block {
    uint32_t end;               /* in `stream` */
    uint32_t symbols, backrefs; /* how many it has, once its back-references are out of `stream` */
    uint32_t text_size, document_ends;
    uint32_t first_word, last_word; /* HUF_END_SYMBOL if the block has no word */
    struct huf_position tail;       /* of the text after the block's last document end */
    bool opaque, has_numbers;
    uint32_t stream_bits[HUF_STREAMS], shape_bits, distance_bits;
};

struct huf_draft_document {
    struct huf_position end;
    uint64_t bit_offset, bit_length;
};

struct huf_entry {
    const uint8_t *key; /* what it is sorted by: a word's folded form, a separator's text */
    uint32_t key_size, token;
};

struct huf_draft {
    bool two_threads; /* may be used */

    /* Until huf_number_symbols, tokens are numbered as they were met, and rules follow them. */
    struct huf_buffer tokens;    /* of huf_draft_token */
    struct huf_buffer blocks;    /* of huf_draft_block */
    struct huf_buffer stretches; /* of huf_stretch */
    struct huf_buffer postings;  /* of uint32_t: each stretch's distinct words */
    struct huf_draft_document *documents;
    uint32_t *stream;

    struct huf_buffer rules; /* of huf_rule */
    uint32_t rounds, round_ends[HUF_MAX_ROUNDS];
    uint32_t *counts;           /* of each symbol in `stream` */
    struct huf_buffer backrefs; /* of huf_backref */

    struct huf_entry *entries; /* the tokens in dictionary order, without the document end */
    uint32_t level_starts[HUF_TOKEN_LEVELS];
    struct huf_buffer keys;

    uint8_t *tiers;
    uint32_t *ids;                /* each symbol's final number */
    struct huf_rule *final_rules; /* by final number, and in final numbers */
    uint32_t group_starts[HUF_GROUPS + 1];
};

static inline uint32_t huf_token_count(const struct huf_draft *draft) {
    return (uint32_t)HUF_COUNT(struct huf_draft_token, draft->tokens);
}

static inline uint32_t huf_symbol_count(const struct huf_draft *draft) {
    return huf_token_count(draft) + (uint32_t)HUF_COUNT(struct huf_rule, draft->rules);
}

static inline uint32_t huf_block_count(const struct huf_draft *draft) {
    return (uint32_t)HUF_COUNT(struct huf_draft_block, draft->blocks);
}

static inline struct huf_draft_block *huf_draft_blocks(const struct huf_draft *draft) {
    return HUF_ITEMS(struct huf_draft_block, draft->blocks);
}

static inline uint32_t huf_stream_length(const struct huf_draft *draft) {
    return huf_draft_blocks(draft)[huf_block_count(draft) - 1].end;
}

/* The first block of the stream's second half, which may have none. The first half has at least one. */
static inline uint32_t huf_middle_block(const struct huf_draft *draft) {
    uint32_t block = 0;
    while (2 * (uint64_t)huf_draft_blocks(draft)[block].end < huf_stream_length(draft)) block++;
    return block + 1;
}

/* Tokenises the texts into blocks. Unless `finished`, the last text goes on in another segment. */
huf_status huf_read_texts(struct huf_draft *draft, const struct huf_bytes *texts, size_t count, bool finished,
                          size_t block_size);

/* Replaces rare numbers by groups of their digits, if there are many. */
huf_status huf_split_numbers(struct huf_draft *draft);

/* Replaces frequent pairs of symbols by new symbols. */
huf_status huf_learn_phrases(struct huf_draft *draft);

/* Takes out of the stream what is cheaper as a back-reference to earlier symbols in its block. */
huf_status huf_find_backrefs(struct huf_draft *draft);

huf_status huf_sort_tokens(struct huf_draft *draft);

/* Builds the Huffman code, and numbers the symbols in the order of their codewords. */
huf_status huf_number_symbols(struct huf_draft *draft);

#endif

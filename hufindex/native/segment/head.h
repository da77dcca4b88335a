/* A segment's head: its code, and where its blocks and pages are. Immutable once read. */
#ifndef HUF_HEAD_H
#define HUF_HEAD_H

#include "backrefs.h"

#define HUF_NO_SYMBOL UINT32_MAX
#define HUF_LENGTH_BITS 12

/* A segment's sections, in the order in which they are stored. */
enum huf_section { HUF_HEAD, HUF_PHRASES, HUF_DICTIONARY, HUF_BLOCK_INDEX, HUF_BITSTREAM, HUF_SECTIONS };

struct huf_block {
    struct huf_position start; /* within its first document */
    uint32_t document;         /* the number of document ends before it */
    uint32_t offset;           /* of its bytes in the bitstream */
    uint32_t symbols, text_size;
    uint32_t codewords, stream_bits[HUF_STREAMS];
    uint32_t backrefs, shape_bits, distance_bits;
    uint32_t first_word, last_word;
    bool opaque, has_numbers;
};

struct huf_page {
    uint32_t first_id[HUF_TIERS]; /* of its tokens in each tier */
    uint32_t dictionary_offset, block_index_offset, key_offset;
    uint32_t tokens;
    uint8_t level;
};

struct huf_code {
    uint8_t lengths[1 << HUF_LENGTH_BITS]; /* by a codeword's first bits; 0 where they do not decide */
    uint8_t rests[1 << HUF_LENGTH_BITS];   /* 64 less that length */
    uint32_t bias[HUF_MAX_LENGTH + 1];     /* by length: a codeword plus this is its symbol */
    uint32_t limit[HUF_MAX_LENGTH + 1];    /* by length: the first longer codeword, in HUF_MAX_LENGTH bits */
    uint32_t codewords;
};

struct huf_head {
    uint32_t format, rounds, symbols, end_symbol;
    uint32_t group_starts[HUF_GROUPS + 1];
    struct huf_code code;
    struct huf_backref_code backref_code;
    bool has_one_text; /* so the block index counts no documents */
    /* Both arrays have one more element, which holds the totals. */
    struct huf_block *blocks;
    struct huf_page *pages;
    uint32_t block_count, page_count;
    uint32_t first_block, segment_blocks;   /* as the block index numbers them: see huf_head_narrow */
    uint32_t level_pages[HUF_TOKEN_LEVELS]; /* the first page of each level */
    struct huf_buffer keys;
    struct huf_book dictionary_book, block_index_book;
};

/* `origin` is where the segment starts in its first document. `sizes` are those of the sections, which
 * bound what the head may claim. The head starts zeroed, and must be freed whatever the result. */
huf_status huf_head_read(struct huf_head *head, const uint8_t *data, const size_t sizes[HUF_SECTIONS],
                         struct huf_position origin);
/* Keeps only `count` blocks from `first`, which start a text and hold no document end. They become blocks
 * 0 onwards, of document 0. */
huf_status huf_head_narrow(struct huf_head *head, uint32_t first, uint32_t count);
void huf_head_free(struct huf_head *head);

/* Builds the canonical code for these groups. Fails unless it is complete, or has a lone codeword. */
huf_status huf_code_build(struct huf_code *code, const uint32_t *group_starts);

/* Group `number` of the phrases, in an order in which parts come before the phrases that they are in. */
static inline const uint32_t *huf_phrase_group(const struct huf_head *head, unsigned number) {
    return head->group_starts + huf_group(number % HUF_TIERS, HUF_TOKEN_LEVELS + number / HUF_TIERS);
}

unsigned huf_group_of(const uint32_t *group_starts, uint32_t symbol);

/* Both take and give flags, a byte each. A block may have text of any document from the one in which it
 * starts to the one in which the next does. */
void huf_documents_in(const struct huf_head *head, const uint8_t *blocks, uint8_t *documents, size_t count);
void huf_blocks_with(const struct huf_head *head, struct huf_bytes documents, uint8_t *blocks);

/* The page that holds a word, a separator or a line end. */
uint32_t huf_page_of(const struct huf_head *head, uint32_t token);

/* The pages that can hold words with this key, or if `prefix`, with keys that start so. */
void huf_page_range(const struct huf_head *head, struct huf_bytes key, bool prefix, uint32_t *first,
                    uint32_t *end);

#endif

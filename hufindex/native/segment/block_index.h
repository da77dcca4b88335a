/* The block index: for each word of a dictionary page, the blocks that hold some spelling of it,
 * and the number of texts that do. */
#ifndef HUF_BLOCK_INDEX_H
#define HUF_BLOCK_INDEX_H

#include "draft.h"
#include "head.h"

unsigned huf_block_index_contexts(uint32_t format);

/* The blocks of each word, in dictionary order; spellings of one word share a list. */
struct huf_lists {
    uint32_t *list_of_entry, *starts;
    uint16_t *blocks;
    uint32_t *documents; /* by list: how many texts hold the word */
    uint32_t block_count;
    bool has_one_text;
};

/* Uses up the draft's postings. The lists must be freed whatever the result. */
huf_status huf_lists_build(struct huf_lists *lists, struct huf_draft *draft);
void huf_lists_free(struct huf_lists *lists);

void huf_write_block_index_page(const struct huf_lists *lists, uint32_t first_entry, uint32_t count,
                                struct huf_book_writer *book, struct huf_writer *out);

/* Reads the lists of the words at `places`, which ascend. A place is HUF_PAGE_TOKENS times a word page's
 * number, plus an index in that page. `data` holds the block index from the start of the first place's page
 * on. Sets to 1 the bytes of `mask` for the blocks of any of the words, and sets `documents` to the number of
 * texts that hold each: to 0 in format 1, which does not say. */
huf_status huf_read_lists(const struct huf_head *head, struct huf_bytes data, const uint32_t *places,
                          size_t count, uint8_t *mask, uint32_t *documents);

#endif

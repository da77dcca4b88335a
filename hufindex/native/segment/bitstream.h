/* Blocks of codewords. A block is one run of bits, with sync points that cut it into HUF_STREAMS parts,
 * so that the parts can be walked side by side. Its back-references follow them. */
#ifndef HUF_BITSTREAM_H
#define HUF_BITSTREAM_H

#include "draft.h"
#include "head.h"

/* Also records the sizes of each block's streams, and each document's bits. `books` are sealed. */
huf_status huf_write_bitstream(struct huf_draft *draft, struct huf_backref_books *books,
                               struct huf_writer *out);

/* Turns a block's codewords and back-references into symbol numbers, which it leaves in `symbols`. `data`
 * starts with the block, and may go on past it. */
huf_status huf_read_block(const struct huf_head *head, uint32_t block, struct huf_bytes data,
                          struct huf_buffer *symbols);

/* The same in two steps. After the first, each symbol of the block is there at least once. */
huf_status huf_read_codewords(const struct huf_head *head, uint32_t block, struct huf_bytes data,
                              struct huf_buffer *symbols);
huf_status huf_add_backrefs(const struct huf_head *head, uint32_t block, struct huf_bytes data,
                            struct huf_buffer *symbols);

/* Appends, as two uint32_t, the bits of the block at which each document end's codeword starts and stops. */
huf_status huf_find_document_ends(const struct huf_head *head, uint32_t block, struct huf_bytes data,
                                  struct huf_buffer *bounds);

#endif

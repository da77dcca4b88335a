/* Reading rows straight from the pages of a SQLite table, which spares a system call for each page, three
 * copies of each byte, and a turn at the GIL for each column. It is only a fast path. It takes no lock and
 * trusts no page: a row counts if it passes the checksum that also covers its id, and anything else is
 * left to SQLite. It does not see a write-ahead log, and so is not for a database that has one. */
#ifndef HUF_BTREE_H
#define HUF_BTREE_H

#include "values.h"

struct huf_btree;

/* Consecutive pages of a file that is kept elsewhere. Pages count from 1. */
struct huf_piece {
    uint32_t first_page;
    struct huf_bytes bytes;
};

/* For the table whose first page is `root`. Returns NULL without memory; the result is for free(). */
struct huf_btree *huf_btree_new(int descriptor, uint32_t root);

/* Makes the tree read these pieces, which must outlive it, in place of its descriptor. */
void huf_btree_use_pieces(struct huf_btree *tree, const struct huf_piece *pieces, size_t count);

/* A row's record, valid until the next call. It is empty if the row is not found, or is over four pages. */
struct huf_bytes huf_btree_find(struct huf_btree *tree, uint64_t id);

#endif

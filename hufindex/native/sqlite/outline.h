/* What ranking and listing need of all of a batch's rows, without a Python object for each column. */
#ifndef HUF_OUTLINE_H
#define HUF_OUTLINE_H

#include "base/memory.h"
#include "btree.h"

struct huf_outline {
    struct huf_buffer paths;   /* joined by "//" */
    struct huf_buffer words;   /* of uint64_t, by ordinal; 0 for a row that is not read */
    struct huf_buffer folders; /* of uint32_t: the ordinals of the documents of that kind */
};

/* Reads the documents whose byte in `wanted` is set. Fails unless each is found and passes its checksum. */
bool huf_read_outline(struct huf_btree *documents, struct huf_btree *folders, uint64_t first_id,
                      struct huf_bytes wanted, struct huf_outline *outline);

#endif

/* What ranking and listing need of all of a batch's rows, without a Python object for each column. */
#ifndef HUF_OUTLINE_H
#define HUF_OUTLINE_H

#include "base/memory.h"
#include "btree.h"

/* Which paths are listed. One with bytes outside ASCII, or a %, always passes for having a key. */
struct huf_path_sieve {
    bool with_folders;
    struct huf_bytes
        keys;         /* ASCII words in lower case, each followed by a space; if none, any path will do */
    size_t root_size; /* bytes that start each path, and are not looked at */
};

struct huf_outline {
    struct huf_buffer paths;    /* joined by "//" */
    struct huf_buffer ordinals; /* of uint32_t: whose paths those are */
    struct huf_buffer words;    /* of uint64_t, for every ordinal; 0 for a row that is not read */
};

/* Reads the documents whose byte in `wanted` is set. Fails unless each is found and passes its checksum. */
bool huf_read_outline(struct huf_btree *documents, struct huf_btree *folders, uint64_t first_id,
                      struct huf_bytes wanted, struct huf_path_sieve sieve, struct huf_outline *outline);

#endif

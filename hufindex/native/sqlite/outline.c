#include "outline.h"

#include "crc32c.h"

/* The columns of `documents`, from the one that stands for the id. */
enum { FOLDER_ID = 1, NAME, MODE, WORDS = 9, CHECKSUM = 13, COLUMNS };
#define FOLDER_KIND 2 /* in a mode, above the 12 bits of permissions */

/* The latest row of `folders`, which the next document mostly shares. */
struct folder {
    struct huf_btree *table;
    int64_t id;
    struct huf_value path;
};

static bool find_folder(struct folder *folder, int64_t id) {
    if (folder->path.kind == HUF_BLOB && folder->id == id) return true;
    struct huf_record record = huf_record_of(huf_btree_find(folder->table, (uint64_t)(folder->id = id)));
    return huf_take_value(&record, &folder->path) && huf_take_value(&record, &folder->path) &&
           folder->path.kind == HUF_BLOB;
}

static bool read_row(struct huf_btree *documents, struct folder *folder, uint64_t id, struct huf_value *row) {
    struct huf_record record = huf_record_of(huf_btree_find(documents, id));
    for (int column = 0; column < COLUMNS; column++)
        if (!huf_take_value(&record, &row[column])) return false;
    if (!find_folder(folder, row[FOLDER_ID].integer)) return false;
    uint32_t crc = huf_crc32c_value(huf_crc32c_field(0, 'i', id), folder->path);
    for (int column = NAME; column < CHECKSUM; column++) crc = huf_crc32c_value(crc, row[column]);
    return (int32_t)crc == row[CHECKSUM].integer && row[NAME].kind == HUF_BLOB && row[WORDS].integer >= 0;
}

bool huf_read_outline(struct huf_btree *documents, struct huf_btree *folders, uint64_t first_id,
                      struct huf_bytes wanted, struct huf_outline *outline) {
    struct folder folder = {.table = folders};
    for (uint32_t ordinal = 0, found = 0; ordinal < wanted.size; ordinal++) {
        struct huf_value row[COLUMNS];
        uint64_t words = 0;
        if (wanted.data[ordinal]) {
            if (!read_row(documents, &folder, first_id + ordinal, row)) return false;
            if (found++) huf_buffer_add(&outline->paths, "//", 2);
            huf_buffer_add(&outline->paths, folder.path.blob.data, folder.path.blob.size);
            huf_buffer_add(&outline->paths, row[NAME].blob.data, row[NAME].blob.size);
            if (row[MODE].integer >> 12 == FOLDER_KIND) HUF_PUSH(outline->folders, ordinal);
            words = (uint64_t)row[WORDS].integer;
        }
        HUF_PUSH(outline->words, words);
    }
    return !outline->paths.failed && !outline->words.failed && !outline->folders.failed;
}

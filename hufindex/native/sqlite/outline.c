#include "outline.h"

#include "crc32c.h"

/* The columns of `documents`, from the one that stands for the id. */
enum { FOLDER_ID = 1, NAME, MODE, WORDS = 9, CHECKSUM = 13, COLUMNS };
#define FOLDER_KIND 2 /* in a mode, above the 12 bits of permissions */

static bool is_alphanumeric(uint8_t byte) {
    return (uint8_t)((byte | 32) - 'a') < 26 || (uint8_t)(byte - '0') < 10;
}

/* `initials` has for each size, modulo 16, a bit for each key's first byte, modulo 32. */
struct keys {
    struct huf_bytes text;
    uint32_t initials[16];
};

static struct keys keys_in(struct huf_bytes text) {
    struct keys keys = {.text = text};
    for (size_t at = 0, start = 0; at < text.size; at++) {
        if (text.data[at] != ' ') continue;
        keys.initials[(at - start) % 16] |= 1u << text.data[start] % 32;
        start = at + 1;
    }
    return keys;
}

static bool is_key(const struct keys *keys, const uint8_t *word, size_t size) {
    if (!(keys->initials[size % 16] >> *word % 32 & 1)) return false;
    const uint8_t *text = keys->text.data;
    for (size_t start = 0; start + size < keys->text.size;) {
        size_t same = 0;
        while (same < size && text[start + same] == (word[same] | 32)) same++;
        if (same == size && text[start + size] == ' ') return true;
        for (start += same; start < keys->text.size && text[start++] != ' ';) continue;
    }
    return false;
}

static bool may_have_key(const struct keys *keys, struct huf_bytes text, size_t at) {
    if (!keys->text.size) return true;
    for (; at < text.size; at++) {
        size_t start = at;
        while (at < text.size && is_alphanumeric(text.data[at])) at++;
        if (at > start && is_key(keys, text.data + start, at - start)) return true;
        if (at < text.size && (text.data[at] >= 0x80 || text.data[at] == '%')) return true;
    }
    return false;
}

/* The latest row of `folders`, which the next document mostly shares. */
struct folder {
    struct huf_btree *table;
    struct huf_path_sieve sieve;
    struct keys keys;
    int64_t id;
    struct huf_value path;
    bool may_have_key;
};

static bool find_folder(struct folder *folder, int64_t id) {
    if (folder->path.kind == HUF_BLOB && folder->id == id) return true;
    struct huf_record record = huf_record_of(huf_btree_find(folder->table, (uint64_t)(folder->id = id)));
    if (!huf_take_value(&record, &folder->path) || !huf_take_value(&record, &folder->path)) return false;
    folder->may_have_key = may_have_key(&folder->keys, folder->path.blob, folder->sieve.root_size);
    return folder->path.kind == HUF_BLOB;
}

static bool read_row(struct huf_btree *documents, struct folder *folder, uint64_t id, struct huf_value *row) {
    struct huf_record record = huf_record_of(huf_btree_find(documents, id));
    for (int column = 0; column < COLUMNS; column++)
        if (!huf_take_value(&record, &row[column])) return false;
    if (!find_folder(folder, row[FOLDER_ID].integer)) return false;
    uint32_t crc = huf_crc32c_values(huf_crc32c_field(0, 'i', id), &folder->path, 1);
    crc = huf_crc32c_values(crc, row + NAME, CHECKSUM - NAME);
    return (int32_t)crc == row[CHECKSUM].integer && row[NAME].kind == HUF_BLOB && row[WORDS].integer >= 0;
}

static bool is_listed(const struct folder *folder, const struct huf_value *row) {
    if (row[MODE].integer >> 12 == FOLDER_KIND && !folder->sieve.with_folders) return false;
    return folder->may_have_key || may_have_key(&folder->keys, row[NAME].blob, 0);
}

bool huf_read_outline(struct huf_btree *documents, struct huf_btree *folders, uint64_t first_id,
                      struct huf_bytes wanted, struct huf_path_sieve sieve, struct huf_outline *outline) {
    struct folder folder = {.table = folders, .sieve = sieve, .keys = keys_in(sieve.keys)};
    for (uint32_t ordinal = 0; ordinal < wanted.size; ordinal++) {
        struct huf_value row[COLUMNS];
        if (wanted.data[ordinal] && !read_row(documents, &folder, first_id + ordinal, row)) return false;
        uint64_t words = wanted.data[ordinal] ? (uint64_t)row[WORDS].integer : 0;
        HUF_PUSH(outline->words, words);
        if (!wanted.data[ordinal] || !is_listed(&folder, row)) continue;
        if (outline->ordinals.size) huf_buffer_add(&outline->paths, "//", 2);
        huf_buffer_add(&outline->paths, folder.path.blob.data, folder.path.blob.size);
        huf_buffer_add(&outline->paths, row[NAME].blob.data, row[NAME].blob.size);
        HUF_PUSH(outline->ordinals, ordinal);
    }
    return !outline->paths.failed && !outline->words.failed && !outline->ordinals.failed;
}

/* A libFuzzer target for the page reader. An input is a list of edits to a small, sound table: whatever they
 * do, a range or a path must come back right or not at all. Each input is also read as a record by itself. */
#define _DEFAULT_SOURCE
#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sqlite/chunks.h"
#include "sqlite/crc32c.h"
#include "sqlite/outline.h"
#include "sqlite/records.h"

#define PAGE 4096
#define PAGES 12
#define ROOT 2
#define DOCUMENTS_ROOT 11
#define FOLDERS_ROOT 12
#define ROWS 3
#define FIRST_ID 127 /* so that ids take one byte, and two */
#define ROW_SIZE 9000
#define EXTENT_SIZE (2 * ROW_SIZE + 100)

enum { INTERIOR = 5, LEAF = 13 };
enum { SET_BYTE, SET_POINTER, COPY_PAGE, CUT_FILE, EDIT_KINDS };

struct edit {
    uint8_t kind, page, offset[2], value;
};

static uint8_t sound_file[PAGES * PAGE], extent_data[EXTENT_SIZE];
static int descriptor;

static uint8_t *page_of(uint8_t *file, unsigned number) { return file + (number - 1) * PAGE; }

static uint8_t *put_number(uint8_t *at, uint64_t number, unsigned size) {
    while (size--) *at++ = (uint8_t)(number >> 8 * size);
    return at;
}

/* For a number below 2^14. */
static uint8_t *put_varint(uint8_t *at, size_t number) {
    if (number > 127) *at++ = (uint8_t)(number >> 7 | 128);
    return put_number(at, number & 127, 1);
}

/* Its one cell comes straight after the header, where small offsets in edits find it. */
static uint8_t *start_page(unsigned number, uint8_t kind) {
    uint8_t *page = page_of(sound_file, number);
    unsigned header_size = kind == LEAF ? 8 : 12;
    page[0] = kind;
    put_number(page + 3, 1, 2);
    return put_number(page + header_size, header_size + 2, 2);
}

static void put_interior(unsigned number, unsigned left, size_t key, unsigned right) {
    put_varint(put_number(start_page(number, INTERIOR), left, 4), key);
    put_number(page_of(sound_file, number) + 8, right, 4);
}

/* A row like one of `dictionary`, in a leaf and the pages that follow it. */
static void put_row(unsigned leaf, size_t id, struct huf_bytes data) {
    static uint8_t record[ROW_SIZE + PAGE];
    struct huf_bytes word = {(const uint8_t *)"kite", 4};
    uint32_t crc = huf_crc32c_field(huf_crc32c_field(0, 'i', id), 'i', FIRST_ID);
    crc = huf_crc32c(huf_crc32c_field(crc, 'b', word.size), word.data, word.size);
    crc = huf_crc32c(huf_crc32c_field(crc, 'b', data.size), data.data, data.size);
    struct huf_value values[] = {{.kind = HUF_NULL},
                                 {.kind = HUF_INTEGER, .integer = (int32_t)crc},
                                 {.kind = HUF_INTEGER, .integer = FIRST_ID},
                                 {.kind = HUF_BLOB, .blob = word},
                                 {.kind = HUF_BLOB, .blob = data}};
    size_t count = sizeof values / sizeof *values, size = huf_record_size(values, count);
    size_t done = size % (PAGE - 4); /* which is what SQLite keeps in the leaf, at these sizes */
    huf_put_record(values, count, record);
    uint8_t *at = put_varint(put_varint(start_page(leaf, LEAF), size), id);
    at = (uint8_t *)memcpy(at, record, done) + done;
    for (unsigned next = leaf + 1; done < size; next++, done += PAGE - 4) {
        put_number(at, next, 4);
        at = page_of(sound_file, next);
        memcpy(at + 4, record + done, PAGE - 4);
    }
}

/* Returns whether the ranges were found. */
static bool read_ranges(const uint32_t *bounds, size_t count) {
    static uint8_t out[EXTENT_SIZE];
    struct huf_btree *tree = huf_btree_new(descriptor, ROOT);
    bool found =
        huf_read_ranges(tree, (struct huf_extent){FIRST_ID, EXTENT_SIZE, ROW_SIZE}, bounds, count, out);
    for (const uint8_t *at = out; found && count--; at += bounds[1] - bounds[0], bounds += 2)
        assert(!memcmp(at, extent_data + bounds[0], bounds[1] - bounds[0]));
    free(tree);
    return found;
}

static struct huf_value blob_of(const char *text) {
    return (struct huf_value){.kind = HUF_BLOB, .blob = {(const uint8_t *)text, strlen(text)}};
}

static void put_only_row(unsigned leaf, const struct huf_value *values, size_t count) {
    huf_put_record(values, count,
                   put_varint(put_varint(start_page(leaf, LEAF), huf_record_size(values, count)), 1));
}

static void put_document(void) {
    enum { NAME = 2, CHECKSUM = 13 };
    struct huf_value folder[] = {{.kind = HUF_NULL}, blob_of("birds/red/")}, row[CHECKSUM + 1];
    for (int column = 0; column <= CHECKSUM; column++)
        row[column] = (struct huf_value){.kind = HUF_INTEGER, .integer = column};
    row[NAME] = blob_of("Kite.txt");
    uint32_t crc = huf_crc32c_values(huf_crc32c_field(0, 'i', 1), &folder[1], 1);
    crc = huf_crc32c_values(crc, row + NAME, CHECKSUM - NAME);
    row[CHECKSUM].integer = (int32_t)crc;
    put_only_row(DOCUMENTS_ROOT, row, CHECKSUM + 1);
    put_only_row(FOLDERS_ROOT, folder, 2);
}

/* Returns whether the document was found. */
static bool read_outline(void) {
    struct huf_btree *documents = huf_btree_new(descriptor, DOCUMENTS_ROOT);
    struct huf_btree *folders = huf_btree_new(descriptor, FOLDERS_ROOT);
    struct huf_outline outline = {0};
    struct huf_path_sieve sieve = {.keys = blob_of("kits kite ").blob, .root_size = strlen("birds/")};
    bool found = huf_read_outline(documents, folders, 1, blob_of("\1").blob, sieve, &outline);
    struct huf_bytes path = {outline.paths.data, outline.paths.size};
    assert(!found || !huf_compare(path, blob_of("birds/red/Kite.txt").blob));
    huf_buffer_free(&outline.paths);
    huf_buffer_free(&outline.ordinals);
    huf_buffer_free(&outline.words);
    free(documents);
    free(folders);
    return found;
}

static void write_file(const uint8_t *file, size_t size) {
    assert(pwrite(descriptor, file, size, 0) == (ssize_t)size && !ftruncate(descriptor, (off_t)size));
}

int LLVMFuzzerInitialize(int *argument_count, char ***arguments) {
    (void)argument_count, (void)arguments;
    huf_crc32c_setup();
    for (size_t at = 0; at < EXTENT_SIZE; at++) extent_data[at] = (uint8_t)(at * at >> 5);
    put_interior(ROOT, 3, FIRST_ID + 1, 10);
    put_interior(3, 4, FIRST_ID, 7);
    for (unsigned row = 0; row < ROWS; row++) {
        size_t start = row * ROW_SIZE, size = row + 1 < ROWS ? ROW_SIZE : EXTENT_SIZE - start;
        put_row(4 + 3 * row, FIRST_ID + row, (struct huf_bytes){extent_data + start, size});
    }
    put_document();
    descriptor = fileno(tmpfile());
    write_file(sound_file, sizeof sound_file);
    assert(read_ranges((uint32_t[]){0, EXTENT_SIZE}, 1) && read_outline());
    return 0;
}

/* Whatever values can be taken from a record must be the same once they are written and taken again. */
static void check_record(struct huf_bytes bytes) {
    struct huf_value values[HUF_MOST_VALUES], again;
    struct huf_record record = huf_record_of(bytes);
    size_t count = 0;
    while (count < HUF_MOST_VALUES && huf_take_value(&record, &values[count])) count++;
    size_t size = huf_record_size(values, count);
    uint8_t *copy = malloc(size);
    huf_put_record(values, count, copy);
    record = huf_record_of((struct huf_bytes){copy, size});
    for (const struct huf_value *value = values; value < values + count; value++) {
        assert(huf_take_value(&record, &again) && again.kind == value->kind &&
               again.integer == value->integer);
        if (again.kind == HUF_BLOB)
            assert(again.blob.size == value->blob.size &&
                   !memcmp(again.blob.data, value->blob.data, again.blob.size));
    }
    assert(record.values == copy + size);
    free(copy);
}

/* Returns the file's size. */
static size_t apply(const struct edit *edit, uint8_t *file, size_t size) {
    uint8_t *page = page_of(file, 1 + edit->page % PAGES);
    size_t offset = (edit->offset[0] * 256u + edit->offset[1]) % PAGE;
    switch (edit->kind % EDIT_KINDS) {
    case SET_BYTE:
        page[offset] = edit->value;
        return size;
    case SET_POINTER:
        put_number(page + offset % (PAGE - 3), edit->value % (PAGES + 2), 4);
        return size;
    case COPY_PAGE:
        memmove(page, page_of(file, 1 + edit->value % PAGES), PAGE);
        return size;
    default:
        return (size_t)(page - file) + offset;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static uint8_t file[sizeof sound_file];
    size_t file_size = sizeof file;
    check_record((struct huf_bytes){data, size});
    memcpy(file, sound_file, sizeof file);
    for (size_t at = 0; at + sizeof(struct edit) <= size; at += sizeof(struct edit))
        file_size = apply((const struct edit *)(data + at), file, file_size);
    write_file(file, file_size);

    read_ranges((uint32_t[]){0, EXTENT_SIZE}, 1);
    read_ranges((uint32_t[]){ROW_SIZE + 5, ROW_SIZE + 9, 2 * ROW_SIZE - 1, 2 * ROW_SIZE + 1}, 2);
    read_outline();
    struct huf_btree *tree = huf_btree_new(descriptor, ROOT);
    for (uint64_t id = FIRST_ID - 1; id <= FIRST_ID + ROWS; id++) check_record(huf_btree_find(tree, id));
    free(tree);
    return 0;
}

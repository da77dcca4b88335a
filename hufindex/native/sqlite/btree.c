/* The layout is that of "B-tree Pages" and "Record Format" in SQLite's description of its file format. */
#define _DEFAULT_SOURCE
#define _FILE_OFFSET_BITS 64
#include "btree.h"

#include <unistd.h>

#include "base/memory.h"

#define PAGE 4096
#define INTERIOR_PAGE 5
#define LEAF_PAGE 13
#define MOST_DEPTH 8
#define ROW_PAGES 4
#define POINTER 4 /* bytes in a page's number */
#define SLACK 64  /* past a page, so that a cell's header can be read before its place is checked */

struct huf_btree {
    int descriptor;
    const struct huf_piece *pieces;
    size_t piece_count, latest_piece;
    uint32_t root, path_numbers[MOST_DEPTH], window_first, window_pages;
    uint32_t leaf_number, next_cell;        /* of the latest row, and the place after it there */
    bool rows_are_small;                    /* a guess from the latest: it had no overflow pages */
    uint8_t path[MOST_DEPTH][PAGE + SLACK]; /* the interior pages above the latest row */
    uint8_t window[ROW_PAGES * PAGE + SLACK];
    uint8_t record[ROW_PAGES * PAGE];
};

struct huf_btree *huf_btree_new(int descriptor, uint32_t root) {
    struct huf_btree *tree = calloc(1, sizeof *tree);
    if (tree) tree->descriptor = descriptor, tree->root = root, tree->rows_are_small = true;
    return tree;
}

void huf_btree_use_pieces(struct huf_btree *tree, const struct huf_piece *pieces, size_t count) {
    tree->descriptor = -1, tree->pieces = pieces, tree->piece_count = count;
}

static uint64_t take_number(const uint8_t **at, unsigned size) {
    uint64_t number = 0;
    while (size--) number = number << 8 | *(*at)++;
    return number;
}

static uint32_t number_at(const uint8_t *at, unsigned size) { return (uint32_t)take_number(&at, size); }

static uint64_t take_varint(const uint8_t **at) {
    uint64_t number = 0;
    for (int size = 0; size < 8; size++) {
        number = number << 7 | (**at & 127);
        if (*(*at)++ < 128) return number;
    }
    return number << 8 | *(*at)++;
}

/* The page is copied for the sake of the window's slack. */
static const uint8_t *get_page_of_pieces(struct huf_btree *tree, uint32_t number) {
    for (size_t tried = 0; tried < tree->piece_count; tried++) {
        const struct huf_piece *piece = &tree->pieces[tree->latest_piece];
        if (number >= piece->first_page && number - piece->first_page < piece->bytes.size / PAGE) {
            tree->window_first = number, tree->window_pages = 1;
            return memcpy(tree->window, piece->bytes.data + (size_t)(number - piece->first_page) * PAGE, PAGE);
        }
        tree->latest_piece = (tree->latest_piece + 1) % tree->piece_count;
    }
    return NULL;
}

/* Valid until the next call. Pages are read several at a time where the others will be needed: a large row's
 * overflow pages mostly lie just before its leaf, and small rows that are read in turn fill the next leaves.
 */
static const uint8_t *get_page(struct huf_btree *tree, uint32_t number, bool is_overflow) {
    if (number - tree->window_first >= tree->window_pages) {
        if (tree->descriptor < 0) return get_page_of_pieces(tree, number);
        bool is_next = number == tree->window_first + tree->window_pages;
        size_t pages = is_overflow || is_next || !tree->rows_are_small ? ROW_PAGES : 1;
        uint32_t first = is_overflow || tree->rows_are_small ? number
                         : number > ROW_PAGES                ? number - ROW_PAGES + 1
                                                             : 1;
        ssize_t size = pread(tree->descriptor, tree->window, pages * PAGE, ((off_t)first - 1) * PAGE);
        tree->window_first = first;
        tree->window_pages = size < 0 ? 0 : (uint32_t)size / PAGE;
        if (number - first >= tree->window_pages) return NULL;
    }
    return tree->window + (number - tree->window_first) * PAGE;
}

static uint32_t cell_count(const uint8_t *page) {
    uint32_t count = number_at(page + 3, 2);
    return count <= PAGE / 4 ? count : 0;
}

static const uint8_t *cell_at(const uint8_t *page, uint32_t place) {
    return page + number_at(page + (*page == LEAF_PAGE ? 8 : 12) + 2 * place, 2) % PAGE;
}

static uint64_t key_at(const uint8_t *page, uint32_t place) {
    const uint8_t *key = cell_at(page, place);
    if (*page == LEAF_PAGE)
        take_varint(&key);
    else
        key += POINTER;
    return take_varint(&key);
}

/* The place of the first cell whose key is at least `id`, or the number of cells. */
static uint32_t find_place(const uint8_t *page, uint64_t id) {
    uint32_t low = 0, high = cell_count(page);
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (key_at(page, middle) < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static const uint8_t *find_leaf(struct huf_btree *tree, uint64_t id) {
    uint32_t number = tree->root;
    for (int depth = 0; number && depth < MOST_DEPTH; depth++) {
        if (tree->path_numbers[depth] != number) {
            const uint8_t *page = get_page(tree, tree->leaf_number = number, false);
            if (!page || *page != INTERIOR_PAGE) return page && *page == LEAF_PAGE ? page : NULL;
            memcpy(tree->path[depth], page, PAGE + SLACK);
            tree->path_numbers[depth] = number;
        }
        const uint8_t *page = tree->path[depth];
        uint32_t place = find_place(page, id);
        number = number_at(place < cell_count(page) ? cell_at(page, place) : page + 8, POINTER);
    }
    return NULL;
}

/* Finds a row's leaf and its place there. Rows are mostly asked for in turn. */
static const uint8_t *find_row(struct huf_btree *tree, uint64_t id, uint32_t *place) {
    bool is_in_window = tree->leaf_number - tree->window_first < tree->window_pages;
    const uint8_t *page = is_in_window ? get_page(tree, tree->leaf_number, false) : NULL;
    *place = tree->next_cell;
    if (!page || *page != LEAF_PAGE || *place >= cell_count(page) || key_at(page, *place) != id) {
        if (!(page = find_leaf(tree, id)) || (*place = find_place(page, id)) == cell_count(page)) return NULL;
    }
    tree->next_cell = *place + 1;
    return page;
}

/* How much of a record lies in its leaf. */
static size_t local_size(size_t size) {
    size_t most = PAGE - 35, least = (PAGE - 12) * 32 / 255 - 23;
    if (size <= most) return size;
    size_t rest = least + (size - least) % (PAGE - POINTER);
    return rest <= most ? rest : least;
}

struct huf_bytes huf_btree_find(struct huf_btree *tree, uint64_t id) {
    const struct huf_bytes none = {tree->record, 0};
    uint32_t place;
    const uint8_t *page = find_row(tree, id, &place);
    if (!page) return none;
    const uint8_t *at = cell_at(page, place);
    uint64_t size = take_varint(&at);
    if (take_varint(&at) != id || size > sizeof tree->record) return none;
    size_t done = local_size((size_t)size);
    if ((size_t)(at - page) + done > PAGE) return none;
    tree->rows_are_small = done == size;
    if (tree->rows_are_small) return (struct huf_bytes){at, done};
    memcpy(tree->record, at, done);
    for (uint32_t next = number_at(at + done, POINTER); done < size; next = number_at(page, POINTER)) {
        size_t piece = size - done < PAGE - POINTER ? (size_t)size - done : PAGE - POINTER;
        if (!(page = get_page(tree, next, true))) return none;
        memcpy(tree->record + done, page + POINTER, piece);
        done += piece;
    }
    return (struct huf_bytes){tree->record, done};
}

#include "block_index.h"

#define REPEATED UINT32_MAX

enum context {
    LIST_KIND = 0,               /* + the bucket of the kind before, at most 15 */
    LONE_BLOCK = LIST_KIND + 16, /* the last of format 1 */
    DOCUMENTS = LONE_BLOCK + 1,  /* + the bucket of the list's size, at most 39 */
    CONTEXTS = DOCUMENTS + 40,
};

/* A list starts with its kind. Any kind above these is its size plus 1; in format 1, its size. */
enum list_kind { AS_BEFORE, ONE_BLOCK_ONE_TEXT };

unsigned huf_block_index_contexts(uint32_t format) { return format == 1 ? DOCUMENTS : CONTEXTS; }

struct list {
    const uint16_t *blocks;
    uint32_t size, documents;
};

static bool same_key(const struct huf_entry *a, const struct huf_entry *b) {
    return a->key_size == b->key_size && !memcmp(a->key, b->key, a->key_size);
}

/* The latest block and text in which a list's word was met, each plus 1. */
struct last_met {
    uint32_t block, text;
};

/* Counts each list's blocks, two places on in `starts`, and its documents. Turns the postings into lists, and
 * those that repeat a block into REPEATED. */
static void count_postings(struct huf_lists *lists, struct huf_draft *draft, const uint32_t *list_of_token,
                           struct last_met *last) {
    uint32_t *postings = HUF_ITEMS(uint32_t, draft->postings), at = 0;
    for (size_t i = 0; i < HUF_COUNT(struct huf_stretch, draft->stretches); i++) {
        struct huf_stretch stretch = HUF_ITEMS(struct huf_stretch, draft->stretches)[i];
        for (; at < stretch.postings_end; at++) {
            uint32_t list = list_of_token[postings[at]];
            bool is_new_block = last[list].block != stretch.block + 1;
            lists->starts[list + 2] += is_new_block;
            lists->documents[list] += last[list].text != stretch.text + 1;
            last[list] = (struct last_met){stretch.block + 1, stretch.text + 1};
            postings[at] = is_new_block ? list : REPEATED;
        }
        lists->has_one_text = !stretch.text;
    }
}

static void fill_lists(struct huf_lists *lists, const struct huf_draft *draft) {
    const uint32_t *postings = HUF_ITEMS(uint32_t, draft->postings);
    for (size_t i = 0, at = 0; i < HUF_COUNT(struct huf_stretch, draft->stretches); i++) {
        struct huf_stretch stretch = HUF_ITEMS(struct huf_stretch, draft->stretches)[i];
        for (; at < stretch.postings_end; at++)
            if (postings[at] != REPEATED)
                lists->blocks[lists->starts[postings[at] + 1]++] = (uint16_t)stretch.block;
    }
}

huf_status huf_lists_build(struct huf_lists *lists, struct huf_draft *draft) {
    uint32_t words = draft->level_starts[HUF_SEPARATOR], count = 0;
    *lists = (struct huf_lists){
        .list_of_entry = huf_table_new(words, sizeof(uint32_t)),
        .starts = huf_table_new(words + 2, sizeof(uint32_t)),
        .blocks = huf_table_new(HUF_COUNT(uint32_t, draft->postings), sizeof(uint16_t)),
        .documents = huf_table_new(words, sizeof(uint32_t)),
        .block_count = huf_block_count(draft),
    };
    uint32_t *list_of_token = huf_table_new(huf_token_count(draft), sizeof(uint32_t));
    struct last_met *last = huf_table_new(words, sizeof *last);
    bool allocated =
        lists->list_of_entry && lists->starts && lists->blocks && lists->documents && list_of_token && last;
    if (allocated) {
        for (uint32_t i = 0; i < words; i++) {
            count += !i || !same_key(&draft->entries[i - 1], &draft->entries[i]);
            lists->list_of_entry[i] = list_of_token[draft->entries[i].token] = count - 1;
        }
        count_postings(lists, draft, list_of_token, last);
        for (uint32_t list = 0; list < count; list++) lists->starts[list + 2] += lists->starts[list + 1];
        fill_lists(lists, draft);
    }
    huf_table_free(list_of_token);
    huf_table_free(last);
    return allocated ? HUF_OK : HUF_NO_MEMORY;
}

void huf_lists_free(struct huf_lists *lists) {
    huf_table_free(lists->list_of_entry);
    huf_table_free(lists->starts);
    huf_table_free(lists->blocks);
    huf_table_free(lists->documents);
}

/* Truncated binary: a value below `range`, the first few of which take one bit less. */
static void put_below(struct huf_writer *out, uint32_t value, uint32_t range) {
    unsigned width = huf_bit_width(range - 1);
    uint32_t shorter = (1u << width) - range;
    if (value < shorter)
        huf_put(out, value, width - 1);
    else
        huf_put(out, value + shorter, width);
}

HUF_INLINE uint32_t get_below(struct huf_reader *in, uint32_t range) {
    unsigned width = huf_bit_width(range - 1);
    uint32_t shorter = (1u << width) - range, bits = (uint32_t)huf_top_bits(huf_peek(in), width);
    bool is_short = bits >> 1 < shorter;
    in->at += width - is_short;
    return is_short ? bits >> 1 : bits - shorter;
}

/* Interpolative coding: the middle block, which its neighbours confine, and then each half. */
static void put_blocks(struct huf_writer *out, const uint16_t *blocks, uint32_t size, uint32_t low,
                       uint32_t end) {
    if (!size) return;
    uint32_t half = size / 2, middle = blocks[half];
    put_below(out, middle - low - half, end - low - size + 1);
    put_blocks(out, blocks, half, low, middle);
    put_blocks(out, blocks + half + 1, size - half - 1, middle + 1, end);
}

static void get_blocks(struct huf_reader *in, uint16_t *blocks, uint32_t size, uint32_t low, uint32_t end) {
    while (size) {
        uint32_t half = size / 2, middle = low + half + get_below(in, end - low - size + 1);
        blocks[half] = (uint16_t)middle;
        if (half) get_blocks(in, blocks, half, low, middle);
        blocks += half + 1;
        size -= half + 1;
        low = middle + 1;
    }
}

static unsigned kind_context(unsigned bucket) { return bucket < LONE_BLOCK ? bucket : LONE_BLOCK - 1; }

static unsigned documents_context(uint32_t size) {
    unsigned context = DOCUMENTS + huf_bucket_of(size);
    return context < CONTEXTS ? context : CONTEXTS - 1;
}

static uint32_t kind_of(struct list list, struct list previous) {
    if (list.size == previous.size && list.documents == previous.documents &&
        !memcmp(list.blocks, previous.blocks, list.size * sizeof *list.blocks))
        return AS_BEFORE;
    return list.size == 1 && list.documents == 1 ? ONE_BLOCK_ONE_TEXT : list.size + 1;
}

void huf_write_block_index_page(const struct huf_lists *lists, uint32_t first_entry, uint32_t count,
                                struct huf_book_writer *book, struct huf_writer *out) {
    struct list previous = {0};
    uint32_t lone = 0;
    for (unsigned i = 0, bucket = 0; i < count; i++) {
        uint32_t number = lists->list_of_entry[first_entry + i];
        const uint32_t *start = &lists->starts[number];
        struct list list = {lists->blocks + start[0], start[1] - start[0], lists->documents[number]};
        uint32_t kind = kind_of(list, previous);
        bucket = huf_book_put_number(book, out, kind_context(bucket), kind);
        previous = list;
        if (kind == AS_BEFORE) continue;
        if (kind != ONE_BLOCK_ONE_TEXT && !lists->has_one_text)
            huf_book_put_number(book, out, documents_context(list.size), list.documents - 1);
        if (list.size == 1) {
            /* Neighbours in the dictionary often come from neighbouring blocks. */
            uint32_t block = list.blocks[0];
            huf_book_put_number(book, out, LONE_BLOCK,
                                block >= lone ? 2 * (block - lone) : 2 * (lone - block) - 1);
            lone = block;
        } else if (book->sealed) {
            put_blocks(out, list.blocks, list.size, 0, lists->block_count);
        }
    }
    huf_align(out);
}

struct cursor {
    struct huf_reader in;
    uint32_t next_place, size, documents, lone;
    unsigned bucket;
    uint16_t *blocks;
};

static uint32_t get_number(const struct huf_head *head, struct huf_reader *in, unsigned context,
                           unsigned *bucket) {
    *bucket = huf_book_get(&head->block_index_book, in, context);
    return huf_bucket_base(*bucket) + huf_get(in, huf_bucket_bits(*bucket));
}

static bool read_list(const struct huf_head *head, struct cursor *cursor) {
    uint32_t kind = get_number(head, &cursor->in, kind_context(cursor->bucket), &cursor->bucket);
    if (kind == AS_BEFORE) return cursor->size && !huf_overrun(&cursor->in);
    uint32_t size = head->format == 1 || kind == ONE_BLOCK_ONE_TEXT ? kind : kind - 1;
    if (size > head->segment_blocks) return false;
    unsigned bucket;
    cursor->size = size;
    cursor->documents = head->format > 1;
    if (head->format > 1 && kind != ONE_BLOCK_ONE_TEXT && !head->has_one_text)
        cursor->documents += get_number(head, &cursor->in, documents_context(size), &bucket);
    if (size == 1) {
        uint32_t step = get_number(head, &cursor->in, LONE_BLOCK, &bucket);
        cursor->lone += step % 2 ? -(step / 2 + 1) : step / 2;
        if (cursor->lone >= head->segment_blocks) return false;
        cursor->blocks[0] = (uint16_t)cursor->lone;
    } else {
        get_blocks(&cursor->in, cursor->blocks, size, 0, head->segment_blocks);
    }
    return !huf_overrun(&cursor->in);
}

/* `blocks` is scratch. */
static bool walk_lists(const struct huf_head *head, struct huf_bytes data, const uint32_t *places,
                       size_t count, uint16_t *blocks, uint8_t *mask, uint32_t *documents) {
    struct cursor cursor = {0};
    uint32_t base = head->pages[places[0] / HUF_PAGE_TOKENS].block_index_offset;
    for (size_t i = 0; i < count; i++) {
        uint32_t number = places[i] / HUF_PAGE_TOKENS;
        const struct huf_page *page = &head->pages[number];
        if (!i || number != places[i - 1] / HUF_PAGE_TOKENS) {
            if (page[1].block_index_offset - base > data.size) return false;
            struct huf_bytes bytes = {data.data + (page->block_index_offset - base),
                                      page[1].block_index_offset - page->block_index_offset};
            cursor = (struct cursor){huf_reader_of(bytes), number * HUF_PAGE_TOKENS, .blocks = blocks};
        }
        for (; cursor.next_place <= places[i]; cursor.next_place++)
            if (!read_list(head, &cursor)) return false;
        for (uint32_t at = 0; at < cursor.size; at++)
            if (blocks[at] - head->first_block < head->block_count) mask[blocks[at] - head->first_block] = 1;
        documents[i] = cursor.documents;
    }
    return true;
}

huf_status huf_read_lists(const struct huf_head *head, struct huf_bytes data, const uint32_t *places,
                          size_t count, uint8_t *mask, uint32_t *documents) {
    if (!count) return HUF_OK;
    uint16_t *blocks = malloc(head->segment_blocks * sizeof *blocks);
    if (!blocks) return HUF_NO_MEMORY;
    bool sound = walk_lists(head, data, places, count, blocks, mask, documents);
    free(blocks);
    return sound ? HUF_OK : HUF_BAD_BLOCK_INDEX;
}

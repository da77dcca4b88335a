#include "head.h"

#include "block_index.h"
#include "dictionary.h"

huf_status huf_code_build(struct huf_code *code, const uint32_t *group_starts) {
    uint64_t codeword = 0;
    memset(code, 0, sizeof *code);
    for (unsigned length = 1; length <= HUF_MAX_LENGTH; length++) {
        uint32_t first = group_starts[huf_group(length - 1, 0)];
        codeword <<= 1;
        code->bias[length] = first - (uint32_t)codeword;
        codeword += group_starts[huf_group(length, 0)] - first;
        if (codeword > (uint64_t)1 << length) return HUF_BAD_CODE;
        code->limit[length] = (uint32_t)codeword << (HUF_MAX_LENGTH - length);
    }
    code->codewords = group_starts[huf_group(HUF_UNCODED, 0)];
    bool lone = code->codewords == 1 && code->limit[1];
    if (!lone && codeword != 1u << HUF_MAX_LENGTH) return HUF_BAD_CODE;

    unsigned rest = HUF_MAX_LENGTH - HUF_LENGTH_BITS;
    for (uint32_t prefix = 0, length = 1; prefix < 1 << HUF_LENGTH_BITS; prefix++) {
        while (!lone && code->limit[length] <= prefix << rest) length++;
        if (lone || code->limit[length] >= (prefix + 1) << rest) code->lengths[prefix] = (uint8_t)length;
        code->rests[prefix] = (uint8_t)(64 - length);
    }
    return HUF_OK;
}

unsigned huf_group_of(const uint32_t *group_starts, uint32_t symbol) {
    unsigned group = 0;
    for (unsigned size = HUF_GROUPS; size > 1; size -= size / 2)
        group += group_starts[group + size / 2] <= symbol ? size / 2 : 0;
    return group;
}

static uint32_t group_size(const struct huf_head *head, unsigned tier, unsigned level) {
    return head->group_starts[huf_group(tier, level) + 1] - head->group_starts[huf_group(tier, level)];
}

static uint32_t level_size(const struct huf_head *head, unsigned level) {
    uint32_t size = 0;
    for (unsigned tier = 0; tier < HUF_TIERS; tier++) size += group_size(head, tier, level);
    return size;
}

static huf_status read_format(struct huf_head *head, struct huf_reader *in) {
    uint32_t first = huf_get_golomb(in, 0);
    head->format = first <= HUF_MAX_ROUNDS ? 1 : first - HUF_FORMAT_MARK;
    head->rounds = head->format == 1 ? first : huf_get_golomb(in, 0);
    return head->format > HUF_FORMAT || head->rounds > HUF_MAX_ROUNDS ? HUF_BAD_HEAD : HUF_OK;
}

static bool has_level(const struct huf_head *head, unsigned level) {
    if (level == HUF_LEADING_DIGITS || level == HUF_FINAL_DIGITS) return head->format > 1;
    return level < HUF_TOKEN_LEVELS + head->rounds;
}

static huf_status read_groups(struct huf_head *head, struct huf_reader *in, const size_t *sizes) {
    head->end_symbol = HUF_NO_SYMBOL;
    uint64_t tokens = 0, rules = 0;
    for (unsigned group = 0; group < HUF_GROUPS; group++) {
        unsigned level = group % HUF_LEVELS;
        uint32_t size = has_level(head, level) ? huf_get_golomb(in, 0) : 0;
        if (size > HUF_MAX_SYMBOLS - head->symbols) return HUF_BAD_HEAD;
        if (size && level == HUF_DOCUMENT_END) head->end_symbol = head->symbols;
        if (level != HUF_DOCUMENT_END) *(level < HUF_TOKEN_LEVELS ? &tokens : &rules) += size;
        head->group_starts[group + 1] = head->symbols += size;
    }
    /* Each entry takes some bits, so a small file cannot claim a large allocation. */
    if (tokens > 4 * (uint64_t)sizes[HUF_DICTIONARY] || rules > 8 * (uint64_t)sizes[HUF_PHRASES] ||
        level_size(head, HUF_DOCUMENT_END) != 1)
        return HUF_BAD_HEAD;
    return huf_code_build(&head->code, head->group_starts);
}

/* Reads how a block's symbols are stored, and returns its size in bits, or 0 if that is impossible. */
static uint64_t read_streams(struct huf_block *block, struct huf_reader *in, uint32_t format) {
    uint64_t bits = 0;
    block->symbols = block->codewords = huf_get_golomb(in, 12);
    for (int stream = 0; stream < HUF_STREAMS; stream++)
        bits += block->stream_bits[stream] = huf_get_golomb(in, 14);
    if (!block->codewords || block->codewords > HUF_MAX_BLOCK || block->codewords > bits ||
        bits > (uint64_t)block->codewords * HUF_MAX_LENGTH)
        return 0;
    if (format == 1 || !(block->backrefs = huf_get_golomb(in, 10))) return bits;
    uint32_t copied = huf_get_golomb(in, 12);
    if (copied > HUF_MAX_BLOCK - block->codewords || block->backrefs > copied) return 0;
    block->symbols += copied;
    block->shape_bits = huf_get_golomb(in, 13);
    block->distance_bits = huf_get_golomb(in, 14);
    return bits + block->shape_bits + block->distance_bits;
}

/* Reads one block, and works out where the next starts. */
static huf_status read_block(struct huf_block *block, struct huf_reader *in, uint32_t format,
                             size_t bitstream_size) {
    struct huf_block *next = block + 1;
    uint64_t bits = read_streams(block, in, format);
    block->text_size = huf_get_golomb(in, 16);
    uint32_t document_ends = huf_get_golomb(in, 1);
    struct huf_position tail = {.offset = document_ends ? huf_get_golomb(in, 12) : block->text_size};
    tail.line = huf_get_golomb(in, 8);
    tail.word = huf_get_golomb(in, 10);
    tail.column = huf_get_golomb(in, 0);
    block->opaque = huf_get(in, 1);
    block->has_numbers = format > 1 && huf_get(in, 1);
    block->first_word = huf_get_golomb(in, 14) - 1;
    block->last_word = huf_get_golomb(in, 14) - 1;
    if (!bits || block->text_size > HUF_MAX_BLOCK || (bits + 7) / 8 > bitstream_size - block->offset ||
        document_ends > block->codewords || document_ends > UINT32_MAX - 1 - block->document ||
        tail.offset > block->text_size || tail.line + tail.word + tail.column / 2 > 2 * tail.offset)
        return HUF_BAD_HEAD;
    next->offset = block->offset + (uint32_t)((bits + 7) / 8);
    next->document = block->document + document_ends;
    if (!document_ends) next->start = block->start;
    huf_position_advance(&next->start, &tail);
    return HUF_OK;
}

static huf_status read_blocks(struct huf_head *head, struct huf_reader *in, const size_t *sizes,
                              struct huf_position origin) {
    uint32_t count = huf_get_golomb(in, 0);
    if (!count || count > HUF_MAX_BLOCKS || count > sizes[HUF_BITSTREAM]) return HUF_BAD_HEAD;
    head->blocks = calloc(count + 1, sizeof *head->blocks);
    if (!head->blocks) return HUF_NO_MEMORY;
    head->blocks[0].start = origin;
    head->segment_blocks = count;
    for (; head->block_count < count; head->block_count++)
        HUF_TRY(read_block(&head->blocks[head->block_count], in, head->format, sizes[HUF_BITSTREAM]));
    return head->blocks[count].offset == sizes[HUF_BITSTREAM] ? HUF_OK : HUF_BAD_HEAD;
}

static huf_status read_key(struct huf_head *head, struct huf_reader *in) {
    uint32_t size = huf_get_golomb(in, 2);
    if (size > HUF_MAX_KEY || size > in->size) return HUF_BAD_HEAD;
    if (!huf_buffer_reserve(&head->keys, size)) return HUF_NO_MEMORY;
    while (size--) head->keys.data[head->keys.size++] = (uint8_t)huf_get(in, 8);
    return HUF_OK;
}

/* Reads one page's line, and works out where the next starts. */
static huf_status read_page(struct huf_head *head, struct huf_page *page, struct huf_reader *in,
                            const size_t *sizes) {
    struct huf_page *next = page + 1;
    if (page->level == HUF_WORD) HUF_TRY(read_key(head, in));
    uint32_t dictionary_size = huf_get_golomb(in, 9);
    uint32_t block_index_size = page->level == HUF_WORD ? huf_get_golomb(in, 9) : 0;
    if (dictionary_size > sizes[HUF_DICTIONARY] - page->dictionary_offset ||
        block_index_size > sizes[HUF_BLOCK_INDEX] - page->block_index_offset)
        return HUF_BAD_HEAD;
    next->dictionary_offset = page->dictionary_offset + dictionary_size;
    next->block_index_offset = page->block_index_offset + block_index_size;
    next->key_offset = (uint32_t)head->keys.size;
    for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
        uint32_t left = head->group_starts[huf_group(tier, page->level) + 1] - page->first_id[tier];
        uint32_t count = left ? huf_get_golomb(in, 0) : 0;
        if (count > left) return HUF_BAD_HEAD;
        next->first_id[tier] = page->first_id[tier] + count;
        page->tokens += count;
    }
    return huf_overrun(in) ? HUF_BAD_HEAD : HUF_OK;
}

static huf_status read_pages(struct huf_head *head, struct huf_reader *in, const size_t *sizes) {
    for (unsigned level = 0; level < HUF_DOCUMENT_END; level++) {
        uint32_t pages = (level_size(head, level) + HUF_PAGE_TOKENS - 1) / HUF_PAGE_TOKENS;
        head->level_pages[level + 1] = head->page_count += pages;
    }
    struct huf_page *page = head->pages = calloc(head->page_count + 1, sizeof *head->pages);
    if (!page) return HUF_NO_MEMORY;
    for (uint8_t level = 0; level < HUF_DOCUMENT_END; level++) {
        for (unsigned tier = 0; tier < HUF_TIERS; tier++)
            page->first_id[tier] = head->group_starts[huf_group(tier, level)];
        for (uint32_t left = level_size(head, level); left; left -= page++->tokens) {
            page->level = level;
            HUF_TRY(read_page(head, page, in, sizes));
            if (page->tokens != (left < HUF_PAGE_TOKENS ? left : HUF_PAGE_TOKENS)) return HUF_BAD_HEAD;
        }
    }
    return HUF_OK;
}

huf_status huf_head_read(struct huf_head *head, const uint8_t *data, const size_t sizes[HUF_SECTIONS],
                         struct huf_position origin) {
    for (int section = 0; section < HUF_SECTIONS; section++)
        if (sizes[section] > INT32_MAX) return HUF_BAD_HEAD;
    struct huf_reader in = huf_reader_of((struct huf_bytes){data, sizes[HUF_HEAD]});
    HUF_TRY(read_format(head, &in));
    HUF_TRY(read_groups(head, &in, sizes));
    HUF_TRY(read_blocks(head, &in, sizes, origin));
    if (head->format > 1) {
        HUF_TRY(huf_backref_code_read(&head->backref_code, &in));
        head->has_one_text = huf_get(&in, 1);
    }
    HUF_TRY(huf_book_read(&head->dictionary_book, &in, HUF_DICTIONARY_CONTEXTS, HUF_DICTIONARY_VALUES));
    HUF_TRY(huf_book_read(&head->block_index_book, &in, huf_block_index_contexts(head->format), HUF_BUCKETS));
    return read_pages(head, &in, sizes);
}

huf_status huf_head_narrow(struct huf_head *head, uint32_t first, uint32_t count) {
    if (first >= head->block_count || !count || count > head->block_count - first ||
        head->blocks[first].document != head->blocks[first + count].document ||
        (first && head->blocks[first].start.offset))
        return HUF_BAD_HEAD;
    memmove(head->blocks, head->blocks + first, (count + 1) * sizeof *head->blocks);
    for (uint32_t block = 0; block < count; block++) head->blocks[block].document = 0;
    /* What was the next block now only says where these end. */
    head->blocks[count] =
        (struct huf_block){.start = head->blocks[count].start, .offset = head->blocks[count].offset};
    head->first_block = first;
    head->block_count = count;
    return HUF_OK;
}

void huf_head_free(struct huf_head *head) {
    free(head->blocks);
    free(head->pages);
    huf_buffer_free(&head->keys);
    huf_book_free(&head->dictionary_book);
    huf_book_free(&head->block_index_book);
}

/* How many of the first `count` documents a block may have text of, from its own first on. */
static size_t documents_spanned(const struct huf_block *block, size_t count) {
    size_t end = block[1].document < count ? (size_t)block[1].document + 1 : count;
    return block->document < end ? end - block->document : 0;
}

void huf_documents_in(const struct huf_head *head, const uint8_t *blocks, uint8_t *documents, size_t count) {
    memset(documents, 0, count);
    for (uint32_t number = 0; number < head->block_count; number++) {
        size_t spanned = blocks[number] ? documents_spanned(&head->blocks[number], count) : 0;
        if (spanned) memset(documents + head->blocks[number].document, 1, spanned);
    }
}

void huf_blocks_with(const struct huf_head *head, struct huf_bytes documents, uint8_t *blocks) {
    for (uint32_t number = 0; number < head->block_count; number++) {
        size_t spanned = documents_spanned(&head->blocks[number], documents.size);
        blocks[number] = spanned && memchr(documents.data + head->blocks[number].document, 1, spanned);
    }
}

uint32_t huf_page_of(const struct huf_head *head, uint32_t token) {
    unsigned group = huf_group_of(head->group_starts, token), tier = group / HUF_LEVELS,
             level = group % HUF_LEVELS;
    uint32_t page = head->level_pages[level];
    for (uint32_t size = head->level_pages[level + 1] - page; size > 1; size -= size / 2)
        page += head->pages[page + size / 2].first_id[tier] <= token ? size / 2 : 0;
    return page;
}

/* The number of word pages whose key, cut to `limit` bytes, is below `key`, or with `inclusive`, not above.
 */
static uint32_t pages_before(const struct huf_head *head, struct huf_bytes key, size_t limit,
                             bool inclusive) {
    uint32_t low = 0, high = head->level_pages[HUF_SEPARATOR];
    while (low < high) {
        const struct huf_page *page = &head->pages[(low + high) / 2];
        size_t size = page[1].key_offset - page->key_offset;
        int order = huf_compare(
            (struct huf_bytes){head->keys.data + page->key_offset, size < limit ? size : limit}, key);
        if (order < 0 || (inclusive && !order))
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    }
    return low;
}

void huf_page_range(const struct huf_head *head, struct huf_bytes key, bool prefix, uint32_t *first,
                    uint32_t *end) {
    uint32_t below = pages_before(head, key, SIZE_MAX, false);
    *first = below ? below - 1 : 0;
    *end = pages_before(head, key, prefix ? key.size : SIZE_MAX, true);
    if (*end < *first) *end = *first;
}

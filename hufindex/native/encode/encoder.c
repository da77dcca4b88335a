#include "encoder.h"

#include "base/parallel.h"
#include "segment/bitstream.h"
#include "segment/block_index.h"
#include "segment/dictionary.h"
#include "segment/phrases.h"

#define WORTH_A_THREAD 16 /* blocks */

static void write_groups(const struct huf_draft *draft, struct huf_writer *head) {
    huf_put_golomb(head, HUF_FORMAT_MARK + HUF_FORMAT, 0);
    huf_put_golomb(head, draft->rounds, 0);
    for (unsigned group = 0; group < HUF_GROUPS; group++)
        if (group % HUF_LEVELS < HUF_TOKEN_LEVELS + draft->rounds)
            huf_put_golomb(head, draft->group_starts[group + 1] - draft->group_starts[group], 0);
}

static void write_block_table(const struct huf_draft *draft, struct huf_writer *head) {
    huf_put_golomb(head, huf_block_count(draft), 0);
    for (uint32_t number = 0, start = 0; number < huf_block_count(draft); number++) {
        const struct huf_draft_block *block = &huf_draft_blocks(draft)[number];
        huf_put_golomb(head, block->end - start, 12);
        for (int stream = 0; stream < HUF_STREAMS; stream++)
            huf_put_golomb(head, block->stream_bits[stream], 14);
        huf_put_golomb(head, block->backrefs, 10);
        if (block->backrefs) {
            huf_put_golomb(head, block->symbols - (block->end - start), 12);
            huf_put_golomb(head, block->shape_bits, 13);
            huf_put_golomb(head, block->distance_bits, 14);
        }
        huf_put_golomb(head, block->text_size, 16);
        huf_put_golomb(head, block->document_ends, 1);
        if (block->document_ends) huf_put_golomb(head, block->tail.offset, 12);
        huf_put_golomb(head, block->tail.line, 8);
        huf_put_golomb(head, block->tail.word, 10);
        huf_put_golomb(head, block->tail.column, 0);
        huf_put(head, block->opaque, 1);
        huf_put(head, block->has_numbers, 1);
        huf_put_golomb(head, block->first_word ? draft->ids[block->first_word] + 1 : 0, 14);
        huf_put_golomb(head, block->last_word ? draft->ids[block->last_word] + 1 : 0, 14);
        start = block->end;
    }
}

struct page_writer {
    struct huf_draft *draft;
    struct huf_writer *sections;
    struct huf_lists lists;
    struct huf_book_writer dictionary_book, block_index_book;
    struct huf_backref_books backref_books;
    struct huf_writer backref_codes; /* are needed before the place in the head where they go */
};

/* A page's key is the shortest start of its first key that is not below the key before. */
static void write_page_key(const struct huf_entry *first, bool has_previous, struct huf_writer *head) {
    uint32_t size = 0;
    while (has_previous && size < first->key_size &&
           huf_compare((struct huf_bytes){first->key, size},
                       (struct huf_bytes){first[-1].key, first[-1].key_size}) <= 0)
        size++;
    huf_put_golomb(head, size, 2);
    for (uint32_t at = 0; at < size; at++) huf_put(head, first->key[at], 8);
}

/* `left` is how many of the level's tokens in each tier are not yet on a page. */
static void write_page(struct page_writer *writer, unsigned level, uint32_t first, uint32_t count,
                       uint32_t *left) {
    const struct huf_draft *draft = writer->draft;
    struct huf_writer *head = &writer->sections[HUF_HEAD], *dictionary = &writer->sections[HUF_DICTIONARY],
                      *block_index = &writer->sections[HUF_BLOCK_INDEX];
    size_t dictionary_start = dictionary->bytes.size, block_index_start = block_index->bytes.size;
    huf_write_page(draft, draft->entries + first, count, &writer->dictionary_book, dictionary);
    if (level == HUF_WORD)
        huf_write_block_index_page(&writer->lists, first, count, &writer->block_index_book, block_index);
    if (!writer->dictionary_book.sealed) return;

    if (level == HUF_WORD) write_page_key(draft->entries + first, first > 0, head);
    huf_put_golomb(head, dictionary->bytes.size - dictionary_start, 9);
    if (level == HUF_WORD) huf_put_golomb(head, block_index->bytes.size - block_index_start, 9);
    uint32_t in_tier[HUF_TIERS] = {0};
    for (uint32_t i = 0; i < count; i++) in_tier[draft->tiers[draft->entries[first + i].token]]++;
    for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
        if (left[tier]) huf_put_golomb(head, in_tier[tier], 0);
        left[tier] -= in_tier[tier];
    }
}

static void write_all_pages(struct page_writer *writer) {
    const struct huf_draft *draft = writer->draft;
    for (unsigned level = 0; level < HUF_DOCUMENT_END; level++) {
        uint32_t left[HUF_TIERS], end = draft->level_starts[level + 1];
        for (unsigned tier = 0; tier < HUF_TIERS; tier++)
            left[tier] =
                draft->group_starts[huf_group(tier, level) + 1] - draft->group_starts[huf_group(tier, level)];
        for (uint32_t first = draft->level_starts[level]; first < end; first += HUF_PAGE_TOKENS)
            write_page(writer, level, first, end - first < HUF_PAGE_TOKENS ? end - first : HUF_PAGE_TOKENS,
                       left);
    }
}

static huf_status count_pages(struct page_writer *writer) {
    HUF_TRY(huf_lists_build(&writer->lists, writer->draft));
    HUF_TRY(huf_book_begin(&writer->dictionary_book, HUF_DICTIONARY_CONTEXTS, HUF_DICTIONARY_VALUES));
    HUF_TRY(huf_book_begin(&writer->block_index_book, huf_block_index_contexts(HUF_FORMAT), HUF_BUCKETS));
    write_all_pages(writer);
    return HUF_OK;
}

static huf_status seal_backref_books(struct page_writer *writer) {
    const struct huf_draft *draft = writer->draft;
    HUF_TRY(huf_backref_books_begin(&writer->backref_books));
    for (uint32_t block = 0, first = 0; block < huf_block_count(draft); block++) {
        uint32_t count = huf_draft_blocks(draft)[block].backrefs;
        if (!count) continue;
        const struct huf_backref *backrefs = HUF_ITEMS(struct huf_backref, draft->backrefs) + first;
        huf_write_shapes(&writer->backref_books, backrefs, count, NULL);
        huf_write_distances(&writer->backref_books, backrefs, count, NULL);
        first += count;
    }
    return huf_backref_books_seal(&writer->backref_books, &writer->backref_codes);
}

/* The head's block table needs the first half, and its books the second. */
static huf_status prepare_half(void *context, unsigned half) {
    struct page_writer *writer = context;
    if (half) return count_pages(writer);
    huf_write_phrases(writer->draft, &writer->sections[HUF_PHRASES]);
    HUF_TRY(seal_backref_books(writer));
    return huf_write_bitstream(writer->draft, &writer->backref_books, &writer->sections[HUF_BITSTREAM]);
}

static huf_status write_head_and_pages(struct page_writer *writer) {
    struct huf_writer *head = &writer->sections[HUF_HEAD];
    write_groups(writer->draft, head);
    write_block_table(writer->draft, head);
    huf_move_bits(head, &writer->backref_codes);
    huf_put(head, writer->lists.has_one_text, 1);
    HUF_TRY(huf_book_seal(&writer->dictionary_book, HUF_BOOK_MAX_LENGTH, head));
    HUF_TRY(huf_book_seal(&writer->block_index_book, HUF_BOOK_MAX_LENGTH, head));
    write_all_pages(writer);
    return HUF_OK;
}

static huf_status write_sections(struct huf_draft *draft, struct huf_writer *sections) {
    struct page_writer writer = {.draft = draft, .sections = sections};
    huf_status status = huf_run_halves(prepare_half, &writer, draft->two_threads);
    if (!status) status = write_head_and_pages(&writer);
    huf_lists_free(&writer.lists);
    huf_book_end(&writer.dictionary_book);
    huf_book_end(&writer.block_index_book);
    huf_backref_books_end(&writer.backref_books);
    huf_buffer_free(&writer.backref_codes.bytes);
    huf_align(&sections[HUF_HEAD]);
    for (int section = 0; !status && section < HUF_SECTIONS; section++)
        status = huf_buffer_status(&sections[section].bytes);
    return status;
}

static void free_draft(struct huf_draft *draft) {
    huf_buffer_free(&draft->tokens);
    huf_buffer_free(&draft->blocks);
    huf_buffer_free(&draft->stretches);
    huf_buffer_free(&draft->postings);
    huf_buffer_free(&draft->backrefs);
    huf_buffer_free(&draft->rules);
    huf_buffer_free(&draft->keys);
    huf_table_free(draft->stream);
    free(draft->counts);
    huf_table_free(draft->entries);
    huf_table_free(draft->tiers);
    huf_table_free(draft->ids);
    huf_table_free(draft->final_rules);
}

huf_status huf_encode(const struct huf_bytes *texts, size_t count, bool finished, size_t block_size,
                      bool two_threads, struct huf_encoded *encoded) {
    struct huf_draft draft = {0};
    huf_status status = huf_read_texts(&draft, texts, count, finished, block_size);
    draft.two_threads = two_threads && huf_block_count(&draft) >= WORTH_A_THREAD;
    if (!status) status = huf_split_numbers(&draft);
    if (!status) status = huf_learn_phrases(&draft);
    if (!status) status = huf_find_backrefs(&draft);
    if (!status) status = huf_sort_tokens(&draft);
    if (!status) status = huf_number_symbols(&draft);
    if (!status) status = write_sections(&draft, encoded->sections);
    encoded->documents = draft.documents;
    encoded->blocks = huf_block_count(&draft);
    free_draft(&draft);
    return status;
}

void huf_encoded_free(struct huf_encoded *encoded) {
    for (int section = 0; section < HUF_SECTIONS; section++)
        huf_buffer_free(&encoded->sections[section].bytes);
    free(encoded->documents);
}

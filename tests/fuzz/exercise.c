#include "exercise.h"

#include <assert.h>

#include "decode/lookup.h"
#include "scan/number_finder.h"
#include "scan/scanner.h"
#include "segment/bitstream.h"
#include "segment/block_index.h"
#include "segment/dictionary.h"

#define MAX_ATOMS 4
#define MAX_TEXT (1 << 20) /* more is allowed, but only slows the search for faults */

struct huf_bytes block_bytes(const struct huf_head *head, struct huf_bytes bitstream, uint32_t block) {
    uint32_t offset = head->blocks[block].offset;
    return (struct huf_bytes){bitstream.data + offset, bitstream.size - offset};
}

static bool look_up(const struct huf_head *head, const struct huf_bytes *sections, const uint8_t *query) {
    struct huf_selector selector = {query[0] % (HUF_HAS_SIGN + 1),
                                    {query + 2, 1 + query[1] % 4},
                                    query[1] & 4,
                                    {query + 2, query[1] / 16 % 3}};
    struct huf_buffer selected = {0}, places = {0};
    uint32_t first, end, word_pages = head->level_pages[HUF_SEPARATOR];
    huf_page_range(head, selector.pattern, query[1] & 8, &first, &end);
    assert(first <= end && end <= word_pages);
    bool sound = !huf_select(head, sections[HUF_DICTIONARY], 0, head->page_count, &selector, &selected);
    for (uint32_t page = 0; page < word_pages; page++) {
        uint32_t last = page * HUF_PAGE_TOKENS + head->pages[page].tokens - 1;
        HUF_PUSH(places, last);
    }
    uint8_t *mask = calloc(head->block_count, 1);
    uint32_t *documents = calloc(word_pages + 1, sizeof *documents);
    sound &= !huf_read_lists(head, sections[HUF_BLOCK_INDEX], HUF_ITEMS(uint32_t, places), word_pages, mask,
                             documents);
    uint8_t holders[5];
    huf_documents_in(head, mask, holders, sizeof holders);
    huf_blocks_with(head, (struct huf_bytes){holders, sizeof holders}, mask);
    free(documents);
    free(mask);
    huf_buffer_free(&places);
    huf_buffer_free(&selected);
    return sound;
}

static bool decode(const struct huf_decoder *decoder, struct huf_bytes bitstream, struct huf_buffer *text) {
    struct huf_buffer symbols = {0}, ends = {0};
    bool sound = true;
    for (uint32_t block = 0; block < decoder->head->block_count && text->size < MAX_TEXT; block++)
        sound &= !huf_block_text(decoder, block, block_bytes(decoder->head, bitstream, block), &symbols, text,
                                 &ends);
    struct huf_buffer part = {0};
    for (uint32_t index = 0; index < 2; index++, part.size = 0)
        sound &= !huf_text_in_block(decoder, 0, bitstream, index, 100, &symbols, &part) && part.size <= 100;
    huf_buffer_free(&part);
    huf_buffer_free(&symbols);
    huf_buffer_free(&ends);
    return sound;
}

static bool find_numbers(const struct huf_decoder *decoder, struct huf_bytes bitstream,
                         const uint8_t *query) {
    const struct huf_head *head = decoder->head;
    struct huf_selector selector = {.likeness = query[0] % HUF_HAS_SIGN,
                                    .pattern = {query + 2, 1 + query[1] % 6}};
    struct huf_number_finder finder;
    bool sound = !huf_number_finder_open(&finder, decoder, &selector);
    for (uint32_t block = 0; sound && block < head->block_count; block++)
        sound = !huf_find_numbers(&finder, block, block_bytes(head, bitstream, block));
    sound = sound && !huf_sort_numbers(&finder);
    for (size_t i = 0; sound && i < HUF_COUNT(struct huf_occurrence, finder.found); i++)
        assert(HUF_ITEMS(struct huf_occurrence, finder.found)[i].document <=
               head->blocks[head->block_count].document);
    huf_number_finder_free(&finder);
    return sound;
}

static bool find_ends(const struct huf_head *head, struct huf_bytes bitstream) {
    struct huf_buffer bounds = {0};
    bool sound = true;
    for (uint32_t block = 0; block < head->block_count; block++)
        sound &= !huf_find_document_ends(head, block, block_bytes(head, bitstream, block), &bounds);
    huf_buffer_free(&bounds);
    return sound;
}

static bool count(const struct huf_decoder *decoder, struct huf_bytes bitstream, uint64_t *counts) {
    const struct huf_head *head = decoder->head;
    size_t documents = head->blocks[head->block_count].document + 1;
    uint8_t *wanted = memset(malloc(documents), 1, documents);
    struct huf_buffer symbols = {0};
    bool sound = !huf_check_rules(decoder);
    for (uint32_t block = 0; sound && block < head->block_count; block++)
        sound = !huf_count_block(decoder, block, block_bytes(head, bitstream, block),
                                 (struct huf_bytes){wanted, documents}, &symbols, counts);
    huf_spread_counts(decoder, counts);
    huf_buffer_free(&symbols);
    free(wanted);
    return sound;
}

/* Makes any atoms that the binding would accept, from four bytes each, and binds them to any symbols. */
static huf_status bind_atoms(struct huf_scanner *scanner, const struct huf_decoder *decoder,
                             const uint8_t *query) {
    struct huf_automaton *automaton = &scanner->automaton;
    struct huf_buffer bindings = {0};
    uint32_t anchors[MAX_ATOMS];
    automaton->atom_count = automaton->hits.longest_term = 1 + query[0] % MAX_ATOMS;
    automaton->atoms = calloc(automaton->atom_count + 1, sizeof *automaton->atoms);
    automaton->hits.report = query[0] / MAX_ATOMS % (HUF_LINE_TEXTS + 1);
    automaton->hits.clauses = calloc(automaton->hits.clause_count = 2, sizeof *automaton->hits.clauses);
    automaton->hits.clauses[0].distance = query[1] / 8;
    for (uint32_t number = 0; number < automaton->atom_count; number++) {
        const uint8_t *choice = query + 2 + 4 * number;
        struct huf_atom *atom = &automaton->atoms[number];
        *atom = (struct huf_atom){choice[0] & 1 ? choice[1] : HUF_WORD_ATOM,
                                  number ? choice[0] / 2 % 4 : HUF_FIRST, choice[0] / 8 % 2,
                                  choice[0] / 16 % 3, choice[0] / 128};
        automaton->has_signs |= atom->sign != HUF_WORD_ATOM || atom->link == HUF_TIGHT;
        automaton->starts_with_sign |= atom->sign != HUF_WORD_ATOM && atom->link == HUF_FIRST;
        for (int i = 2; i < 4; i++) {
            struct huf_binding binding = {anchors[number] = choice[i] % decoder->head->symbols, number};
            if (choice[i] >= 224) binding.word = HUF_FIRST_NUMBER + 10000 + choice[1];
            HUF_PUSH(bindings, binding);
        }
    }
    huf_automaton_tick(automaton);
    struct huf_buffer named = {.data = (uint8_t *)anchors, .size = automaton->atom_count * sizeof *anchors};
    struct huf_landmarks landmarks = {named, named, query[1] % 8, query[1] / 64};
    landmarks.partners.size -= query[1] & sizeof *anchors;
    return huf_scanner_bind(scanner, decoder, bindings, &landmarks);
}

static void collect(struct huf_scanner *scanner, bool finished) {
    size_t settled = huf_scanner_settle(scanner, finished);
    for (size_t i = 0; i < HUF_COUNT(struct huf_line, scanner->lines); i++) {
        const struct huf_line *line = HUF_ITEMS(struct huf_line, scanner->lines) + i;
        assert(line->start <= line->end && line->end <= scanner->text.size);
    }
    huf_scanner_collect(scanner, settled);
}

static bool scan(const struct huf_decoder *decoder, struct huf_bytes bitstream, const uint8_t *query) {
    struct huf_scanner scanner = {0};
    uint8_t skipped = query[2 + 4 * MAX_ATOMS], collected = query[3 + 4 * MAX_ATOMS];
    bool sound = !bind_atoms(&scanner, decoder, query);
    for (uint32_t block = 0; sound && block < decoder->head->block_count; block++) {
        if (skipped >> block % 8 & 1) continue;
        sound = !huf_scan_block(&scanner, block, block_bytes(decoder->head, bitstream, block));
        if (sound && collected >> block % 8 & 1) collect(&scanner, false);
    }
    collect(&scanner, true);
    huf_scanner_free(&scanner);
    return sound;
}

static bool use_decoder(struct huf_decoder *decoder, struct huf_bytes bitstream, const uint8_t *query,
                        struct huf_buffer *text) {
    uint32_t symbols = decoder->head->symbols;
    uint64_t *counts = calloc(symbols, sizeof *counts);
    uint8_t *flags = calloc(symbols, 1);
    struct huf_buffer spelling = {0}, again = {0};
    size_t size;
    flags[query[0] % symbols] = 1;
    huf_flag_phrases(decoder, flags);
    bool sound = scan(decoder, bitstream, query + 4);
    sound &= exercise_pattern(decoder, bitstream, query);
    sound &= !huf_symbol_text(decoder, query[1] % symbols, &spelling);
    sound &= find_numbers(decoder, bitstream, query);
    sound &= find_ends(decoder->head, bitstream);
    sound &= count(decoder, bitstream, counts);
    sound &= decode(decoder, bitstream, text);
    if (query[2] % 2 == 0) {
        sound &= !huf_decoder_flatten(decoder, &size);
        sound &= !huf_list_parents(decoder, &size) && scan(decoder, bitstream, query + 4);
        sound &= decode(decoder, bitstream, &again);
        assert(!sound || !huf_compare((struct huf_bytes){text->data, text->size},
                                      (struct huf_bytes){again.data, again.size}));
    }
    huf_buffer_free(&spelling);
    huf_buffer_free(&again);
    free(counts);
    free(flags);
    return sound;
}

bool exercise(const struct huf_bytes sections[HUF_SECTIONS], const uint8_t query[QUERY_SIZE],
              struct huf_buffer *text) {
    size_t sizes[HUF_SECTIONS];
    for (int section = 0; section < HUF_SECTIONS; section++) sizes[section] = sections[section].size;
    struct huf_head head = {0};
    bool sound = !huf_head_read(&head, sections[HUF_HEAD].data, sizes, (struct huf_position){0});
    if (sound) {
        struct huf_decoder decoder;
        sound = !huf_decoder_open(&decoder, &head, sections[HUF_PHRASES], sections[HUF_DICTIONARY]) &&
                use_decoder(&decoder, sections[HUF_BITSTREAM], query, text);
        sound &= look_up(&head, sections, query);
        huf_decoder_free(&decoder);
    }
    huf_head_free(&head);
    return sound;
}

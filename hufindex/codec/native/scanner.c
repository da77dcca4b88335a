#include "scanner.h"

#include "bitstream.h"

enum flag { CARRIES_ANCHOR = 1, IS_BOUND = 2 };

/* One block's symbols, of which those before `at` have been skipped or followed. */
struct walk {
    const uint32_t *ids;
    uint32_t at, count;
    uint32_t tokens_left; /* a block has no more tokens than bytes, whatever its rules say */
};

static int compare_bindings(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

huf_status huf_scanner_bind(struct huf_scanner *scanner, const struct huf_decoder *decoder,
                            struct huf_buffer bindings, const uint32_t *anchors, size_t anchor_count,
                            uint32_t look_back) {
    huf_buffer_free(&scanner->bindings);
    free(scanner->flags);
    scanner->bindings = bindings;
    scanner->look_back = look_back;
    scanner->flags = calloc(decoder->head->symbols, 1);
    scanner->decoder = scanner->flags ? decoder : NULL;
    if (!scanner->flags) return HUF_NO_MEMORY;
    uint64_t *pairs = HUF_ITEMS(uint64_t, bindings);
    if (bindings.size) qsort(pairs, HUF_COUNT(uint64_t, bindings), sizeof *pairs, compare_bindings);
    for (size_t i = 0; i < anchor_count; i++) scanner->flags[anchors[i]] = CARRIES_ANCHOR;
    if (anchor_count) huf_flag_phrases(decoder, scanner->flags, CARRIES_ANCHOR);
    for (size_t i = 0; i < HUF_COUNT(uint64_t, bindings); i++) scanner->flags[pairs[i] >> 32] |= IS_BOUND;
    return HUF_OK;
}

static bool wants_text(const struct huf_scanner *scanner) { return scanner->automaton.hits.report == HUF_LINE_TEXTS; }

static void forget_line(struct huf_scanner *scanner, bool at_line_start) {
    scanner->text.size = scanner->line_start;
    scanner->line_is_whole = at_line_start;
    scanner->automaton.matched = false;
    scanner->joins = 0;
}

static void end_line(struct huf_scanner *scanner) {
    struct huf_automaton *automaton = &scanner->automaton;
    if (wants_text(scanner) && scanner->line_is_whole && (automaton->matched || huf_automaton_is_busy(automaton))) {
        struct huf_line line = {scanner->position.line, scanner->line_start, scanner->text.size, automaton->hits.document};
        HUF_PUSH(scanner->lines, line);
        scanner->line_start = scanner->text.size;
    }
    forget_line(scanner, true);
    scanner->position.line++;
    scanner->position.column = 0;
}

static void start_document(struct huf_scanner *scanner, uint32_t document) {
    huf_hits_move(&scanner->automaton.hits, document);
    huf_automaton_tick(&scanner->automaton);
    scanner->position = (struct huf_position){0};
    forget_line(scanner, true);
}

static void offer_word(struct huf_scanner *scanner, uint32_t token, struct huf_point start, size_t size) {
    const uint64_t *binding = HUF_ITEMS(uint64_t, scanner->bindings);
    const uint64_t *end = binding + HUF_COUNT(uint64_t, scanner->bindings);
    for (size_t left = (size_t)(end - binding); left > 1; left -= left / 2)
        binding += binding[left / 2 - 1] >> 32 < token ? left / 2 : 0;
    struct huf_hit where = {start, {start.line, start.column + size, start.word + 1, 0}};
    for (; binding < end && *binding >> 32 == token; binding++)
        huf_automaton_offer(&scanner->automaton, ~(uint32_t)*binding, true, true, where);
}

HUF_INLINE huf_status follow_token(struct huf_scanner *scanner, uint32_t token) {
    struct huf_position *position = &scanner->position;
    uint32_t measure = scanner->decoder->measures[token];
    bool is_word = HUF_WORDS_OF(measure), has_signs = scanner->automaton.has_signs;
    struct huf_bytes text = {0};
    if (wants_text(scanner) || (has_signs && !is_word)) {
        const struct huf_spelling *spelling;
        HUF_TRY(huf_spell(scanner->decoder, token, &spelling));
        text = (struct huf_bytes){spelling->text, spelling->size};
        if (wants_text(scanner)) {
            position->column += text.size + (scanner->joins & spelling->joins_before);
            huf_append_spelling(&scanner->text, spelling, &scanner->joins);
        }
    }
    struct huf_point start = {position->line, position->column - text.size, position->word, 0};
    if (is_word) {
        huf_automaton_tick(&scanner->automaton);
        position->word++;
        if (scanner->flags[token] & IS_BOUND) offer_word(scanner, token, start, text.size);
    } else {
        if (has_signs) huf_automaton_separator(&scanner->automaton, text, start);
        if (HUF_LINES_OF(measure)) end_line(scanner);
    }
    return HUF_OK;
}

static bool is_engaged(const struct huf_scanner *scanner) {
    return huf_automaton_is_busy(&scanner->automaton) || (scanner->automaton.matched && wants_text(scanner));
}

/* Feeds the automaton up to `until`, and on until no match is under way and no matching line unfinished. */
static huf_status follow(struct huf_scanner *scanner, struct walk *walk, uint32_t until) {
    while (walk->at < until || (walk->at < walk->count && is_engaged(scanner))) {
        uint32_t symbol = walk->ids[walk->at++], tokens[HUF_MAX_PHRASE];
        if (symbol == scanner->decoder->head->end_symbol) {
            end_line(scanner);
            start_document(scanner, scanner->automaton.hits.document + 1);
            continue;
        }
        uint32_t count = huf_expand(scanner->decoder, symbol, tokens);
        if (count > walk->tokens_left) return HUF_BAD_BLOCK_SIZE;
        walk->tokens_left -= count;
        if (wants_text(scanner) && !huf_buffer_reserve(&scanner->text, count * (HUF_MAX_TOKEN + 1))) return HUF_NO_MEMORY;
        for (uint32_t i = 0; i < count; i++) HUF_TRY(follow_token(scanner, tokens[i]));
    }
    return HUF_OK;
}

/* Counts lines and words up to `until`, without expanding anything. */
static void skip(struct huf_scanner *scanner, struct walk *walk, uint32_t until) {
    const uint32_t *measures = scanner->decoder->measures, *ids = walk->ids;
    while (walk->at < until) {
        uint32_t at = walk->at, words = 0, lines = 0;
        for (uint32_t measure; at < until && (measure = measures[ids[at]]); at++) {
            words += HUF_WORDS_OF(measure);
            lines += HUF_LINES_OF(measure);
        }
        scanner->position.word += words;
        scanner->position.line += lines;
        huf_automaton_tick(&scanner->automaton);
        forget_line(scanner, false);
        if (at < until) start_document(scanner, scanner->automaton.hits.document + 1);
        walk->at = at + (at < until);
    }
}

/* Where to start following so as to see all of a match, and of its line, whose anchor is at `at`. */
static uint32_t look_back(const struct huf_scanner *scanner, const struct walk *walk, uint32_t at) {
    const uint32_t *measures = scanner->decoder->measures;
    uint32_t words = 0, measure;
    for (; words < scanner->look_back && at > walk->at && (measure = measures[walk->ids[at - 1]]); at--)
        words += HUF_WORDS_OF(measure);
    for (bool done = !wants_text(scanner); !done && at > walk->at && (measure = measures[walk->ids[at - 1]]); at--)
        done = HUF_LINES_OF(measure);
    return at;
}

static uint32_t find_anchor(const uint8_t *flags, const struct walk *walk) {
    const uint32_t *ids = walk->ids;
    size_t at = walk->at, count = walk->count;
    while (at + 4 <= count &&
           !((flags[ids[at]] | flags[ids[at + 1]] | flags[ids[at + 2]] | flags[ids[at + 3]]) & CARRIES_ANCHOR))
        at += 4;
    while (at < count && !(flags[ids[at]] & CARRIES_ANCHOR)) at++;
    return (uint32_t)at;
}

static void move_to(struct huf_scanner *scanner, const struct huf_block *block) {
    if (block->document != scanner->automaton.hits.document) start_document(scanner, block->document);
    scanner->position = block->start;
    forget_line(scanner, !block->start.column);
}

huf_status huf_scan_block(struct huf_scanner *scanner, uint32_t number, struct huf_bytes data) {
    const struct huf_block *block = &scanner->decoder->head->blocks[number];
    HUF_TRY(huf_read_block(scanner->decoder->head, number, data, &scanner->symbols));
    if (block->start.offset != scanner->position.offset) huf_automaton_tick(&scanner->automaton);
    move_to(scanner, block);

    struct walk walk = {HUF_ITEMS(uint32_t, scanner->symbols), 0, block->symbols, block->text_size};
    HUF_TRY(follow(scanner, &walk, 0));
    while (walk.at < walk.count) {
        /* The block's end counts as an anchor, in case there is one just after it. */
        uint32_t anchor = find_anchor(scanner->flags, &walk);
        if (anchor == walk.count && !scanner->look_back) break;
        skip(scanner, &walk, look_back(scanner, &walk, anchor));
        HUF_TRY(follow(scanner, &walk, anchor + (anchor < walk.count)));
    }
    if (scanner->automaton.hits.document > block[1].document) return HUF_BAD_BLOCK_SIZE;
    move_to(scanner, block + 1);
    HUF_TRY(huf_buffer_status(&scanner->lines));
    return huf_hits_status(&scanner->automaton.hits);
}

size_t huf_scanner_settle(struct huf_scanner *scanner, bool finished) {
    if (finished) start_document(scanner, UINT32_MAX);
    uint64_t line = huf_automaton_first_line(&scanner->automaton, scanner->position.line);
    return huf_hits_settle(&scanner->automaton.hits, line, scanner->position.word);
}

void huf_scanner_collect(struct huf_scanner *scanner, size_t marks) {
    struct huf_hits *hits = &scanner->automaton.hits;
    size_t taken = marks * sizeof(struct huf_mark);
    if (taken) memmove(hits->marks.data, hits->marks.data + taken, hits->marks.size -= taken);
    hits->tallies.size = scanner->lines.size = scanner->text.size = scanner->line_start = 0;
}

void huf_scanner_free(struct huf_scanner *scanner) {
    huf_hits_free(&scanner->automaton.hits);
    free(scanner->automaton.atoms);
    free(scanner->flags);
    huf_buffer_free(&scanner->bindings);
    huf_buffer_free(&scanner->symbols);
    huf_buffer_free(&scanner->text);
    huf_buffer_free(&scanner->lines);
}

#include "line_scanner.h"

#include "cues.h"
#include "line_judging.h"
#include "scan/skim.h"
#include "segment/bitstream.h"

#define AHEAD 32 /* symbols */
#define STRIP 64 /* symbols */
#define TRIAL_BLOCKS 24
#define NO_DOCUMENT UINT32_MAX
#define DENSE 12 /* with a stop in so many symbols, decoding a whole block is quicker than spelling lines */

/* A symbol in which a line of interest ends, or a document. */
struct stop {
    uint32_t at;
    uint32_t line_ends;      /* in the block, before it */
    uint16_t state, outcome; /* before and after it */
};

huf_status huf_line_scanner_open(struct huf_line_scanner *scanner, const struct huf_dfa *dfa,
                                 const struct huf_dfa *sieve, const struct huf_dfa *signs) {
    *scanner = (struct huf_line_scanner){.dfa = dfa, .signs = signs};
    HUF_TRY(huf_effects_open(&scanner->of_pattern, dfa));
    return sieve ? huf_effects_open(&scanner->of_sieve, sieve) : HUF_OK;
}

void huf_line_scanner_free(struct huf_line_scanner *scanner) {
    huf_table_free(scanner->summaries);
    huf_effects_free(&scanner->of_pattern);
    huf_effects_free(&scanner->of_sieve);
    huf_span_finder_free(&scanner->span_finder);
    struct huf_buffer *buffers[] = {&scanner->found,      &scanner->lines,        &scanner->text,
                                    &scanner->unfinished, &scanner->symbols,      &scanner->stops,
                                    &scanner->spelled,    &scanner->ends,         &scanner->spans,
                                    &scanner->traits,     &scanner->symbol_traits};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++) huf_buffer_free(buffers[i]);
}

void huf_line_scanner_start(struct huf_line_scanner *scanner, enum huf_interest interest) {
    scanner->interest = interest;
    scanner->answered = NO_DOCUMENT;
    scanner->unfinished.size = 0;
}

void huf_line_scanner_bind(struct huf_line_scanner *scanner, const struct huf_decoder *decoder) {
    scanner->effects = NULL;
    scanner->has_phrases = false;
    scanner->blocks_tried = scanner->blocks_with_cues = 0;
    scanner->decoder = decoder;
}

/* The table is kept from segment to segment, since fresh pages cost more than clearing it. */
static huf_status clear_summaries(struct huf_line_scanner *scanner) {
    uint32_t symbols = scanner->decoder->head->symbols;
    if (symbols > scanner->summary_room) {
        huf_table_free(scanner->summaries);
        scanner->summaries = huf_table_unset(symbols + symbols / 2, sizeof *scanner->summaries);
        scanner->summary_room = scanner->summaries ? symbols + symbols / 2 : 0;
    }
    if (!scanner->summaries) return HUF_NO_MEMORY;
    memset(scanner->summaries, 0, symbols * sizeof *scanner->summaries);
    return HUF_OK;
}

huf_status huf_line_scanner_read_tokens(struct huf_line_scanner *scanner, struct huf_word_reading reading) {
    struct huf_effects *effects = reading.pages.data ? &scanner->of_sieve : &scanner->of_pattern;
    huf_line_scanner_bind(scanner, scanner->decoder);
    reading.signs = scanner->signs;
    reading.pattern = scanner->dfa;
    HUF_TRY(clear_summaries(scanner));
    HUF_TRY(huf_summarize_tokens(effects, scanner->decoder, reading, scanner->summaries));
    scanner->effects = effects;
    scanner->goes_by_words = reading.pages.data && reading.fragments;
    return HUF_OK;
}

huf_status huf_line_scanner_read_phrases(struct huf_line_scanner *scanner) {
    if (!scanner->effects || scanner->has_phrases) return HUF_OK;
    HUF_TRY(huf_summarize_phrases(scanner->effects, scanner->decoder, scanner->summaries));
    if (scanner->effects->gave_up) return HUF_OK;
    HUF_TRY(huf_find_cues(scanner->effects, scanner->decoder->head, scanner->summaries, scanner->signs,
                          &scanner->traits));
    scanner->has_phrases = true;
    return HUF_OK;
}

/* The automaton's way through a block's symbols. */
struct walk {
    const uint32_t *ids, *summaries;
    const uint16_t *tables;
    size_t width, at, state;
    uint32_t line_ends;
    struct stop *next_stop;
};

HUF_INLINE void step(struct walk *walk) {
    uint32_t summary = walk->summaries[walk->ids[walk->at]];
    const uint16_t *table = walk->tables + huf_effect_of(summary) * walk->width;
    __asm__("" : "+r"(table)); /* so that only the load waits for the state, and no addition */
    size_t outcome = table[walk->state];
    if (__builtin_expect(outcome > HUF_STATE_MASK, 0)) {
        *walk->next_stop++ =
            (struct stop){(uint32_t)walk->at, walk->line_ends, (uint16_t)walk->state, (uint16_t)outcome};
        outcome &= HUF_STATE_MASK;
    }
    walk->state = outcome;
    walk->line_ends += huf_line_ends_of(summary);
    walk->at++;
}

HUF_INLINE void walk_all(struct walk *walk, size_t count) {
#pragma GCC unroll 4
    while (walk->at < count) {
        __builtin_prefetch(&walk->summaries[walk->ids[walk->at + AHEAD]]);
        step(walk);
    }
}

HUF_INLINE void walk_cued_lines(struct walk *walk, uint32_t count, const uint8_t *traits) {
    for (uint32_t first; (first = huf_find_stop(traits, (uint32_t)walk->at)) < count;) {
        while (first > walk->at && !(traits[first - 1] & HUF_LINE_ENDS)) first--;
        if (first > walk->at) { /* the state after a line end does not depend on the one before */
            size_t effect = huf_effect_of(walk->summaries[walk->ids[first - 1]]);
            walk->state = walk->tables[effect * walk->width + HUF_LINE_START] & HUF_STATE_MASK;
            walk->line_ends += huf_count_line_ends(traits, (uint32_t)walk->at, first);
            walk->at = first;
        }
        do step(walk);
        while (walk->at < count && (traits[walk->at - 1] & HUF_STOPS || !traits[walk->at - 1]));
    }
    walk->line_ends += huf_count_line_ends(traits, (uint32_t)walk->at, count);
}

/* The inner loop. Leaves the block's stops in `stops`, and sets `line_ends` to its number of those. */
static huf_status find_stops(struct huf_line_scanner *scanner, uint32_t *line_ends) {
    uint32_t count = (uint32_t)HUF_COUNT(uint32_t, scanner->symbols);
    scanner->stops.size = 0;
    if (!huf_buffer_reserve(&scanner->stops, count * sizeof(struct stop)) ||
        !huf_buffer_reserve(&scanner->symbols, AHEAD * sizeof(uint32_t)))
        return HUF_NO_MEMORY;
    struct stop *first = HUF_ITEMS(struct stop, scanner->stops);
    struct walk walk = {HUF_ITEMS(uint32_t, scanner->symbols),
                        scanner->summaries,
                        huf_effect_tables(scanner->effects),
                        scanner->effects->width,
                        .state = HUF_LINE_START,
                        .next_stop = first};
    if (scanner->traits.size) {
        HUF_TRY(huf_gather_traits(scanner->traits.data, &scanner->symbols, &scanner->symbol_traits));
        walk_cued_lines(&walk, count, scanner->symbol_traits.data);
    } else {
        memset(scanner->symbols.data + scanner->symbols.size, 0, AHEAD * sizeof(uint32_t));
        walk_all(&walk, count);
    }
    scanner->stops.size = (size_t)(walk.next_stop - first) * sizeof *first;
    *line_ends = walk.line_ends;
    return HUF_OK;
}

static uint32_t line_ends_at(const struct huf_line_scanner *scanner, uint32_t at) {
    return huf_line_ends_of(scanner->summaries[HUF_ITEMS(uint32_t, scanner->symbols)[at]]);
}

/* Counts the matching lines that end in a stop, none of which is in doubt. */
static huf_status count_stop(struct huf_line_scanner *scanner, uint32_t document, struct stop stop,
                             size_t *bytes_left) {
    uint32_t tokens[HUF_MAX_PHRASE], lines = 1;
    if (scanner->interest == HUF_THEIR_NUMBER && line_ends_at(scanner, stop.at) > 1) {
        uint32_t count = huf_expand(scanner->decoder, HUF_ITEMS(uint32_t, scanner->symbols)[stop.at], tokens);
        if (!count) return HUF_BAD_PHRASE;
        if (count > *bytes_left) return HUF_BAD_BLOCK_SIZE;
        *bytes_left -= count;
        const uint16_t *tables = huf_effect_tables(scanner->effects);
        for (uint32_t i = lines = 0, outcome = stop.state; i < count; i++) {
            size_t effect = huf_effect_of(scanner->summaries[tokens[i]]);
            outcome = tables[effect * scanner->effects->width + (outcome & HUF_STATE_MASK)];
            lines += outcome > HUF_STATE_MASK;
        }
    }
    huf_count_lines(scanner, document, lines);
    return HUF_OK;
}

/* Spells the lines that end in a stop, and notes those that match. The first is the one at `place`. */
static huf_status spell_stop(struct huf_line_scanner *scanner, const struct huf_block *block,
                             struct huf_place place, struct stop stop, uint32_t document_start,
                             size_t *bytes_left) {
    bool ends_document = stop.outcome & HUF_SAW_DOCUMENT_END;
    uint32_t first = stop.at;
    while (first > document_start && !line_ends_at(scanner, first - 1)) first--;
    uint32_t earlier_lines = first > document_start ? line_ends_at(scanner, --first) : 0;
    struct huf_buffer *text = &scanner->spelled;
    text->size = 0;
    HUF_TRY(huf_run_text(scanner->decoder, HUF_ITEMS(uint32_t, scanner->symbols) + first,
                         stop.at + !ends_document - first,
                         *bytes_left < block->text_size ? *bytes_left : block->text_size, text));
    *bytes_left -= text->size;
    struct huf_bytes lines = {text->data, text->size};
    /* The first and last symbols may have parts of other lines. */
    while (earlier_lines--) huf_take_line(&lines);
    bool is_one_line = line_ends_at(scanner, stop.at) <= 1;
    if (is_one_line) lines = huf_take_line(&lines);
    scanner->bytes_spelled += lines.size;
    if (is_one_line && lines.size && !(stop.outcome & HUF_SAW_MAYBE))
        huf_note_line(scanner, place, lines, HUF_YES);
    else
        huf_judge_lines(scanner, &place, lines, ends_document);
    return HUF_OK;
}

static huf_status visit_stops(struct huf_line_scanner *scanner, const struct huf_block *block,
                              uint32_t line_ends) {
    uint32_t document = block->document, document_start = 0;
    uint64_t first_line = block->start.line; /* less the line ends of the block's earlier documents */
    /* Long phrases could otherwise make a block hundreds of times the size that it states. A symbol may serve
     * two stops. */
    size_t bytes_left = 2 * (size_t)block->text_size;
    for (size_t i = 0; i < HUF_COUNT(struct stop, scanner->stops); i++) {
        struct stop stop = HUF_ITEMS(struct stop, scanner->stops)[i];
        struct huf_place place = {document, first_line + stop.line_ends};
        if (stop.outcome & (HUF_SAW_YES | HUF_SAW_MAYBE) && huf_is_wanted(scanner, document)) {
            bool needs_text = scanner->interest >= HUF_THEIR_TEXT || stop.outcome & HUF_SAW_MAYBE;
            HUF_TRY(needs_text ? spell_stop(scanner, block, place, stop, document_start, &bytes_left)
                               : count_stop(scanner, document, stop, &bytes_left));
        }
        if (stop.outcome & HUF_SAW_DOCUMENT_END) {
            document++;
            document_start = stop.at + 1;
            first_line = -(uint64_t)stop.line_ends;
        }
    }
    bool meets_next = document == block[1].document && first_line + line_ends == block[1].start.line;
    return meets_next ? HUF_OK : HUF_BAD_BLOCK_SIZE;
}

static bool is_dense(const struct huf_line_scanner *scanner) {
    uint16_t spelled = scanner->interest >= HUF_THEIR_TEXT ? HUF_SAW_YES | HUF_SAW_MAYBE : HUF_SAW_MAYBE;
    size_t count = 0;
    for (size_t i = 0; i < HUF_COUNT(struct stop, scanner->stops); i++)
        count += !!(HUF_ITEMS(struct stop, scanner->stops)[i].outcome & spelled);
    return count * DENSE > HUF_COUNT(uint32_t, scanner->symbols);
}

/* Until over seven blocks in eight have had one. */
static bool is_worth_seeking_cues(const struct huf_line_scanner *scanner) {
    return scanner->traits.size && (scanner->blocks_tried < TRIAL_BLOCKS ||
                                    8 * scanner->blocks_with_cues <= 7 * scanner->blocks_tried);
}

static bool has_cue(const struct huf_line_scanner *scanner) {
    const uint32_t *ids = HUF_ITEMS(uint32_t, scanner->symbols),
                   *end = ids + HUF_COUNT(uint32_t, scanner->symbols);
    const uint8_t *traits = scanner->traits.data;
    unsigned seen = 0;
    for (; end - ids >= STRIP && !(seen & HUF_IS_CUE); ids += STRIP)
#pragma GCC unroll 16
        for (size_t i = 0; i < STRIP; i++) seen |= traits[ids[i]];
    while (ids < end && !(seen & HUF_IS_CUE)) seen |= traits[*ids++];
    return seen & HUF_IS_CUE;
}

static huf_status scan_symbols(struct huf_line_scanner *scanner, uint32_t number, struct huf_bytes data) {
    const struct huf_head *head = scanner->decoder->head;
    HUF_TRY(huf_read_codewords(head, number, data, &scanner->symbols));
    /* Each symbol of a block has a codeword there, so one without a cue need not have its back-references
     * undone. */
    if (is_worth_seeking_cues(scanner)) {
        scanner->blocks_tried++;
        if (!has_cue(scanner)) return HUF_OK;
        scanner->blocks_with_cues++;
    }
    HUF_TRY(huf_add_backrefs(head, number, data, &scanner->symbols));
    uint32_t line_ends;
    HUF_TRY(find_stops(scanner, &line_ends));
    if (is_dense(scanner)) return huf_scan_text(scanner, number, data);
    return visit_stops(scanner, &head->blocks[number], line_ends);
}

huf_status huf_scan_lines(struct huf_line_scanner *scanner, uint32_t number, struct huf_bytes data) {
    const struct huf_block *block = &scanner->decoder->head->blocks[number];
    if (!block->start.column) scanner->unfinished.size = 0;
    if (block->document == scanner->answered && block[1].document == scanner->answered) return HUF_OK;
    bool has_whole_lines = !block->start.column && !block[1].start.column;
    bool has_effects = scanner->has_phrases && !(scanner->goes_by_words && block->opaque);
    HUF_TRY(has_effects && has_whole_lines ? scan_symbols(scanner, number, data)
                                           : huf_scan_text(scanner, number, data));
    return scanner->found.failed || scanner->lines.failed || scanner->text.failed ? HUF_NO_MEMORY : HUF_OK;
}

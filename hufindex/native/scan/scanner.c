#include "scanner.h"

#include "lone_words.h"
#include "segment/bitstream.h"
#include "skim.h"

#define WORTH_SIEVING 64 /* false alarms */

/* One block's symbols, of which those before `at` have been skipped or followed. */
struct walk {
    const uint32_t *ids;
    const uint8_t *traits; /* see huf_gather_traits */
    uint32_t at, count;
    uint32_t tokens_left; /* a block has no more tokens than bytes, whatever its rules say */
};

static int compare_bindings(const void *left, const void *right) {
    const struct huf_binding *a = left, *b = right;
    if (a->word != b->word) return a->word > b->word ? 1 : -1;
    return (a->atom < b->atom) - (a->atom > b->atom);
}

static void mark_bound_tokens(struct huf_scanner *scanner) {
    const struct huf_binding *bindings = HUF_ITEMS(struct huf_binding, scanner->bindings);
    scanner->seeks_numbers = false;
    for (size_t i = 0; i < HUF_COUNT(*bindings, scanner->bindings); i++) {
        if (bindings[i].word >= HUF_FIRST_NUMBER)
            scanner->seeks_numbers = true;
        else if (scanner->traits[bindings[i].word] & HUF_HAS_WORD) /* any other would pass for a group */
            scanner->traits[bindings[i].word] |= HUF_IS_BOUND;
    }
    huf_bind_level(scanner->decoder->head, HUF_LEADING_DIGITS, scanner->traits);
    if (scanner->seeks_numbers) huf_bind_level(scanner->decoder->head, HUF_FINAL_DIGITS, scanner->traits);
}

huf_status huf_scanner_bind(struct huf_scanner *scanner, const struct huf_decoder *decoder,
                            struct huf_buffer bindings, const struct huf_landmarks *landmarks) {
    huf_buffer_free(&scanner->bindings);
    free(scanner->traits);
    scanner->bindings = bindings;
    scanner->reach = landmarks->reach;
    scanner->traits = malloc(decoder->head->symbols);
    scanner->decoder = scanner->traits ? decoder : NULL;
    if (!scanner->traits) return HUF_NO_MEMORY;
    if (bindings.size)
        qsort(bindings.data, HUF_COUNT(struct huf_binding, bindings), sizeof(struct huf_binding),
              compare_bindings);
    scanner->rules_status = huf_find_traits(decoder, landmarks, scanner->traits);
    mark_bound_tokens(scanner);
    huf_sieve_start(scanner);
    /* A number's leading groups come after the word before it. */
    scanner->look_back = landmarks->look_back + scanner->seeks_numbers;
    return HUF_OK;
}

static bool wants_text(const struct huf_scanner *scanner) {
    return scanner->automaton.hits.report == HUF_LINE_TEXTS;
}

static void forget_line(struct huf_scanner *scanner, bool at_line_start) {
    scanner->text.size = scanner->line_start;
    scanner->unspelled.size = 0;
    scanner->line_is_whole = at_line_start;
    scanner->automaton.matched = false;
    scanner->joins = 0;
}

/* Long tokens in long phrases could otherwise make a block hundreds of times the size that it states. */
static huf_status spend_bytes(struct huf_scanner *scanner, size_t size) {
    if (size > scanner->bytes_left) return HUF_BAD_BLOCK_SIZE;
    scanner->bytes_left -= size;
    return HUF_OK;
}

/* Brings the line's text and the column up to date. Most lines that are followed do not match, and so
 * never need their words from the dictionary. Sets `last_size` to that of the latest token. */
static huf_status spell_line(struct huf_scanner *scanner, size_t *last_size) {
    size_t count = HUF_COUNT(uint32_t, scanner->unspelled), before = scanner->text.size;
    for (size_t i = 0; i < count; i++) {
        const struct huf_spelling *spelling;
        HUF_TRY(huf_spell(scanner->decoder, HUF_ITEMS(uint32_t, scanner->unspelled)[i], &spelling));
        HUF_TRY(spend_bytes(scanner, spelling->size));
        if (!huf_buffer_reserve(&scanner->text, HUF_MAX_TOKEN + 1)) return HUF_NO_MEMORY;
        huf_append_spelling(&scanner->text, spelling, &scanner->joins);
        *last_size = spelling->size;
    }
    scanner->unspelled.size = 0;
    scanner->position.column += scanner->text.size - before;
    return HUF_OK;
}

static huf_status end_line(struct huf_scanner *scanner) {
    struct huf_automaton *automaton = &scanner->automaton;
    if (wants_text(scanner) && scanner->line_is_whole &&
        (automaton->matched || huf_automaton_is_busy(automaton))) {
        size_t unused;
        HUF_TRY(spell_line(scanner, &unused));
        struct huf_line line = {scanner->position.line, scanner->line_start, scanner->text.size,
                                automaton->hits.document};
        HUF_PUSH(scanner->lines, line);
        scanner->line_start = scanner->text.size;
    }
    forget_line(scanner, true);
    scanner->position.line++;
    scanner->position.column = 0;
    automaton->hits.line_start = scanner->position.word;
    return HUF_OK;
}

static void start_document(struct huf_scanner *scanner, uint32_t document) {
    huf_hits_move(&scanner->automaton.hits, document);
    huf_automaton_tick(&scanner->automaton);
    scanner->position = (struct huf_position){0};
    scanner->words_passed = scanner->automaton.hits.line_start = 0;
    scanner->numeral = HUF_NO_DIGITS;
    forget_line(scanner, true);
}

/* Where the latest token lies. */
static huf_status locate_token(struct huf_scanner *scanner, struct huf_hit *where) {
    const struct huf_position *position = &scanner->position;
    size_t size = 0;
    HUF_TRY(spell_line(scanner, &size));
    where->start = where->end = (struct huf_point){position->line, position->column, position->word, 0};
    where->start.column -= size;
    return HUF_OK;
}

/* Where the word that has just been counted lies, and its text unless `text` is NULL. A split number lies
 * from its first group on, but the text is its final group's. */
static huf_status read_word(struct huf_scanner *scanner, uint32_t token, struct huf_bytes *text,
                            struct huf_hit *where) {
    HUF_TRY(locate_token(scanner, where));
    where->start.word--;
    if (!text) return HUF_OK;
    const struct huf_spelling *spelling;
    HUF_TRY(huf_spell(scanner->decoder, token, &spelling));
    *text = (struct huf_bytes){spelling->text, spelling->size};
    where->start.column = where->end.column - spelling->size;
    uint8_t room[HUF_MAX_DIGITS];
    where->start.column -= huf_digits_of(scanner->numeral, room).size;
    return HUF_OK;
}

static huf_status offer_word(struct huf_scanner *scanner, uint32_t token) {
    uint64_t word = token, numeral = scanner->numeral;
    if (numeral > HUF_NO_DIGITS) {
        HUF_TRY(huf_append_group(scanner->decoder, token, &numeral));
        word = HUF_FIRST_NUMBER + numeral;
    }
    const struct huf_binding *binding = huf_first_binding(scanner, word);
    struct huf_hit where;
    struct huf_bytes text = {0};
    for (bool located = false; huf_binds(scanner, binding, word); binding++) {
        if (!huf_automaton_expects(&scanner->automaton, binding->atom)) continue;
        if (!located) HUF_TRY(read_word(scanner, token, wants_text(scanner) ? &text : NULL, &where));
        located = true;
        huf_automaton_advance(&scanner->automaton, binding->atom, text, where);
    }
    return HUF_OK;
}

static huf_status offer_separator(struct huf_scanner *scanner, uint32_t token) {
    const struct huf_spelling *spelling;
    struct huf_hit where;
    HUF_TRY(huf_spell(scanner->decoder, token, &spelling));
    if (!wants_text(scanner)) HUF_TRY(spend_bytes(scanner, spelling->size));
    HUF_TRY(locate_token(scanner, &where));
    huf_automaton_separator(&scanner->automaton, (struct huf_bytes){spelling->text, spelling->size},
                            where.start);
    return HUF_OK;
}

HUF_INLINE huf_status follow_token(struct huf_scanner *scanner, uint32_t token) {
    struct huf_automaton *automaton = &scanner->automaton;
    uint8_t traits = scanner->traits[token];
    if (wants_text(scanner)) HUF_PUSH(scanner->unspelled, token);
    if (traits & HUF_HAS_WORD) {
        scanner->position.word++;
        if (huf_automaton_needs_text(automaton)) {
            struct huf_bytes text;
            struct huf_hit where;
            HUF_TRY(read_word(scanner, token, &text, &where));
            huf_automaton_word(automaton, text, where);
        } else {
            huf_automaton_tick(automaton);
        }
        if (traits & HUF_IS_BOUND) HUF_TRY(offer_word(scanner, token));
        scanner->numeral = HUF_NO_DIGITS;
        return HUF_OK;
    }
    if (traits & HUF_IS_BOUND) { /* a leading group, which is neither a word nor a separator */
        bool is_needed = scanner->seeks_numbers || automaton->has_stars;
        return is_needed ? huf_append_group(scanner->decoder, token, &scanner->numeral) : HUF_OK;
    }
    if (huf_automaton_needs_text(automaton)) HUF_TRY(offer_separator(scanner, token));
    return traits & HUF_LINE_ENDS ? end_line(scanner) : HUF_OK;
}

static bool awaits_partner(const struct huf_scanner *scanner) {
    return scanner->position.word < scanner->automaton.hits.waiting_until;
}

static bool is_engaged(const struct huf_scanner *scanner) {
    const struct huf_automaton *automaton = &scanner->automaton;
    return huf_automaton_is_busy(automaton) || (automaton->matched && wants_text(scanner)) ||
           awaits_partner(scanner);
}

/* Feeds the automaton up to `until`, and on until nothing is under way: no match, no wait for a
 * partner, no matching line. */
static huf_status follow(struct huf_scanner *scanner, struct walk *walk, uint32_t until) {
    while (walk->at < until || (walk->at < walk->count && is_engaged(scanner))) {
        uint32_t symbol = walk->ids[walk->at++], tokens[HUF_MAX_PHRASE];
        if (walk->at < walk->count) __builtin_prefetch(&scanner->decoder->symbols[walk->ids[walk->at]]);
        if (symbol == scanner->decoder->head->end_symbol) {
            HUF_TRY(end_line(scanner));
            start_document(scanner, scanner->automaton.hits.document + 1);
            continue;
        }
        uint32_t count = huf_expand(scanner->decoder, symbol, tokens);
        if (!count) return HUF_BAD_PHRASE;
        if (count > walk->tokens_left) return HUF_BAD_BLOCK_SIZE;
        walk->tokens_left -= count;
        for (uint32_t i = 0; i < count; i++) HUF_TRY(follow_token(scanner, tokens[i]));
    }
    return HUF_OK;
}

/* Accounts for skipped text. It ends any match under way, and its words are not counted, so the position
 * jumps by more than any NEAR can span. */
static void leap(struct huf_scanner *scanner) {
    huf_automaton_tick(&scanner->automaton);
    scanner->automaton.hits.waiting_until = 0;
    scanner->position.word += HUF_FAR;
    scanner->numeral = HUF_UNKNOWN_DIGITS;
}

/* Counts the lines up to `until`, without expanding anything. */
static void skip(struct huf_scanner *scanner, struct walk *walk, uint32_t until) {
    if (walk->at == until) return;
    scanner->position.line += huf_count_line_ends(walk->traits, walk->at, until);
    walk->at = until;
    leap(scanner);
    forget_line(scanner, false);
}

/* Where to start following so as to see all of a match, and of its line, whose anchor is at `at`. */
static uint32_t look_back(const struct huf_scanner *scanner, const struct walk *walk, uint32_t at) {
    for (uint32_t words = 0; words < scanner->look_back && at > walk->at;)
        words += !!(walk->traits[--at] & HUF_HAS_WORD);
    for (bool done = !wants_text(scanner); !done && at > walk->at;) done = walk->traits[--at] & HUF_LINE_ENDS;
    return at;
}

static bool passes_sieve(struct huf_scanner *scanner, const struct walk *walk, uint32_t stop) {
    uint32_t from = stop;
    for (uint32_t words = 0; words < scanner->look_back; words += !!(walk->traits[from] & HUF_HAS_WORD))
        if (!from--) return true; /* it may start in the block before */
    bool passes = huf_sieve_passes(scanner, walk->ids, from, stop, walk->count);
    scanner->false_alarms += !passes;
    return passes;
}

/* Whether the document is wanted, and a partner may be within reach of the anchor at `stop`. One could lie
 * beyond the block. */
static bool may_match(struct huf_scanner *scanner, const struct walk *walk, uint32_t stop) {
    uint8_t seen = walk->traits[stop];
    if ((seen & HUF_LINE_ENDS) == HUF_LINE_ENDS) return true; /* it cannot be skipped */
    if (!huf_hits_are_wanted(&scanner->automaton.hits)) return false;
    for (uint32_t words = 0, at = stop; words < scanner->reach;
         words += !!(walk->traits[at] & HUF_HAS_WORD)) {
        if (!at--) return true;
        seen |= walk->traits[at];
    }
    for (uint32_t words = 0, at = stop; words < scanner->reach;
         words += !!(walk->traits[at] & HUF_HAS_WORD)) {
        if (++at == walk->count) return true;
        seen |= walk->traits[at];
    }
    if (!(seen & HUF_HAS_PARTNER)) return false;
    return scanner->false_alarms < WORTH_SIEVING || passes_sieve(scanner, walk, stop);
}

/* Whether a match whose anchor is in a later block may start in this one. The block's last word would then be
 * one of the query's, unless that has a sign, a star or a split number, none of which is a bound token. */
static bool may_run_on(const struct huf_scanner *scanner, const struct huf_block *block) {
    if (!scanner->look_back) return false;
    bool is_known = block->last_word < scanner->decoder->head->symbols;
    return !is_known || scanner->automaton.has_signs || scanner->seeks_numbers ||
           scanner->traits[block->last_word] & HUF_IS_BOUND;
}

static huf_status walk_block(struct huf_scanner *scanner, const struct huf_block *block, struct walk *walk) {
    HUF_TRY(follow(scanner, walk, 0));
    for (uint32_t stop = huf_find_stop(walk->traits, walk->at), next; stop < walk->count; stop = next) {
        next = huf_find_stop(walk->traits, stop + 1);
        if (next < walk->count) __builtin_prefetch(&scanner->decoder->symbols[walk->ids[next]]);
        if (stop < walk->at || !may_match(scanner, walk, stop)) continue;
        bool ends_document = walk->ids[stop] == scanner->decoder->head->end_symbol;
        skip(scanner, walk, ends_document ? stop : look_back(scanner, walk, stop));
        uint64_t last_match = scanner->automaton.last_match;
        HUF_TRY(follow(scanner, walk, stop + 1));
        if (scanner->automaton.last_match != last_match)
            scanner->false_alarms -= scanner->false_alarms > 0;
        else
            scanner->false_alarms += !ends_document;
    }
    skip(scanner, walk, may_run_on(scanner, block) ? look_back(scanner, walk, walk->count) : walk->count);
    return follow(scanner, walk, walk->count);
}

static void move_to(struct huf_scanner *scanner, const struct huf_block *block) {
    if (block->document != scanner->automaton.hits.document) start_document(scanner, block->document);
    uint64_t word = scanner->position.word;
    scanner->position = block->start;
    scanner->position.word = word;
    if (!block->start.column) scanner->automaton.hits.line_start = word;
    forget_line(scanner, !block->start.column);
}

/* The blocks between were not read, but the head tells how many words they have. */
static void cross_gap(struct huf_scanner *scanner, const struct huf_block *block) {
    huf_automaton_tick(&scanner->automaton);
    scanner->position.word += block->start.word - scanner->words_passed;
}

huf_status huf_scan_block(struct huf_scanner *scanner, uint32_t number, struct huf_bytes data) {
    const struct huf_block *block = &scanner->decoder->head->blocks[number];
    HUF_TRY(scanner->rules_status);
    HUF_TRY(huf_read_block(scanner->decoder->head, number, data, &scanner->symbols));
    scanner->bytes_left = block->text_size;
    scanner->numeral = HUF_NO_DIGITS;
    if (block->document != scanner->automaton.hits.document) start_document(scanner, block->document);
    if (block->start.offset != scanner->position.offset) cross_gap(scanner, block);
    move_to(scanner, block);

    HUF_TRY(huf_gather_traits(scanner->traits, &scanner->symbols, &scanner->symbol_traits));
    struct walk walk = {HUF_ITEMS(uint32_t, scanner->symbols), scanner->symbol_traits.data, 0, block->symbols,
                        block->text_size};
    HUF_TRY(huf_has_only_lone_words(scanner) ? huf_count_lone_words(scanner, block)
                                             : walk_block(scanner, block, &walk));
    if (scanner->automaton.hits.document != block[1].document ||
        scanner->position.line != block[1].start.line)
        return HUF_BAD_BLOCK_SIZE;
    move_to(scanner, block + 1);
    scanner->words_passed = block[1].start.word;
    HUF_TRY(huf_buffer_status(&scanner->lines));
    HUF_TRY(huf_buffer_status(&scanner->unspelled));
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
    free(scanner->sieve.cache);
    free(scanner->traits);
    huf_buffer_free(&scanner->bindings);
    huf_buffer_free(&scanner->symbols);
    huf_buffer_free(&scanner->symbol_traits);
    huf_buffer_free(&scanner->unspelled);
    huf_buffer_free(&scanner->text);
    huf_buffer_free(&scanner->lines);
}

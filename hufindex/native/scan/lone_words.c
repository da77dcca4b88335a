#include "lone_words.h"

#include "skim.h"

bool huf_has_only_lone_words(const struct huf_scanner *scanner) {
    const struct huf_automaton *automaton = &scanner->automaton;
    /* A phrase, a NEAR and a second reading would each give some clause a second atom. */
    return automaton->hits.report != HUF_LINE_TEXTS &&
           automaton->atom_count == automaton->hits.clause_count && !automaton->has_signs &&
           !scanner->seeks_numbers;
}

static void add_hit(struct huf_scanner *scanner, uint32_t atom, uint64_t line) {
    struct huf_hit hit = {.start.line = line, .end.line = line};
    huf_hits_add(&scanner->automaton.hits, scanner->automaton.atoms[atom].clause, HUF_ALONE, &hit);
}

/* `parts_left` bounds the work: a block has no more tokens than bytes, whatever its rules say. */
HUF_INLINE huf_status open_symbol(struct huf_scanner *scanner, uint32_t symbol, uint64_t *line,
                                  uint32_t *parts_left) {
    /* To mark a line for the only word, it is enough that a part within that line holds it. */
    bool may_stay_closed =
        scanner->automaton.hits.report == HUF_LINE_NUMBERS && scanner->automaton.atom_count == 1;
    uint32_t waiting[HUF_MAX_PHRASE];
    for (size_t count = 0, parts = 1;;) {
        uint8_t traits = scanner->traits[symbol];
        uint64_t rule;
        if (!(traits & HUF_STOPS)) {
            *line += traits & HUF_LINE_ENDS;
        } else if (may_stay_closed && !(traits & HUF_LINE_ENDS)) {
            add_hit(scanner, 0, *line);
        } else if (huf_is_phrase(rule = huf_symbol_get(&scanner->decoder->symbols[symbol]))) {
            if (++parts > HUF_MAX_PHRASE) return HUF_BAD_PHRASE;
            waiting[count++] = huf_right_part(rule);
            symbol = huf_left_part(rule);
            continue;
        } else {
            for (const struct huf_binding *at = huf_first_binding(scanner, symbol);
                 huf_binds(scanner, at, symbol); at++)
                add_hit(scanner, at->atom, *line);
            *line += traits & HUF_LINE_ENDS; /* any token may be bound, not only a word */
        }
        if (!count) return HUF_OK;
        if (!(*parts_left)--) return HUF_BAD_BLOCK_SIZE;
        symbol = waiting[--count];
    }
}

huf_status huf_count_lone_words(struct huf_scanner *scanner, const struct huf_block *block) {
    const uint32_t *ids = HUF_ITEMS(uint32_t, scanner->symbols);
    const uint8_t *traits = scanner->symbol_traits.data;
    struct huf_hits *hits = &scanner->automaton.hits;
    uint64_t line = scanner->position.line, passed_lines = 0;
    uint32_t parts_left = block->text_size;
    for (uint32_t stop = huf_pass_lines(traits, 0, &line), next; stop < block->symbols; stop = next) {
        next = huf_pass_lines(traits, stop + 1, &passed_lines);
        if (next < block->symbols) __builtin_prefetch(&scanner->decoder->symbols[ids[next]]);
        if (ids[stop] == scanner->decoder->head->end_symbol) {
            huf_hits_move(hits, hits->document + 1);
            line = 0;
        } else {
            HUF_TRY(open_symbol(scanner, ids[stop], &line, &parts_left));
        }
        line += passed_lines;
        passed_lines = 0;
    }
    scanner->position.line = line;
    return HUF_OK;
}

#include "scanner.h"

#define CACHED (1u << 14) /* symbols */

static const struct huf_transition NO_WORD = {.kept = UINT32_MAX};
static const struct huf_transition ANYTHING = {.has_term = true};

void huf_sieve_start(struct huf_scanner *scanner) {
    struct huf_automaton *automaton = &scanner->automaton;
    free(scanner->sieve.cache);
    scanner->sieve = (struct huf_sieve){0};
    if (automaton->has_stars || scanner->seeks_numbers) return; /* these stand for no bound token */
    uint32_t firsts = 0, words = 0;
    for (uint32_t number = 0; number < automaton->atom_count; number++) {
        struct huf_atom *atom = &automaton->atoms[number];
        if (atom->literal || words == HUF_SIEVE_WORDS) return;
        if (atom->link == HUF_FIRST) firsts |= 1u << words;
        atom->sieve_bit = atom->sign == HUF_WORD_ATOM ? 1u << words++ : 0;
    }
    if (!words) return;
    scanner->sieve.firsts = firsts;
    scanner->sieve.lasts = firsts >> 1 | 1u << (words - 1);
}

static uint32_t state_after(uint32_t state, const struct huf_transition *transition) {
    return ((uint32_t)((uint64_t)state << transition->words) & transition->kept) | transition->started;
}

static struct huf_transition of_token(const struct huf_scanner *scanner, uint32_t token) {
    uint32_t fitting = 0;
    for (const struct huf_binding *at = huf_first_binding(scanner, token); huf_binds(scanner, at, token);
         at++)
        fitting |= scanner->automaton.atoms[at->atom].sieve_bit;
    uint32_t started = fitting & scanner->sieve.firsts, ended = fitting & scanner->sieve.lasts;
    return (struct huf_transition){0, fitting, started, ended >> 1, 1, started & ended};
}

static struct huf_transition joined(struct huf_transition left, struct huf_transition right) {
    unsigned words = left.words + right.words;
    return (struct huf_transition){
        .kept = (uint32_t)((uint64_t)left.kept << right.words) & right.kept,
        .started = state_after(left.started, &right),
        .completed = left.completed | (uint32_t)((uint64_t)(left.kept & right.completed) >> left.words),
        .words = (uint8_t)(words < HUF_SIEVE_WORDS ? words : HUF_SIEVE_WORDS),
        .has_term = left.has_term || right.has_term || (left.started & right.completed),
    };
}

/* `rules_left` bounds the work. A phrase that outruns it is malformed, which following it will report. */
static struct huf_transition transition_of(struct huf_scanner *scanner, uint32_t symbol,
                                           uint32_t *rules_left) {
    if (!(scanner->traits[symbol] & HUF_HAS_WORD)) return NO_WORD;
    struct huf_transition *cached = &scanner->sieve.cache[symbol % CACHED], transition;
    if (cached->key == symbol + 1) return *cached;
    uint64_t rule = huf_symbol_get(&scanner->decoder->symbols[symbol]);
    if (!huf_is_phrase(rule)) {
        transition = of_token(scanner, symbol);
    } else {
        if (!*rules_left) return ANYTHING;
        --*rules_left;
        struct huf_transition left = transition_of(scanner, huf_left_part(rule), rules_left);
        transition = joined(left, transition_of(scanner, huf_right_part(rule), rules_left));
    }
    transition.key = symbol + 1;
    return *cached = transition;
}

bool huf_sieve_passes(struct huf_scanner *scanner, const uint32_t *ids, uint32_t from, uint32_t stop,
                      uint32_t count) {
    struct huf_sieve *sieve = &scanner->sieve;
    if (!sieve->firsts) return true;
    if (!sieve->cache && !(sieve->cache = calloc(CACHED, sizeof *sieve->cache))) return true;
    for (uint32_t at = from, state = 0; at < count; at++) {
        uint32_t rules_left = HUF_MAX_PHRASE;
        struct huf_transition transition = transition_of(scanner, ids[at], &rules_left);
        if ((at >= stop && state & transition.completed) || (at == stop && transition.has_term)) return true;
        if (at > stop) transition.started = 0; /* such a match has an anchor of its own */
        state = state_after(state, &transition) & ~sieve->lasts;
        if (at >= stop && !state) return false;
    }
    return true; /* it may end in the next block */
}

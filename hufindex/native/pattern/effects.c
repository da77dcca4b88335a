#include "effects.h"

#include "segment/dictionary.h"
#include "text/tokens.h"

#define MOST_EFFECT_BYTES (12u << 20)
#define MOST_WORK 60000000 /* entries for one segment: about as costly as decoding it */
#define PRODUCT_BITS 15

/* The first effects. NO_EFFECT leads to itself, so that loops need not check for it. */
enum { NO_EFFECT, EMPTY_TEXT };

/* Beyond the automaton's letters. */
enum marker { WORD_START, WORD_END, WHOLE_MATCH, DOCUMENT_END, MARKERS };

HUF_INLINE uint32_t letter_count(const struct huf_effects *effects) {
    return effects->dfa->letters + MARKERS;
}
HUF_INLINE uint32_t marker(const struct huf_effects *effects, enum marker which) {
    return effects->dfa->letters + which;
}

/* The number of the effect in `scratch`. */
static uint32_t intern_scratch(struct huf_effects *effects) {
    size_t known = effects->tables.count, row = letter_count(effects) * sizeof(uint16_t);
    effects->work += effects->width;
    effects->gave_up |= effects->work > MOST_WORK || known >> HUF_EFFECT_BITS ||
                        effects->tables.bytes.size + effects->extensions.size > MOST_EFFECT_BYTES ||
                        !huf_buffer_reserve(&effects->extensions, row);
    if (effects->gave_up) return NO_EFFECT;
    uint32_t effect = huf_intern(&effects->tables, effects->scratch, effects->width * sizeof(uint16_t));
    if ((effects->gave_up = effect == HUF_NOT_INTERNED)) return NO_EFFECT;
    if (effect == known) {
        memset(effects->extensions.data + effects->extensions.size, 0, row);
        effects->extensions.size += row;
    }
    return effect;
}

huf_status huf_effects_open(struct huf_effects *effects, const struct huf_dfa *dfa) {
    *effects = (struct huf_effects){.dfa = dfa, .width = 2 * dfa->states};
    if (!(effects->scratch = calloc(effects->width, sizeof *effects->scratch)) ||
        !(effects->products = calloc(1 << PRODUCT_BITS, sizeof *effects->products)))
        return HUF_NO_MEMORY;
    effects->scratch[0] = HUF_STATE_MASK; /* no state, so that no text has this effect */
    intern_scratch(effects);
    for (uint32_t state = 0; state < effects->width; state++) effects->scratch[state] = (uint16_t)state;
    if (intern_scratch(effects) != EMPTY_TEXT) return HUF_NO_MEMORY;
    effects->gave_up = effects->width > HUF_STATE_MASK;
    return HUF_OK;
}

void huf_effects_free(struct huf_effects *effects) {
    huf_interner_free(&effects->tables);
    huf_buffer_free(&effects->extensions);
    free(effects->products);
    free(effects->scratch);
}

static uint32_t outcome_of(const struct huf_dfa *dfa, uint32_t doubled_state, uint32_t letter) {
    static const uint16_t saw[] = {[HUF_YES] = HUF_SAW_YES, [HUF_MAYBE] = HUF_SAW_MAYBE};
    bool after_word = doubled_state >= dfa->states;
    uint32_t state = doubled_state - after_word * dfa->states;
    if (letter == HUF_LINE_EDGE) return HUF_LINE_START | saw[dfa->verdicts[state]];
    if (letter < dfa->letters) return huf_dfa_step(dfa, state, letter);
    switch (letter - dfa->letters) {
    case WORD_START:
        return after_word ? huf_dfa_step(dfa, state, dfa->tabled_letters[' ']) : state;
    case WORD_END:
        return state + dfa->states;
    case WHOLE_MATCH:
        return HUF_MATCHED;
    default:
        return HUF_SAW_DOCUMENT_END | (state == HUF_LINE_START ? 0 : saw[dfa->verdicts[state]]);
    }
}

static uint32_t compute_extension(struct huf_effects *effects, uint32_t effect, uint32_t letter) {
    if (effects->gave_up) return NO_EFFECT;
    const uint16_t *before = huf_effect_tables(effects) + (size_t)effect * effects->width;
    for (uint32_t state = 0; state < effects->width; state++)
        effects->scratch[state] =
            (uint16_t)(outcome_of(effects->dfa, before[state] & HUF_STATE_MASK, letter) |
                       (before[state] & ~(uint32_t)HUF_STATE_MASK));
    uint32_t extended = intern_scratch(effects);
    HUF_ITEMS(uint16_t, effects->extensions)[effect * letter_count(effects) + letter] = (uint16_t)extended;
    return extended;
}

HUF_INLINE uint32_t extend(struct huf_effects *effects, uint32_t effect, uint32_t letter) {
    uint32_t known = HUF_ITEMS(uint16_t, effects->extensions)[effect * letter_count(effects) + letter];
    return __builtin_expect(known != NO_EFFECT, 1) ? known : compute_extension(effects, effect, letter);
}

static uint32_t compute_product(struct huf_effects *effects, uint32_t left, uint32_t right) {
    if (effects->gave_up) return NO_EFFECT;
    size_t width = effects->width;
    const uint16_t *first = huf_effect_tables(effects) + left * width;
    const uint16_t *second = huf_effect_tables(effects) + right * width;
    uint16_t *restrict product = effects->scratch;
    for (size_t state = 0; state < width; state++)
        product[state] = (uint16_t)(second[first[state] & HUF_STATE_MASK] | (first[state] & ~HUF_STATE_MASK));
    return intern_scratch(effects);
}

/* The effect of one text and then another. */
HUF_INLINE uint32_t compose(struct huf_effects *effects, uint32_t left, uint32_t right) {
    uint32_t pair = left << HUF_EFFECT_BITS | right;
    uint64_t *cached = &effects->products[pair * 0x9E3779B1u >> (32 - PRODUCT_BITS)];
    if (__builtin_expect(*cached >> 32 != pair, 0))
        *cached = (uint64_t)pair << 32 | compute_product(effects, left, right);
    return (uint32_t)*cached;
}

/* A CR that ends a token may belong to a line end that the next token completes. */
static uint32_t summarize_separator(struct huf_effects *effects, struct huf_bytes text) {
    const uint8_t *at = text.data, *end = at + text.size;
    uint32_t effect = EMPTY_TEXT, line_ends = end[-1] == '\n';
    bool ends_in_cr = effects->dfa->program.crlf && text.size > line_ends && end[-1 - (int)line_ends] == '\r';
    for (end -= ends_in_cr + line_ends; at < end;)
        effect = extend(effects, effect, huf_take_letter(effects->dfa, &at, end));
    if (line_ends || ends_in_cr)
        effect = extend(effects, effect, line_ends ? HUF_LINE_EDGE : HUF_UNKNOWN_LETTER);
    return effect | line_ends * HUF_ONE_LINE_END;
}

/* Also runs the fragments' automaton, if there is one, from `*state`: one loop mispredicts its end once. */
HUF_INLINE uint32_t summarize_word(struct huf_effects *effects, struct huf_bytes word, unsigned level,
                                   const struct huf_dfa *fragments, uint32_t *state) {
    bool joins = level != HUF_WORD || huf_word_joins(word.data, word.size);
    uint32_t effect = joins ? extend(effects, EMPTY_TEXT, marker(effects, WORD_START)) : EMPTY_TEXT;
    for (const uint8_t *at = word.data, *end = at + word.size; at < end;) {
        const uint8_t *same = at;
        effect = extend(effects, effect, huf_take_letter(effects->dfa, &at, end));
        if (fragments) *state = huf_dfa_step(fragments, *state, huf_take_letter(fragments, &same, end));
    }
    return joins && level != HUF_LEADING_DIGITS ? extend(effects, effect, marker(effects, WORD_END)) : effect;
}

/* A word may hold escapes. */
static bool may_be_in_word(uint32_t character) {
    return character >= 0x80 || character == '\\' || character == '%' ||
           huf_classify(character) == HUF_LETTER;
}

/* The effect that every word has, where the pattern names only signs; otherwise NO_EFFECT. */
static uint32_t effect_of_any_word(struct huf_effects *effects) {
    const struct huf_dfa *dfa = effects->dfa;
    uint32_t letter = dfa->tabled_letters['a'];
    if (dfa->program.runs[dfa->program.run_count - 1].first > 0x80) return NO_EFFECT;
    for (uint32_t character = 0; character <= 0x80; character++)
        if (dfa->tabled_letters[character] != letter && may_be_in_word(character)) return NO_EFFECT;
    uint32_t once = extend(effects, EMPTY_TEXT, letter);
    uint32_t spaced = extend(effects, once, dfa->tabled_letters[' ']);
    return extend(effects, once, letter) == once && extend(effects, spaced, letter) == once ? once
                                                                                            : NO_EFFECT;
}

static bool holds_separators(unsigned level) { return level == HUF_SEPARATOR || level == HUF_LINE_END; }

/* A long separator may have been cut inside the signs. */
static void flag_signs(const struct huf_dfa *signs, const struct huf_page_tokens *page, uint32_t *summaries) {
    for (uint32_t i = 0; i < page->count; i++) {
        struct huf_bytes text = huf_page_token(page, i);
        text.size -= text.data[text.size - 1] == '\n';
        if (text.size >= HUF_MAX_TOKEN / 2 || huf_judge_line(signs, text) != HUF_NO)
            summaries[page->ids[i]] |= HUF_HAS_SIGNS;
    }
}

static void summarize_page(struct huf_effects *effects, const struct huf_page_tokens *page, unsigned level,
                           uint32_t *summaries) {
    for (uint32_t i = 0; i < page->count; i++)
        summaries[page->ids[i]] = holds_separators(level)
                                      ? summarize_separator(effects, huf_page_token(page, i))
                                      : summarize_word(effects, huf_page_token(page, i), level, NULL, NULL);
}

static void search_page(struct huf_effects *effects, const struct huf_page_tokens *page, uint32_t place,
                        const struct huf_dfa *fragments, uint32_t *summaries, struct huf_buffer *places) {
    for (uint32_t i = 0; i < page->count; i++, place++) {
        uint32_t state = HUF_LINE_START;
        summaries[page->ids[i]] =
            summarize_word(effects, huf_page_token(page, i), HUF_WORD, fragments, &state);
        if (fragments->verdicts[state] != HUF_NO) HUF_PUSH(*places, place);
    }
}

static void summarize_all_words(const struct huf_head *head, uint32_t summary, uint32_t *summaries) {
    for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
        const uint32_t *bounds = head->group_starts + huf_group(tier, HUF_WORD);
        for (uint32_t id = bounds[0]; id < bounds[1]; id++) summaries[id] = summary;
    }
}

static uint32_t effect_of_word(struct huf_effects *effects, uint32_t only_letter) {
    uint32_t started = extend(effects, EMPTY_TEXT, marker(effects, WORD_START));
    return extend(effects, extend(effects, started, only_letter), marker(effects, WORD_END));
}

/* The effect of a word that has none of a sieve's characters, as U+FFFF is none. */
static uint32_t effect_of_foreign_word(struct huf_effects *effects) {
    return effect_of_word(effects, effects->dfa->tabled_letters[HUF_TABLED_CHARACTERS - 1]);
}

static void sift_page(struct huf_effects *effects, const struct huf_page_tokens *page, uint32_t place,
                      struct huf_word_reading reading, uint32_t *summaries) {
    for (uint32_t i = 0; i < page->count; i++, place++) {
        struct huf_bytes word = huf_page_token(page, i);
        if (huf_judge_line(reading.fragments, word) == HUF_NO) continue;
        bool matches = huf_judge_line(reading.pattern, word) == HUF_YES;
        summaries[page->ids[i]] =
            effect_of_word(effects, matches ? marker(effects, WHOLE_MATCH) : HUF_UNKNOWN_LETTER);
        HUF_PUSH(*reading.places, place);
    }
}

huf_status huf_summarize_tokens(struct huf_effects *effects, const struct huf_decoder *decoder,
                                struct huf_word_reading reading, uint32_t *summaries) {
    const struct huf_head *head = decoder->head;
    effects->work = 0;
    uint32_t shared = reading.pages.data  ? effect_of_foreign_word(effects)
                      : reading.fragments ? NO_EFFECT
                                          : effect_of_any_word(effects);
    if (shared) summarize_all_words(head, shared, summaries);
    struct huf_page_tokens *page = malloc(sizeof *page);
    huf_status status = page ? HUF_OK : HUF_NO_MEMORY;
    for (uint32_t number = 0; !status && number < head->page_count; number++) {
        unsigned level = head->pages[number].level;
        bool is_searched = reading.fragments && level == HUF_WORD;
        bool is_listed = number < reading.pages.size && reading.pages.data[number];
        if (!is_searched && (effects->gave_up || (shared && level == HUF_WORD && !is_listed))) continue;
        if ((status = huf_read_page(head, decoder->dictionary, 0, number, page))) break;
        if (is_searched && reading.pages.data)
            sift_page(effects, page, number * HUF_PAGE_TOKENS, reading, summaries);
        else if (is_searched)
            search_page(effects, page, number * HUF_PAGE_TOKENS, reading.fragments, summaries,
                        reading.places);
        else
            summarize_page(effects, page, level, summaries);
        if (reading.signs && holds_separators(level)) flag_signs(reading.signs, page, summaries);
    }
    free(page);
    return status ? status : huf_buffer_status(reading.places);
}

#define AHEAD 16 /* rules */

huf_status huf_summarize_phrases(struct huf_effects *effects, const struct huf_decoder *decoder,
                                 uint32_t *summaries) {
    const struct huf_head *head = decoder->head;
    for (unsigned group = 0; group < head->rounds * HUF_TIERS && !effects->gave_up; group++) {
        for (uint32_t id = huf_phrase_group(head, group)[0], end = huf_phrase_group(head, group)[1]; id < end;
             id++) {
            if (id + AHEAD < end) {
                uint64_t coming = huf_symbol_get(&decoder->symbols[id + AHEAD]);
                __builtin_prefetch(&summaries[huf_left_part(coming)]);
                __builtin_prefetch(&summaries[huf_right_part(coming)]);
            }
            uint64_t rule = huf_symbol_get(&decoder->symbols[id]);
            uint32_t left = summaries[huf_left_part(rule)], right = summaries[huf_right_part(rule)];
            if (huf_effect_of(left) == NO_EFFECT || huf_effect_of(right) == NO_EFFECT)
                return effects->gave_up ? HUF_OK : HUF_BAD_PHRASE;
            summaries[id] = compose(effects, huf_effect_of(left), huf_effect_of(right)) |
                            ((left | right) & HUF_HAS_SIGNS) |
                            (huf_line_ends_of(left) + huf_line_ends_of(right)) * HUF_ONE_LINE_END;
        }
    }
    if (!effects->gave_up)
        summaries[head->end_symbol] = extend(effects, EMPTY_TEXT, marker(effects, DOCUMENT_END));
    return HUF_OK;
}

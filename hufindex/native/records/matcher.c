#include "matcher.h"

#include "text/keys.h"
#include "text/tokens.h"

#define TOKENS_AT_ONCE 64

typedef uint8_t lanes __attribute__((vector_size(16)));

static inline lanes load(const uint8_t *at) {
    lanes bytes;
    memcpy(&bytes, at, sizeof bytes);
    return bytes;
}

static inline bool is_any_set(lanes flags) {
    uint64_t halves[2];
    memcpy(halves, &flags, sizeof halves);
    return halves[0] | halves[1];
}

static bool is_needle_at(const struct huf_needle *needle, const uint8_t *at, const uint8_t *end) {
    for (size_t i = 0; i < needle->text.size; i++)
        if (huf_lower(at[i]) != needle->text.data[i]) return false;
    if (!needle->next_sign) return true;
    for (at += needle->text.size; at < end && *at <= ' ' && *at != HUF_ESC;) at++;
    return at < end && (*at == needle->next_sign || *at >= 0x7F || huf_is_among(*at, "\\%\x1B"));
}

static bool has_needle(const struct huf_needle *needle, struct huf_bytes text) {
    size_t size = needle->text.size;
    if (!size || size > text.size) return !size;
    const uint8_t *at = text.data, *end = huf_end(text), *stop = end - size + 1;
    uint8_t first = needle->text.data[0] | 0x20, last = needle->text.data[size - 1] | 0x20;
    for (; stop - at >= 16; at += 16) {
        lanes fitting = (lanes)(((load(at) | 0x20) == first) & ((load(at + size - 1) | 0x20) == last));
        for (int lane = 0; lane < 16 && is_any_set(fitting); lane++)
            if (fitting[lane] && is_needle_at(needle, at + lane, end)) return true;
    }
    for (; at < stop; at++)
        if (is_needle_at(needle, at, end)) return true;
    return false;
}

/* Whether some letter may be written in another way than as ASCII: é, \u0065 or %C3%A9. */
static bool may_hide_letters(struct huf_bytes text) {
    const uint8_t *at = text.data, *end = huf_end(text);
    for (; at < end; at++) {
        for (lanes bytes; end - at > 16; at += 16)
            if (bytes = load(at), is_any_set((lanes)((bytes >= 0x80) | (bytes == '\\') | (bytes == '%'))))
                break;
        if (*at >= 0x80) return true;
        if (end - at < 3) continue;
        if (*at == '\\' ? at[1] == 'u' || at[1] == 'x' : *at == '%' && (huf_is_alpha(at[1]) || at[2] == '5'))
            return true;
    }
    return false;
}

bool huf_may_match(const struct huf_matcher *matcher, struct huf_bytes text) {
    const struct huf_needle *needles = HUF_ITEMS(struct huf_needle, matcher->needles);
    for (size_t i = 0, count = HUF_COUNT(*needles, matcher->needles); i < count;) {
        bool has_all = true;
        for (uint32_t reading = needles[i].reading; i < count && needles[i].reading == reading; i++)
            has_all = has_all && has_needle(&needles[i], text);
        if (has_all) return true;
    }
    return may_hide_letters(text);
}

/* Format 1 knew no escapes or joiners. */
static size_t take_first_format_token(struct huf_tokenizer *tokenizer, struct huf_token *token) {
    const uint8_t *start = tokenizer->at, *end = tokenizer->end, *stop = huf_word_end(start, end);
    bool is_word = stop > start && stop - start <= HUF_MAX_WORD;
    uint32_t character;
    if (stop == start)
        while (stop < end && huf_word_end(stop, end) == stop)
            stop += huf_read_character(stop, end, &character);
    *token = (struct huf_token){start, (uint32_t)(stop - start), is_word ? HUF_WORD : HUF_SEPARATOR, false};
    tokenizer->at = stop;
    return stop > start;
}

static size_t take_tokens(struct huf_tokenizer *tokenizer, uint32_t format, struct huf_token *tokens) {
    return format == 1 ? take_first_format_token(tokenizer, tokens)
                       : huf_take_tokens(tokenizer, tokenizer->end, tokens, TOKENS_AT_ONCE);
}

uint64_t huf_count_words(struct huf_bytes text, uint32_t format) {
    struct huf_tokenizer tokenizer = huf_tokenizer_of(text.data, text.size);
    struct huf_token tokens[TOKENS_AT_ONCE];
    uint64_t words = 0;
    for (size_t count; (count = take_tokens(&tokenizer, format, tokens));)
        while (count--) words += tokens[count].level == HUF_WORD;
    return words;
}

static bool is_plain(struct huf_bytes word) {
    for (size_t i = 0; i < word.size; i++)
        if (!huf_is_alnum(word.data[i])) return false;
    return true;
}

static bool has_letters(struct huf_bytes word, struct huf_bytes letters) {
    uint8_t plain[HUF_MAX_PLAIN_WORD];
    size_t plain_size = letters.size ? huf_plain_word(word.data, word.size, plain) : 0;
    uint32_t character;
    for (size_t at = 0, size; at < letters.size; at += size) {
        size = huf_read_character(letters.data + at, huf_end(letters), &character);
        size_t place = 0;
        while (place + size <= plain_size && memcmp(plain + place, letters.data + at, size)) place++;
        if (place + size > plain_size) return false;
    }
    return true;
}

static bool fits(struct huf_matcher *matcher, struct huf_word_test *test, struct huf_bytes word) {
    const struct huf_selector *selector = &test->selector;
    struct huf_bytes pattern = selector->pattern;
    bool is_equal = selector->likeness == HUF_EQUAL;
    if ((is_equal || selector->likeness == HUF_WILDCARD) &&
        is_plain(word)) { /* it is its own key, but for case */
        size_t same = 0;
        while (same < word.size && same < pattern.size &&
               (selector->exact ? word.data[same] : huf_lower(word.data[same])) == pattern.data[same])
            same++;
        if (is_equal || same == pattern.size || pattern.data[same] != HUF_STAR)
            return same == word.size && same == pattern.size && !test->letters.size;
    }
    if (!test->lookup) test->lookup = huf_lookup_new(matcher->format, selector);
    matcher->failed |= !test->lookup;
    return test->lookup && huf_lookup_fits(test->lookup, word) && has_letters(word, test->letters);
}

static void offer_word(struct huf_matcher *matcher, struct huf_bytes word) {
    struct huf_automaton *automaton = &matcher->automaton;
    struct huf_hit where = {.start.word = matcher->words, .end.word = matcher->words + 1};
    matcher->words++;
    if (huf_automaton_needs_text(automaton))
        huf_automaton_word(automaton, word, where);
    else
        huf_automaton_tick(automaton);
    struct huf_word_test *tests = HUF_ITEMS(struct huf_word_test, matcher->tests);
    uint32_t advanced = UINT32_MAX;
    for (size_t i = 0; i < HUF_COUNT(*tests, matcher->tests); i++)
        if (tests[i].atom != advanced && huf_automaton_expects(automaton, tests[i].atom) &&
            fits(matcher, &tests[i], word))
            huf_automaton_advance(automaton, advanced = tests[i].atom, (struct huf_bytes){0}, where);
}

uint64_t huf_count_matches(struct huf_matcher *matcher, struct huf_bytes text, uint64_t enough) {
    struct huf_automaton *automaton = &matcher->automaton;
    struct huf_clause *clause = automaton->hits.clauses;
    struct huf_tokenizer tokenizer = huf_tokenizer_of(text.data, text.size);
    struct huf_token tokens[TOKENS_AT_ONCE];
    clause->count = clause->waiting[0].size = clause->waiting[1].size = 0;
    huf_automaton_tick(automaton);
    for (size_t count;
         clause->count < enough && (count = take_tokens(&tokenizer, matcher->format, tokens));) {
        for (size_t i = 0; i < count; i++) {
            struct huf_bytes token = {tokens[i].text, tokens[i].size};
            if (tokens[i].level == HUF_WORD)
                offer_word(matcher, token);
            else if (huf_automaton_needs_text(automaton))
                huf_automaton_separator(automaton, token, (struct huf_point){.word = matcher->words});
        }
    }
    matcher->failed |= huf_hits_status(&automaton->hits) != HUF_OK;
    return clause->count;
}

void huf_matcher_free(struct huf_matcher *matcher) {
    for (size_t i = 0; i < HUF_COUNT(struct huf_word_test, matcher->tests); i++)
        free(HUF_ITEMS(struct huf_word_test, matcher->tests)[i].lookup);
    huf_buffer_free(&matcher->tests);
    huf_buffer_free(&matcher->needles);
    huf_hits_free(&matcher->automaton.hits);
    free(matcher->automaton.atoms);
}

/* A pattern encoded for one segment. The effect of a text is the table of the states to which it takes
 * the automaton, from each state. Texts are countless but their effects are few (the automaton's transition
 * monoid), so each symbol is given the number of its effect: a token by its spelling, and a phrase by
 * composing its parts'. The automaton can then read a whole symbol in one step. */
#ifndef HUF_EFFECTS_H
#define HUF_EFFECTS_H

#include "decode/decoder.h"
#include "dfa.h"
#include "interner.h"

/* An entry of an effect is a state, and what happened on the way there. Each of the automaton's states
 * occurs twice: the second time just after a word, where a space is implied if another word follows. */
enum huf_outcome {
    HUF_STATE_MASK = 0x1FFF,
    HUF_SAW_YES = 0x2000, /* a line with that verdict ended */
    HUF_SAW_MAYBE = 0x4000,
    HUF_SAW_DOCUMENT_END = 0x8000,
};

/* A summary is what is known of a symbol: the number of its effect, a flag, and its number of line ends. */
#define HUF_EFFECT_BITS 15
#define HUF_HAS_SIGNS (1u << HUF_EFFECT_BITS) /* it may hold the signs that every match has */
#define HUF_ONE_LINE_END (2 * HUF_HAS_SIGNS)
HUF_INLINE uint32_t huf_effect_of(uint32_t summary) { return summary % HUF_HAS_SIGNS; }
HUF_INLINE uint32_t huf_line_ends_of(uint32_t summary) { return summary / HUF_ONE_LINE_END; }

/* The effects that have been met. They do not depend on a segment. For one thread at a time. */
struct huf_effects {
    const struct huf_dfa *dfa;
    uint32_t width; /* entries in an effect */
    struct huf_interner tables;
    struct huf_buffer extensions; /* of uint16_t, by effect, then letter: with that letter added, or 0 */
    uint64_t *products;           /* a cache of compositions */
    uint16_t *scratch;
    size_t work;  /* entries computed for this segment */
    bool gave_up; /* since there are too many effects, or no memory for them */
};

/* The automaton must outlive the effects, which must be freed whatever the result. */
huf_status huf_effects_open(struct huf_effects *effects, const struct huf_dfa *dfa);
void huf_effects_free(struct huf_effects *effects);

/* All the effects, each of `width` entries. */
HUF_INLINE const uint16_t *huf_effect_tables(const struct huf_effects *effects) {
    return HUF_ITEMS(uint16_t, effects->tables.bytes);
}

/* How to read the dictionary. All but `places` may be absent. */
struct huf_word_reading {
    const struct huf_dfa *signs; /* the separators that it does not rule out get HUF_HAS_SIGNS */
    struct huf_bytes pages; /* for a sieve, a byte for each page: the words of the others cannot matter */
    /* The words that it does not rule out are listed in `places`. For a sieve, no other word matters. Those
     * put their lines in doubt, or if `pattern` matches the word alone, take the sieve to its match. */
    const struct huf_dfa *fragments, *pattern;
    struct huf_buffer *places; /* of uint32_t */
};

/* Fills in the tokens' summaries, which start as 0. */
huf_status huf_summarize_tokens(struct huf_effects *effects, const struct huf_decoder *decoder,
                                struct huf_word_reading reading, uint32_t *summaries);

/* Then those of all other symbols. They are of use only if `gave_up` is still false. */
huf_status huf_summarize_phrases(struct huf_effects *effects, const struct huf_decoder *decoder,
                                 uint32_t *summaries);

#endif

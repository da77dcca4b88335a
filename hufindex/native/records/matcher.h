/* One term or NEAR, sought in plain text by the tokenizer, the look-ups and the automaton of a search. */
#ifndef HUF_MATCHER_H
#define HUF_MATCHER_H

#include "decode/lookup.h"
#include "scan/automaton.h"
#include "text/ascii.h"

/* A way for a word to fit an atom. */
struct huf_word_test {
    uint32_t atom;
    struct huf_selector selector;
    struct huf_bytes letters;  /* each of these characters must be in the word as it stands */
    struct huf_lookup *lookup; /* made when it is first needed */
};

/* Bytes in lower case that any ASCII text has, if one reading of a term matches in it. */
struct huf_needle {
    uint32_t reading;
    struct huf_bytes text; /* empty, for a reading that promises nothing */
    uint8_t next_sign;     /* which follows it, or 0 */
};

struct huf_matcher {
    struct huf_automaton automaton;
    struct huf_buffer tests;   /* of huf_word_test, the last atom's first */
    struct huf_buffer needles; /* of huf_needle, by reading; each has at least one */
    uint32_t format;           /* whose rules for words hold */
    uint64_t words;            /* passed so far */
    bool failed;
};

/* A quick look, which spares most texts the search. */
bool huf_may_match(const struct huf_matcher *matcher, struct huf_bytes text);

/* Counts the matches in a text, but may stop once there are `enough`. */
uint64_t huf_count_matches(struct huf_matcher *matcher, struct huf_bytes text, uint64_t enough);

uint64_t huf_count_words(struct huf_bytes text, uint32_t format);

void huf_matcher_free(struct huf_matcher *matcher);

#endif

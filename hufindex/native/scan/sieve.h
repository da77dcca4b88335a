/* Where a term's words are in every line but seldom in its order, nearly every anchor is a false alarm. The
 * sieve tells, without expanding a phrase, whether the words of some term follow one another.
 *
 * It is the Shift-And algorithm, with a bit for each word of each term, run on whole symbols. */
#ifndef HUF_SIEVE_H
#define HUF_SIEVE_H

#include "automaton.h"
#include "decode/decoder.h"

#define HUF_SIEVE_WORDS 32

/* What a symbol does to the state, whose bits are the words at which a term's beginning has just ended. */
struct huf_transition {
    uint32_t key;       /* the symbol plus 1, in the cache */
    uint32_t kept;      /* the bits that may be set once the state has been shifted by `words` */
    uint32_t started;   /* the bits set by beginnings inside the symbol */
    uint32_t completed; /* the bits of the earlier state whose term ends in the symbol */
    uint8_t words;      /* at most HUF_SIEVE_WORDS */
    bool has_term;      /* a whole term lies inside */
};

struct huf_sieve {
    uint32_t firsts, lasts; /* the bits of each term's first and last word; 0 if the sieve cannot be used */
    struct huf_transition *cache; /* made on first use */
};

struct huf_scanner;

/* Readies the sieve for the segment that has just been bound. */
void huf_sieve_start(struct huf_scanner *scanner);

/* False only if no term's words, in order, lie across the symbol at `stop`. No match that does so starts
 * before `from`. */
bool huf_sieve_passes(struct huf_scanner *scanner, const uint32_t *ids, uint32_t from, uint32_t stop,
                      uint32_t count);

#endif

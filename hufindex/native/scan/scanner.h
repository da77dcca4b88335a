/* The search of a bitstream. Each term has an anchor, its rarest word. The scanner skims a block's symbols
 * for those that carry an anchor, and only around them expands symbols and feeds the automaton. */
#ifndef HUF_SCANNER_H
#define HUF_SCANNER_H

#include "automaton.h"
#include "sieve.h"
#include "traits.h"

/* A line that was decoded whole, with its line end. */
struct huf_line {
    uint64_t line;
    size_t start, end; /* in the scanner's `text` */
    uint32_t document;
};

/* A word that an atom stands for: a token's number, or the name of a split number. */
struct huf_binding {
    uint64_t word;
    uint32_t atom;
};

struct huf_scanner {
    struct huf_automaton automaton;
    /* Its offset is kept only between blocks, and its column only for line texts. Its count of words is
     * exact only while a NEAR match awaits its other side; skipped text adds more than any NEAR allows. */
    struct huf_position position;
    uint64_t words_passed; /* truly, in this document, at the end of the last block */

    /* The query in the current segment's symbols. */
    const struct huf_decoder *decoder;
    uint8_t *traits;
    huf_status rules_status;    /* found while binding, and reported by each scan */
    struct huf_buffer bindings; /* of huf_binding, by word, and for each the last atom first */
    uint32_t look_back, reach;  /* see huf_landmarks */
    bool seeks_numbers;         /* some binding is to a split number */
    uint64_t numeral;           /* of the groups since the latest word, if they can matter */
    struct huf_sieve sieve;
    uint64_t false_alarms; /* anchors that led to no match, less those that led to one */

    struct huf_buffer symbols, symbol_traits; /* of the current block */
    struct huf_buffer text, lines;
    struct huf_buffer unspelled; /* of uint32_t: the current line's latest tokens, not yet in `text` */
    size_t bytes_left;           /* that the current block may still spell, by its stated size */
    size_t line_start;           /* in `text` */
    bool line_is_whole;          /* so far */
    uint8_t joins;
};

/* The first binding of a word, if it has any. */
HUF_INLINE const struct huf_binding *huf_first_binding(const struct huf_scanner *scanner, uint64_t word) {
    const struct huf_binding *binding = HUF_ITEMS(struct huf_binding, scanner->bindings);
    for (size_t left = HUF_COUNT(*binding, scanner->bindings); left > 1; left -= left / 2)
        binding += binding[left / 2 - 1].word < word ? left / 2 : 0;
    return binding;
}

HUF_INLINE bool huf_binds(const struct huf_scanner *scanner, const struct huf_binding *binding,
                          uint64_t word) {
    size_t index = (size_t)(binding - HUF_ITEMS(struct huf_binding, scanner->bindings));
    return index < HUF_COUNT(*binding, scanner->bindings) && binding->word == word;
}

/* `bindings` pairs each word atom with the words that it stands for, in any order; the scanner takes it
 * over. Among the landmarks, a split number is its final group. The decoder must outlive its use. */
huf_status huf_scanner_bind(struct huf_scanner *scanner, const struct huf_decoder *decoder,
                            struct huf_buffer bindings, const struct huf_landmarks *landmarks);

/* Blocks come in order, and all the blocks of a match must come. */
huf_status huf_scan_block(struct huf_scanner *scanner, uint32_t block, struct huf_bytes data);

/* Returns how many of the marks are final; with `finished`, all. */
size_t huf_scanner_settle(struct huf_scanner *scanner, bool finished);

/* Drops what the caller has collected: the first `marks` marks, the tallies and the lines. */
void huf_scanner_collect(struct huf_scanner *scanner, size_t marks);

void huf_scanner_free(struct huf_scanner *scanner);

#endif

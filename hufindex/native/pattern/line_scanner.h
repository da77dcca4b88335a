/* A pattern's search of a bitstream. The automaton reads by their effects the symbols of the lines that have
 * a cue, and only the lines that it stops at are spelled. Without effects, and where a line crosses a block's
 * end, the block is decoded and the automaton reads its text.
 *
 * A sieve is a looser automaton that says "maybe" of every line that matches, and to which few words matter.
 * With its effects in place of the pattern's, most of a dictionary need not be read. */
#ifndef HUF_LINE_SCANNER_H
#define HUF_LINE_SCANNER_H

#include "effects.h"
#include "spans.h"

/* What is wanted of the lines whose verdict is yes. Those in doubt always come with their text. */
enum huf_interest {
    HUF_WHETHER_ANY,
    HUF_THEIR_NUMBER,
    HUF_THEIR_TEXT,
    HUF_THEIR_SPANS,     /* as well as their text */
    HUF_ALL_THEIR_SPANS, /* the empty ones too */
};

struct huf_found_line {
    uint64_t number;  /* from 0 */
    size_t end;       /* in the scanner's `text`, after its line end. It starts where the last one ends */
    size_t spans_end; /* the same in `spans` */
};

/* What has been found in one document. */
struct huf_found {
    uint32_t document;
    bool has_doubt;   /* about one of its lines, or that line's spans */
    uint64_t counted; /* matching lines that are not among `lines` */
    size_t lines_end; /* in the scanner's `lines`. They start where the last document's end */
};

/* For one thread at a time. */
struct huf_line_scanner {
    const struct huf_dfa *dfa, *signs;       /* the second may be NULL: see huf_word_reading */
    struct huf_effects of_pattern, of_sieve; /* the second is unused if there is no sieve */
    enum huf_interest interest;
    uint32_t answered; /* a document that is known to match, where that is all that is wanted */

    /* The current segment. */
    const struct huf_decoder *decoder;
    struct huf_bytes wanted;           /* a byte for each document */
    struct huf_effects *effects;       /* those that the tokens have been given, or NULL */
    bool has_phrases;                  /* whether the other symbols have too */
    bool goes_by_words;                /* then the effects miss letters that are outside words */
    uint32_t *summaries, summary_room; /* see effects.h */
    struct huf_buffer traits;          /* see cues.h; empty if there are no cues */
    uint32_t blocks_tried, blocks_with_cues;

    struct huf_buffer found, lines, text, spans; /* the results */
    uint64_t bytes_spelled, bytes_kept;
    struct huf_buffer unfinished; /* the start of a line that goes on in the next block */
    struct huf_buffer symbols, symbol_traits, stops, spelled, ends; /* of the current block */
    struct huf_span_finder span_finder;
};

/* The automata must outlive the scanner, which must be freed whatever the result. */
huf_status huf_line_scanner_open(struct huf_line_scanner *scanner, const struct huf_dfa *dfa,
                                 const struct huf_dfa *sieve, const struct huf_dfa *signs);
void huf_line_scanner_free(struct huf_line_scanner *scanner);

/* Begins a batch. */
void huf_line_scanner_start(struct huf_line_scanner *scanner, enum huf_interest interest);

/* Turns to a segment, or with NULL lets go of one. The decoder must outlive its use. */
void huf_line_scanner_bind(struct huf_line_scanner *scanner, const struct huf_decoder *decoder);

/* The two steps that give the segment's symbols their effects: see huf_summarize_tokens. */
huf_status huf_line_scanner_read_tokens(struct huf_line_scanner *scanner, struct huf_word_reading reading);
huf_status huf_line_scanner_read_phrases(struct huf_line_scanner *scanner);

/* Blocks come in order, and all of a line's blocks must come if any does. Adds to the results. */
huf_status huf_scan_lines(struct huf_line_scanner *scanner, uint32_t block, struct huf_bytes data);

#endif

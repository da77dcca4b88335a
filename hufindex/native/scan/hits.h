/* What becomes of a term's matches: they are paired for NEAR, and then counted or marked on their lines. */
#ifndef HUF_HITS_H
#define HUF_HITS_H

#include "base/memory.h"

#define HUF_FAR (1u << 20)        /* words: more than any distance and term together */
#define HUF_LINE_WIDTH UINT64_MAX /* as a mark's end: the rest of the line */

enum huf_side { HUF_ALONE, HUF_LEFT, HUF_RIGHT };

enum huf_report {
    HUF_TALLIES,      /* how often each clause matches in each document */
    HUF_LINE_NUMBERS, /* marks, without columns */
    HUF_LINE_TEXTS,   /* marks, and the text of most of their lines */
};

struct huf_point {
    uint64_t line, column, word;
    uint64_t order; /* grows with each word and sign */
};

struct huf_hit {
    struct huf_point start, end;
};

struct huf_mark {
    uint64_t line, start, end;
    uint32_t document, clause;
};

struct huf_tally {
    uint64_t count;
    uint32_t document, clause;
};

/* A line that holds a field, whose value starts after `skipped` words. */
struct huf_field_line {
    uint32_t document, line, field, skipped;
};

/* A term, or a NEAR: the unit that a Boolean query is made of. */
struct huf_clause {
    uint32_t distance;
    uint64_t count;               /* in the current document */
    struct huf_buffer waiting[2]; /* recent matches of each side */
};

struct huf_hits {
    enum huf_report report;
    struct huf_clause *clauses;
    uint32_t clause_count;
    uint32_t longest_term;   /* in words, or more */
    struct huf_bytes wanted; /* a byte for each document; if NULL, all are wanted */
    struct huf_bytes shown;  /* likewise for each clause of each document, where lines are marked */
    struct huf_buffer field_lines; /* of huf_field_line, in ascending order */
    uint32_t document;
    uint64_t line_start;    /* the word at which the latest line that was seen to start did so */
    uint64_t waiting_until; /* the word up to which some match may still find a partner */
    struct huf_buffer tallies, marks;
    bool unsorted;
};

/* Whether anything that is found in the current document will be reported. */
static inline bool huf_hits_are_wanted(const struct huf_hits *hits) {
    return !hits->wanted.data || (hits->document < hits->wanted.size && hits->wanted.data[hits->document]);
}

/* Whether a match, which has just ended, lies in the value of a field. */
bool huf_hits_in_field(const struct huf_hits *hits, uint32_t field, const struct huf_hit *hit);

void huf_hits_add(struct huf_hits *hits, uint32_t clause, enum huf_side side, const struct huf_hit *hit);

/* Ends the current document, and starts another. */
void huf_hits_move(struct huf_hits *hits, uint32_t document);

/* Sorts the marks, and returns how many are final: later matches will mark no line of the current
 * document before `line`, and start at `word` or near it. */
size_t huf_hits_settle(struct huf_hits *hits, uint64_t line, uint64_t word);

huf_status huf_hits_status(const struct huf_hits *hits);
void huf_hits_free(struct huf_hits *hits);

#endif

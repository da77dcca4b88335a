/* Matching terms against a stream of words and signs. A term is a chain of atoms, and each atom remembers
 * when the chain last reached it. None of that depends on a dictionary, so a match may run across the
 * end of a block or of a segment.
 *
 * Time is kept by one clock for each kind of link, which ticks whenever something passes that such a link
 * does not allow. So a link holds if its clock has not moved between the two atoms. */
#ifndef HUF_AUTOMATON_H
#define HUF_AUTOMATON_H

#include "hits.h"

#define HUF_WORD_ATOM UINT32_MAX        /* stands for the tokens that are bound to it */
#define HUF_STAR_ATOM (UINT32_MAX - 1u) /* stands for a star, or for any word */
#define HUF_ATOM_INITIALS 8

/* What may lie between an atom and the one before it. */
enum huf_link {
    HUF_LOOSE,    /* anything but a word */
    HUF_TIGHT,    /* white space, and what HUF_TOUCHING allows */
    HUF_TOUCHING, /* terminal escapes, invisible characters, and a backslash before a sign */
    HUF_FIRST,    /* the atom starts its term */
};

/* The clocks are numbered as the links, and one more counts every word and character. */
enum { HUF_EVERYTHING = HUF_FIRST, HUF_CLOCKS };

struct huf_progress {
    uint64_t time; /* on the clock of the next atom's link */
    uint64_t word; /* on the HUF_LOOSE clock */
    struct huf_point start;
};

struct huf_atom {
    uint32_t sign; /* a character, HUF_WORD_ATOM or HUF_STAR_ATOM */
    uint32_t link, clause, side;
    uint32_t field; /* unless 0, its term matches only on the lines of that field: see huf_field_line */
    bool literal;   /* of a fixed string: it matches only itself, and nothing may lie before */
    char initials[HUF_ATOM_INITIALS + 1]; /* of a word that may start inside a lead, in lower case */

    uint32_t clock, sieve_bit;
    struct huf_progress latest, previous;
};

struct huf_automaton {
    struct huf_atom *atoms;
    uint32_t atom_count;
    bool has_signs, has_stars, has_literals, starts_with_sign; /* true if of any term */
    uint64_t clocks[HUF_CLOCKS];
    uint64_t last_progress; /* on the HUF_LOOSE clock */
    uint64_t last_match;    /* on the HUF_EVERYTHING clock */
    uint32_t last_clause;
    bool matched; /* set by each match; the caller clears it */
    struct huf_hits hits;
};

/* Readies an automaton that is all zeros, but for its hits and the given fields of its atoms. */
void huf_automaton_start(struct huf_automaton *automaton);

/* Whether a match may be under way. */
static inline bool huf_automaton_is_busy(const struct huf_automaton *automaton) {
    return automaton->last_progress == automaton->clocks[HUF_LOOSE];
}

/* Whether it must be given the text of the next token, be that a separator or a word. */
static inline bool huf_automaton_needs_text(const struct huf_automaton *automaton) {
    return automaton->starts_with_sign || (automaton->has_signs && huf_automaton_is_busy(automaton));
}

/* A word passes. Also used where text has been skipped, to end all matches under way. */
static inline void huf_automaton_tick(struct huf_automaton *automaton) {
    for (int clock = 0; clock < HUF_CLOCKS; clock++) automaton->clocks[clock]++;
}

/* How far the chain had come before the current word, which may itself have advanced the atom before. */
static inline const struct huf_progress *huf_progress_before_word(const struct huf_automaton *automaton,
                                                                  const struct huf_atom *atom) {
    return atom[-1].latest.word == automaton->clocks[HUF_LOOSE] ? &atom[-1].previous : &atom[-1].latest;
}

/* Whether the word that has just ticked the clocks comes at the right time for this atom. */
static inline bool huf_automaton_expects(const struct huf_automaton *automaton, uint32_t number) {
    const struct huf_atom *atom = &automaton->atoms[number];
    return atom->link == HUF_FIRST ||
           huf_progress_before_word(automaton, atom)->time == automaton->clocks[atom->clock] - 1;
}

/* The word that this atom expects has come. It lies at `where`, and has this text, which may be left empty
 * if columns do not matter. */
void huf_automaton_advance(struct huf_automaton *automaton, uint32_t number, struct huf_bytes word,
                           struct huf_hit where);

/* In place of huf_automaton_tick, where the text is needed: feeds the word's lead, ticks, and advances the
 * stars. `where` ends after the word. */
void huf_automaton_word(struct huf_automaton *automaton, struct huf_bytes word, struct huf_hit where);

/* Feeds a separator, which starts at `start`. */
void huf_automaton_separator(struct huf_automaton *automaton, struct huf_bytes text, struct huf_point start);

/* The first line of any match under way, or `line` if that is earlier. */
uint64_t huf_automaton_first_line(const struct huf_automaton *automaton, uint64_t line);

#endif

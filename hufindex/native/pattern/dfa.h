/* A pattern as a deterministic automaton that says whether a line matches. It reads letters: classes of
 * characters that the pattern does not tell apart. Immutable once built. */
#ifndef HUF_DFA_H
#define HUF_DFA_H

#include "base/bits.h"
#include "base/memory.h"
#include "text/unicode.h"

#define HUF_MAX_STATES (1u << 20)
#define HUF_TABLED_CHARACTERS 0x10000

/* Letters with a meaning of their own. No set holds them. */
enum huf_letter {
    HUF_LINE_EDGE,      /* the line feed, and what lies before a line */
    HUF_UNKNOWN_LETTER, /* characters of which it is not known which sets hold them */
    HUF_FIRST_LETTER,
};

/* The last two are kept to the end of the line. */
enum huf_state { HUF_LINE_START, HUF_MATCHED, HUF_IN_DOUBT, HUF_FIRST_STATE };

enum huf_verdict { HUF_NO, HUF_YES, HUF_MAYBE };

/* An instruction of a Thompson automaton. All but the first two go on to `next` if a test holds. */
enum huf_operation {
    HUF_ACCEPT,
    HUF_SPLIT, /* goes on to `next`, and failing that to `argument` */
    HUF_TAKE,  /* passes a letter of the set `argument` */
    HUF_AFTER, /* the letter before is in that set */
    HUF_NOT_AFTER,
    HUF_BEFORE, /* the next letter is in that set */
    HUF_NOT_BEFORE,
};

struct huf_instruction {
    uint32_t operation, argument, next;
};

/* The characters from `first` up to the next run's. The first run starts at 0. */
struct huf_letter_run {
    uint32_t first, letter;
};

struct huf_program {
    const struct huf_instruction *instructions;
    uint32_t size, entry;
    const struct huf_letter_run *runs;
    uint32_t run_count, letters;
    const uint8_t *sets; /* for each letter, `set_bytes` bytes with a bit for each set that holds it */
    uint32_t set_bytes;
    const uint32_t *contexts;         /* for each letter, the first that all tests of position treat alike */
    uint8_t if_matched, if_unmatched; /* verdicts */
    bool crlf;                        /* whether a CR before a line feed is a part of the line end */
};

struct huf_dfa {
    uint32_t states, letters;
    uint32_t *next;    /* by state, then letter */
    uint8_t *verdicts; /* by state: of a line that ends there */
    uint16_t *tabled_letters;
    struct huf_program program; /* a copy, in `arrays`, without the contexts */
    struct huf_buffer arrays;
};

/* Whether an instruction that takes or tests a letter may go on, between these two. */
HUF_INLINE bool huf_test_holds(const struct huf_program *program, struct huf_instruction test, uint32_t last,
                               uint32_t coming) {
    size_t letter = test.operation == HUF_AFTER || test.operation == HUF_NOT_AFTER ? last : coming;
    bool is_member = program->sets[letter * program->set_bytes + test.argument / 8] >> test.argument % 8 & 1;
    return is_member != (test.operation == HUF_NOT_AFTER || test.operation == HUF_NOT_BEFORE);
}

/* The subset construction. Fails with HUF_TOO_LARGE if that takes more than `most_states`, or too long.
 * The automaton starts zeroed, and must be freed whatever the result. */
huf_status huf_dfa_build(struct huf_dfa *dfa, const struct huf_program *program, uint32_t most_states);
void huf_dfa_free(struct huf_dfa *dfa);

uint32_t huf_untabled_letter(const struct huf_dfa *dfa, uint32_t character);

/* The letter of the character at `*at`, which is passed. */
HUF_INLINE uint32_t huf_take_letter(const struct huf_dfa *dfa, const uint8_t **at, const uint8_t *end) {
    if (__builtin_expect(**at < 0x80, 1)) return dfa->tabled_letters[*(*at)++];
    uint32_t character;
    *at += huf_read_character(*at, end, &character);
    return character < HUF_TABLED_CHARACTERS ? dfa->tabled_letters[character]
                                             : huf_untabled_letter(dfa, character);
}

HUF_INLINE uint32_t huf_dfa_step(const struct huf_dfa *dfa, uint32_t state, uint32_t letter) {
    return dfa->next[(size_t)state * dfa->letters + letter];
}

/* `line` is without its line end. */
enum huf_verdict huf_judge_line(const struct huf_dfa *dfa, struct huf_bytes line);

#endif

/* The constants of docs/internals/segments.md, and the ways in which a kernel can fail. */
#ifndef HUF_FORMAT_H
#define HUF_FORMAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HUF_FORMAT 2 /* of the segments that are written; all earlier ones are read */
/* A head of format 1 starts with its rounds, at most 13. A later one starts with this plus its format. */
#define HUF_FORMAT_MARK 12

#define HUF_MAX_TOKEN 256   /* bytes */
#define HUF_MAX_PHRASE 1023 /* tokens */
#define HUF_MAX_LENGTH 28   /* bits in a codeword */
#define HUF_MAX_ROUNDS 13
#define HUF_MAX_SYMBOLS (1u << 25) /* in a segment's code */
#define HUF_MAX_BLOCKS (1u << 16)  /* in a segment */
#define HUF_MAX_BLOCK (1u << 18)   /* bytes of text in a block, and symbols */
#define HUF_PAGE_TOKENS 256
#define HUF_RUN_TOKENS 16 /* a page can be read from the start of each run */
#define HUF_STREAMS 4

/* The levels of tokens. A phrase's level is HUF_TOKEN_LEVELS plus its round. */
enum huf_level {
    HUF_WORD,
    HUF_SEPARATOR,
    HUF_LINE_END,
    HUF_LEADING_DIGITS, /* a group of a split number, but not its last; format 1 has none */
    HUF_FINAL_DIGITS,   /* the last group, which counts as the word; the same */
    HUF_DOCUMENT_END,
    HUF_TOKEN_LEVELS
};
#define HUF_LEVELS (HUF_TOKEN_LEVELS + HUF_MAX_ROUNDS)

/* Symbols are numbered by tier, then level. Tier t has the codewords of t + 1 bits; the last tier
 * has the symbols that occur only inside phrases, and so have none. */
#define HUF_TIERS (HUF_MAX_LENGTH + 1)
#define HUF_UNCODED HUF_MAX_LENGTH
#define HUF_GROUPS (HUF_TIERS * HUF_LEVELS)

static inline unsigned huf_group(unsigned tier, unsigned level) { return tier * HUF_LEVELS + level; }

/* A place in a document's text; each field counts what comes before it. */
struct huf_position {
    uint64_t offset, line, word, column;
};

/* Moves a position past a stretch of text, given as the position of that stretch's end within itself. */
static inline void huf_position_advance(struct huf_position *position, const struct huf_position *stretch) {
    position->offset += stretch->offset;
    position->line += stretch->line;
    position->word += stretch->word;
    position->column = stretch->column + (stretch->line ? 0 : position->column);
}

struct huf_bytes {
    const uint8_t *data;
    size_t size;
};

typedef enum {
    HUF_OK,
    HUF_NO_MEMORY,
    HUF_TOO_LARGE,
    HUF_BAD_HEAD,
    HUF_BAD_CODE,
    HUF_BAD_DICTIONARY,
    HUF_BAD_BLOCK_INDEX,
    HUF_BAD_PHRASE,
    HUF_BAD_BITSTREAM,
    HUF_BAD_BLOCK_SIZE,
} huf_status;

#define HUF_TRY(call)                                                                                        \
    do {                                                                                                     \
        huf_status failure_ = (call);                                                                        \
        if (failure_) return failure_;                                                                       \
    } while (0)

#endif

/* Back-references: stretches of a block that repeat earlier symbols of the same block, and so need no
 * codewords. A block's back-references follow its codewords in two streams, which can be read side by side:
 * their shapes (the gap and the length), and their distances. */
#ifndef HUF_BACKREFS_H
#define HUF_BACKREFS_H

#include "codebook.h"
#include "draft.h"

#define HUF_SPAN_BUCKETS 16 /* of a gap, and of a length less 1 */
#define HUF_SHAPES (HUF_SPAN_BUCKETS * HUF_SPAN_BUCKETS)
#define HUF_DISTANCE_BUCKETS 68 /* enough for any distance in a block */
#define HUF_DISTANCE_CONTEXTS 4
#define HUF_SHAPE_BITS 10   /* at most, in a codeword */
#define HUF_DISTANCE_BITS 9 /* the same */
#define HUF_SAME_DISTANCE 0 /* is written for the distance of the back-reference before */

#define HUF_BACKREF_STRIDE 8                   /* symbols are moved this many at a time */
#define HUF_SHORT_GAP (2 * HUF_BACKREF_STRIDE) /* a short one has at most this gap, and a stride's length */
#define HUF_SHAPE_TABLE_BITS 11 /* which hold most short back-references' shapes, extra bits and all */
/* Two short back-references may be undone before it is seen that they pass the block's end. So the coded
 * symbols and the result each need room for all the block's symbols, and this many more. */
#define HUF_BACKREF_SLACK (2 * (HUF_SHORT_GAP + HUF_BACKREF_STRIDE))

extern const uint16_t huf_span_bases[HUF_SPAN_BUCKETS];
extern const uint8_t huf_span_bits[HUF_SPAN_BUCKETS];

HUF_INLINE unsigned huf_span_bucket(uint32_t span) {
    if (span < 8) return span;
    unsigned bucket = 8;
    while (bucket + 1 < HUF_SPAN_BUCKETS && huf_span_bases[bucket + 1] <= span) bucket++;
    return bucket;
}

HUF_INLINE unsigned huf_distance_context(uint32_t gap, uint32_t length) {
    return 2 * (unsigned)(length > 1) + (gap > 0);
}

struct huf_backref_books {
    struct huf_book_writer shapes, distances;
};

/* The books must be ended whatever the result. */
huf_status huf_backref_books_begin(struct huf_backref_books *books);
/* Builds the codes from the back-references that have been counted, and writes them. */
huf_status huf_backref_books_seal(struct huf_backref_books *books, struct huf_writer *out);
void huf_backref_books_end(struct huf_backref_books *books);

/* A block's two streams. Until the books are sealed, these only count. */
void huf_write_shapes(struct huf_backref_books *books, const struct huf_backref *backrefs, size_t count,
                      struct huf_writer *out);
void huf_write_distances(struct huf_backref_books *books, const struct huf_backref *backrefs, size_t count,
                         struct huf_writer *out);

/* The codes as tables, by the next bits of a stream. */
struct huf_backref_code {
    struct huf_shape_entry {
        uint8_t size;    /* of the bits that the entry stands for; 0 if they are no codeword */
        uint8_t gap;     /* or, where extra bits are still to be read, the shape */
        int8_t length;   /* or there -1, which as a size_t is longer than any distance */
        uint8_t context; /* of the distance */
    } shapes[1 << HUF_SHAPE_TABLE_BITS];
    /* The size of the codeword and its extra bits, plus 64 times what must be taken from those bits, read as
     * one number, to give the distance. */
    int32_t distances[1 << HUF_DISTANCE_BITS][HUF_DISTANCE_CONTEXTS];
};

huf_status huf_backref_code_read(struct huf_backref_code *code, struct huf_reader *in);

/* What is needed to undo one block's back-references. */
struct huf_backref_job {
    struct huf_bytes data;
    size_t shapes_at, distances_at, end; /* bits of `data` */
    const uint32_t *coded;               /* the symbols that have codewords */
    uint32_t coded_count, backref_count, symbol_count;
};

/* Writes all of the block's symbols to `out`, which does not overlap `coded`. */
huf_status huf_undo_backrefs(const struct huf_backref_code *code, const struct huf_backref_job *job,
                             uint32_t *out);

#endif

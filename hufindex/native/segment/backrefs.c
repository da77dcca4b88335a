#include "backrefs.h"

#include "base/cpu.h"

const uint16_t huf_span_bases[HUF_SPAN_BUCKETS] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 24, 32, 64, 128, 384};
const uint8_t huf_span_bits[HUF_SPAN_BUCKETS] = {0, 0, 0, 0, 0, 0, 0, 0, 2, 2, 3, 3, 5, 6, 8, 18};

huf_status huf_backref_books_begin(struct huf_backref_books *books) {
    HUF_TRY(huf_book_begin(&books->shapes, 1, HUF_SHAPES));
    return huf_book_begin(&books->distances, HUF_DISTANCE_CONTEXTS, HUF_DISTANCE_BUCKETS);
}

huf_status huf_backref_books_seal(struct huf_backref_books *books, struct huf_writer *out) {
    HUF_TRY(huf_book_seal(&books->shapes, HUF_SHAPE_BITS, out));
    return huf_book_seal(&books->distances, HUF_DISTANCE_BITS, out);
}

void huf_backref_books_end(struct huf_backref_books *books) {
    huf_book_end(&books->shapes);
    huf_book_end(&books->distances);
}

void huf_write_shapes(struct huf_backref_books *books, const struct huf_backref *backrefs, size_t count,
                      struct huf_writer *out) {
    for (const struct huf_backref *backref = backrefs; count--; backref++) {
        unsigned gap = huf_span_bucket(backref->gap), length = huf_span_bucket(backref->length - 1);
        huf_book_put(&books->shapes, out, 0, gap * HUF_SPAN_BUCKETS + length);
        huf_book_put_raw(&books->shapes, out, backref->gap - huf_span_bases[gap], huf_span_bits[gap]);
        huf_book_put_raw(&books->shapes, out, backref->length - 1 - huf_span_bases[length],
                         huf_span_bits[length]);
    }
}

void huf_write_distances(struct huf_backref_books *books, const struct huf_backref *backrefs, size_t count,
                         struct huf_writer *out) {
    uint32_t previous = 0;
    for (const struct huf_backref *backref = backrefs; count--; previous = backref++->distance)
        huf_book_put_number(&books->distances, out, huf_distance_context(backref->gap, backref->length),
                            backref->distance == previous ? HUF_SAME_DISTANCE : backref->distance);
}

#define SIZE_BITS 6 /* of a distance's entry */

HUF_INLINE size_t take_span(unsigned bucket, uint64_t *bits, size_t *at) {
    size_t span = huf_span_bases[bucket] + huf_top_bits(*bits, huf_span_bits[bucket]);
    *bits <<= huf_span_bits[bucket];
    *at += huf_span_bits[bucket];
    return span;
}

/* `prefix` is the entry's place in its table. */
static struct huf_shape_entry shape_entry(unsigned cell, unsigned prefix) {
    unsigned shape = cell >> 4;
    size_t size = cell & 15;
    uint64_t bits = (uint64_t)prefix << (64 - HUF_SHAPE_TABLE_BITS) << size;
    size_t gap = take_span(shape / HUF_SPAN_BUCKETS, &bits, &size);
    size_t length = take_span(shape % HUF_SPAN_BUCKETS, &bits, &size) + 1;
    uint8_t context = (uint8_t)huf_distance_context((uint32_t)gap, (uint32_t)length);
    if (cell && size <= HUF_SHAPE_TABLE_BITS && gap <= HUF_SHORT_GAP && length <= HUF_BACKREF_STRIDE)
        return (struct huf_shape_entry){(uint8_t)size, (uint8_t)gap, (int8_t)length, context};
    return (struct huf_shape_entry){cell & 15, (uint8_t)shape, -1, context};
}

/* `prefix` is the cell's place in its table. Bits that are no codeword give a distance that no block allows.
 */
static int32_t distance_entry(unsigned cell, unsigned prefix) {
    if (!cell) return -(int32_t)(HUF_MAX_BLOCK << (SIZE_BITS + 1)) + 1;
    unsigned bucket = cell >> 4, size = cell & 15, extra_bits = huf_bucket_bits(bucket);
    int32_t first = (int32_t)(prefix >> (HUF_DISTANCE_BITS - size) << extra_bits);
    return (first - (int32_t)huf_bucket_base(bucket)) * (1 << SIZE_BITS) + (int32_t)(size + extra_bits);
}

huf_status huf_backref_code_read(struct huf_backref_code *code, struct huf_reader *in) {
    uint16_t cells[1 << HUF_SHAPE_BITS];
    HUF_TRY(huf_read_code_table(in, HUF_SHAPES, HUF_SHAPE_BITS, cells));
    for (unsigned prefix = 0; prefix < 1 << HUF_SHAPE_TABLE_BITS; prefix++)
        code->shapes[prefix] = shape_entry(cells[prefix >> (HUF_SHAPE_TABLE_BITS - HUF_SHAPE_BITS)], prefix);
    for (unsigned context = 0; context < HUF_DISTANCE_CONTEXTS; context++) {
        HUF_TRY(huf_read_code_table(in, HUF_DISTANCE_BUCKETS, HUF_DISTANCE_BITS, cells));
        for (unsigned prefix = 0; prefix < 1 << HUF_DISTANCE_BITS; prefix++)
            code->distances[prefix][context] = distance_entry(cells[prefix], prefix);
    }
    return HUF_OK;
}

typedef uint32_t stride
    __attribute__((vector_size(HUF_BACKREF_STRIDE * sizeof(uint32_t)), aligned(4), may_alias));

/* Moves `count` symbols forward, `step` at a time. Where a back-reference runs into itself, that is its
 * distance. */
HUF_INLINE void move_symbols(uint32_t *to, const uint32_t *from, size_t count, size_t step) {
    size_t at = 0;
    do {
        stride moved = *(const stride *)(from + at);
        *(stride *)(to + at) = moved;
    } while ((at += step) < count);
}

/* Where the undoing of a block's back-references stands. */
struct progress {
    size_t shapes_at, distances_at; /* in the data */
    uint64_t shapes, distances;     /* the bits there */
    size_t done, distance;
    const uint32_t *coded;
};

HUF_INLINE uint64_t bits_at(const struct huf_backref_job *job, size_t at, bool near_end) {
    return near_end ? huf_peek(&(struct huf_reader){job->data.data, job->data.size, at, false})
                    : huf_load_bits(job->data.data, at);
}

/* A short one is not checked against the block's end: see HUF_BACKREF_SLACK. Unless `near_end`, eight bytes
 * can be read in each stream. */
HUF_INLINE bool undo_backref(const struct huf_backref_code *code, const struct huf_backref_job *job,
                             struct progress *now, uint32_t *out, bool near_end) {
    const struct huf_shape_entry *shape = &code->shapes[now->shapes >> (64 - HUF_SHAPE_TABLE_BITS)];
    int64_t far = code->distances[now->distances >> (64 - HUF_DISTANCE_BITS)][shape->context];
    size_t far_size = far & ((1 << SIZE_BITS) - 1), gap = shape->gap, length = (size_t)shape->length;
    size_t written = (now->distances >> (-far & 63)) - (size_t)(far >> SIZE_BITS);
    now->distance = written == HUF_SAME_DISTANCE ? now->distance : written;
    now->distances <<= far_size;
    now->distances_at += far_size;
    now->shapes <<= shape->size;
    now->shapes_at += shape->size;
    if (__builtin_expect(length <= now->distance, 1)) {
        move_symbols(out + now->done, now->coded, HUF_SHORT_GAP, HUF_BACKREF_STRIDE);
        if (now->distance > (now->done += gap)) return false;
        move_symbols(out + now->done, out + (now->done - now->distance), 0, 0);
    } else {
        if (shape->length < 0) {
            gap = take_span(shape->gap / HUF_SPAN_BUCKETS, &now->shapes, &now->shapes_at);
            length = take_span(shape->gap % HUF_SPAN_BUCKETS, &now->shapes, &now->shapes_at) + 1;
            now->shapes = bits_at(job, now->shapes_at, near_end);
        }
        if (!shape->size || now->done + gap + length > job->symbol_count || now->distance > now->done + gap)
            return false;
        move_symbols(out + now->done, now->coded, gap, HUF_BACKREF_STRIDE);
        now->done += gap;
        move_symbols(out + now->done, out + (now->done - now->distance), length,
                     now->distance < HUF_BACKREF_STRIDE ? now->distance : HUF_BACKREF_STRIDE);
    }
    now->coded += gap;
    now->done += length;
    return true;
}

/* One load from each stream is enough for two back-references. */
HUF_INLINE bool undo_some(const struct huf_backref_code *code, const struct huf_backref_job *job,
                          struct progress *now, uint32_t *out, bool both, bool near_end) {
    now->shapes = bits_at(job, now->shapes_at, near_end);
    now->distances = bits_at(job, now->distances_at, near_end);
    return undo_backref(code, job, now, out, near_end) &&
           (!both || undo_backref(code, job, now, out, near_end)) && now->done <= job->symbol_count;
}

#define MOST_SHAPE_BITS (HUF_SHAPE_BITS + 2 * 18) /* with its extra bits; a distance has fewer */
_Static_assert(HUF_SHAPE_TABLE_BITS + MOST_SHAPE_BITS <= 57, "one load holds a short shape and any other");

HUF_INLINE bool undo_backrefs(const struct huf_backref_code *code, struct huf_backref_job job,
                              uint32_t *out) {
    struct progress now = {job.shapes_at, job.distances_at, .distance = HUF_MAX_BLOCK, .coded = job.coded};
    size_t safe_end = job.data.size < 8 ? 0 : (job.data.size - 8) * 8, left = job.backref_count;
    for (;;) {
        size_t ahead = now.shapes_at > now.distances_at ? now.shapes_at : now.distances_at;
        size_t steps = ahead < safe_end ? (safe_end - ahead) / MOST_SHAPE_BITS : 0;
        size_t pairs = (steps < left ? steps : left) / 2;
        if (!pairs) break;
        for (left -= 2 * pairs; pairs; pairs--)
            if (!undo_some(code, &job, &now, out, true, false)) return false;
    }
    for (; left; left--)
        if (!undo_some(code, &job, &now, out, false, true)) return false;
    size_t rest = job.symbol_count - now.done;
    if ((size_t)(now.coded - job.coded) + rest != job.coded_count) return false;
    memcpy(out + now.done, now.coded, rest * sizeof *out);
    return now.shapes_at == job.distances_at && now.distances_at == job.end;
}

#ifdef HUF_X86
__attribute__((target("avx2,bmi2"))) static bool
undo_backrefs_avx2(const struct huf_backref_code *code, const struct huf_backref_job *job, uint32_t *out) {
    return undo_backrefs(code, *job, out);
}
#endif

huf_status huf_undo_backrefs(const struct huf_backref_code *code, const struct huf_backref_job *job,
                             uint32_t *out) {
#ifdef HUF_X86
    if (HUF_CPU_HAS("avx2") && HUF_CPU_HAS("bmi2"))
        return undo_backrefs_avx2(code, job, out) ? HUF_OK : HUF_BAD_BITSTREAM;
#endif
    return undo_backrefs(code, *job, out) ? HUF_OK : HUF_BAD_BITSTREAM;
}

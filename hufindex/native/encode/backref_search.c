/* The fourth stage: each block is parsed into coded symbols and back-references. The parse is LZ77's, with
 * lazy matching, but a match is judged by the bits that it saves and not by its length. */
#include <math.h>

#include "base/parallel.h"
#include "segment/backrefs.h"

#define BIT 8         /* prices are in eighths of a bit */
#define FIRST_ODDS 32 /* against any one value of a code, before any has been counted */
#define LESSON 64     /* back-references, at least, between two learnings of the prices */
#define HASH_BITS 14
#define LONG_ENOUGH 8 /* symbols; after such a match, no better one is looked for */

/* Undoing a back-reference takes a search as long as reading eight codewords. So in a segment that is long
 * enough for that to be felt, a back-reference must save more than a toll, which is as high as a share of the
 * size will pay for.
 */
#define TOLLED_SYMBOLS 6000000
#define MOST_TOLL (7 * BIT)
#define TOLL_STEP 2
#define TOLL_PERCENT 4

/* A position's candidates are the latest places with the same symbol, the same two, and the same four. */
enum { CANDIDATES = 3 };

struct prices {
    int32_t shapes[HUF_SHAPES];
    int32_t distances[HUF_DISTANCE_CONTEXTS][HUF_DISTANCE_BUCKETS];
};

struct position {
    uint32_t candidates[CANDIDATES];
    int32_t price_before; /* of all earlier symbols of the block, if they were coded */
};

/* Parses some consecutive blocks, which shrink where they are. */
struct parser {
    uint32_t first_block, end_block;
    uint32_t start, end; /* in the stream */
    const uint8_t *symbol_prices;
    uint32_t *counts; /* of the symbols that stay coded */
    struct huf_buffer backrefs;
    struct huf_backref_books books; /* count the latest back-references, from which the prices are learnt */
    struct prices prices;
    int32_t toll, most_toll;
    int64_t saved,
        forgone; /* in the current block: by back-references, and by those that did not pay the toll */

    uint32_t passed;                             /* symbols, in the blocks before the current one */
    uint32_t latest[CANDIDATES][1 << HASH_BITS]; /* by hash: a place among all that have been passed */
    struct position positions[];                 /* of the current block, and one more */
};

struct backrefing {
    struct huf_draft *draft;
    struct parser *parsers[HUF_HALVES];
};

static int32_t price_of(double share, unsigned longest, unsigned extra_bits) {
    return (int32_t)(BIT * (fmin(fmax(-log2(share), 1), longest) + extra_bits));
}

/* Prices the values of one context by their counts, which then fade, so that the prices follow the text. */
static void learn_context(uint32_t *counts, unsigned values, unsigned longest, int32_t *prices) {
    double total = 0;
    for (unsigned value = 0; value < values; value++) total += counts[value];
    for (unsigned value = 0; value < values; value++) {
        prices[value] = price_of((counts[value] + 1) / (total + FIRST_ODDS), longest, 0);
        counts[value] -= counts[value] / 8;
    }
}

static void learn_prices(struct parser *parser) {
    struct prices *prices = &parser->prices;
    learn_context(parser->books.shapes.cells, HUF_SHAPES, HUF_SHAPE_BITS, prices->shapes);
    for (unsigned shape = 0; shape < HUF_SHAPES; shape++)
        prices->shapes[shape] +=
            BIT * (huf_span_bits[shape / HUF_SPAN_BUCKETS] + huf_span_bits[shape % HUF_SPAN_BUCKETS]);
    for (unsigned context = 0; context < HUF_DISTANCE_CONTEXTS; context++) {
        learn_context(parser->books.distances.cells + context * HUF_DISTANCE_BUCKETS, HUF_DISTANCE_BUCKETS,
                      HUF_DISTANCE_BITS, prices->distances[context]);
        for (unsigned bucket = 0; bucket < HUF_DISTANCE_BUCKETS; bucket++)
            prices->distances[context][bucket] += BIT * (int32_t)huf_bucket_bits(bucket);
    }
}

HUF_INLINE uint32_t mix(uint32_t hash, uint32_t symbol) { return (hash + symbol) * 0x9E3779B1u; }

/* Where the block has no earlier place with this hash, its start stands in, and mostly fails to match. */
HUF_INLINE uint32_t swap_latest(uint32_t *latest, uint32_t hash, uint32_t passed, uint32_t at) {
    uint32_t earlier = latest[hash >> (32 - HASH_BITS)];
    latest[hash >> (32 - HASH_BITS)] = passed + at;
    return (earlier > passed ? earlier : passed) - passed;
}

static void find_candidates(struct parser *parser, const uint32_t *symbols, uint32_t count) {
    uint32_t passed = parser->passed;
    parser->passed += count;
    int32_t price = 0;
    for (uint32_t at = 0, last = count - 1; at < count; at++) {
        uint32_t one = mix(0, symbols[at]), two = mix(one, symbols[at < last ? at + 1 : last]);
        uint32_t four = at + 3 <= last ? mix(mix(two, symbols[at + 2]), symbols[at + 3]) : two;
        parser->positions[at] = (struct position){{swap_latest(parser->latest[0], one, passed, at),
                                                   swap_latest(parser->latest[1], two, passed, at),
                                                   swap_latest(parser->latest[2], four, passed, at)},
                                                  price};
        price += parser->symbol_prices[symbols[at]];
    }
    parser->positions[count].price_before = price;
}

/* Where the parse of a block stands. */
struct cursor {
    const uint32_t *symbols;
    uint32_t coded_from; /* the end of the latest back-reference */
    uint32_t distance;   /* of that one, or 0 */
    uint32_t end;        /* of the current document's symbols */
};

struct match {
    int32_t gain;
    uint32_t length, distance;
};

HUF_INLINE void try_distance(const struct parser *parser, const struct cursor *cursor, uint32_t at,
                             uint32_t distance, struct match *best) {
    const uint32_t *here = cursor->symbols + at, *there = here - distance;
    if (*here != *there) return;
    uint32_t length = 1, gap = at - cursor->coded_from;
    while (at + length < cursor->end && here[length] == there[length]) length++;
    unsigned bucket = distance == cursor->distance ? HUF_SAME_DISTANCE : huf_bucket_of(distance);
    int32_t gain =
        parser->positions[at + length].price_before - parser->positions[at].price_before -
        parser->prices.shapes[huf_span_bucket(gap) * HUF_SPAN_BUCKETS + huf_span_bucket(length - 1)] -
        parser->prices.distances[huf_distance_context(gap, length)][bucket];
    if (gain > best->gain) *best = (struct match){gain, length, distance};
}

/* Its gain is 0 if no back-reference pays. */
HUF_INLINE struct match best_match(const struct parser *parser, const struct cursor *cursor, uint32_t at) {
    struct match best = {0};
    const uint32_t *candidates = parser->positions[at].candidates;
    if (cursor->distance) try_distance(parser, cursor, at, cursor->distance, &best);
    try_distance(parser, cursor, at, at - candidates[0], &best);
    for (int i = 1; i < CANDIDATES; i++)
        if (candidates[i] != candidates[i - 1]) try_distance(parser, cursor, at, at - candidates[i], &best);
    return best;
}

static void parse_document(struct parser *parser, struct cursor *cursor, uint32_t at) {
    while (at < cursor->end) {
        struct match match = best_match(parser, cursor, at);
        if (match.gain <= parser->toll) {
            parser->forgone += match.gain;
            at++;
            continue;
        }
        while (match.length > 1 && match.length < LONG_ENOUGH) {
            struct match next = best_match(parser, cursor, at + 1);
            if (next.gain <= match.gain + BIT) break;
            match = next;
            at++;
        }
        struct huf_backref backref = {at - cursor->coded_from, match.length, match.distance};
        HUF_PUSH(parser->backrefs, backref);
        parser->saved += match.gain;
        cursor->coded_from = at += match.length;
        cursor->distance = match.distance;
    }
}

static void adjust_toll(struct parser *parser, int64_t price_if_all_coded) {
    bool is_too_dear = 100 * parser->forgone > TOLL_PERCENT * (price_if_all_coded - parser->saved);
    int32_t toll = parser->toll + (is_too_dear ? -TOLL_STEP : TOLL_STEP);
    if (toll >= 0 && toll <= parser->most_toll) parser->toll = toll;
    parser->saved = parser->forgone = 0;
}

/* A document's first symbol and its end keep their codewords, since its row points at those. */
static void parse_block(struct parser *parser, const uint32_t *symbols, uint32_t count) {
    find_candidates(parser, symbols, count);
    struct cursor cursor = {.symbols = symbols};
    for (uint32_t start = 0; start < count; start = cursor.end + 1) {
        for (cursor.end = start; cursor.end < count && symbols[cursor.end] != HUF_END_SYMBOL;) cursor.end++;
        parse_document(parser, &cursor, start + 1);
    }
    adjust_toll(parser, parser->positions[count].price_before);
}

/* Moves the symbols that are in no back-reference to `out`, which is not after them, and returns their
 * number. */
static uint32_t keep_coded(const uint32_t *symbols, uint32_t count, const struct huf_backref *backrefs,
                           size_t backref_count, uint32_t *out) {
    uint32_t at = 0, kept = 0;
    for (size_t i = 0; i < backref_count; at += backrefs[i++].length)
        for (uint32_t left = backrefs[i].gap; left; left--) out[kept++] = symbols[at++];
    while (at < count) out[kept++] = symbols[at++];
    return kept;
}

static huf_status parse_half(void *context, unsigned half) {
    struct backrefing *backrefing = context;
    struct parser *parser = backrefing->parsers[half];
    uint32_t *stream = backrefing->draft->stream, start = parser->end = parser->start;
    size_t next_lesson = 0;
    for (uint32_t number = parser->first_block; number < parser->end_block; number++) {
        struct huf_draft_block *block = &huf_draft_blocks(backrefing->draft)[number];
        size_t first_backref = HUF_COUNT(struct huf_backref, parser->backrefs);
        block->symbols = block->end - start;
        if (first_backref >= next_lesson) {
            learn_prices(parser);
            next_lesson = first_backref + LESSON;
        }
        parse_block(parser, stream + start, block->symbols);
        HUF_TRY(huf_buffer_status(&parser->backrefs));
        block->backrefs = (uint32_t)(HUF_COUNT(struct huf_backref, parser->backrefs) - first_backref);
        const struct huf_backref *backrefs =
            block->backrefs ? HUF_ITEMS(struct huf_backref, parser->backrefs) + first_backref : NULL;
        huf_write_shapes(&parser->books, backrefs, block->backrefs, NULL);
        huf_write_distances(&parser->books, backrefs, block->backrefs, NULL);
        parser->end +=
            keep_coded(stream + start, block->symbols, backrefs, block->backrefs, stream + parser->end);
        start = block->end;
        block->end = parser->end;
    }
    for (uint32_t at = parser->start; at < parser->end; at++) parser->counts[stream[at]]++;
    return HUF_OK;
}

/* The symbols that back-references take away make the rest look rarer than these counts do, hence the extra
 * bit. */
static void price_symbols(const struct huf_draft *draft, uint8_t *prices) {
    double length = huf_stream_length(draft);
    for (uint32_t symbol = 0; symbol < huf_symbol_count(draft); symbol++)
        prices[symbol] =
            (uint8_t)(BIT + price_of(fmax(draft->counts[symbol], 1) / length, HUF_MAX_LENGTH, 0));
}

static uint32_t longest_block(const struct huf_draft *draft) {
    const struct huf_draft_block *blocks = huf_draft_blocks(draft);
    uint32_t longest = 0;
    for (uint32_t block = 0, start = 0; block < huf_block_count(draft); start = blocks[block++].end)
        if (blocks[block].end - start > longest) longest = blocks[block].end - start;
    return longest;
}

static huf_status start_parser(struct backrefing *backrefing, unsigned half, const uint8_t *symbol_prices) {
    const struct huf_draft *draft = backrefing->draft;
    struct parser *parser = backrefing->parsers[half] =
        calloc(1, sizeof *parser + (longest_block(draft) + 1) * sizeof *parser->positions);
    if (!parser || !(parser->counts = calloc(huf_symbol_count(draft), sizeof *parser->counts)))
        return HUF_NO_MEMORY;
    uint32_t middle = huf_middle_block(draft);
    parser->first_block = half ? middle : 0;
    parser->end_block = half ? huf_block_count(draft) : middle;
    parser->start = half ? huf_draft_blocks(draft)[middle - 1].end : 0;
    parser->symbol_prices = symbol_prices;
    parser->most_toll = huf_stream_length(draft) >= TOLLED_SYMBOLS ? MOST_TOLL : 0;
    parser->toll = parser->most_toll / 2;
    return huf_backref_books_begin(&parser->books);
}

static void free_parser(struct parser *parser) {
    if (!parser) return;
    free(parser->counts);
    huf_buffer_free(&parser->backrefs);
    huf_backref_books_end(&parser->books);
    free(parser);
}

static huf_status join_halves(struct huf_draft *draft, struct parser *first, const struct parser *second) {
    memmove(draft->stream + first->end, draft->stream + second->start,
            (second->end - second->start) * sizeof *draft->stream);
    for (uint32_t block = second->first_block; block < second->end_block; block++)
        huf_draft_blocks(draft)[block].end -= second->start - first->end;
    for (uint32_t symbol = 0; symbol < huf_symbol_count(draft); symbol++)
        draft->counts[symbol] = first->counts[symbol] + second->counts[symbol];
    draft->backrefs = first->backrefs;
    first->backrefs = (struct huf_buffer){0};
    huf_buffer_add(&draft->backrefs, second->backrefs.data, second->backrefs.size);
    return huf_buffer_status(&draft->backrefs);
}

huf_status huf_find_backrefs(struct huf_draft *draft) {
    struct backrefing backrefing = {.draft = draft};
    uint8_t *symbol_prices = malloc(huf_symbol_count(draft));
    if (!symbol_prices) return HUF_NO_MEMORY;
    price_symbols(draft, symbol_prices);
    huf_status status = start_parser(&backrefing, 0, symbol_prices);
    if (!status) status = start_parser(&backrefing, 1, symbol_prices);
    if (!status) status = huf_run_halves(parse_half, &backrefing, draft->two_threads);
    if (!status) status = join_halves(draft, backrefing.parsers[0], backrefing.parsers[1]);
    for (int half = 0; half < HUF_HALVES; half++) free_parser(backrefing.parsers[half]);
    free(symbol_prices);
    return status;
}

#include "bitstream.h"

#include "base/cpu.h"

/* Every stream but the last has this many symbols. */
static uint32_t stream_share(uint32_t symbols) { return symbols / HUF_STREAMS; }

static void write_backrefs(struct huf_draft_block *block, const struct huf_backref *backrefs,
                           struct huf_backref_books *books, struct huf_writer *out) {
    uint64_t start = huf_written(out);
    huf_write_shapes(books, backrefs, block->backrefs, out);
    block->shape_bits = (uint32_t)(huf_written(out) - start);
    huf_write_distances(books, backrefs, block->backrefs, out);
    block->distance_bits = (uint32_t)(huf_written(out) - start) - block->shape_bits;
}

static void write_blocks(struct huf_draft *draft, const uint64_t *codewords, struct huf_backref_books *books,
                         struct huf_writer *out) {
    const struct huf_backref *backrefs = HUF_ITEMS(struct huf_backref, draft->backrefs);
    struct huf_draft_document *document = draft->documents;
    for (uint32_t number = 0, at = 0; number < huf_block_count(draft); number++) {
        struct huf_draft_block *block = &huf_draft_blocks(draft)[number];
        uint32_t share = stream_share(block->end - at);
        for (int stream = 0; stream < HUF_STREAMS; stream++) {
            uint64_t start = huf_written(out);
            for (uint32_t end = stream + 1 < HUF_STREAMS ? at + share : block->end; at < end; at++) {
                uint64_t codeword = codewords[draft->stream[at]];
                if (at + 16 < end) __builtin_prefetch(&codewords[draft->stream[at + 16]]);
                if (draft->stream[at] == HUF_END_SYMBOL) {
                    document->bit_length = huf_written(out) - document->bit_offset;
                    document[1].bit_offset = huf_written(out) + (codeword & 255);
                    document++;
                }
                huf_put(out, codeword >> 8, codeword & 255);
            }
            block->stream_bits[stream] = (uint32_t)(huf_written(out) - start);
        }
        bool starts_next_block = document->bit_offset == huf_written(out);
        if (block->backrefs) {
            write_backrefs(block, backrefs, books, out);
            backrefs += block->backrefs;
        }
        huf_align(out);
        if (starts_next_block) document->bit_offset = huf_written(out);
    }
    document->bit_length = huf_written(out) - document->bit_offset;
}

huf_status huf_write_bitstream(struct huf_draft *draft, struct huf_backref_books *books,
                               struct huf_writer *out) {
    struct huf_code code;
    HUF_TRY(huf_code_build(&code, draft->group_starts));
    uint64_t *codewords = huf_table_new(huf_symbol_count(draft), sizeof *codewords);
    if (!codewords) return HUF_NO_MEMORY;
    for (uint32_t symbol = 0; symbol < huf_symbol_count(draft); symbol++) {
        unsigned length = draft->tiers[symbol] + 1u;
        if (length <= HUF_MAX_LENGTH)
            codewords[symbol] = (uint64_t)(draft->ids[symbol] - code.bias[length]) << 8 | length;
    }
    write_blocks(draft, codewords, books, out);
    huf_table_free(codewords);
    return HUF_OK;
}

static size_t long_length(const struct huf_code *code, uint64_t bits) {
    size_t length = HUF_LENGTH_BITS;
    while (bits >> (64 - HUF_MAX_LENGTH) >= code->limit[length]) length++;
    return length;
}

/* A value that the compiler must hold in one register. BMI2 shifts by a register without a copy, and the
 * walk is bound by its number of instructions. */
HUF_INLINE size_t in_register(size_t value) {
    __asm__("" : "+r"(value));
    return value;
}

/* Reads the codeword at the top of `bits`, and moves both `bits` and `at` past it. */
HUF_INLINE uint32_t take(const struct huf_code *code, uint64_t *bits, size_t *at) {
    size_t prefix = (size_t)(*bits >> in_register(64 - HUF_LENGTH_BITS));
    size_t length = code->lengths[prefix], rest = code->rests[prefix];
    if (__builtin_expect(!length, 0)) rest = 64 - (length = long_length(code, *bits));
    length = in_register(length);
    uint32_t symbol = (uint32_t)(*bits >> in_register(rest)) + code->bias[length];
    *bits <<= length;
    *at += length;
    return symbol;
}

/* One load is enough for two codewords. */
HUF_INLINE void take_two(const struct huf_code *code, const uint8_t *data, size_t *at, uint32_t *out) {
    uint64_t bits = huf_load_bits(data, *at);
    out[0] = take(code, &bits, at);
    out[1] = take(code, &bits, at);
}

/* Walks all streams together for as long as none can run past `safe_end`, the last bit at which a load
 * stays within the data. Returns the number of symbols taken from each. */
HUF_INLINE size_t walk_together(const struct huf_code *code, const uint8_t *data, size_t safe_end, size_t *at,
                                size_t share, uint32_t *restrict out) {
    size_t a = at[0], b = at[1], c = at[2], d = at[3], done = 0;
    for (;;) {
        size_t ahead = a > b ? a : b;
        ahead = ahead > c ? ahead : c;
        ahead = ahead > d ? ahead : d;
        size_t steps = ahead < safe_end ? (safe_end - ahead) / HUF_MAX_LENGTH : 0;
        if (steps > share - done) steps = share - done;
        if (steps < 2) break;
        for (uint32_t *next = out + done, *end = next + (steps & ~(size_t)1); next < end; next += 2) {
            take_two(code, data, &a, next);
            take_two(code, data, &b, next + share);
            take_two(code, data, &c, next + 2 * share);
            take_two(code, data, &d, next + 3 * share);
        }
        done += steps & ~(size_t)1;
    }
    at[0] = a, at[1] = b, at[2] = c, at[3] = d;
    return done;
}

#ifdef HUF_X86
__attribute__((target("bmi2"))) static size_t walk_bmi2(const struct huf_code *code, const uint8_t *data,
                                                        size_t safe_end, size_t *at, size_t share,
                                                        uint32_t *out) {
    return walk_together(code, data, safe_end, at, share, out);
}
#endif

static size_t walk_best(const struct huf_code *code, const uint8_t *data, size_t safe_end, size_t *at,
                        size_t share, uint32_t *out) {
#ifdef HUF_X86
    if (HUF_CPU_HAS("bmi2")) return walk_bmi2(code, data, safe_end, at, share, out);
#endif
    return walk_together(code, data, safe_end, at, share, out);
}

static huf_status read_codewords(const struct huf_head *head, const struct huf_block *block,
                                 struct huf_bytes data, uint32_t *out) {
    size_t at[HUF_STREAMS] = {0}, share = stream_share(block->codewords), end = 0;
    for (int stream = 1; stream < HUF_STREAMS; stream++)
        at[stream] = at[stream - 1] + block->stream_bits[stream - 1];
    size_t done = walk_best(&head->code, data.data, data.size < 8 ? 0 : (data.size - 8) * 8, at, share, out);
    for (size_t stream = 0; stream < HUF_STREAMS; stream++) {
        struct huf_reader in = {data.data, data.size, at[stream], false};
        size_t stop = stream + 1 < HUF_STREAMS ? (stream + 1) * share : block->codewords;
        for (size_t next = stream * share + done; next < stop; next++) {
            uint64_t bits = huf_peek(&in);
            out[next] = take(&head->code, &bits, &in.at);
        }
        if (in.at != (end += block->stream_bits[stream])) return HUF_BAD_BITSTREAM;
    }
    /* Only a code with a lone codeword leaves bits that mean nothing. */
    for (uint32_t i = 0; head->code.codewords == 1 && i < block->codewords; i++)
        if (out[i]) return HUF_BAD_BITSTREAM;
    return HUF_OK;
}

static struct huf_backref_job backref_job(const struct huf_block *block, struct huf_bytes data,
                                          const uint32_t *coded) {
    size_t shapes_at = 0;
    for (int stream = 0; stream < HUF_STREAMS; stream++) shapes_at += block->stream_bits[stream];
    size_t distances_at = shapes_at + block->shape_bits;
    return (struct huf_backref_job){
        data,  shapes_at,        distances_at,    distances_at + block->distance_bits,
        coded, block->codewords, block->backrefs, block->symbols};
}

/* Where a block's coded symbols wait while its back-references are undone: past the end of the result. */
static uint32_t *waiting_place(const struct huf_block *block, const struct huf_buffer *symbols) {
    return HUF_ITEMS(uint32_t, *symbols) + block->symbols + HUF_BACKREF_SLACK;
}

static huf_status make_room(const struct huf_block *block, struct huf_bytes data,
                            struct huf_buffer *symbols) {
    if (data.size < block[1].offset - block->offset) return HUF_BAD_BITSTREAM;
    symbols->size = 0;
    size_t room = 2 * (block->symbols + HUF_BACKREF_SLACK) * sizeof(uint32_t);
    return huf_buffer_reserve(symbols, room) ? HUF_OK : HUF_NO_MEMORY;
}

static huf_status undo_backrefs(const struct huf_head *head, const struct huf_block *block,
                                struct huf_bytes data, struct huf_buffer *symbols) {
    struct huf_backref_job job = backref_job(block, data, waiting_place(block, symbols));
    symbols->size = block->symbols * sizeof(uint32_t);
    return huf_undo_backrefs(&head->backref_code, &job, HUF_ITEMS(uint32_t, *symbols));
}

huf_status huf_read_codewords(const struct huf_head *head, uint32_t number, struct huf_bytes data,
                              struct huf_buffer *symbols) {
    const struct huf_block *block = &head->blocks[number];
    HUF_TRY(make_room(block, data, symbols));
    HUF_TRY(read_codewords(head, block, data, HUF_ITEMS(uint32_t, *symbols)));
    symbols->size = block->codewords * sizeof(uint32_t);
    return HUF_OK;
}

huf_status huf_add_backrefs(const struct huf_head *head, uint32_t number, struct huf_bytes data,
                            struct huf_buffer *symbols) {
    const struct huf_block *block = &head->blocks[number];
    if (!block->backrefs) return HUF_OK;
    memcpy(waiting_place(block, symbols), symbols->data, symbols->size);
    return undo_backrefs(head, block, data, symbols);
}

huf_status huf_read_block(const struct huf_head *head, uint32_t number, struct huf_bytes data,
                          struct huf_buffer *symbols) {
    const struct huf_block *block = &head->blocks[number];
    if (!block->backrefs) return huf_read_codewords(head, number, data, symbols);
    HUF_TRY(make_room(block, data, symbols));
    HUF_TRY(read_codewords(head, block, data, waiting_place(block, symbols)));
    return undo_backrefs(head, block, data, symbols);
}

huf_status huf_find_document_ends(const struct huf_head *head, uint32_t number, struct huf_bytes data,
                                  struct huf_buffer *bounds) {
    const struct huf_block *block = &head->blocks[number];
    struct huf_reader in = huf_reader_of(data);
    uint32_t left = block[1].document - block->document;
    for (uint32_t i = 0; i < block->codewords && left; i++) {
        uint64_t bits = huf_peek(&in);
        uint32_t start = (uint32_t)in.at;
        if (take(&head->code, &bits, &in.at) != head->end_symbol) continue;
        uint32_t both[2] = {start, (uint32_t)in.at};
        HUF_PUSH(*bounds, both);
        left--;
    }
    return left || huf_overrun(&in) ? HUF_BAD_BITSTREAM : huf_buffer_status(bounds);
}

/* From symbols back to text. Dictionary pages are read as their tokens are first needed.
 * Several threads may use one decoder. */
#ifndef HUF_DECODER_H
#define HUF_DECODER_H

#include "phrases.h"

/* Most spellings are short, and a copy of fixed size is much the faster. */
#define HUF_SHORT_COPY 32

struct huf_spelling {
    uint16_t size;
    uint8_t joins_before, joins_after; /* see huf_word_joins */
    uint8_t text[]; /* at least HUF_SHORT_COPY bytes are readable */
};

struct huf_decoder {
    const struct huf_head *head;
    struct huf_bytes dictionary;
    union huf_symbol *symbols;
    uint32_t *measures;
    _Atomic(uint8_t *) *pages; /* the spellings of each page that has been read */
    _Atomic(uint32_t *) flat;  /* see huf_decoder_flatten */
};

/* `head` and `dictionary` must outlive the decoder, which must be freed whatever the result. */
huf_status huf_decoder_open(struct huf_decoder *decoder, const struct huf_head *head, struct huf_bytes phrases,
                            struct huf_bytes dictionary);
void huf_decoder_free(struct huf_decoder *decoder);

/* Spells out every short symbol once, which takes as long as decoding fifty blocks, and makes the
 * decoding of blocks several times as fast. Sets `size` to the memory that this takes. */
huf_status huf_decoder_flatten(struct huf_decoder *decoder, size_t *size);

huf_status huf_load_spellings(const struct huf_decoder *decoder, uint32_t token);

HUF_INLINE huf_status huf_spell(const struct huf_decoder *decoder, uint32_t token,
                                const struct huf_spelling **spelling) {
    while (!(*spelling = atomic_load_explicit(&decoder->symbols[token].spelling, memory_order_acquire)))
        HUF_TRY(huf_load_spellings(decoder, token));
    return HUF_OK;
}

/* Lists the tokens of any symbol but the document end, and returns their number. */
HUF_INLINE uint32_t huf_expand(const struct huf_decoder *decoder, uint32_t symbol, uint32_t tokens[HUF_MAX_PHRASE]) {
    /* Right parts wait at the far end of the result: each has a token yet to come, so there is room. */
    uint32_t count = HUF_TOKENS_OF(decoder->measures[symbol]), done = 0, waiting = count;
    for (;; symbol = tokens[waiting++]) {
        for (; HUF_TOKENS_OF(decoder->measures[symbol]) > 1; symbol = decoder->symbols[symbol].rule.left)
            tokens[--waiting] = decoder->symbols[symbol].rule.right;
        tokens[done++] = symbol;
        if (waiting == count) return count;
    }
}

/* Appends a token's text, and the space before it if one is implied. `out` has room for
 * HUF_MAX_TOKEN + 1 more bytes. */
HUF_INLINE void huf_append_spelling(struct huf_buffer *out, const struct huf_spelling *spelling, uint8_t *joins) {
    uint8_t *end = out->data + out->size;
    size_t size = spelling->size;
    *end = ' ';
    end += *joins & spelling->joins_before;
    *joins = spelling->joins_after;
    memcpy(end, spelling->text, HUF_SHORT_COPY);
    if (size > HUF_SHORT_COPY) memcpy(end, spelling->text, size);
    out->size = (size_t)(end - out->data) + size;
}

/* Appends a symbol's text. */
huf_status huf_symbol_text(const struct huf_decoder *decoder, uint32_t symbol, struct huf_buffer *text);

/* Appends a block's text, and to `ends`, as uint32_t, the size of `text` at each document end.
 * `symbols` is scratch. */
huf_status huf_block_text(const struct huf_decoder *decoder, uint32_t block, struct huf_bytes data,
                          struct huf_buffer *symbols, struct huf_buffer *text, struct huf_buffer *ends);

/* Sets `bit` in the flags of each phrase that has a part with it. */
void huf_flag_phrases(const struct huf_decoder *decoder, uint8_t *flags, uint8_t bit);

/* Adds to `counts` the block's symbols in those documents whose byte in `wanted` is set. */
huf_status huf_count_block(const struct huf_decoder *decoder, uint32_t block, struct huf_bytes data,
                           struct huf_bytes wanted, struct huf_buffer *symbols, uint64_t *counts);

/* Adds each phrase's count to its parts', so that occurrences inside phrases are counted. */
void huf_spread_counts(const struct huf_decoder *decoder, uint64_t *counts);

#endif

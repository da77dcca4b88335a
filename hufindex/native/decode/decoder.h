/* From symbols back to text. Runs of the dictionary are read as their tokens are first needed.
 * Several threads may use one decoder. */
#ifndef HUF_DECODER_H
#define HUF_DECODER_H

#include "segment/numbers.h"
#include "segment/phrases.h"

/* Most spellings are short, and a copy of fixed size is much the faster. */
#define HUF_SHORT_COPY 32

struct huf_spelling {
    uint16_t size;
    uint8_t joins_before, joins_after; /* see huf_word_joins */
    uint8_t text[];                    /* at least HUF_SHORT_COPY bytes are readable */
};

struct huf_decoder {
    const struct huf_head *head;
    struct huf_bytes dictionary;
    huf_symbol *symbols;
    _Atomic(uint8_t *) *runs;    /* the spellings of each dictionary run that has been read */
    _Atomic(uint32_t *) flat;    /* see huf_decoder_flatten */
    _Atomic(uint32_t *) parents; /* see huf_list_parents */
};

/* `head` and `dictionary` must outlive the decoder, which must be freed whatever the result. */
huf_status huf_decoder_open(struct huf_decoder *decoder, const struct huf_head *head,
                            struct huf_bytes phrases, struct huf_bytes dictionary);
void huf_decoder_free(struct huf_decoder *decoder);

/* Refuses any rule that refers forward, holds the document end or is too long, whether or not it is used. */
huf_status huf_check_rules(const struct huf_decoder *decoder);

/* Spells out every short symbol once, which takes as long as decoding fifty blocks, and makes the
 * decoding of blocks several times as fast. Sets `size` to the memory that this takes. */
huf_status huf_decoder_flatten(struct huf_decoder *decoder, size_t *size);

huf_status huf_load_spellings(const struct huf_decoder *decoder, uint32_t token);

HUF_INLINE huf_status huf_spell(const struct huf_decoder *decoder, uint32_t token,
                                const struct huf_spelling **spelling) {
    while (!(*spelling = (const void *)(uintptr_t)huf_symbol_get(&decoder->symbols[token])))
        HUF_TRY(huf_load_spellings(decoder, token));
    return HUF_OK;
}

/* Appends to a numeral the digits of a token that is a group. */
HUF_INLINE huf_status huf_append_group(const struct huf_decoder *decoder, uint32_t token, uint64_t *numeral) {
    const struct huf_spelling *spelling;
    HUF_TRY(huf_spell(decoder, token, &spelling));
    *numeral = huf_append_digits(*numeral, (struct huf_bytes){spelling->text, spelling->size});
    return HUF_OK;
}

/* Fills in the token of each group of one level, by its numeral, or HUF_NO_SYMBOL. */
huf_status huf_list_groups(const struct huf_decoder *decoder, enum huf_level level,
                           uint32_t tokens[HUF_GROUP_NUMERALS]);

/* Lists a symbol's tokens, and returns their number: 0 if its rules loop or make too many. */
HUF_INLINE uint32_t huf_expand(const struct huf_decoder *decoder, uint32_t symbol,
                               uint32_t tokens[HUF_MAX_PHRASE]) {
    /* Right parts wait at the far end of the result. Each has a token yet to come, so there is room. */
    for (uint32_t done = 0, waiting = HUF_MAX_PHRASE;; symbol = tokens[waiting++]) {
        for (uint64_t rule; huf_is_phrase(rule = huf_symbol_get(&decoder->symbols[symbol]));
             symbol = huf_left_part(rule)) {
            if (done + 1 == waiting) return 0;
            __builtin_prefetch(&decoder->symbols[tokens[--waiting] = huf_right_part(rule)]);
        }
        tokens[done++] = symbol;
        if (waiting == HUF_MAX_PHRASE) return done;
    }
}

/* Appends a token's text, and the space before it if one is implied. `out` has room for
 * HUF_MAX_TOKEN + 1 more bytes. */
HUF_INLINE void huf_append_spelling(struct huf_buffer *out, const struct huf_spelling *spelling,
                                    uint8_t *joins) {
    uint8_t *end = out->data + out->size;
    size_t size = spelling->size;
    *end = ' ';
    end += *joins & spelling->joins_before;
    *joins = spelling->joins_after;
    uint8_t start[HUF_SHORT_COPY]; /* while flattening, what follows a short spelling may be `out` itself */
    memcpy(start, spelling->text, sizeof start);
    memcpy(end, start, sizeof start);
    if (size > HUF_SHORT_COPY) memcpy(end, spelling->text, size);
    out->size = (size_t)(end - out->data) + size;
}

/* Appends a symbol's text. */
huf_status huf_symbol_text(const struct huf_decoder *decoder, uint32_t symbol, struct huf_buffer *text);

/* Appends the text of a run of symbols that has no document end. Fails if that makes it exceed `limit`. */
huf_status huf_run_text(const struct huf_decoder *decoder, const uint32_t *ids, uint32_t count, size_t limit,
                        struct huf_buffer *text);

/* Appends a block's text, and to `ends`, as uint32_t, the size of `text` at each document end.
 * `symbols` is scratch. */
huf_status huf_block_text(const struct huf_decoder *decoder, uint32_t block, struct huf_bytes data,
                          struct huf_buffer *symbols, struct huf_buffer *text, struct huf_buffer *ends);

/* Appends what a block has after `index` document ends, up to the next, and at most `size` bytes of it. */
huf_status huf_text_in_block(const struct huf_decoder *decoder, uint32_t block, struct huf_bytes data,
                             uint32_t index, size_t size, struct huf_buffer *symbols,
                             struct huf_buffer *text);

/* Sets the flag of each phrase that has a flagged part. */
void huf_flag_phrases(const struct huf_decoder *decoder, uint8_t *flags);

/* Adds to `counts` the block's symbols in those documents whose byte in `wanted` is set. */
huf_status huf_count_block(const struct huf_decoder *decoder, uint32_t block, struct huf_bytes data,
                           struct huf_bytes wanted, struct huf_buffer *symbols, uint64_t *counts);

/* Adds each phrase's count to its parts', so that occurrences inside phrases are counted. */
void huf_spread_counts(const struct huf_decoder *decoder, uint64_t *counts);

#endif

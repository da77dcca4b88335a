#include "decoder.h"

#include "bitstream.h"
#include "dictionary.h"
#include "tokens.h"

huf_status huf_decoder_open(struct huf_decoder *decoder, const struct huf_head *head, struct huf_bytes phrases,
                            struct huf_bytes dictionary) {
    *decoder = (struct huf_decoder){
        .head = head,
        .dictionary = dictionary,
        .symbols = huf_table_new(head->symbols, sizeof *decoder->symbols + sizeof *decoder->measures),
        .pages = calloc(head->page_count + 1, sizeof *decoder->pages),
    };
    if (!decoder->symbols || !decoder->pages) return HUF_NO_MEMORY;
    decoder->measures = (uint32_t *)(decoder->symbols + head->symbols);
    return huf_read_phrases(head, phrases, decoder->symbols, decoder->measures);
}

void huf_decoder_free(struct huf_decoder *decoder) {
    for (uint32_t page = 0; decoder->pages && page < decoder->head->page_count; page++) free(decoder->pages[page]);
    free(decoder->pages);
    huf_table_free(decoder->symbols);
}

static size_t spelling_size(size_t text_size) { return (sizeof(struct huf_spelling) + text_size + 1) & ~(size_t)1; }

/* If another thread has read the page meanwhile, its copy is used. */
static huf_status publish_spellings(const struct huf_decoder *decoder, uint32_t page,
                                    const struct huf_page_tokens *tokens) {
    uint8_t *spellings = malloc(tokens->offsets[tokens->count] + tokens->count * spelling_size(2) + 16);
    uint8_t *at = spellings, *earlier = NULL;
    if (!spellings) return HUF_NO_MEMORY;
    bool are_words = decoder->head->pages[page].level == HUF_WORD;
    for (uint32_t i = 0; i < tokens->count; i++) {
        struct huf_bytes token = huf_page_token(tokens, i);
        struct huf_spelling *spelling = (struct huf_spelling *)(void *)at;
        spelling->size = (uint16_t)token.size;
        spelling->joins = are_words && huf_word_joins(token.data, token.size);
        memcpy(spelling->text, token.data, 16);
        if (token.size > 16) memcpy(spelling->text, token.data, token.size);
        at += spelling_size(token.size);
    }
    if (!atomic_compare_exchange_strong(&decoder->pages[page], &earlier, spellings)) {
        free(spellings);
        spellings = earlier;
    }
    for (uint32_t i = 0; i < tokens->count; spellings += spelling_size(huf_page_token(tokens, i++).size))
        atomic_store_explicit(&decoder->symbols[tokens->ids[i]].spelling, (void *)spellings, memory_order_release);
    return HUF_OK;
}

huf_status huf_load_spellings(const struct huf_decoder *decoder, uint32_t token) {
    uint32_t page = huf_page_of(decoder->head, token);
    struct huf_page_tokens *tokens = malloc(sizeof *tokens);
    huf_status status = tokens ? huf_read_page(decoder->head, decoder->dictionary, 0, page, tokens) : HUF_NO_MEMORY;
    if (!status) status = publish_spellings(decoder, page, tokens);
    free(tokens);
    return status;
}

HUF_INLINE huf_status append_symbol(const struct huf_decoder *decoder, uint32_t symbol, struct huf_buffer *text,
                                    uint8_t *joins) {
    uint32_t tokens[HUF_MAX_PHRASE], count = huf_expand(decoder, symbol, tokens);
    if (!huf_buffer_reserve(text, count * (HUF_MAX_TOKEN + 1))) return HUF_NO_MEMORY;
    struct huf_buffer out = *text;
    for (uint32_t i = 0; i < count; i++) {
        const struct huf_spelling *spelling;
        HUF_TRY(huf_spell(decoder, tokens[i], &spelling));
        huf_append_spelling(&out, spelling, joins);
    }
    text->size = out.size;
    return HUF_OK;
}

huf_status huf_symbol_text(const struct huf_decoder *decoder, uint32_t symbol, struct huf_buffer *text) {
    uint8_t joins = 0;
    return symbol == decoder->head->end_symbol ? HUF_OK : append_symbol(decoder, symbol, text, &joins);
}

huf_status huf_block_text(const struct huf_decoder *decoder, uint32_t number, struct huf_bytes data,
                          struct huf_buffer *symbols, struct huf_buffer *text, struct huf_buffer *ends) {
    const struct huf_block *block = &decoder->head->blocks[number];
    HUF_TRY(huf_read_block(decoder->head, number, data, symbols));
    const uint32_t *ids = HUF_ITEMS(uint32_t, *symbols);
    size_t limit = text->size + block->text_size;
    uint32_t document = block->document;
    uint8_t joins = 0;
    for (uint32_t i = 0; i < block->symbols && text->size <= limit; i++) {
        if (i + 8 < block->symbols) {
            __builtin_prefetch(&decoder->symbols[ids[i + 8]]);
            __builtin_prefetch(&decoder->measures[ids[i + 8]]);
        }
        if (ids[i] != decoder->head->end_symbol) {
            HUF_TRY(append_symbol(decoder, ids[i], text, &joins));
            continue;
        }
        uint32_t end = (uint32_t)text->size;
        HUF_PUSH(*ends, end);
        document++;
        joins = 0;
    }
    HUF_TRY(huf_buffer_status(ends));
    return text->size == limit && document == block[1].document ? HUF_OK : HUF_BAD_BLOCK_SIZE;
}

void huf_flag_phrases(const struct huf_decoder *decoder, uint8_t *restrict flags, uint8_t bit) {
    const union huf_symbol *symbols = decoder->symbols;
    for (unsigned round = 0; round < decoder->head->rounds; round++) {
        for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
            const uint32_t *bounds = decoder->head->group_starts + huf_group(tier, HUF_TOKEN_LEVELS + round);
            for (uint32_t id = bounds[0], end = bounds[1]; id < end; id++)
                flags[id] = (flags[symbols[id].rule.left] | flags[symbols[id].rule.right]) & bit;
        }
    }
}

huf_status huf_count_block(const struct huf_decoder *decoder, uint32_t block, struct huf_bytes data,
                           struct huf_bytes wanted, struct huf_buffer *symbols, uint64_t *counts) {
    HUF_TRY(huf_read_block(decoder->head, block, data, symbols));
    size_t document = decoder->head->blocks[block].document;
    for (size_t i = 0; i < HUF_COUNT(uint32_t, *symbols); i++) {
        uint32_t symbol = HUF_ITEMS(uint32_t, *symbols)[i];
        if (document >= wanted.size) return HUF_BAD_BLOCK_SIZE;
        counts[symbol] += wanted.data[document] != 0;
        document += symbol == decoder->head->end_symbol;
    }
    return HUF_OK;
}

void huf_spread_counts(const struct huf_decoder *decoder, uint64_t *counts) {
    for (unsigned round = decoder->head->rounds; round-- > 0;) {
        for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
            const uint32_t *bounds = decoder->head->group_starts + huf_group(tier, HUF_TOKEN_LEVELS + round);
            for (uint32_t id = bounds[0]; id < bounds[1]; id++) {
                counts[decoder->symbols[id].rule.left] += counts[id];
                counts[decoder->symbols[id].rule.right] += counts[id];
            }
        }
    }
}

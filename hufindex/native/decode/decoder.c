#include "decoder.h"

#include "segment/bitstream.h"
#include "segment/dictionary.h"
#include "text/tokens.h"

#define FLAT_CELLS (8u << 20) /* of four bytes; symbols that find no room are decoded the slow way */

huf_status huf_decoder_open(struct huf_decoder *decoder, const struct huf_head *head,
                            struct huf_bytes phrases, struct huf_bytes dictionary) {
    *decoder = (struct huf_decoder){
        .head = head,
        .dictionary = dictionary,
        .symbols = huf_table_unset(head->symbols, sizeof *decoder->symbols),
        .runs = calloc((head->page_count + 1) * HUF_PAGE_RUNS, sizeof *decoder->runs),
    };
    if (!decoder->symbols || !decoder->runs) return HUF_NO_MEMORY;
    return huf_read_phrases(head, phrases, decoder->symbols);
}

void huf_decoder_free(struct huf_decoder *decoder) {
    for (uint32_t run = 0; decoder->runs && run < decoder->head->page_count * HUF_PAGE_RUNS; run++)
        free(decoder->runs[run]);
    free(decoder->runs);
    huf_table_free(decoder->flat);
    free(decoder->parents);
    huf_table_free(decoder->symbols);
}

static size_t spelling_size(size_t text_size) {
    return (sizeof(struct huf_spelling) + text_size + 1) & ~(size_t)1;
}

/* If another thread has read the run meanwhile, its copy is used. */
static huf_status publish_spellings(const struct huf_decoder *decoder, uint32_t run,
                                    const struct huf_page_tokens *tokens, uint32_t first) {
    uint32_t end = tokens->count - first < HUF_RUN_TOKENS ? tokens->count : first + HUF_RUN_TOKENS;
    uint8_t *spellings = malloc(tokens->offsets[end] - tokens->offsets[first] +
                                HUF_RUN_TOKENS * spelling_size(2) + HUF_SHORT_COPY);
    uint8_t *at = spellings, *earlier = NULL;
    if (!spellings) return HUF_NO_MEMORY;
    unsigned level = decoder->head->pages[run / HUF_PAGE_RUNS].level;
    for (uint32_t i = first; i < end; i++) {
        struct huf_bytes token = huf_page_token(tokens, i);
        struct huf_spelling *spelling = (struct huf_spelling *)(void *)at;
        spelling->size = (uint16_t)token.size;
        spelling->joins_after =
            level == HUF_FINAL_DIGITS || (level == HUF_WORD && huf_word_joins(token.data, token.size));
        spelling->joins_before = spelling->joins_after || level == HUF_LEADING_DIGITS;
        memcpy(spelling->text, token.data, HUF_SHORT_COPY);
        if (token.size > HUF_SHORT_COPY) memcpy(spelling->text, token.data, token.size);
        at += spelling_size(token.size);
    }
    if (!atomic_compare_exchange_strong(&decoder->runs[run], &earlier, spellings)) {
        free(spellings);
        spellings = earlier;
    }
    for (uint32_t i = first; i < end; spellings += spelling_size(huf_page_token(tokens, i++).size))
        atomic_store_explicit(&decoder->symbols[tokens->ids[i]], (uintptr_t)spellings, memory_order_release);
    return HUF_OK;
}

huf_status huf_load_spellings(const struct huf_decoder *decoder, uint32_t token) {
    if (token == decoder->head->end_symbol) return HUF_BAD_PHRASE;
    uint32_t run;
    struct huf_page_tokens *tokens = malloc(sizeof *tokens);
    huf_status status =
        tokens ? huf_read_run(decoder->head, decoder->dictionary, token, &run, tokens) : HUF_NO_MEMORY;
    if (!status) status = publish_spellings(decoder, run, tokens, 0);
    free(tokens);
    return status;
}

huf_status huf_list_groups(const struct huf_decoder *decoder, enum huf_level level,
                           uint32_t tokens[HUF_GROUP_NUMERALS]) {
    for (unsigned numeral = 0; numeral < HUF_GROUP_NUMERALS; numeral++) tokens[numeral] = HUF_NO_SYMBOL;
    for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
        const uint32_t *bounds = decoder->head->group_starts + huf_group(tier, level);
        for (uint32_t token = bounds[0]; token < bounds[1]; token++) {
            uint64_t numeral = HUF_NO_DIGITS;
            HUF_TRY(huf_append_group(decoder, token, &numeral));
            tokens[numeral] = token;
        }
    }
    return HUF_OK;
}

/* Page by page, since finding one run means reading the tiers of all those before it. */
static huf_status load_all_spellings(const struct huf_decoder *decoder) {
    struct huf_page_tokens *tokens = malloc(sizeof *tokens);
    huf_status status = tokens ? HUF_OK : HUF_NO_MEMORY;
    for (uint32_t page = 0; !status && page < decoder->head->page_count; page++) {
        status = huf_read_page(decoder->head, decoder->dictionary, 0, page, tokens);
        for (uint32_t run = 0; !status && run * HUF_RUN_TOKENS < tokens->count; run++)
            status = publish_spellings(decoder, page * HUF_PAGE_RUNS + run, tokens, run * HUF_RUN_TOKENS);
    }
    free(tokens);
    return status;
}

/* `flat` starts with each symbol's place in `flat` itself, or 0 if it is not spelled out there. */
HUF_INLINE const struct huf_spelling *flat_spelling(const uint32_t *flat, uint32_t symbol) {
    return flat && flat[symbol] ? (const struct huf_spelling *)(flat + flat[symbol]) : NULL;
}

static bool join_spellings(const struct huf_spelling *left, const struct huf_spelling *right,
                           struct huf_spelling *joined) {
    if (!left || (right && left->size + right->size >= HUF_MAX_TOKEN)) return false;
    struct huf_buffer text = {.data = joined->text};
    joined->joins_after = 0;
    huf_append_spelling(&text, left, &joined->joins_after);
    if (right) huf_append_spelling(&text, right, &joined->joins_after);
    joined->joins_before = left->joins_before;
    joined->size = (uint16_t)text.size;
    return true;
}

/* A small segment cannot fill FLAT_CELLS. */
static uint32_t flat_limit(const struct huf_head *head) {
    uint64_t most = (uint64_t)head->symbols * ((sizeof(struct huf_spelling) + HUF_MAX_TOKEN + 3) / 4);
    return head->symbols + (most < FLAT_CELLS ? (uint32_t)most : FLAT_CELLS);
}

static huf_status flatten_group(const struct huf_decoder *decoder, unsigned group, uint32_t *flat,
                                uint32_t *used) {
    const huf_symbol *symbols = decoder->symbols;
    uint32_t end = decoder->head->group_starts[group + 1], limit = flat_limit(decoder->head);
    for (uint32_t id = decoder->head->group_starts[group]; id < end && *used < limit; id++) {
        const struct huf_spelling *left, *right = NULL;
        if (group % HUF_LEVELS < HUF_TOKEN_LEVELS) {
            HUF_TRY(huf_spell(decoder, id, &left));
        } else {
            if (id + 8 < end)
                __builtin_prefetch(flat + flat[huf_right_part(huf_symbol_get(&symbols[id + 8]))]);
            right = flat_spelling(flat, huf_right_part(huf_symbol_get(&symbols[id])));
            left = right ? flat_spelling(flat, huf_left_part(huf_symbol_get(&symbols[id]))) : NULL;
        }
        struct huf_spelling *joined = (struct huf_spelling *)(flat + *used);
        if (!join_spellings(left, right, joined)) continue;
        flat[id] = *used;
        *used += (uint32_t)(sizeof *joined + joined->size + 3) / 4;
    }
    return HUF_OK;
}

huf_status huf_decoder_flatten(struct huf_decoder *decoder, size_t *size) {
    HUF_TRY(huf_check_rules(decoder));
    uint32_t used = decoder->head->symbols, *earlier = NULL;
    uint32_t *flat = huf_table_unset(flat_limit(decoder->head) + HUF_MAX_TOKEN, sizeof *flat);
    if (!flat) return HUF_NO_MEMORY;
    memset(flat, 0, used * sizeof *flat);
    huf_status status = load_all_spellings(decoder);
    for (unsigned level = 0; level < HUF_LEVELS; level++)
        for (unsigned tier = 0; !status && level != HUF_DOCUMENT_END && tier < HUF_TIERS; tier++)
            status = flatten_group(decoder, huf_group(tier, level), flat, &used);
    bool published = !status && atomic_compare_exchange_strong(&decoder->flat, &earlier, flat);
    if (!published) huf_table_free(flat);
    *size = published ? used * sizeof *flat : 0;
    return status;
}

HUF_INLINE huf_status append_symbol(const struct huf_decoder *decoder, const uint32_t *flat, uint32_t symbol,
                                    struct huf_buffer *text, uint8_t *joins) {
    uint32_t waiting[HUF_MAX_PHRASE];
    for (size_t count = 0, parts = 1;; symbol = waiting[--count]) {
        const struct huf_spelling *spelling;
        uint64_t rule;
        while (!(spelling = flat_spelling(flat, symbol)) &&
               huf_is_phrase(rule = huf_symbol_get(&decoder->symbols[symbol]))) {
            if (++parts > HUF_MAX_PHRASE) return HUF_BAD_PHRASE;
            waiting[count++] = huf_right_part(rule);
            symbol = huf_left_part(rule);
        }
        if (!spelling) HUF_TRY(huf_spell(decoder, symbol, &spelling));
        if (!huf_buffer_reserve(text, HUF_MAX_TOKEN + 1)) return HUF_NO_MEMORY;
        huf_append_spelling(text, spelling, joins);
        if (!count) return HUF_OK;
    }
}

huf_status huf_symbol_text(const struct huf_decoder *decoder, uint32_t symbol, struct huf_buffer *text) {
    uint8_t joins = 0;
    return symbol == decoder->head->end_symbol ? HUF_OK
                                               : append_symbol(decoder, decoder->flat, symbol, text, &joins);
}

huf_status huf_run_text(const struct huf_decoder *decoder, const uint32_t *ids, uint32_t count, size_t limit,
                        struct huf_buffer *text) {
    const uint32_t *flat = decoder->flat;
    uint8_t joins = 0;
    for (uint32_t i = 0; i < count; i++)
        __builtin_prefetch(flat ? (const void *)(flat + flat[ids[i]])
                                : (const void *)&decoder->symbols[ids[i]]);
    for (uint32_t i = 0; i < count && text->size <= limit; i++)
        HUF_TRY(append_symbol(decoder, flat, ids[i], text, &joins));
    return text->size <= limit ? HUF_OK : HUF_BAD_BLOCK_SIZE;
}

#define AHEAD 16 /* symbols */

/* Appends symbols from `at` while they are spelled out, and returns the first that it has left. `text` has
 * room for a token past `limit`. */
static uint32_t append_flat(const uint32_t *flat, const uint32_t *ids, uint32_t at, uint32_t count,
                            struct huf_buffer *text, size_t limit, uint8_t *joins) {
    struct huf_buffer out = *text;
    uint8_t joining = *joins;
    for (; at + 2 * AHEAD < count && out.size <= limit && flat[ids[at]]; at++) {
        __builtin_prefetch(flat + ids[at + 2 * AHEAD]);
        const uint32_t *coming = flat + flat[ids[at + AHEAD]];
        __builtin_prefetch(coming);
        __builtin_prefetch(coming + HUF_SHORT_COPY / sizeof *flat);
        huf_append_spelling(&out, (const struct huf_spelling *)(flat + flat[ids[at]]), &joining);
    }
    text->size = out.size;
    *joins = joining;
    return at;
}

huf_status huf_block_text(const struct huf_decoder *decoder, uint32_t number, struct huf_bytes data,
                          struct huf_buffer *symbols, struct huf_buffer *text, struct huf_buffer *ends) {
    const struct huf_block *block = &decoder->head->blocks[number];
    HUF_TRY(huf_read_block(decoder->head, number, data, symbols));
    const uint32_t *ids = HUF_ITEMS(uint32_t, *symbols), *flat = decoder->flat;
    size_t limit = text->size + block->text_size;
    uint64_t document_start = text->size - block->start.offset; /* may wrap */
    uint32_t document = block->document;
    uint8_t joins = 0;
    if (!huf_buffer_reserve(text, block->text_size + HUF_MAX_TOKEN + 1)) return HUF_NO_MEMORY;
    for (uint32_t i = 0; i < block->symbols && text->size <= limit; i++) {
        if (flat) i = append_flat(flat, ids, i, block->symbols, text, limit, &joins);
        if (ids[i] != decoder->head->end_symbol) {
            HUF_TRY(append_symbol(decoder, flat, ids[i], text, &joins));
            continue;
        }
        uint32_t end = (uint32_t)text->size;
        HUF_PUSH(*ends, end);
        document++;
        document_start = text->size;
        joins = 0;
    }
    HUF_TRY(huf_buffer_status(ends));
    bool meets_next = document == block[1].document && text->size - document_start == block[1].start.offset;
    return text->size == limit && meets_next ? HUF_OK : HUF_BAD_BLOCK_SIZE;
}

huf_status huf_text_in_block(const struct huf_decoder *decoder, uint32_t block, struct huf_bytes data,
                             uint32_t index, size_t size, struct huf_buffer *symbols,
                             struct huf_buffer *text) {
    HUF_TRY(huf_read_block(decoder->head, block, data, symbols));
    const uint32_t *at = HUF_ITEMS(uint32_t, *symbols), *end = at + HUF_COUNT(uint32_t, *symbols);
    size_t limit = text->size + size;
    uint8_t joins = 0;
    while (index && at < end) index -= *at++ == decoder->head->end_symbol;
    for (; at < end && *at != decoder->head->end_symbol && text->size < limit; at++)
        HUF_TRY(append_symbol(decoder, decoder->flat, *at, text, &joins));
    if (text->size > limit) text->size = limit;
    return HUF_OK;
}

huf_status huf_check_rules(const struct huf_decoder *decoder) {
    const struct huf_head *head = decoder->head;
    uint16_t *tokens = huf_table_new(head->symbols, sizeof *tokens); /* 0 while a symbol cannot be a part */
    if (!tokens) return HUF_NO_MEMORY;
    for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
        const uint32_t *bounds = head->group_starts + huf_group(tier, 0);
        for (uint32_t id = bounds[0]; id < bounds[HUF_DOCUMENT_END]; id++) tokens[id] = 1;
    }
    bool sound = true;
    for (unsigned group = 0; group < head->rounds * HUF_TIERS; group++) {
        for (uint32_t id = huf_phrase_group(head, group)[0], end = huf_phrase_group(head, group)[1]; id < end;
             id++) {
            uint64_t rule = huf_symbol_get(&decoder->symbols[id]);
            unsigned left = tokens[huf_left_part(rule)], right = tokens[huf_right_part(rule)];
            sound &= left && right && left + right <= HUF_MAX_PHRASE;
            tokens[id] = (uint16_t)(left + right);
        }
    }
    huf_table_free(tokens);
    return sound ? HUF_OK : HUF_BAD_PHRASE;
}

void huf_flag_phrases(const struct huf_decoder *decoder, uint8_t *flags) {
    for (unsigned group = 0; group < decoder->head->rounds * HUF_TIERS; group++) {
        for (uint32_t id = huf_phrase_group(decoder->head, group)[0];
             id < huf_phrase_group(decoder->head, group)[1]; id++) {
            uint64_t rule = huf_symbol_get(&decoder->symbols[id]);
            flags[id] = flags[huf_left_part(rule)] | flags[huf_right_part(rule)];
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
    for (unsigned group = decoder->head->rounds * HUF_TIERS; group-- > 0;) {
        for (uint32_t id = huf_phrase_group(decoder->head, group)[0];
             id < huf_phrase_group(decoder->head, group)[1]; id++) {
            uint64_t rule = huf_symbol_get(&decoder->symbols[id]);
            counts[huf_left_part(rule)] += counts[id];
            counts[huf_right_part(rule)] += counts[id];
        }
    }
}

#include "dictionary.h"

#define END 256 /* follows a token's last byte */

enum context {
    FIRST_BYTE = 0,                 /* + the previous token's byte at this place, or END */
    NEXT_BYTE = FIRST_BYTE + 257,   /* + the byte before */
    SHARED_SIZE = NEXT_BYTE + 256,  /* + the previous token's shared size, at most 23 */
    LETTER_CASE = SHARED_SIZE + 24, /* + the previous case, + 4 if only case tells the two apart */
    TIER = LETTER_CASE + 8,         /* + the previous token's tier */
};

enum letter_case { LOWER, TITLE, UPPER, MIXED };

/* What a token is coded against. */
struct previous {
    uint8_t lower[HUF_MAX_TOKEN + 16];
    unsigned size, shared, letter_case, tier;
};

static bool is_lower(uint8_t byte) { return (uint8_t)(byte - 'a') < 26; }
static bool is_upper(uint8_t byte) { return (uint8_t)(byte - 'A') < 26; }
static uint8_t to_lower(uint8_t byte) { return is_upper(byte) ? byte | 0x20 : byte; }
static uint8_t to_upper(uint8_t byte) { return is_lower(byte) ? byte ^ 0x20 : byte; }

static unsigned shared_context(const struct previous *previous) {
    return SHARED_SIZE + (previous->shared < 23 ? previous->shared : 23);
}

static unsigned first_context(const struct previous *previous, unsigned shared) {
    return FIRST_BYTE + (shared < previous->size ? previous->lower[shared] : END);
}

static unsigned case_context(const struct previous *previous, unsigned shared, unsigned size) {
    return LETTER_CASE + previous->letter_case + (shared == size && size == previous->size ? 4 : 0);
}

static enum letter_case case_of(const struct huf_draft_token *token) {
    unsigned capitals = 0, small = 0;
    for (unsigned at = 0; at < token->size; at++) {
        capitals += is_upper(token->text[at]);
        small += is_lower(token->text[at]);
    }
    if (!capitals) return LOWER;
    if (!small) return UPPER;
    return capitals == 1 && is_upper(token->text[0]) ? TITLE : MIXED;
}

static void write_token(const struct huf_draft_token *token, unsigned tier, struct previous *previous,
                        struct huf_book_writer *book, struct huf_writer *out) {
    unsigned size = token->size, shared = 0, letter_case = case_of(token);
    while (shared < size && shared < previous->size && to_lower(token->text[shared]) == previous->lower[shared])
        shared++;
    huf_book_put(book, out, shared_context(previous), shared);
    unsigned context = first_context(previous, shared);
    for (unsigned at = shared; at < size; at++) {
        uint8_t byte = previous->lower[at] = to_lower(token->text[at]);
        huf_book_put(book, out, context, byte);
        context = NEXT_BYTE + byte;
    }
    huf_book_put(book, out, context, END);
    huf_book_put(book, out, case_context(previous, shared, size), letter_case);
    for (unsigned at = 0; letter_case == MIXED && at < size; at++)
        if (is_lower(previous->lower[at])) huf_book_put_raw(book, out, is_upper(token->text[at]), 1);
    huf_book_put(book, out, TIER + previous->tier, tier);
    previous->size = size;
    previous->shared = shared;
    previous->letter_case = letter_case;
    previous->tier = tier;
}

void huf_write_page(const struct huf_draft *draft, const struct huf_entry *entries, uint32_t count,
                    struct huf_book_writer *book, struct huf_writer *out) {
    const struct huf_draft_token *tokens = HUF_ITEMS(struct huf_draft_token, draft->tokens);
    struct previous previous = {0};
    for (uint32_t i = 0; i < count; i++) {
        if (i + 8 < count) __builtin_prefetch(&tokens[entries[i + 8].token]);
        if (i + 4 < count) __builtin_prefetch(tokens[entries[i + 4].token].text);
        write_token(&tokens[entries[i].token], draft->tiers[entries[i].token], &previous, book, out);
    }
    huf_align(out);
}

static void restore_case(const struct previous *token, struct huf_reader *in, uint8_t *text) {
    /* Most tokens are short, and a copy of fixed size is much the faster. */
    memcpy(text, token->lower, 16);
    if (token->size > 16) memcpy(text, token->lower, token->size);
    if (token->letter_case == TITLE) text[0] = to_upper(text[0]);
    if (token->letter_case == UPPER)
        for (unsigned at = 0; at < token->size; at++) text[at] = to_upper(text[at]);
    if (token->letter_case == MIXED)
        for (unsigned at = 0; at < token->size; at++)
            if (is_lower(text[at]) && huf_get(in, 1)) text[at] = to_upper(text[at]);
}

/* Turns `previous` into the next token, and writes that token's text. */
HUF_INLINE bool read_token(const struct huf_book *book, struct huf_reader *in, struct previous *previous,
                           uint8_t *text) {
    unsigned shared = huf_book_get(book, in, shared_context(previous)), size = shared;
    if (shared > previous->size) return false;
    for (unsigned context = first_context(previous, shared), byte; (byte = huf_book_get(book, in, context)) != END;) {
        if (size == HUF_MAX_TOKEN) return false;
        previous->lower[size++] = (uint8_t)byte;
        context = NEXT_BYTE + byte;
    }
    previous->letter_case = huf_book_get(book, in, case_context(previous, shared, size));
    previous->size = size;
    previous->shared = shared;
    restore_case(previous, in, text);
    previous->tier = huf_book_get(book, in, TIER + previous->tier);
    return size && previous->letter_case <= MIXED && previous->tier < HUF_TIERS;
}

/* A line end has one LF, its last byte; no other token has any. */
static bool fits_level(struct huf_bytes token, unsigned level) {
    const uint8_t *line_feed = memchr(token.data, '\n', token.size);
    return line_feed == (level == HUF_LINE_END ? token.data + token.size - 1 : NULL);
}

huf_status huf_read_page(const struct huf_head *head, struct huf_bytes data, uint32_t first, uint32_t number,
                         struct huf_page_tokens *tokens) {
    const struct huf_page *page = &head->pages[number];
    uint32_t base = head->pages[first].dictionary_offset, next_id[HUF_TIERS];
    if (page[1].dictionary_offset - base > data.size) return HUF_BAD_DICTIONARY;
    struct huf_reader in = huf_reader_of((struct huf_bytes){data.data + (page->dictionary_offset - base),
                                                            page[1].dictionary_offset - page->dictionary_offset});
    struct previous previous = {0};
    memcpy(next_id, page->first_id, sizeof next_id);
    tokens->count = page->tokens;
    tokens->offsets[0] = 0;
    for (uint32_t i = 0; i < page->tokens; i++) {
        if (!read_token(&head->dictionary_book, &in, &previous, tokens->text + tokens->offsets[i]))
            return HUF_BAD_DICTIONARY;
        tokens->offsets[i + 1] = tokens->offsets[i] + previous.size;
        tokens->ids[i] = next_id[previous.tier]++;
        if (page->level != HUF_WORD && !fits_level(huf_page_token(tokens, i), page->level)) return HUF_BAD_DICTIONARY;
    }
    if (page->level == HUF_WORD && memchr(tokens->text, '\n', tokens->offsets[page->tokens])) return HUF_BAD_DICTIONARY;
    /* The tiers must be those that the head counted, or the numbers would be other symbols'. */
    bool is_last = number + 1 == head->level_pages[page->level + 1];
    for (unsigned tier = 0; tier < HUF_TIERS; tier++)
        if (next_id[tier] != (is_last ? head->group_starts[huf_group(tier, page->level) + 1] : page[1].first_id[tier]))
            return HUF_BAD_DICTIONARY;
    return huf_overrun(&in) ? HUF_BAD_DICTIONARY : HUF_OK;
}

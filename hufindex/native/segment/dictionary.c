#include "dictionary.h"

#include "numbers.h"

#define RUN_SIZE_ORDER 8
#define LOWER_ROOM (HUF_MAX_TOKEN + 16)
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
    uint8_t *lower; /* apart from the rest, which can then stay in registers */
    unsigned size, shared, letter_case;
};

static bool is_lower(uint8_t byte) { return (uint8_t)(byte - 'a') < 26; }
static bool is_upper(uint8_t byte) { return (uint8_t)(byte - 'A') < 26; }
static uint8_t to_lower(uint8_t byte) { return is_upper(byte) ? byte | 0x20 : byte; }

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

static void write_token(const struct huf_draft_token *token, struct previous *previous,
                        struct huf_book_writer *book, struct huf_writer *out) {
    unsigned size = token->size, shared = 0, letter_case = case_of(token);
    while (shared < size && shared < previous->size &&
           to_lower(token->text[shared]) == previous->lower[shared])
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
    previous->size = size;
    previous->shared = shared;
    previous->letter_case = letter_case;
}

static void write_run(const struct huf_draft *draft, const struct huf_entry *entries, uint32_t count,
                      struct huf_book_writer *book, struct huf_writer *out) {
    const struct huf_draft_token *tokens = HUF_ITEMS(struct huf_draft_token, draft->tokens);
    uint8_t lower[LOWER_ROOM];
    struct previous previous = {.lower = lower};
    for (uint32_t i = 0; i < count; i++) __builtin_prefetch(tokens[entries[i].token].text);
    for (uint32_t i = 0; i < count; i++) write_token(&tokens[entries[i].token], &previous, book, out);
}

/* Each run is its tokens' tiers, the number of bits in their texts, and the texts. */
void huf_write_page(const struct huf_draft *draft, const struct huf_entry *entries, uint32_t count,
                    struct huf_book_writer *book, struct huf_writer *out) {
    struct huf_writer texts = {0};
    for (uint32_t first = 0, tier = 0; first < count; first += HUF_RUN_TOKENS) {
        uint32_t size = count - first < HUF_RUN_TOKENS ? count - first : HUF_RUN_TOKENS;
        for (uint32_t i = first; i < first + size; tier = draft->tiers[entries[i++].token])
            huf_book_put(book, out, TIER + tier, draft->tiers[entries[i].token]);
        write_run(draft, entries + first, size, book, &texts);
        if (book->sealed) huf_put_golomb(out, huf_written(&texts), RUN_SIZE_ORDER);
        huf_move_bits(out, &texts);
    }
    huf_buffer_free(&texts.bytes);
    huf_align(out);
}

/* A reader with its next bits in a register, so that a codeword need not wait for a load of them. */
struct window {
    struct huf_reader in;
    uint64_t bits;
    size_t last_safe; /* the last bit at which `bits` still holds any codeword */
};

HUF_INLINE void refill(struct window *window) {
    window->bits = huf_peek(&window->in);
    window->last_safe = window->in.at + 57 - HUF_BOOK_MAX_LENGTH;
}

/* As huf_book_get. */
HUF_INLINE unsigned take(const struct huf_book *book, struct window *window, unsigned context) {
    if (__builtin_expect(window->in.at > window->last_safe, 0)) refill(window);
    const struct huf_small_code *code = book->codes[context];
    unsigned entry = code->fast[window->bits >> (64 - HUF_BOOK_FAST_BITS)];
    if (__builtin_expect(!entry, 0)) window->in.invalid |= !(entry = huf_book_find_long(code, window->bits));
    window->bits <<= entry & 15;
    window->in.at += entry & 15;
    return entry >> 4;
}

typedef uint8_t sixteen __attribute__((vector_size(16), aligned(1), may_alias));

HUF_INLINE void restore_case(const struct previous *token, struct huf_reader *in, uint8_t *text) {
    static const sixteen flips[MIXED + 1] = {
        [TITLE] = {32}, [UPPER] = {32, 32, 32, 32, 32, 32, 32, 32, 32, 32, 32, 32, 32, 32, 32, 32}};
    unsigned at = 0, letter_case = token->letter_case;
    do {
        sixteen lower = *(const sixteen *)(token->lower + at);
        *(sixteen *)(text + at) = lower ^ ((sixteen)((sixteen)(lower - 'a') < 26) & flips[letter_case]);
        letter_case = letter_case == UPPER ? UPPER : LOWER;
    } while ((at += sizeof(sixteen)) < token->size);
    for (at = 0; token->letter_case == MIXED && at < token->size; at++)
        if (is_lower(text[at])) text[at] ^= (uint8_t)(32 * huf_get(in, 1));
}

/* Turns `previous` into the next token, and writes that token's text. */
HUF_INLINE bool read_token(const struct huf_book *book, struct window *window, struct previous *previous,
                           uint8_t *text) {
    refill(window);
    unsigned shared = take(book, window, shared_context(previous)), size = shared;
    if (shared > previous->size) return false;
    for (unsigned context = first_context(previous, shared), byte;
         (byte = take(book, window, context)) != END;) {
        if (size == HUF_MAX_TOKEN) return false;
        previous->lower[size++] = (uint8_t)byte;
        context = NEXT_BYTE + byte;
    }
    previous->letter_case = take(book, window, case_context(previous, shared, size));
    previous->size = size;
    previous->shared = shared;
    if (!size || previous->letter_case > MIXED) return false;
    restore_case(previous, &window->in, text);
    return true;
}

/* A line end has one LF, its last byte; no other token has any. Only a leading group can be short. */
static bool fits_level(struct huf_bytes token, unsigned level) {
    if (level == HUF_LEADING_DIGITS) return token.size <= HUF_GROUP_DIGITS && huf_are_digits(token);
    if (level == HUF_FINAL_DIGITS) return token.size == HUF_GROUP_DIGITS && huf_are_digits(token);
    const uint8_t *line_feed = memchr(token.data, '\n', token.size);
    return line_feed == (level == HUF_LINE_END ? token.data + token.size - 1 : NULL);
}

struct page_reader {
    const struct huf_book *book;
    struct huf_reader in;
    uint32_t next_id[HUF_TIERS], end_id[HUF_TIERS];
    uint32_t left; /* tokens */
    unsigned level, tier;
};

static bool open_page(struct page_reader *reader, const struct huf_head *head, struct huf_bytes data,
                      uint32_t first, uint32_t number) {
    const struct huf_page *page = &head->pages[number];
    uint32_t base = head->pages[first].dictionary_offset;
    if (page[1].dictionary_offset - base > data.size) return false;
    struct huf_bytes bytes = {data.data + (page->dictionary_offset - base),
                              page[1].dictionary_offset - page->dictionary_offset};
    *reader = (struct page_reader){&head->dictionary_book, huf_reader_of(bytes), .left = page->tokens,
                                   .level = page->level};
    bool is_last = number + 1 == head->level_pages[page->level + 1];
    for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
        reader->next_id[tier] = page->first_id[tier];
        reader->end_id[tier] =
            is_last ? head->group_starts[huf_group(tier, page->level) + 1] : page[1].first_id[tier];
    }
    return true;
}

/* Reads the start of the next run. Returns its number of tokens, or 0 if it is malformed: no tier may
 * have more tokens than the head counted, or their numbers would be other symbols'. */
static uint32_t read_ids(struct page_reader *reader, uint32_t *ids, size_t *texts_end) {
    uint32_t count = reader->left < HUF_RUN_TOKENS ? reader->left : HUF_RUN_TOKENS;
    const struct huf_book book = *reader->book;
    struct window window = {.in = reader->in};
    unsigned tier = reader->tier;
    for (uint32_t i = 0; i < count; i++) {
        if (i % 8 == 0) refill(&window);
        tier = take(&book, &window, TIER + tier);
        if (tier >= HUF_TIERS || reader->next_id[tier] == reader->end_id[tier]) return 0;
        ids[i] = reader->next_id[tier]++;
    }
    reader->in = window.in;
    size_t bits = huf_get_golomb(&reader->in, RUN_SIZE_ORDER);
    *texts_end = reader->in.at + bits;
    reader->tier = tier;
    reader->left -= count;
    return count;
}

/* Appends the texts of the run whose start has just been read. */
static bool read_texts(struct page_reader *reader, uint32_t count, size_t texts_end,
                       struct huf_page_tokens *tokens) {
    const struct huf_book book = *reader->book;
    struct window window = {.in = reader->in};
    uint8_t lower[LOWER_ROOM] = {0};
    struct previous previous = {.lower = lower};
    uint32_t start = tokens->offsets[tokens->count], at = start, *ends = tokens->offsets + tokens->count + 1;
    for (uint32_t i = 0; i < count; i++) {
        if (!read_token(&book, &window, &previous, tokens->text + at)) return false;
        ends[i] = at += previous.size;
    }
    for (uint32_t i = 0; reader->level != HUF_WORD && i < count; i++)
        if (!fits_level(huf_page_token(tokens, tokens->count + i), reader->level)) return false;
    tokens->count += count;
    reader->in = window.in;
    if (reader->level == HUF_WORD && memchr(tokens->text + start, '\n', at - start)) return false;
    return reader->in.at == texts_end && !huf_overrun(&reader->in);
}

huf_status huf_outline_page(const struct huf_head *head, struct huf_bytes data, uint32_t first,
                            uint32_t number, struct huf_page_outline *outline) {
    struct page_reader reader;
    if (!open_page(&reader, head, data, first, number)) return HUF_BAD_DICTIONARY;
    outline->book = reader.book;
    outline->bytes = (struct huf_bytes){reader.in.data, reader.in.size};
    outline->level = reader.level;
    outline->tokens = reader.left;
    for (outline->runs = 0; reader.left; outline->runs++) {
        struct huf_run_bits *texts = &outline->texts[outline->runs];
        if (!read_ids(&reader, outline->ids + outline->runs * HUF_RUN_TOKENS, &texts->end))
            return HUF_BAD_DICTIONARY;
        texts->start = reader.in.at;
        reader.in.at = texts->end;
    }
    return huf_overrun(&reader.in) ? HUF_BAD_DICTIONARY : HUF_OK;
}

huf_status huf_read_runs(const struct huf_page_outline *outline, uint32_t first, uint32_t end,
                         struct huf_page_tokens *tokens) {
    struct page_reader reader = {outline->book, huf_reader_of(outline->bytes), .level = outline->level};
    tokens->count = tokens->offsets[0] = 0;
    for (uint32_t run = first; run < end; run++) {
        uint32_t left = outline->tokens - run * HUF_RUN_TOKENS;
        uint32_t count = left < HUF_RUN_TOKENS ? left : HUF_RUN_TOKENS;
        memcpy(tokens->ids + tokens->count, outline->ids + run * HUF_RUN_TOKENS, count * sizeof *tokens->ids);
        reader.in.at = outline->texts[run].start;
        if (!read_texts(&reader, count, outline->texts[run].end, tokens)) return HUF_BAD_DICTIONARY;
    }
    return HUF_OK;
}

huf_status huf_read_page(const struct huf_head *head, struct huf_bytes data, uint32_t first, uint32_t number,
                         struct huf_page_tokens *tokens) {
    struct huf_page_outline outline;
    HUF_TRY(huf_outline_page(head, data, first, number, &outline));
    return huf_read_runs(&outline, 0, outline.runs, tokens);
}

huf_status huf_read_run(const struct huf_head *head, struct huf_bytes data, uint32_t token, uint32_t *run,
                        struct huf_page_tokens *tokens) {
    uint32_t page = huf_page_of(head, token), count;
    unsigned tier = huf_group_of(head->group_starts, token) / HUF_LEVELS;
    struct page_reader reader;
    size_t texts_end;
    if (!open_page(&reader, head, data, 0, page)) return HUF_BAD_DICTIONARY;
    tokens->count = tokens->offsets[0] = 0;
    for (*run = page * HUF_PAGE_RUNS; (count = read_ids(&reader, tokens->ids, &texts_end)); ++*run) {
        if (reader.next_id[tier] > token)
            return read_texts(&reader, count, texts_end, tokens) ? HUF_OK : HUF_BAD_DICTIONARY;
        reader.in.at = texts_end;
    }
    return HUF_BAD_DICTIONARY;
}

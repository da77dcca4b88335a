/* The first stage: texts become a stream of token numbers, cut into blocks. */
#include "base/bits.h"
#include "segment/draft.h"
#include "text/tokens.h"

#define BATCH 64            /* tokens hashed, and their slots prefetched, before any is looked up */
#define LONG_TEXT (1 << 20) /* bytes */
#define MULTIPLIER 0x9E3779B97F4A7C15u

struct slot {
    uint64_t key; /* never 0 when in use */
    uint32_t token;
    uint32_t last_stretch; /* from 1 */
};

struct reading {
    struct huf_draft *draft;
    struct slot *slots;
    unsigned slot_bits;
    uint32_t symbols, texts; /* so far */
    struct huf_draft_block block;
};

/* A token of under 8 bytes is its own key. A longer one has a hash, and must be compared. */
HUF_INLINE uint64_t key_of(const struct huf_token *token, const uint8_t *text_end) {
    uint64_t word = 0, tag = token->level == HUF_WORD ? 0x10 : 0x20;
    if (token->size < 8) {
        if (text_end - token->text >= 8)
            memcpy(&word, token->text, 8);
        else
            memcpy(&word, token->text, token->size);
        return (huf_big_endian(word) & ~(UINT64_MAX >> 8 * token->size)) | tag | token->size;
    }
    uint64_t hash = token->size;
    for (uint32_t at = 0; at + 8 < token->size; at += 8) {
        memcpy(&word, token->text + at, 8);
        hash = (hash ^ word) * MULTIPLIER;
        hash ^= hash >> 29;
    }
    memcpy(&word, token->text + token->size - 8, 8);
    hash = (hash ^ word) * MULTIPLIER;
    return (hash ^ hash >> 32) << 8 | tag | 8;
}

HUF_INLINE size_t home_of(uint64_t key, unsigned slot_bits) {
    return (size_t)((key ^ key >> 32) * MULTIPLIER >> (64 - slot_bits));
}

static huf_status grow_slots(struct reading *reading) {
    unsigned bits = reading->slot_bits + 2;
    size_t mask = ((size_t)1 << bits) - 1;
    struct slot *slots = huf_table_new(mask + 1, sizeof *slots);
    if (!slots) return HUF_NO_MEMORY;
    for (size_t old = 0; reading->slots && old < (size_t)1 << reading->slot_bits; old++) {
        if (!reading->slots[old].key) continue;
        size_t at = home_of(reading->slots[old].key, bits);
        while (slots[at].key) at = (at + 1) & mask;
        slots[at] = reading->slots[old];
    }
    huf_table_free(reading->slots);
    reading->slots = slots;
    reading->slot_bits = bits;
    return HUF_OK;
}

/* The token buffer has room for one more. */
HUF_INLINE struct slot *intern(struct reading *reading, const struct huf_token *token, uint64_t key) {
    struct huf_draft *draft = reading->draft;
    size_t mask = ((size_t)1 << reading->slot_bits) - 1, at = home_of(key, reading->slot_bits);
    for (; reading->slots[at].key; at = (at + 1) & mask) {
        struct slot *slot = &reading->slots[at];
        if (slot->key != key) continue;
        if (token->size < 8) return slot;
        const struct huf_draft_token *known = HUF_ITEMS(struct huf_draft_token, draft->tokens) + slot->token;
        if (known->size == token->size && !memcmp(known->text, token->text, token->size)) return slot;
    }
    reading->slots[at] = (struct slot){key, huf_token_count(draft), 0};
    struct huf_draft_token added = {token->text, (uint16_t)token->size, token->level};
    HUF_PUSH(draft->tokens, added);
    return &reading->slots[at];
}

static huf_status make_room(struct reading *reading) {
    struct huf_draft *draft = reading->draft;
    if (huf_token_count(draft) > HUF_MAX_SYMBOLS / 4 * 3) return HUF_TOO_LARGE;
    if (!huf_buffer_reserve(&draft->tokens, BATCH * sizeof(struct huf_draft_token)) ||
        !huf_buffer_reserve(&draft->postings, BATCH * sizeof(uint32_t)))
        return HUF_NO_MEMORY;
    bool crowded = huf_token_count(draft) + BATCH > (size_t)1 << (reading->slot_bits - 1);
    return crowded ? grow_slots(reading) : HUF_OK;
}

static huf_status add_tokens(struct reading *reading, const struct huf_token *tokens, size_t count,
                             const uint8_t *text_end) {
    HUF_TRY(make_room(reading));
    struct huf_draft *draft = reading->draft;
    uint64_t keys[BATCH];
    for (size_t i = 0; i < count; i++) {
        keys[i] = key_of(&tokens[i], text_end);
        __builtin_prefetch(&reading->slots[home_of(keys[i], reading->slot_bits)]);
    }
    uint32_t stretch = (uint32_t)HUF_COUNT(struct huf_stretch, draft->stretches) + 1;
    uint32_t *stream = draft->stream + reading->symbols;
    uint32_t *postings = HUF_ITEMS(uint32_t, draft->postings) + HUF_COUNT(uint32_t, draft->postings);
    size_t posted = 0, words = 0, lines = 0;
    bool opaque = false;
    for (size_t i = 0; i < count; i++) {
        struct slot *slot = intern(reading, &tokens[i], keys[i]);
        bool is_word = tokens[i].level == HUF_WORD;
        stream[i] = postings[posted] = slot->token;
        posted += is_word & (slot->last_stretch != stretch);
        slot->last_stretch = stretch;
        words += is_word;
        lines += tokens[i].level == HUF_LINE_END;
        opaque |= tokens[i].opaque;
    }
    draft->postings.size += posted * sizeof(uint32_t);
    reading->symbols += (uint32_t)count;
    reading->block.tail.word += words;
    reading->block.tail.line += lines;
    reading->block.opaque |= opaque;
    return HUF_OK;
}

static uint32_t block_start(const struct huf_draft *draft) {
    return huf_block_count(draft) ? huf_draft_blocks(draft)[huf_block_count(draft) - 1].end : 0;
}

static huf_status close_block(struct reading *reading) {
    struct huf_draft *draft = reading->draft;
    const struct huf_draft_token *tokens = HUF_ITEMS(struct huf_draft_token, draft->tokens);
    struct huf_draft_block *block = &reading->block;
    uint32_t start = block_start(draft);
    if (start == reading->symbols) return HUF_OK;
    if (huf_block_count(draft) == HUF_MAX_BLOCKS) return HUF_TOO_LARGE;
    for (uint32_t at = start; at < reading->symbols && !block->first_word; at++)
        if (tokens[draft->stream[at]].level == HUF_WORD) block->first_word = draft->stream[at];
    for (uint32_t at = reading->symbols; at-- > start && !block->last_word;)
        if (tokens[draft->stream[at]].level == HUF_WORD) block->last_word = draft->stream[at];
    block->end = reading->symbols;
    HUF_PUSH(draft->blocks, *block);
    *block = (struct huf_draft_block){0};
    return huf_buffer_status(&draft->blocks);
}

/* A block ends with the line that fills it, so that few lines are split; a long line is cut anywhere. */
static const uint8_t *find_block_end(const struct huf_tokenizer *tokenizer, size_t room, size_t slack) {
    size_t left = (size_t)(tokenizer->end - tokenizer->at);
    if (left <= room) return tokenizer->end;
    size_t window = left - room < slack ? left - room : slack;
    const uint8_t *line_end = memchr(tokenizer->at + room - 1, '\n', window);
    return line_end ? line_end + 1 : tokenizer->at + room + window;
}

/* Adds as much of the text as belongs in the open block, and moves `position` past it. */
static huf_status fill_block(struct reading *reading, struct huf_tokenizer *tokenizer, size_t block_size,
                             struct huf_position *position) {
    struct huf_draft_block *block = &reading->block;
    const uint8_t *start = tokenizer->at;
    struct huf_token tokens[BATCH];
    /* The largest blocks must leave room for the ends of a whole batch of documents. */
    size_t slack = block_size / (block_size > HUF_MAX_BLOCK / 2 ? 16 : 2);
    tokenizer->cut = find_block_end(tokenizer, block_size - block->text_size, slack);
    for (size_t count; (count = huf_take_tokens(tokenizer, tokenizer->cut, tokens, BATCH));)
        HUF_TRY(add_tokens(reading, tokens, count, tokenizer->end));

    const uint8_t *line_start = tokenizer->at;
    while (line_start > start && line_start[-1] != '\n') line_start--;
    block->tail.offset = (uint64_t)(tokenizer->at - start);
    block->tail.column = (uint64_t)(tokenizer->at - line_start);
    block->text_size += (uint32_t)block->tail.offset;
    huf_position_advance(position, &block->tail);
    struct huf_draft *draft = reading->draft;
    struct huf_stretch stretch = {huf_block_count(draft), reading->texts,
                                  (uint32_t)HUF_COUNT(uint32_t, draft->postings)};
    HUF_PUSH(draft->stretches, stretch);
    return huf_buffer_status(&draft->stretches);
}

static huf_status add_text(struct reading *reading, struct huf_bytes text, size_t block_size,
                           struct huf_position *end) {
    struct huf_tokenizer tokenizer = huf_tokenizer_of(text.data, text.size);
    for (;;) {
        HUF_TRY(fill_block(reading, &tokenizer, block_size, end));
        if (tokenizer.at == tokenizer.end) return HUF_OK;
        HUF_TRY(close_block(reading));
    }
}

/* A text of `large` bytes or more has its whole lines in blocks of their own. If its file grows, the new
 * version names those blocks, and stores only what follows them. */
static huf_status read_text(struct reading *reading, struct huf_bytes text, bool finished, size_t block_size,
                            size_t large, struct huf_position *end) {
    size_t lines_size = finished && text.size >= large ? text.size : 0;
    while (lines_size && text.data[lines_size - 1] != '\n') lines_size--;
    if (lines_size) {
        HUF_TRY(close_block(reading));
        HUF_TRY(add_text(reading, (struct huf_bytes){text.data, lines_size}, block_size, end));
        HUF_TRY(close_block(reading));
        text = (struct huf_bytes){text.data + lines_size, text.size - lines_size};
    }
    HUF_TRY(add_text(reading, text, block_size, end));
    reading->texts++;
    if (finished) {
        reading->draft->stream[reading->symbols++] = HUF_END_SYMBOL;
        reading->block.document_ends++;
        reading->block.tail = (struct huf_position){0};
    }
    bool full = reading->block.text_size + reading->block.document_ends >= block_size;
    return full ? close_block(reading) : HUF_OK;
}

/* Long texts are mostly logs and tables. Their words are in many blocks, so the block index is large, and
 * spares a search little. */
static bool wants_larger_blocks(const struct huf_bytes *texts, size_t count) {
    size_t all = 0, in_long_texts = 0;
    for (size_t i = 0; i < count; i++) {
        all += texts[i].size;
        in_long_texts += texts[i].size >= LONG_TEXT ? texts[i].size : 0;
    }
    return in_long_texts > all / 2;
}

huf_status huf_read_texts(struct huf_draft *draft, const struct huf_bytes *texts, size_t count, bool finished,
                          size_t block_size) {
    size_t most_symbols = count;
    for (size_t i = 0; i < count; i++) most_symbols += texts[i].size;
    if (most_symbols > 1u << 30 || block_size > HUF_MAX_BLOCK / 4 * 3) return HUF_TOO_LARGE;
    struct huf_draft_token document_end = {NULL, 0, HUF_DOCUMENT_END};
    HUF_PUSH(draft->tokens, document_end);
    draft->stream = huf_table_unset(most_symbols + 1, sizeof(uint32_t));
    draft->documents = calloc(count + 1, sizeof *draft->documents);
    if (!draft->stream || !draft->documents) return HUF_NO_MEMORY;

    struct reading reading = {.draft = draft, .slot_bits = 8};
    huf_status status = grow_slots(&reading);
    /* A text that is alone may be the latest part of a log, and has no neighbours to share blocks with. */
    size_t large = count == 1 ? block_size / 16 : 2 * block_size;
    if (block_size <= HUF_MAX_BLOCK / 4 && wants_larger_blocks(texts, count)) block_size *= 2;
    for (size_t i = 0; !status && i < count; i++)
        status = read_text(&reading, texts[i], finished || i + 1 < count, block_size, large,
                           &draft->documents[i].end);
    if (!status) status = close_block(&reading);
    huf_table_free(reading.slots);
    return status;
}

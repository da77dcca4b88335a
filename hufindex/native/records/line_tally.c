#include "line_tally.h"

#include "segment/bitstream.h"

/* A symbol's traits are its number of words, and these. */
#define WORDS 0x7FF
#define ENDS_LINE 0x4000 /* it holds the end of a line or of a document */
#define HAS_TOKEN 0x8000 /* it holds one that is counted */
#define STOPS (ENDS_LINE | HAS_TOKEN)

enum { BLOCK, LINE, LENGTH, COUNTS };

struct walk {
    const struct huf_line_tally *tally;
    uint32_t document, wanted_document;
    uint32_t parts_left; /* a block has no more tokens than bytes, whatever its rules say */
    bool has_token;
    int64_t row[COUNTS + HUF_MOST_TALLIED];
    struct huf_buffer *rows;
};

static int compare_tokens(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

huf_status huf_line_tally_start(struct huf_line_tally *tally) {
    static const uint16_t of_level[HUF_LEVELS] = {
        [HUF_WORD] = 1, [HUF_FINAL_DIGITS] = 1, [HUF_LINE_END] = ENDS_LINE, [HUF_DOCUMENT_END] = ENDS_LINE};
    const struct huf_head *head = tally->decoder->head;
    uint16_t *traits = tally->traits = malloc(head->symbols * sizeof *traits);
    if (!traits) return HUF_NO_MEMORY;
    for (unsigned group = 0; group < HUF_GROUPS; group++)
        for (uint32_t id = head->group_starts[group], end = head->group_starts[group + 1]; id < end; id++)
            traits[id] = of_level[group % HUF_LEVELS];
    size_t count = HUF_COUNT(uint64_t, tally->tokens);
    if (count) qsort(tally->tokens.data, count, sizeof(uint64_t), compare_tokens);
    for (size_t i = 0; i < count; i++) traits[HUF_ITEMS(uint64_t, tally->tokens)[i] >> 32] |= HAS_TOKEN;
    for (unsigned group = 0; group < head->rounds * HUF_TIERS; group++) {
        for (uint32_t id = huf_phrase_group(head, group)[0], end = huf_phrase_group(head, group)[1]; id < end;
             id++) {
            uint64_t rule = huf_symbol_get(&tally->decoder->symbols[id]);
            uint16_t left = traits[huf_left_part(rule)], right = traits[huf_right_part(rule)];
            traits[id] = (uint16_t)(((left | right) & STOPS) | ((left + right) & WORDS));
        }
    }
    return HUF_OK;
}

static void end_line(struct walk *walk) {
    const struct huf_line_tally *tally = walk->tally;
    bool is_reported = walk->has_token && walk->document == walk->wanted_document;
    for (uint32_t word = 0; is_reported && word < tally->words; word++)
        is_reported = walk->row[COUNTS + word] >= tally->least[word];
    if (is_reported) huf_buffer_add(walk->rows, walk->row, (COUNTS + tally->words) * sizeof *walk->row);
    for (uint32_t word = 0; walk->has_token && word < tally->words; word++) walk->row[COUNTS + word] = 0;
    walk->has_token = false;
    walk->row[LENGTH] = 0;
    walk->row[LINE]++;
}

static void count_token(struct walk *walk, uint32_t token) {
    const uint64_t *at = HUF_ITEMS(uint64_t, walk->tally->tokens);
    size_t left = HUF_COUNT(uint64_t, walk->tally->tokens);
    const uint64_t *end = at + left;
    for (; left > 1; left -= left / 2) at += at[left / 2 - 1] >> 32 < token ? left / 2 : 0;
    for (; at < end && *at >> 32 == token; at++) walk->row[COUNTS + (uint32_t)*at]++;
    walk->has_token = true;
}

/* Opens a phrase only as far as its parts have something to count. */
static huf_status open_symbol(struct walk *walk, uint32_t symbol) {
    const struct huf_decoder *decoder = walk->tally->decoder;
    uint32_t waiting[HUF_MAX_PHRASE];
    for (size_t count = 0;; symbol = waiting[--count]) {
        uint16_t traits;
        for (uint64_t rule; (traits = walk->tally->traits[symbol]) & STOPS &&
                            huf_is_phrase(rule = huf_symbol_get(&decoder->symbols[symbol]));
             symbol = huf_left_part(rule)) {
            if (count == HUF_MAX_PHRASE || !walk->parts_left--) return HUF_BAD_PHRASE;
            waiting[count++] = huf_right_part(rule);
        }
        walk->row[LENGTH] += traits & WORDS;
        if (traits & HAS_TOKEN) count_token(walk, symbol);
        if (traits & ENDS_LINE) end_line(walk);
        if (symbol == decoder->head->end_symbol) walk->document++, walk->row[LINE] = 1;
        if (!count) return HUF_OK;
    }
}

static huf_status walk_block(struct walk *walk, uint32_t number, const uint32_t *symbols) {
    const struct huf_block *block = &walk->tally->decoder->head->blocks[number];
    const uint16_t *traits = walk->tally->traits;
    if (walk->document != block->document || walk->row[LINE] != (int64_t)block->start.line + 1)
        end_line(walk);
    walk->document = block->document;
    walk->parts_left = block->text_size;
    walk->row[BLOCK] = number;
    walk->row[LINE] = (int64_t)block->start.line + 1;
    int64_t length = 0;
    for (uint32_t at = 0; at < block->symbols; at++) {
        uint16_t these = traits[symbols[at]];
        if (!(these & STOPS)) {
            length += these;
            continue;
        }
        walk->row[LENGTH] += length;
        length = 0;
        HUF_TRY(open_symbol(walk, symbols[at]));
    }
    walk->row[LENGTH] += length;
    return HUF_OK;
}

huf_status huf_tally_lines(const struct huf_line_tally *tally, uint32_t document, const uint32_t *blocks,
                           const struct huf_bytes *data, size_t count, struct huf_buffer *rows) {
    struct walk walk = {.tally = tally, .wanted_document = document, .rows = rows};
    struct huf_buffer symbols = {0};
    huf_status status = HUF_OK;
    for (size_t i = 0; !status && i < count; i++) {
        status = huf_read_block(tally->decoder->head, blocks[i], data[i], &symbols);
        if (!status) status = walk_block(&walk, blocks[i], HUF_ITEMS(uint32_t, symbols));
    }
    end_line(&walk);
    huf_buffer_free(&symbols);
    return status ? status : huf_buffer_status(rows);
}

void huf_line_tally_free(struct huf_line_tally *tally) {
    free(tally->traits);
    huf_buffer_free(&tally->tokens);
}

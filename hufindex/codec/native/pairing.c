/* The second stage: in rounds, pairs of symbols that are worth a rule become new symbols. */
#include <math.h>

#include "draft.h"
#include "pair_counter.h"

#define MOST_COUNTED (12u << 20) /* pairs in a round; a longer stream is sampled */
#define SAMPLE_HITS 12           /* a sample is thinned until a pair at the threshold shows this often */
#define LOG2_E 1.4427
#define LEAST_COUNT 4
/* What a rule must save. Storing one takes about 26 bits; the rest pays for the time that every search
 * spends on reading it. */
#define RULE_BITS 42

/* The count that a pair needs in each round, in a stream of ten million tokens. */
#define ROUNDS 8
static const uint32_t thresholds[ROUNDS] = {3000, 400, 80, 24, 10, 6, LEAST_COUNT, LEAST_COUNT};

struct candidate {
    uint64_t pair;
    uint32_t count;
    uint32_t symbol; /* 0 until the pair is first replaced */
};

struct pairing {
    struct huf_draft *draft;
    struct huf_pair_counter counter;
    struct huf_buffer sizes; /* of uint16_t: the tokens in each symbol */
    uint32_t length;         /* of the stream */

    /* This round's. Slot 0 stays empty, to stand for "no candidate". */
    struct candidate *candidates;
    unsigned candidate_bits;
    uint8_t *filter; /* 8 bits a slot, to turn most other pairs away within the cache */

    uint32_t *places, *slots; /* scratch, for one block */
};

static huf_status count_tokens(struct pairing *pairing) {
    struct huf_draft *draft = pairing->draft;
    draft->counts = calloc(huf_token_count(draft), sizeof(uint32_t));
    if (!draft->counts) return HUF_NO_MEMORY;
    for (uint32_t at = 0; at < pairing->length; at++) draft->counts[draft->stream[at]]++;
    return HUF_OK;
}

/* Each use of a new rule has taken one occurrence from each of its parts. */
static void update_counts(struct huf_draft *draft, uint32_t first_new) {
    for (uint32_t symbol = first_new; symbol < huf_symbol_count(draft); symbol++) {
        struct huf_rule rule = HUF_ITEMS(struct huf_rule, draft->rules)[symbol - huf_token_count(draft)];
        draft->counts[rule.left] -= draft->counts[symbol];
        draft->counts[rule.right] -= draft->counts[symbol];
    }
}

/* Counts every `stride`th pair of symbols that are each frequent enough. Pairs across a block's end are
 * counted too, which is harmless: they are never replaced. */
static huf_status count_pairs(struct pairing *pairing, uint32_t threshold, uint32_t stride) {
    const struct huf_draft *draft = pairing->draft;
    uint8_t *frequent = calloc(huf_symbol_count(draft), 1);
    if (!frequent) return HUF_NO_MEMORY;
    for (uint32_t symbol = HUF_END_SYMBOL + 1; symbol < huf_symbol_count(draft); symbol++)
        frequent[symbol] = draft->counts[symbol] >= threshold;
    const uint32_t *stream = draft->stream;
    for (uint32_t at = 0; at + 1 < pairing->length;) {
        uint64_t pairs[256];
        size_t count = 0;
        for (int step = 0; step < 256 && at + 1 < pairing->length; step++, at += stride) {
            pairs[count] = huf_pair(stream[at], stream[at + 1]);
            count += frequent[stream[at]] & frequent[stream[at + 1]];
        }
        for (size_t i = 0; i < count; i++) huf_counter_add(&pairing->counter, pairs[i]);
    }
    free(frequent);
    return HUF_OK;
}

/* Whether one symbol for the pair saves more bits than its rule takes. */
static bool is_worth_a_rule(const struct pairing *pairing, uint64_t pair, uint32_t count) {
    const uint16_t *sizes = HUF_ITEMS(uint16_t, pairing->sizes);
    const uint32_t *counts = pairing->draft->counts;
    uint32_t left = (uint32_t)(pair >> 32), right = (uint32_t)pair;
    if (sizes[left] + sizes[right] > HUF_MAX_PHRASE) return false;
    double by_chance = (double)counts[left] * counts[right] / pairing->length;
    /* The estimate fails for text that is little but this pair, where a codeword's one bit is too many. */
    bool dominates = count > RULE_BITS && count > counts[left] / 2 && count > counts[right] / 2;
    return dominates || count * (log2(count / by_chance) - LOG2_E) > RULE_BITS;
}

HUF_INLINE size_t filter_bit(const struct pairing *pairing, uint64_t hash) {
    return (size_t)(hash >> (61 - pairing->candidate_bits));
}

/* The pair's slot, or the empty one where it would go. Spare slots at the end take the overflow. */
HUF_INLINE uint32_t find_slot(const struct pairing *pairing, uint64_t pair) {
    uint32_t slot = 1 + (uint32_t)(huf_pair_hash(pair) >> (64 - pairing->candidate_bits));
    while ((pairing->candidates[slot].pair != 0) & (pairing->candidates[slot].pair != pair)) slot++;
    return slot;
}

static huf_status choose_candidates(struct pairing *pairing, const struct huf_buffer *frequent,
                                    uint32_t stride) {
    const struct huf_pair_count *pairs = HUF_ITEMS(struct huf_pair_count, *frequent);
    size_t count = HUF_COUNT(struct huf_pair_count, *frequent);
    size_t room = HUF_MAX_SYMBOLS - huf_symbol_count(pairing->draft);
    if (count > room) count = room;
    pairing->candidate_bits = huf_bit_width(2 * count + 1024);
    size_t slots = (size_t)1 << pairing->candidate_bits;
    pairing->candidates = huf_table_new(slots + count + 2, sizeof *pairing->candidates);
    pairing->filter = calloc(slots, 1);
    uint32_t *counts =
        realloc(pairing->draft->counts, (huf_symbol_count(pairing->draft) + count) * sizeof *counts);
    if (counts) pairing->draft->counts = counts;
    if (!pairing->candidates || !pairing->filter || !counts ||
        !huf_buffer_reserve(&pairing->draft->rules, count * sizeof(struct huf_rule)) ||
        !huf_buffer_reserve(&pairing->sizes, count * sizeof(uint16_t)))
        return HUF_NO_MEMORY;
    for (size_t i = 0; i < count; i++) {
        uint64_t pair = pairs[i].pair;
        if (!is_worth_a_rule(pairing, pair, pairs[i].count * stride)) continue;
        pairing->candidates[find_slot(pairing, pair)] = (struct candidate){pair, pairs[i].count, 0};
        size_t bit = filter_bit(pairing, huf_pair_hash(pair));
        pairing->filter[bit / 8] |= (uint8_t)(1 << bit % 8);
    }
    return HUF_OK;
}

static uint32_t add_rule(struct pairing *pairing, uint64_t pair) {
    const uint16_t *sizes = HUF_ITEMS(uint16_t, pairing->sizes);
    struct huf_rule rule = {(uint32_t)(pair >> 32), (uint32_t)pair};
    uint16_t size = (uint16_t)(sizes[rule.left] + sizes[rule.right]);
    pairing->draft->counts[huf_symbol_count(pairing->draft)] = 0;
    HUF_PUSH(pairing->sizes, size);
    HUF_PUSH(pairing->draft->rules, rule);
    return huf_symbol_count(pairing->draft) - 1;
}

/* Lists the places in a block at which a candidate starts, with its slot; returns their number. */
static size_t find_candidates(struct pairing *pairing, const uint32_t *symbols, uint32_t count) {
    uint32_t *places = pairing->places, *slots = pairing->slots;
    size_t passed = 0, found = 0;
    for (uint32_t at = 0; at + 1 < count; at++) {
        uint64_t hash = huf_pair_hash(huf_pair(symbols[at], symbols[at + 1]));
        size_t bit = filter_bit(pairing, hash);
        places[passed] = at;
        slots[passed] = (uint32_t)(bit / 8 + 1);
        passed += pairing->filter[bit / 8] >> bit % 8 & 1;
    }
    for (size_t i = 0; i < passed; i++) {
        if (i + 16 < passed) __builtin_prefetch(&pairing->candidates[slots[i + 16]]);
        uint32_t at = places[i], slot = find_slot(pairing, huf_pair(symbols[at], symbols[at + 1]));
        places[found] = at;
        slots[found] = slot;
        found += pairing->candidates[slot].pair != 0;
    }
    places[found] = count;
    slots[found] = 0;
    return found;
}

/* Rewrites a block to `out`, which is not after it, and returns its new length. Of two candidates that
 * overlap, the more frequent wins. */
static uint32_t replace_in_block(struct pairing *pairing, uint32_t *symbols, uint32_t count, uint32_t *out) {
    size_t found = find_candidates(pairing, symbols, count), taken = 0;
    uint32_t *places = pairing->places, *slots = pairing->slots, free_from = 0, length = 0;
    struct candidate *candidates = pairing->candidates;
    for (size_t i = 0; i < found; i++) {
        uint32_t at = places[i], slot = slots[i];
        bool beaten = (places[i + 1] == at + 1) & (candidates[slots[i + 1]].count > candidates[slot].count);
        bool take = (at >= free_from) & !beaten;
        places[taken] = at;
        slots[taken] = slot;
        taken += take;
        free_from = take ? at + 2 : free_from;
    }
    for (size_t i = 0; i < taken; i++) {
        struct candidate *candidate = &candidates[slots[i]];
        if (!candidate->symbol) candidate->symbol = add_rule(pairing, candidate->pair);
        pairing->draft->counts[candidate->symbol]++;
        symbols[places[i]] = candidate->symbol;
        symbols[places[i] + 1] = UINT32_MAX;
    }
    for (uint32_t at = 0; at < count; at++) {
        uint32_t symbol = symbols[at];
        out[length] = symbol;
        length += symbol != UINT32_MAX;
    }
    return length;
}

static void replace_pairs(struct pairing *pairing) {
    struct huf_draft *draft = pairing->draft;
    struct huf_draft_block *blocks = huf_draft_blocks(draft);
    uint32_t start = 0, length = 0, first_new = huf_symbol_count(draft);
    for (uint32_t block = 0; block < huf_block_count(draft); block++) {
        uint32_t end = blocks[block].end;
        length += replace_in_block(pairing, draft->stream + start, end - start, draft->stream + length);
        blocks[block].end = length;
        start = end;
    }
    pairing->length = length;
    update_counts(draft, first_new);
}

static huf_status run_round(struct pairing *pairing, uint32_t threshold) {
    /* An odd stride, since words and separators tend to alternate. */
    uint32_t stride = threshold / SAMPLE_HITS < 31 ? threshold / SAMPLE_HITS : 31;
    if (stride <= pairing->length / MOST_COUNTED) stride = pairing->length / MOST_COUNTED + 1;
    stride |= 1;
    uint32_t least = threshold / stride < 2 ? 2 : threshold / stride;

    struct huf_buffer frequent = {0};
    huf_status status = count_pairs(pairing, threshold, stride);
    if (!status) status = huf_counter_drain(&pairing->counter, least, &frequent);
    if (!status) status = choose_candidates(pairing, &frequent, stride);
    if (!status) replace_pairs(pairing);
    huf_buffer_free(&frequent);
    huf_table_free(pairing->candidates);
    free(pairing->filter);
    pairing->candidates = NULL;
    pairing->filter = NULL;
    return status;
}

static huf_status run_rounds(struct pairing *pairing) {
    struct huf_draft *draft = pairing->draft;
    double scale = sqrt(pairing->length / 1e7);
    uint16_t one = 1;
    for (uint32_t token = 0; token < huf_token_count(draft); token++) HUF_PUSH(pairing->sizes, one);
    HUF_TRY(huf_buffer_status(&pairing->sizes));
    HUF_TRY(count_tokens(pairing));
    while (draft->rounds < ROUNDS) {
        uint32_t base = thresholds[draft->rounds];
        HUF_TRY(run_round(pairing, LEAST_COUNT + (uint32_t)((base - LEAST_COUNT) * scale)));
        draft->round_ends[draft->rounds++] = huf_symbol_count(draft);
    }
    return HUF_OK;
}

huf_status huf_learn_phrases(struct huf_draft *draft) {
    struct pairing pairing = {
        .draft = draft,
        .length = huf_draft_blocks(draft)[huf_block_count(draft) - 1].end,
        .places = malloc(HUF_MAX_BLOCK * sizeof(uint32_t)),
        .slots = malloc(HUF_MAX_BLOCK * sizeof(uint32_t)),
    };
    huf_status status =
        huf_counter_new(&pairing.counter, pairing.length < MOST_COUNTED ? pairing.length : MOST_COUNTED);
    if (!status) status = pairing.places && pairing.slots ? run_rounds(&pairing) : HUF_NO_MEMORY;
    huf_counter_free(&pairing.counter);
    huf_buffer_free(&pairing.sizes);
    free(pairing.places);
    free(pairing.slots);
    return status;
}

/* The third stage, Re-Pair in rounds: in each, pairs of symbols that are worth a rule become new symbols. */
#include <math.h>

#include "candidates.h"
#include "segment/draft.h"

#define MOST_COUNTED (12u << 20) /* pairs in a round; a longer stream is sampled */
#define SAMPLE_HITS 12           /* a sample is thinned until a pair at the threshold shows this often */
#define LOG2_E 1.4427
#define LEAST_COUNT 4

/* The bits that a rule must save: about what storing it takes, and more the longer the stream still is. A
 * long stream offers very many rules that gain little beside back-references, and every search would have to
 * read them. Near-duplicate files leave a short one, which only rules can shorten: back-references do not
 * reach across blocks. */
#define LEAST_RULE_BITS 32
#define MOST_RULE_BITS 80
#define SYMBOLS_PER_RULE_BIT 170000.0

/* Back-references serve a pair's later uses in a block, so a rare pair is counted only so often in each. */
#define MOST_IN_A_BLOCK 2
#define RARE 100        /* as a round's threshold */
#define COMMON_ROUNDS 2 /* the first, whose pairs are the commonest however short the stream is */
#define RECENT_BITS 15

/* The count that a pair needs in each of the first rounds, in a stream of ten million tokens. Later rounds
 * ask for LEAST_COUNT, and go on while they pay for their time. */
#define FIRST_ROUNDS 6
static const uint32_t thresholds[FIRST_ROUNDS] = {3000, 400, 80, 24, 10, 6};
#define LEAST_SHRINKAGE 0.03 /* of the stream, by the round before */

/* Some consecutive blocks, which shrink where they are. */
struct half {
    uint32_t first_block, end_block;
    uint32_t start, end;        /* in the stream */
    struct huf_buffer frequent; /* of huf_pair_count: from this half of the bins */
    struct huf_replacer *replacer;
    uint16_t *recent; /* by a pair's hash: a tag of the pair and its block, times 4, plus its count there */
};

struct pairing {
    struct huf_draft *draft;
    struct half halves[HUF_HALVES];
    struct huf_pair_counter counters[HUF_HALVES];
    struct huf_buffer sizes; /* of uint16_t: the tokens in each symbol; 0 for a rule that was never used */
    uint32_t length;         /* of the stream */

    /* This round's. */
    uint32_t stride, least; /* every `stride`th pair is counted, and must show `least` times */
    double rule_bits;
    bool counts_rare_pairs;
    uint32_t first_fresh; /* pairs of two earlier symbols have already been found too rare */
    uint8_t *is_frequent; /* by symbol */
    struct huf_candidates candidates;
};

static huf_status count_tokens(struct pairing *pairing) {
    struct huf_draft *draft = pairing->draft;
    draft->counts = calloc(huf_token_count(draft), sizeof(uint32_t));
    if (!draft->counts) return HUF_NO_MEMORY;
    for (uint32_t at = 0; at < pairing->length; at++) draft->counts[draft->stream[at]]++;
    uint16_t one = 1;
    for (uint32_t token = 0; token < huf_token_count(draft); token++) HUF_PUSH(pairing->sizes, one);
    return huf_buffer_status(&pairing->sizes);
}

/* Drops the pairs that a block has already shown often enough, and returns the number left. A pair that
 * another has pushed out of the table is counted afresh, which does little harm. */
static size_t drop_repeats(uint16_t *recent, uint32_t block, uint64_t *pairs, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t hash = huf_pair_hash(pairs[kept] = pairs[i]);
        uint16_t *slot = &recent[hash >> (64 - RECENT_BITS)], tag = (uint16_t)(((hash >> 32) + block) * 4);
        unsigned times = (*slot ^ tag) < 4 ? *slot ^ tag : 0;
        kept += times < MOST_IN_A_BLOCK;
        *slot = (uint16_t)(tag + times + (times < MOST_IN_A_BLOCK));
    }
    return kept;
}

static void count_block(struct pairing *pairing, unsigned half, uint32_t block, size_t at, size_t end) {
    const uint32_t *stream = pairing->draft->stream;
    const uint8_t *is_frequent = pairing->is_frequent;
    size_t stride = pairing->stride, fresh = pairing->first_fresh;
    while (at + 1 < end) {
        uint64_t pairs[256];
        size_t count = 0;
        for (int step = 0; step < 256 && at + 1 < end; step++, at += stride) {
            uint32_t left = stream[at], right = stream[at + 1];
            pairs[count] = huf_pair(left, right);
            count += (size_t)(is_frequent[left] & is_frequent[right] & ((left >= fresh) | (right >= fresh)));
        }
        if (pairing->counts_rare_pairs)
            count = drop_repeats(pairing->halves[half].recent, block, pairs, count);
        for (size_t i = 0; i < count; i++) huf_counter_add(&pairing->counters[half], pairs[i]);
    }
}

static huf_status count_pairs(void *context, unsigned number) {
    struct pairing *pairing = context;
    const struct half *half = &pairing->halves[number];
    const struct huf_draft_block *blocks = huf_draft_blocks(pairing->draft);
    memset(half->recent, 0, sizeof *half->recent << RECENT_BITS);
    /* The sample is every `stride`th place of the half, wherever its blocks start. */
    for (uint32_t block = half->first_block, at = half->start; block < half->end_block;
         at = blocks[block++].end)
        count_block(pairing, number, block,
                    at + (pairing->stride - (at - half->start) % pairing->stride) % pairing->stride,
                    blocks[block].end);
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
    bool dominates = count > pairing->rule_bits && count > counts[left] / 2 && count > counts[right] / 2;
    return dominates || count * (log2(count / by_chance) - LOG2_E) > pairing->rule_bits;
}

static huf_status choose_pairs(void *context, unsigned number) {
    struct pairing *pairing = context;
    struct huf_buffer *frequent = &pairing->halves[number].frequent;
    frequent->size = 0;
    HUF_TRY(huf_counters_drain(pairing->counters, number, pairing->least, frequent));
    struct huf_pair_count *pairs = HUF_ITEMS(struct huf_pair_count, *frequent);
    size_t kept = 0;
    for (size_t i = 0; i < HUF_COUNT(struct huf_pair_count, *frequent); i++)
        if (is_worth_a_rule(pairing, pairs[i].pair, pairs[i].count * pairing->stride))
            pairs[kept++] = pairs[i];
    frequent->size = kept * sizeof *pairs;
    return HUF_OK;
}

static huf_status add_rules(struct pairing *pairing) {
    struct huf_draft *draft = pairing->draft;
    size_t count =
        (pairing->halves[0].frequent.size + pairing->halves[1].frequent.size) / sizeof(struct huf_pair_count);
    HUF_TRY(huf_candidates_new(&pairing->candidates, count));
    uint32_t *counts = realloc(draft->counts, (huf_symbol_count(draft) + count) * sizeof *counts);
    if (counts) draft->counts = counts;
    if (!counts || !huf_buffer_reserve(&draft->rules, count * sizeof(struct huf_rule)) ||
        !huf_buffer_reserve(&pairing->sizes, count * sizeof(uint16_t)))
        return HUF_NO_MEMORY;
    const uint16_t *sizes = HUF_ITEMS(uint16_t, pairing->sizes);
    for (struct half *half = pairing->halves; half < pairing->halves + HUF_HALVES; half++) {
        const struct huf_pair_count *pairs = HUF_ITEMS(struct huf_pair_count, half->frequent);
        for (size_t i = 0; i < HUF_COUNT(*pairs, half->frequent) && huf_symbol_count(draft) < HUF_MAX_SYMBOLS;
             i++) {
            huf_candidates_add(&pairing->candidates, (struct huf_candidate){pairs[i].pair, pairs[i].count,
                                                                            huf_symbol_count(draft)});
            struct huf_rule rule = {(uint32_t)(pairs[i].pair >> 32), (uint32_t)pairs[i].pair};
            uint16_t size = (uint16_t)(sizes[rule.left] + sizes[rule.right]);
            HUF_PUSH(pairing->sizes, size);
            HUF_PUSH(draft->rules, rule);
        }
    }
    return HUF_OK;
}

static huf_status replace_pairs(void *context, unsigned number) {
    struct pairing *pairing = context;
    struct huf_draft *draft = pairing->draft;
    struct half *half = &pairing->halves[number];
    struct huf_replacer *replacer = half->replacer;
    free(replacer->uses);
    replacer->first_new = draft->rounds ? draft->round_ends[draft->rounds - 1] : huf_token_count(draft);
    replacer->uses = calloc(huf_symbol_count(draft) - replacer->first_new + 1, sizeof *replacer->uses);
    if (!replacer->uses) return HUF_NO_MEMORY;
    struct huf_draft_block *blocks = huf_draft_blocks(draft);
    uint32_t start = half->end = half->start;
    for (uint32_t block = half->first_block; block < half->end_block; block++) {
        uint32_t end = blocks[block].end;
        half->end += huf_replace_pairs(&pairing->candidates, replacer, draft->stream + start, end - start,
                                       draft->stream + half->end);
        blocks[block].end = half->end;
        start = end;
    }
    return HUF_OK;
}

/* Each use of a new rule has taken one occurrence from each of its parts. */
static void update_counts(struct pairing *pairing) {
    struct huf_draft *draft = pairing->draft;
    const struct huf_replacer *first = pairing->halves[0].replacer, *second = pairing->halves[1].replacer;
    for (uint32_t symbol = first->first_new, i = 0; symbol < huf_symbol_count(draft); symbol++, i++) {
        struct huf_rule rule = HUF_ITEMS(struct huf_rule, draft->rules)[symbol - huf_token_count(draft)];
        uint32_t uses = draft->counts[symbol] = first->uses[i] + second->uses[i];
        draft->counts[rule.left] -= uses;
        draft->counts[rule.right] -= uses;
        pairing->length -= uses;
        if (!uses) HUF_ITEMS(uint16_t, pairing->sizes)[symbol] = 0;
    }
}

static huf_status run_round(struct pairing *pairing, uint32_t threshold) {
    struct huf_draft *draft = pairing->draft;
    uint32_t stride = threshold / SAMPLE_HITS < 31 ? threshold / SAMPLE_HITS : 31;
    if (stride <= pairing->length / MOST_COUNTED) stride = pairing->length / MOST_COUNTED + 1;
    pairing->stride = stride |= 1; /* odd, since words and separators tend to alternate */
    pairing->least = threshold / stride < 2 ? 2 : threshold / stride;
    pairing->rule_bits = fmin(LEAST_RULE_BITS + pairing->length / SYMBOLS_PER_RULE_BIT, MOST_RULE_BITS);
    pairing->counts_rare_pairs = threshold <= RARE && draft->rounds >= COMMON_ROUNDS;

    free(pairing->is_frequent);
    if (!(pairing->is_frequent = calloc(huf_symbol_count(draft), 1))) return HUF_NO_MEMORY;
    for (uint32_t symbol = HUF_END_SYMBOL + 1; symbol < huf_symbol_count(draft); symbol++)
        pairing->is_frequent[symbol] = draft->counts[symbol] >= threshold;
    for (int half = 0; half < HUF_HALVES; half++) huf_counter_clear(&pairing->counters[half]);
    huf_candidates_free(&pairing->candidates);

    HUF_TRY(huf_run_halves(count_pairs, pairing, draft->two_threads));
    HUF_TRY(huf_run_halves(choose_pairs, pairing, draft->two_threads));
    HUF_TRY(add_rules(pairing));
    HUF_TRY(huf_run_halves(replace_pairs, pairing, draft->two_threads));
    update_counts(pairing);
    return HUF_OK;
}

/* Drops the rules that lost every overlap, and closes the gap between the halves. */
static huf_status close_gaps(struct pairing *pairing) {
    struct huf_draft *draft = pairing->draft;
    struct huf_rule *rules = HUF_ITEMS(struct huf_rule, draft->rules);
    uint32_t tokens = huf_token_count(draft), next = 0, length = 0;
    uint32_t *numbers = huf_table_unset(huf_symbol_count(draft), sizeof *numbers);
    if (!numbers) return HUF_NO_MEMORY;
    for (uint32_t round = 0, symbol = 0; round < draft->rounds; draft->round_ends[round++] = next) {
        for (; symbol < draft->round_ends[round]; symbol++) {
            if (!HUF_ITEMS(uint16_t, pairing->sizes)[symbol]) continue;
            if (symbol >= tokens)
                rules[next - tokens] = (struct huf_rule){numbers[rules[symbol - tokens].left],
                                                         numbers[rules[symbol - tokens].right]};
            draft->counts[next] = draft->counts[symbol];
            numbers[symbol] = next++;
        }
    }
    draft->rules.size = (next - tokens) * sizeof *rules;
    for (const struct half *half = pairing->halves; half < pairing->halves + HUF_HALVES; half++) {
        for (uint32_t block = half->first_block; block < half->end_block; block++)
            huf_draft_blocks(draft)[block].end -= half->start - length;
        for (uint32_t at = half->start; at < half->end; at++)
            draft->stream[length++] = numbers[draft->stream[at]];
    }
    huf_table_free(numbers);
    return HUF_OK;
}

static huf_status split_stream(struct pairing *pairing) {
    const struct huf_draft_block *blocks = huf_draft_blocks(pairing->draft);
    uint32_t middle = huf_middle_block(pairing->draft), cut = blocks[middle - 1].end;
    pairing->halves[0] = (struct half){0, middle, 0, .end = cut};
    pairing->halves[1] = (struct half){middle, huf_block_count(pairing->draft), cut, .end = pairing->length};
    for (int number = 0; number < HUF_HALVES; number++) {
        struct half *half = &pairing->halves[number];
        uint32_t size = half->end - half->start;
        HUF_TRY(huf_counter_new(&pairing->counters[number], size <= MOST_COUNTED ? size : MOST_COUNTED + 1));
        if (!(half->replacer = malloc(sizeof *half->replacer))) return HUF_NO_MEMORY;
        half->replacer->uses = NULL;
        if (!(half->recent = malloc(sizeof *half->recent << RECENT_BITS))) return HUF_NO_MEMORY;
    }
    return HUF_OK;
}

static huf_status run_rounds(struct pairing *pairing) {
    struct huf_draft *draft = pairing->draft;
    double scale = sqrt(pairing->length / 1e7);
    HUF_TRY(split_stream(pairing));
    HUF_TRY(count_tokens(pairing));
    for (uint32_t last_threshold = 0, first_new = 0; draft->rounds < HUF_MAX_ROUNDS;) {
        uint32_t threshold = LEAST_COUNT, length = pairing->length;
        if (draft->rounds < FIRST_ROUNDS)
            threshold += (uint32_t)((thresholds[draft->rounds] - LEAST_COUNT) * scale);
        pairing->first_fresh = threshold == last_threshold ? first_new : 0;
        first_new = huf_symbol_count(draft);
        HUF_TRY(run_round(pairing, last_threshold = threshold));
        draft->round_ends[draft->rounds++] = huf_symbol_count(draft);
        if (draft->rounds >= FIRST_ROUNDS && length - pairing->length < LEAST_SHRINKAGE * length) break;
    }
    return close_gaps(pairing);
}

huf_status huf_learn_phrases(struct huf_draft *draft) {
    struct pairing pairing = {.draft = draft, .length = huf_stream_length(draft)};
    huf_status status = run_rounds(&pairing);
    for (int number = 0; number < HUF_HALVES; number++) {
        struct half *half = &pairing.halves[number];
        huf_counter_free(&pairing.counters[number]);
        huf_buffer_free(&half->frequent);
        if (half->replacer) free(half->replacer->uses);
        free(half->replacer);
        free(half->recent);
    }
    huf_candidates_free(&pairing.candidates);
    huf_buffer_free(&pairing.sizes);
    free(pairing.is_frequent);
    return status;
}

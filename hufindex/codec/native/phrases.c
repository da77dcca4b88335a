/* Opening a segment means reading all of its rules, so they are packed for speed: in runs whose fields
 * have one width, with no codeword to decode. Within a group the rules ascend, and each part is written
 * as the step from the rule before; the right part's step wraps around. */
#include "phrases.h"

#include "cpu.h"

#define RUN 8
#define WIDTH_BITS 5
#define MAX_WIDTH 25

static uint32_t wrap_mask(uint32_t symbols) { return (uint32_t)((1ull << huf_bit_width(symbols - 1)) - 1); }

static void write_run(const struct huf_rule *rules, uint32_t count, struct huf_rule previous, uint32_t wrap,
                      struct huf_writer *out) {
    struct huf_rule steps[RUN], all = {0, 0};
    for (uint32_t i = 0; i < count; previous = rules[i++]) {
        all.left |= steps[i].left = rules[i].left - previous.left;
        all.right |= steps[i].right = (rules[i].right - previous.right) & wrap;
    }
    unsigned left_bits = huf_bit_width(all.left), right_bits = huf_bit_width(all.right | 1);
    huf_put(out, left_bits << WIDTH_BITS | right_bits, 2 * WIDTH_BITS);
    for (uint32_t i = 0; i < count; i++)
        huf_put(out, (uint64_t)steps[i].left << right_bits | steps[i].right, left_bits + right_bits);
}

void huf_write_phrases(const struct huf_draft *draft, struct huf_writer *out) {
    uint32_t wrap = wrap_mask(huf_symbol_count(draft));
    for (unsigned round = 0; round < draft->rounds; round++) {
        for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
            const uint32_t *bounds = draft->group_starts + huf_group(tier, HUF_TOKEN_LEVELS + round);
            for (uint32_t id = bounds[0]; id < bounds[1]; id += RUN) {
                struct huf_rule previous = id > bounds[0] ? draft->final_rules[id - 1] : (struct huf_rule){0, 0};
                write_run(draft->final_rules + id, bounds[1] - id < RUN ? bounds[1] - id : RUN, previous, wrap, out);
            }
        }
    }
    huf_align(out);
}

HUF_INLINE bool read_group(struct huf_reader *reader, uint32_t id, uint32_t end, uint32_t count,
                           union huf_symbol *symbols) {
    struct huf_reader in = *reader;
    uint32_t wrap = wrap_mask(count), left = 0, right = 0, highest_right = 0;
    while (id < end) {
        unsigned left_bits = huf_get(&in, WIDTH_BITS), right_bits = huf_get(&in, WIDTH_BITS);
        if (left_bits > MAX_WIDTH || right_bits > MAX_WIDTH || !right_bits) return false;
        unsigned bits = left_bits + right_bits;
        for (uint32_t run_end = end - id < RUN ? end : id + RUN; id < run_end; id++, in.at += bits) {
            uint64_t steps = huf_peek(&in) >> (64 - bits);
            left += (uint32_t)(steps >> right_bits);
            right = (right + ((uint32_t)steps & ((1u << right_bits) - 1))) & wrap;
            highest_right = right > highest_right ? right : highest_right;
            symbols[id].rule = (struct huf_rule){left, right};
        }
        if (left >= count || highest_right >= count) return false;
    }
    *reader = in;
    return true;
}

/* A part that is not yet measured is the document end, this rule, or a later one. */
HUF_INLINE bool measure_group(uint32_t id, uint32_t end, const union huf_symbol *symbols, uint32_t *measures) {
    uint32_t faults = 0;
    for (; id < end; id++) {
        uint32_t left = measures[symbols[id].rule.left], right = measures[symbols[id].rule.right];
        uint32_t sum = measures[id] = left + right, carry_from_tokens = (sum ^ left ^ right) & (HUF_MAX_PHRASE + 1);
        faults |= (((left - 1) | (right - 1)) & 1u << 31) | carry_from_tokens;
    }
    return !faults;
}

HUF_INLINE bool read_rules(struct huf_reader in, const struct huf_head *head, union huf_symbol *symbols,
                           uint32_t *measures) {
    for (unsigned round = 0; round < head->rounds; round++) {
        for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
            const uint32_t *bounds = head->group_starts + huf_group(tier, HUF_TOKEN_LEVELS + round);
            if (!read_group(&in, bounds[0], bounds[1], head->symbols, symbols) ||
                !measure_group(bounds[0], bounds[1], symbols, measures))
                return false;
        }
    }
    return !huf_overrun(&in);
}

#ifdef HUF_X86
__attribute__((target("bmi2"))) static bool read_rules_bmi2(struct huf_reader in, const struct huf_head *head,
                                                            union huf_symbol *symbols, uint32_t *measures) {
    return read_rules(in, head, symbols, measures);
}
#endif

huf_status huf_read_phrases(const struct huf_head *head, struct huf_bytes data, union huf_symbol *symbols,
                            uint32_t *measures) {
    static const uint32_t unpaired[HUF_LEVELS] = {1 | 1 << 10, 1, 1 | 1 << 20};
    for (unsigned group = 0; group < HUF_GROUPS; group++) {
        uint32_t first = head->group_starts[group], count = head->group_starts[group + 1] - first;
        uint32_t measure = unpaired[group % HUF_LEVELS];
        if (!measure) {
            memset(measures + first, 0, count * sizeof *measures);
            continue;
        }
        memset(symbols + first, 0, count * sizeof *symbols);
        for (uint32_t i = 0; i < count; i++) measures[first + i] = measure;
    }
#ifdef HUF_X86
    if (HUF_CPU_HAS("bmi2")) return read_rules_bmi2(huf_reader_of(data), head, symbols, measures) ? HUF_OK : HUF_BAD_PHRASE;
#endif
    return read_rules(huf_reader_of(data), head, symbols, measures) ? HUF_OK : HUF_BAD_PHRASE;
}

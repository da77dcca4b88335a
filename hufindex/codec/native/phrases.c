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
                struct huf_rule previous =
                    id > bounds[0] ? draft->final_rules[id - 1] : (struct huf_rule){0, 0};
                write_run(draft->final_rules + id, bounds[1] - id < RUN ? bounds[1] - id : RUN, previous,
                          wrap, out);
            }
        }
    }
    huf_align(out);
}

struct run {
    unsigned left_bits, right_bits;
    uint32_t left, right, highest_right, wrap;
};

HUF_INLINE void take_rule(struct run *run, uint64_t bits, huf_symbol *symbol) {
    uint64_t steps = bits >> (64 - run->left_bits - run->right_bits);
    run->left += (uint32_t)(steps >> run->right_bits);
    run->right = (run->right + ((uint32_t)steps & ((1u << run->right_bits) - 1))) & run->wrap;
    run->highest_right = run->right > run->highest_right ? run->right : run->highest_right;
    atomic_store_explicit(symbol, (uint64_t)run->right << 32 | (2 * run->left + 1), memory_order_relaxed);
}

HUF_INLINE bool read_group(struct huf_reader *reader, huf_symbol *next, const huf_symbol *end,
                           uint32_t count) {
    struct huf_reader in = *reader;
    struct run run = {.wrap = wrap_mask(count)};
    while (next < end) {
        uint32_t widths = huf_get(&in, 2 * WIDTH_BITS);
        run.left_bits = widths >> WIDTH_BITS;
        run.right_bits = widths & ((1 << WIDTH_BITS) - 1);
        if (run.left_bits > MAX_WIDTH || run.right_bits > MAX_WIDTH || !run.right_bits) return false;
        unsigned bits = run.left_bits + run.right_bits;
        if (end - next >= RUN && in.at / 8 + 8 * RUN <= in.size) {
#pragma GCC unroll 8
            for (int i = 0; i < RUN; i++, in.at += bits)
                take_rule(&run, huf_load_bits(in.data, in.at), next++);
        } else {
            for (int i = 0; i < RUN && next < end; i++, in.at += bits) take_rule(&run, huf_peek(&in), next++);
        }
        if (run.left >= count || run.highest_right >= count) return false;
    }
    *reader = in;
    return true;
}

HUF_INLINE bool read_rules(struct huf_reader in, const struct huf_head *head, huf_symbol *symbols) {
    for (unsigned round = 0; round < head->rounds; round++) {
        for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
            const uint32_t *bounds = head->group_starts + huf_group(tier, HUF_TOKEN_LEVELS + round);
            if (!read_group(&in, symbols + bounds[0], symbols + bounds[1], head->symbols)) return false;
        }
    }
    return !huf_overrun(&in);
}

#ifdef HUF_X86
__attribute__((target("bmi2"))) static bool read_rules_bmi2(struct huf_reader in, const struct huf_head *head,
                                                            huf_symbol *symbols) {
    return read_rules(in, head, symbols);
}
#endif

huf_status huf_read_phrases(const struct huf_head *head, struct huf_bytes data, huf_symbol *symbols) {
    for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
        const uint32_t *bounds = head->group_starts + huf_group(tier, 0);
        memset((void *)(symbols + bounds[0]), 0, (bounds[HUF_TOKEN_LEVELS] - bounds[0]) * sizeof *symbols);
    }
#ifdef HUF_X86
    if (HUF_CPU_HAS("bmi2"))
        return read_rules_bmi2(huf_reader_of(data), head, symbols) ? HUF_OK : HUF_BAD_PHRASE;
#endif
    return read_rules(huf_reader_of(data), head, symbols) ? HUF_OK : HUF_BAD_PHRASE;
}

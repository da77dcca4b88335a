#include "phrases.h"

#include "cpu.h"

/* Within a group, rules ascend. The left part is written as the step from the one before. The right is
 * a step too if the left is unchanged, and otherwise its group and its index there. */
enum context {
    LEFT_STEP = 0,               /* + a quarter of the previous left step's bucket */
    RIGHT_STEP = LEFT_STEP + 25, /* + half the width of the previous right part */
    RIGHT_GROUP = RIGHT_STEP + 13, /* + the round */
    CONTEXTS = RIGHT_GROUP + HUF_MAX_ROUNDS,
};

HUF_INLINE unsigned right_step_context(uint32_t previous_right) {
    return RIGHT_STEP + huf_bit_width(previous_right | 1) / 2;
}

static unsigned index_bits(const uint32_t *group_starts, unsigned group) {
    uint32_t size = group_starts[group + 1] - group_starts[group];
    return size ? huf_bit_width(size - 1) : 0;
}

static void write_group(const struct huf_draft *draft, unsigned tier, unsigned round, struct huf_book_writer *book,
                        struct huf_writer *out) {
    const uint32_t *starts = draft->group_starts, *bounds = starts + huf_group(tier, HUF_TOKEN_LEVELS + round);
    struct huf_rule previous = {UINT32_MAX, 0};
    for (uint32_t id = bounds[0], bucket = 0; id < bounds[1]; id++) {
        struct huf_rule rule = draft->final_rules[id];
        bucket = huf_book_put_number(book, out, LEFT_STEP + bucket / 4, rule.left - previous.left);
        if (rule.left == previous.left) {
            huf_book_put_number(book, out, right_step_context(previous.right), rule.right - previous.right - 1);
        } else {
            unsigned group = huf_group_of(starts, rule.right);
            huf_book_put(book, out, RIGHT_GROUP + round, group);
            huf_book_put_raw(book, out, rule.right - starts[group], index_bits(starts, group));
        }
        previous = rule;
    }
}

huf_status huf_write_phrases(const struct huf_draft *draft, struct huf_writer *out) {
    struct huf_book_writer book;
    huf_status status = huf_book_begin(&book, CONTEXTS, HUF_GROUPS);
    for (int pass = 0; !status && pass < 2; pass++) {
        for (unsigned round = 0; round < draft->rounds; round++)
            for (unsigned tier = 0; tier < HUF_TIERS; tier++) write_group(draft, tier, round, &book, out);
        if (!pass) status = huf_book_seal(&book, out);
    }
    huf_book_end(&book);
    huf_align(out);
    return status;
}

/* What a codebook's value stands for: a base, and a number of further bits to add to it. A value that
 * is no bucket has a base beyond every symbol. */
struct span {
    uint32_t base, bits;
};

struct rule_reader {
    struct huf_book book;
    struct huf_reader in;
    struct span spans[2][HUF_GROUPS]; /* of groups, and of buckets */
};

HUF_INLINE uint32_t get_value(const struct huf_book *book, struct huf_reader *in, unsigned context,
                              const struct span *spans, unsigned *value) {
    uint64_t bits = huf_peek(in);
    unsigned entry = huf_book_find(book, context, bits);
    struct span span = spans[*value = entry >> 4];
    in->invalid |= !entry;
    in->at += (entry & 15) + span.bits;
    return span.base + (uint32_t)huf_top_bits(bits << (entry & 15), span.bits);
}

HUF_INLINE bool read_group(struct rule_reader *reader, unsigned round, uint32_t id, uint32_t end, uint32_t count,
                           union huf_symbol *symbols) {
    const struct huf_book book = reader->book;
    struct huf_reader in = reader->in;
    struct huf_rule rule = {UINT32_MAX, 0};
    for (unsigned bucket = 0, value; id < end; id++) {
        uint32_t step = get_value(&book, &in, LEFT_STEP + bucket / 4, reader->spans[1], &bucket);
        /* Masks, because a branch here would be a coin toss. */
        uint32_t same = -(uint32_t)(step == 0);
        unsigned context = (right_step_context(rule.right) & same) | ((RIGHT_GROUP + round) & ~same);
        rule.left += step;
        rule.right = ((rule.right + 1) & same) + get_value(&book, &in, context, reader->spans[same & 1], &value);
        if (rule.left >= count || rule.right >= count) return false;
        symbols[id].rule = rule;
    }
    reader->in = in;
    return true;
}

/* A part that is not yet measured is the document end, this rule, or a later one. */
HUF_INLINE bool measure_group(uint32_t id, uint32_t end, const union huf_symbol *symbols, uint32_t *measures) {
    bool broken = false;
    for (; id < end; id++) {
        uint32_t left = measures[symbols[id].rule.left], right = measures[symbols[id].rule.right];
        broken |= !left | !right | (HUF_TOKENS_OF(left) + HUF_TOKENS_OF(right) > HUF_MAX_PHRASE);
        measures[id] = left + right;
    }
    return !broken;
}

HUF_INLINE bool read_rules(struct rule_reader *reader, const struct huf_head *head, union huf_symbol *symbols,
                           uint32_t *measures) {
    for (unsigned round = 0; round < head->rounds; round++) {
        for (unsigned tier = 0; tier < HUF_TIERS; tier++) {
            const uint32_t *bounds = head->group_starts + huf_group(tier, HUF_TOKEN_LEVELS + round);
            if (!read_group(reader, round, bounds[0], bounds[1], head->symbols, symbols) ||
                !measure_group(bounds[0], bounds[1], symbols, measures))
                return false;
        }
    }
    return !huf_overrun(&reader->in);
}

#ifdef HUF_X86
__attribute__((target("bmi2"))) static bool read_rules_bmi2(struct rule_reader *reader, const struct huf_head *head,
                                                            union huf_symbol *symbols, uint32_t *measures) {
    return read_rules(reader, head, symbols, measures);
}
#endif

static bool read_rules_best(struct rule_reader *reader, const struct huf_head *head, union huf_symbol *symbols,
                            uint32_t *measures) {
#ifdef HUF_X86
    if (HUF_CPU_HAS("bmi2")) return read_rules_bmi2(reader, head, symbols, measures);
#endif
    return read_rules(reader, head, symbols, measures);
}

huf_status huf_read_phrases(const struct huf_head *head, struct huf_bytes data, union huf_symbol *symbols,
                            uint32_t *measures) {
    static const uint32_t token_measures[HUF_DOCUMENT_END] = {1 | 1 << 10, 1, 1 | 1 << 20};
    struct rule_reader reader = {.in = huf_reader_of(data)};
    for (unsigned group = 0; group < HUF_GROUPS; group++) {
        uint32_t first = head->group_starts[group], end = head->group_starts[group + 1];
        unsigned level = group % HUF_LEVELS;
        reader.spans[0][group] = (struct span){first, index_bits(head->group_starts, group)};
        reader.spans[1][group] = group < HUF_BUCKETS ? (struct span){huf_bucket_base(group), huf_bucket_bits(group)}
                                                     : (struct span){2 * HUF_MAX_SYMBOLS, 0};
        if (level < HUF_DOCUMENT_END)
            for (uint32_t id = first; id < end; id++) measures[id] = token_measures[level];
    }
    huf_status status = huf_book_read(&reader.book, &reader.in, CONTEXTS, HUF_GROUPS);
    if (!status && !read_rules_best(&reader, head, symbols, measures)) status = HUF_BAD_PHRASE;
    huf_book_free(&reader.book);
    return status;
}

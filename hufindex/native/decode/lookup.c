#include "lookup.h"

#include "segment/dictionary.h"
#include "text/keys.h"
#include "text/similar.h"

struct huf_lookup {
    const struct huf_selector *selector;
    uint32_t format;
    uint32_t pattern[2 * HUF_MAX_KEY], word[HUF_MAX_KEY];
    size_t pattern_size;
    struct huf_page_outline page;
    struct huf_page_tokens run;
};

static void compose_pattern(struct huf_lookup *lookup) {
    const uint8_t *at = lookup->selector->pattern.data, *end = at + lookup->selector->pattern.size;
    for (lookup->pattern_size = 0; at < end;) {
        const uint8_t *star = memchr(at, HUF_STAR, (size_t)(end - at)), *part_end = star ? star : end;
        lookup->pattern_size +=
            huf_compose(at, (size_t)(part_end - at), lookup->pattern + lookup->pattern_size);
        if (star) lookup->pattern[lookup->pattern_size++] = HUF_ANY;
        at = part_end + (star != NULL);
    }
}

static bool contains(struct huf_bytes text, struct huf_bytes part) {
    for (size_t at = 0; at + part.size <= text.size; at++)
        if (text.data[at] == part.data[0] && !memcmp(text.data + at, part.data, part.size)) return true;
    return false;
}

static bool has_sign(struct huf_bytes text, struct huf_bytes sign) {
    uint32_t wanted, character;
    if (huf_read_character(sign.data, sign.data + sign.size, &wanted) < sign.size) return contains(text, sign);
    for (const uint8_t *at = text.data, *end = at + text.size; at < end;) {
        at += huf_read_character(at, end, &character);
        if (character == wanted) return true;
    }
    return false;
}

static bool key_fits(struct huf_lookup *lookup, struct huf_bytes key) {
    const struct huf_selector *selector = lookup->selector;
    if (selector->likeness == HUF_EQUAL) return huf_is_form_of(key, selector->pattern);
    if (selector->likeness == HUF_CONTAINS) return contains(key, selector->pattern);
    size_t size = huf_compose(key.data, key.size, lookup->word);
    if (selector->likeness == HUF_WILDCARD)
        return huf_wildcard_matches(lookup->pattern, lookup->pattern_size, lookup->word, size);
    unsigned edits = selector->likeness == HUF_ONE_EDIT ? 1 : 2;
    return huf_within_edits(lookup->pattern, lookup->pattern_size, lookup->word, size, edits);
}

/* A word with a lead has a second reading: \new is `ew`, and `new`. It is filed under the first. So a pattern
 * with a fixed start asks for the second by starting with the sign, and any other pattern tries both. */
bool huf_lookup_fits(struct huf_lookup *lookup, struct huf_bytes token) {
    const struct huf_selector *selector = lookup->selector;
    if (selector->likeness == HUF_HAS_SIGN) return has_sign(token, selector->pattern);
    uint8_t key[HUF_MAX_KEY];
    size_t size = huf_fold(token.data, token.size, selector->exact, lookup->format, key);
    if (key_fits(lookup, (struct huf_bytes){key, size})) return true;
    if (!huf_may_start_escape(token.data[0])) return false;
    size = huf_fold_with_lead(token.data, token.size, selector->exact, lookup->format, key);
    bool has_fixed_start = selector->likeness == HUF_EQUAL ||
                           (selector->likeness == HUF_WILDCARD && selector->pattern.data[0] != HUF_STAR);
    size_t skipped = !has_fixed_start;
    return size && key_fits(lookup, (struct huf_bytes){key + skipped, size - skipped});
}

static bool can_select(const struct huf_selector *selector) {
    return selector->pattern.size && selector->pattern.size <= HUF_MAX_KEY;
}

struct huf_lookup *huf_lookup_new(uint32_t format, const struct huf_selector *selector) {
    struct huf_lookup *lookup = malloc(sizeof *lookup);
    if (!lookup) return NULL;
    lookup->selector = selector;
    lookup->format = format;
    compose_pattern(lookup);
    return lookup;
}

/* How the start of the last key of the run that has been read compares with the selector's. */
static int order_of_run_end(const struct huf_lookup *lookup) {
    struct huf_bytes start = lookup->selector->start,
                     last = huf_page_token(&lookup->run, lookup->run.count - 1);
    uint8_t key[HUF_MAX_KEY];
    size_t size = huf_fold(last.data, last.size, false, lookup->format, key);
    return huf_compare((struct huf_bytes){key, size < start.size ? size : start.size}, start);
}

/* The first run of the page that does not end before the selector's start. */
static huf_status find_run(struct huf_lookup *lookup, uint32_t *run) {
    uint32_t end = lookup->selector->start.size ? lookup->page.runs - 1 : 0;
    for (*run = 0; *run < end;) {
        uint32_t middle = (*run + end) / 2;
        HUF_TRY(huf_read_runs(&lookup->page, middle, middle + 1, &lookup->run));
        if (order_of_run_end(lookup) < 0)
            *run = middle + 1;
        else
            end = middle;
    }
    return HUF_OK;
}

static huf_status select_on_page(struct huf_lookup *lookup, uint32_t page, struct huf_buffer *selected) {
    uint32_t run;
    HUF_TRY(find_run(lookup, &run));
    for (; run < lookup->page.runs; run++) {
        HUF_TRY(huf_read_runs(&lookup->page, run, run + 1, &lookup->run));
        for (uint32_t i = 0; i < lookup->run.count; i++) {
            struct huf_selected found = {lookup->run.ids[i],
                                         page * HUF_PAGE_TOKENS + run * HUF_RUN_TOKENS + i};
            if (huf_lookup_fits(lookup, huf_page_token(&lookup->run, i))) HUF_PUSH(*selected, found);
        }
        if (lookup->selector->start.size && order_of_run_end(lookup) > 0) break;
    }
    return HUF_OK;
}

huf_status huf_select(const struct huf_head *head, struct huf_bytes data, uint32_t first, uint32_t end,
                      const struct huf_selector *selector, struct huf_buffer *selected) {
    if (!can_select(selector)) return HUF_OK;
    struct huf_lookup *lookup = huf_lookup_new(head->format, selector);
    if (!lookup) return HUF_NO_MEMORY;
    huf_status status = HUF_OK;
    for (uint32_t page = first; !status && page < end; page++) {
        status = huf_outline_page(head, data, first, page, &lookup->page);
        if (!status) status = select_on_page(lookup, page, selected);
    }
    free(lookup);
    return status ? status : huf_buffer_status(selected);
}

huf_status huf_select_numbers(const struct huf_head *head, const struct huf_selector *selector,
                              struct huf_buffer *occurrences, size_t first) {
    struct huf_occurrence *all = HUF_ITEMS(struct huf_occurrence, *occurrences);
    size_t count = HUF_COUNT(*all, *occurrences), kept = first;
    occurrences->size = first * sizeof *all;
    if (first == count || !can_select(selector)) return HUF_OK;
    struct huf_lookup *lookup = huf_lookup_new(head->format, selector);
    if (!lookup) return HUF_NO_MEMORY;
    for (size_t i = first; i < count; i++) {
        uint8_t room[HUF_MAX_DIGITS];
        if (huf_lookup_fits(lookup, huf_digits_of(all[i].name - HUF_FIRST_NUMBER, room)))
            all[kept++] = all[i];
    }
    occurrences->size = kept * sizeof *all;
    free(lookup);
    return HUF_OK;
}

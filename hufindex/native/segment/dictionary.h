/* Dictionary pages: each token's text and tier, front-coded, with ASCII case set apart. */
#ifndef HUF_DICTIONARY_H
#define HUF_DICTIONARY_H

#include "draft.h"
#include "head.h"
#include "text/unicode.h"

#define HUF_PAGE_RUNS (HUF_PAGE_TOKENS / HUF_RUN_TOKENS)
#define HUF_DICTIONARY_VALUES 257
#define HUF_DICTIONARY_CONTEXTS (257 + 256 + 24 + 8 + HUF_TIERS)

void huf_write_page(const struct huf_draft *draft, const struct huf_entry *entries, uint32_t count,
                    struct huf_book_writer *book, struct huf_writer *out);

/* The tokens of a page, or of one run. */
struct huf_page_tokens {
    uint32_t count;
    uint32_t ids[HUF_PAGE_TOKENS], offsets[HUF_PAGE_TOKENS + 1];
    uint8_t text[(HUF_PAGE_TOKENS + 1) * HUF_MAX_TOKEN];
};

static inline struct huf_bytes huf_page_token(const struct huf_page_tokens *page, uint32_t index) {
    return (struct huf_bytes){page->text + page->offsets[index],
                              page->offsets[index + 1] - page->offsets[index]};
}

/* A page's tokens' numbers, and where the texts of each of its runs lie. */
struct huf_page_outline {
    const struct huf_book *book;
    struct huf_bytes bytes;
    unsigned level;
    uint32_t tokens, runs, ids[HUF_PAGE_TOKENS];
    struct huf_run_bits {
        size_t start, end;
    } texts[HUF_PAGE_RUNS];
};

/* `data` holds the dictionary from the start of page `first` on, and `page` is not before `first`. */
huf_status huf_outline_page(const struct huf_head *head, struct huf_bytes data, uint32_t first, uint32_t page,
                            struct huf_page_outline *outline);

/* Reads the tokens of the runs from `first` up to `end`. */
huf_status huf_read_runs(const struct huf_page_outline *outline, uint32_t first, uint32_t end,
                         struct huf_page_tokens *tokens);

/* Both, for all of a page. */
huf_status huf_read_page(const struct huf_head *head, struct huf_bytes data, uint32_t first, uint32_t page,
                         struct huf_page_tokens *tokens);

/* Reads only the run that holds a word, a separator or a line end, and sets `run` to its number among
 * those of all pages. `data` is the whole dictionary. */
huf_status huf_read_run(const struct huf_head *head, struct huf_bytes data, uint32_t token, uint32_t *run,
                        struct huf_page_tokens *tokens);

#endif

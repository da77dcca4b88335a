/* The part of a pattern's search that deals in text: lines are judged, and those that match join the results.
 */
#ifndef HUF_LINE_JUDGING_H
#define HUF_LINE_JUDGING_H

#include "line_scanner.h"

/* A place in a batch: lines count from 0 in each document. */
struct huf_place {
    uint32_t document;
    uint64_t line;
};

static inline bool huf_is_wanted(const struct huf_line_scanner *scanner, uint32_t document) {
    return document != scanner->answered && document < scanner->wanted.size && scanner->wanted.data[document];
}

/* Splits off the first line, with its line end if it has one. */
static inline struct huf_bytes huf_take_line(struct huf_bytes *text) {
    if (!text->size) return *text;
    const uint8_t *line_feed = memchr(text->data, '\n', text->size);
    struct huf_bytes line = {text->data, line_feed ? (size_t)(line_feed + 1 - text->data) : text->size};
    *text = (struct huf_bytes){text->data + line.size, text->size - line.size};
    return line;
}

void huf_count_lines(struct huf_line_scanner *scanner, uint32_t document, uint32_t lines);

/* `line` has its line end, if it has one. */
void huf_note_line(struct huf_line_scanner *scanner, struct huf_place place, struct huf_bytes line,
                   enum huf_verdict verdict);

/* Judges the lines that end in the text, and returns what is left after them. */
struct huf_bytes huf_judge_lines(struct huf_line_scanner *scanner, struct huf_place *place,
                                 struct huf_bytes text, bool ends_document);

/* Decodes a block, and judges all its lines. */
huf_status huf_scan_text(struct huf_line_scanner *scanner, uint32_t block, struct huf_bytes data);

#endif

#include "line_judging.h"

/* NULL if memory has run out. */
static struct huf_found *found_in(struct huf_line_scanner *scanner, uint32_t document) {
    size_t count = HUF_COUNT(struct huf_found, scanner->found);
    if (count && HUF_ITEMS(struct huf_found, scanner->found)[count - 1].document == document)
        return HUF_ITEMS(struct huf_found, scanner->found) + count - 1;
    struct huf_found added = {document, .lines_end = HUF_COUNT(struct huf_found_line, scanner->lines)};
    HUF_PUSH(scanner->found, added);
    return scanner->found.failed ? NULL : HUF_ITEMS(struct huf_found, scanner->found) + count;
}

void huf_count_lines(struct huf_line_scanner *scanner, uint32_t document, uint32_t lines) {
    struct huf_found *found = found_in(scanner, document);
    if (found) found->counted += lines;
    if (scanner->interest == HUF_WHETHER_ANY) scanner->answered = document;
}

static struct huf_bytes without_ending(const struct huf_dfa *dfa, struct huf_bytes line) {
    size_t size = line.size - (line.data[line.size - 1] == '\n');
    size -= dfa->program.crlf && size && size < line.size && line.data[size - 1] == '\r';
    return (struct huf_bytes){line.data, size};
}

void huf_note_line(struct huf_line_scanner *scanner, struct huf_place place, struct huf_bytes line,
                   enum huf_verdict verdict) {
    if (verdict == HUF_NO) return;
    if (verdict == HUF_YES && scanner->interest < HUF_THEIR_TEXT) {
        huf_count_lines(scanner, place.document, 1);
        return;
    }
    struct huf_found *found = found_in(scanner, place.document);
    if (!found) return;
    huf_buffer_add(&scanner->text, line.data, line.size);
    scanner->bytes_kept += line.size;
    found->has_doubt |= verdict == HUF_MAYBE;
    if (scanner->interest >= HUF_THEIR_SPANS && !found->has_doubt)
        found->has_doubt =
            !huf_find_spans(&scanner->span_finder, scanner->dfa, without_ending(scanner->dfa, line),
                            scanner->interest == HUF_ALL_THEIR_SPANS, &scanner->spans);
    struct huf_found_line added = {place.line, scanner->text.size,
                                   HUF_COUNT(struct huf_span, scanner->spans)};
    HUF_PUSH(scanner->lines, added);
    found->lines_end++;
}

struct huf_bytes huf_judge_lines(struct huf_line_scanner *scanner, struct huf_place *place,
                                 struct huf_bytes text, bool ends_document) {
    while (text.size) {
        struct huf_bytes line = huf_take_line(&text);
        if (!ends_document && line.data[line.size - 1] != '\n') return line;
        if (huf_is_wanted(scanner, place->document))
            huf_note_line(scanner, *place, line,
                          huf_judge_line(scanner->dfa, without_ending(scanner->dfa, line)));
        place->line++;
    }
    return text;
}

/* Judges what a block has of one document. */
static void judge_part(struct huf_line_scanner *scanner, struct huf_place place, struct huf_bytes text,
                       bool ends_document) {
    struct huf_buffer *unfinished = &scanner->unfinished;
    if (unfinished->size) {
        const uint8_t *line_feed = memchr(text.data, '\n', text.size);
        size_t size = line_feed ? (size_t)(line_feed + 1 - text.data) : text.size;
        huf_buffer_add(unfinished, text.data, size);
        if (!line_feed && !ends_document) return;
        huf_judge_lines(scanner, &place, (struct huf_bytes){unfinished->data, unfinished->size}, true);
        unfinished->size = 0;
        text = (struct huf_bytes){text.data + size, text.size - size};
    }
    struct huf_bytes rest = huf_judge_lines(scanner, &place, text, ends_document);
    huf_buffer_add(unfinished, rest.data, rest.size);
}

huf_status huf_scan_text(struct huf_line_scanner *scanner, uint32_t number, struct huf_bytes data) {
    const struct huf_block *block = &scanner->decoder->head->blocks[number];
    struct huf_buffer *text = &scanner->spelled;
    text->size = scanner->ends.size = 0;
    HUF_TRY(huf_block_text(scanner->decoder, number, data, &scanner->symbols, text, &scanner->ends));
    scanner->bytes_spelled += text->size;
    struct huf_place place = {block->document, block->start.line};
    for (size_t i = 0, start = 0, count = HUF_COUNT(uint32_t, scanner->ends); i <= count; i++) {
        size_t end = i < count ? HUF_ITEMS(uint32_t, scanner->ends)[i] : text->size;
        if (huf_is_wanted(scanner, place.document))
            judge_part(scanner, place, (struct huf_bytes){text->data + start, end - start}, i < count);
        else
            scanner->unfinished.size = 0;
        place = (struct huf_place){place.document + 1, 0};
        start = end;
    }
    return huf_buffer_status(&scanner->unfinished);
}

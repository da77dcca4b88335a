#include <assert.h>

#include "exercise.h"
#include "pattern/line_scanner.h"

#define CLASSES 32 /* of ASCII characters, by their codes modulo this */
#define MOST_LETTERS 4

/* The pattern is a few classes in a row. */
static void build_dfa(struct huf_dfa *dfa, const uint8_t *query) {
    struct huf_instruction instructions[MOST_LETTERS + 1] = {{0}};
    struct huf_letter_run runs[129];
    uint32_t contexts[HUF_FIRST_LETTER + CLASSES] = {HUF_LINE_EDGE, HUF_UNKNOWN_LETTER};
    uint8_t sets[HUF_FIRST_LETTER + CLASSES][CLASSES / 8] = {{0}};
    uint32_t size = 1 + query[0] % MOST_LETTERS;
    for (uint32_t at = 0; at < size; at++)
        instructions[at] = (struct huf_instruction){HUF_TAKE, query[2 + at] % CLASSES, at + 1};
    for (uint32_t character = 0; character <= 128; character++)
        runs[character] = (struct huf_letter_run){character, HUF_FIRST_LETTER + character % CLASSES};
    runs['\n'].letter = HUF_LINE_EDGE;
    for (uint32_t class = 0; class < CLASSES; class ++) {
        contexts[HUF_FIRST_LETTER + class] = HUF_FIRST_LETTER;
        sets[HUF_FIRST_LETTER + class][class / 8] = (uint8_t)(1 << class % 8);
    }
    bool is_inverted = query[1] % 8 == 0;
    struct huf_program program = {.instructions = instructions,
                                  .size = size + 1,
                                  .runs = runs,
                                  .run_count = 129,
                                  .letters = HUF_FIRST_LETTER + CLASSES,
                                  .sets = sets[0],
                                  .set_bytes = CLASSES / 8,
                                  .contexts = contexts,
                                  .if_matched = is_inverted ? HUF_NO : HUF_YES,
                                  .if_unmatched = is_inverted ? HUF_YES : HUF_NO};
    huf_status status = huf_dfa_build(dfa, &program, HUF_MAX_STATES);
    assert(!status);
}

/* Returns the number of matching lines, or -1 if the segment is refused. */
static int64_t count_lines(struct huf_line_scanner *scanner, struct huf_bytes bitstream,
                           enum huf_interest interest) {
    const struct huf_head *head = scanner->decoder->head;
    huf_line_scanner_start(scanner, interest);
    scanner->found.size = scanner->lines.size = scanner->text.size = 0;
    for (uint32_t block = 0; block < head->block_count; block++)
        if (huf_scan_lines(scanner, block, block_bytes(head, bitstream, block))) return -1;
    uint64_t lines = HUF_COUNT(struct huf_found_line, scanner->lines);
    for (size_t i = 0; i < HUF_COUNT(struct huf_found, scanner->found); i++)
        lines += HUF_ITEMS(struct huf_found, scanner->found)[i].counted;
    return (int64_t)lines;
}

bool exercise_pattern(const struct huf_decoder *decoder, struct huf_bytes bitstream,
                      const uint8_t query[QUERY_SIZE]) {
    struct huf_dfa dfa = {0};
    struct huf_line_scanner scanner;
    uint8_t wanted[64];
    build_dfa(&dfa, query);
    bool sound = !huf_line_scanner_open(&scanner, &dfa, NULL, NULL);
    huf_line_scanner_bind(&scanner, decoder);
    scanner.wanted = (struct huf_bytes){memset(wanted, 1, sizeof wanted), sizeof wanted};
    int64_t by_text = sound ? count_lines(&scanner, bitstream, HUF_THEIR_NUMBER) : -1;
    sound = sound &&
            !huf_line_scanner_read_tokens(&scanner,
                                          (struct huf_word_reading){.places = &(struct huf_buffer){0}}) &&
            !huf_line_scanner_read_phrases(&scanner) &&
            count_lines(&scanner, bitstream, query[1] & 8 ? HUF_THEIR_TEXT : HUF_THEIR_NUMBER) == by_text;
    huf_line_scanner_free(&scanner);
    huf_dfa_free(&dfa);
    return sound && by_text >= 0;
}

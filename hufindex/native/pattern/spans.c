#include "spans.h"

#define MOST_TRIED_BYTES (1u << 20)
#define MOST_UNRECORDED_STEPS 4096 /* from one start, where there is no room to record what was tried */
#define NO_MATCH UINT32_MAX
#define GAVE_UP (UINT32_MAX - 1)

struct character {
    uint32_t offset, letter;
};

/* An instruction to try, before the character `at`. */
struct thread {
    uint32_t instruction, at;
};

/* Lists the characters from index 1, with a line edge at each end. Returns the index of the last edge, or 0
 * if a letter is unknown. */
static uint32_t list_characters(struct character *characters, const struct huf_dfa *dfa,
                                struct huf_bytes line) {
    uint32_t count = 0;
    characters[count++] = (struct character){0, HUF_LINE_EDGE};
    for (const uint8_t *at = line.data, *end = at + line.size; at < end; count++) {
        characters[count].offset = (uint32_t)(at - line.data);
        if ((characters[count].letter = huf_take_letter(dfa, &at, end)) == HUF_UNKNOWN_LETTER) return 0;
    }
    characters[count] = (struct character){(uint32_t)line.size, HUF_LINE_EDGE};
    return count;
}

static bool is_dead_end(struct huf_instruction instruction, uint32_t number) {
    return instruction.operation == HUF_SPLIT && instruction.next == number && instruction.argument == number;
}

/* Where the preferred match from `start` ends. `tried` has `stride` bytes of bits for each character,
 * which may be none. */
static uint32_t match_from(struct huf_span_finder *finder, const struct huf_program *program, size_t stride,
                           uint32_t start) {
    const struct character *characters = HUF_ITEMS(struct character, finder->characters);
    struct huf_buffer *stack = &finder->stack;
    stack->size = 0;
    uint32_t steps = 0;
    for (struct thread thread = {program->entry, start};;) {
        struct huf_instruction at = program->instructions[thread.instruction];
        bool goes_on = !is_dead_end(at, thread.instruction);
        if (stride) {
            uint8_t *tried = &finder->tried.data[thread.at * stride + thread.instruction / 8];
            uint8_t bit = (uint8_t)(1 << thread.instruction % 8);
            goes_on &= !(*tried & bit);
            *tried |= bit;
        } else if (++steps > MOST_UNRECORDED_STEPS) {
            return GAVE_UP;
        }
        if (goes_on && at.operation == HUF_ACCEPT) return thread.at;
        if (goes_on && at.operation == HUF_SPLIT) {
            struct thread other = {at.argument, thread.at};
            HUF_PUSH(*stack, other);
        } else if (goes_on) {
            goes_on =
                huf_test_holds(program, at, characters[thread.at - 1].letter, characters[thread.at].letter);
        }
        if (goes_on) {
            thread = (struct thread){at.next, thread.at + (at.operation == HUF_TAKE)};
        } else if (stack->size) {
            stack->size -= sizeof thread;
            thread = HUF_ITEMS(struct thread, *stack)[HUF_COUNT(thread, *stack)];
        } else {
            return NO_MATCH;
        }
    }
}

bool huf_find_spans(struct huf_span_finder *finder, const struct huf_dfa *dfa, struct huf_bytes line,
                    bool with_empty, struct huf_buffer *spans) {
    size_t stride = dfa->program.size / 8 + 1, room = line.size + 2;
    if (room > MOST_TRIED_BYTES / stride) stride = 0;
    if (room > MOST_TRIED_BYTES || !huf_buffer_reserve(&finder->tried, room * stride + 1) ||
        !huf_buffer_reserve(&finder->characters, room * sizeof(struct character)))
        return false;
    struct character *characters = HUF_ITEMS(struct character, finder->characters);
    uint32_t last = list_characters(characters, dfa, line);
    memset(finder->tried.data, 0, (last + 1) * stride);
    for (uint32_t start = 1, previous_end = 0; start <= last;) {
        uint32_t end = match_from(finder, &dfa->program, stride, start);
        if (end == GAVE_UP) return false;
        if (end != NO_MATCH && (end > start || (with_empty && start != previous_end))) {
            struct huf_span span = {characters[start].offset, characters[end].offset};
            HUF_PUSH(*spans, span);
        }
        if (end == NO_MATCH || end == start) {
            start++;
            continue;
        }
        /* What was tried further on has failed, and would again. Here it may have led to the match. */
        memset(finder->tried.data + end * stride, 0, stride);
        start = previous_end = end;
    }
    return last && !finder->stack.failed && !spans->failed;
}

void huf_span_finder_free(struct huf_span_finder *finder) {
    huf_buffer_free(&finder->characters);
    huf_buffer_free(&finder->tried);
    huf_buffer_free(&finder->stack);
}

#include "dfa.h"

#include "interner.h"

#define MOST_STEPS 40000000 /* instructions visited: about a tenth of a second */
#define STEPS_FOR_AN_INSTRUCTION 3000 /* on top of those: a list of words takes work in step with its size */
#define MOST_TRANSITIONS (16u << 20)

/* A state is interned as its context, which stands for the last letter, and then the instructions that
 * follow those that took that letter, ascending. */
struct builder {
    const struct huf_program *program;
    struct huf_interner states;
    struct huf_buffer next, verdicts;
    uint32_t *visits, visit; /* an instruction has been seen in this pass if its entry equals `visit` */
    uint32_t *stack, *takers, *following;
    uint32_t taker_count;
    size_t steps;
};

static bool is_first_visit(struct builder *builder, uint32_t instruction) {
    if (builder->visits[instruction] == builder->visit) return false;
    builder->visits[instruction] = builder->visit;
    return true;
}

static void push(struct builder *builder, size_t *depth, uint32_t instruction) {
    if (is_first_visit(builder, instruction)) builder->stack[(*depth)++] = instruction;
}

/* Lists the instructions that could take the letter `coming` in a state, where a new match may also
 * start. Returns true instead if a match ends before that letter. */
static bool find_takers(struct builder *builder, uint32_t state, uint32_t coming) {
    const struct huf_program *program = builder->program;
    struct huf_bytes interned = huf_interned(&builder->states, state);
    const uint32_t *members = (const uint32_t *)(const void *)interned.data, last = members[0];
    size_t depth = builder->taker_count = 0;
    builder->visit++;
    push(builder, &depth, program->entry);
    for (size_t i = 1; i < interned.size / sizeof *members; i++) push(builder, &depth, members[i]);
    for (; depth; builder->steps++) {
        uint32_t number = builder->stack[--depth];
        struct huf_instruction at = program->instructions[number];
        if (at.operation == HUF_ACCEPT) return true;
        if (at.operation == HUF_TAKE) {
            builder->takers[builder->taker_count++] = number;
        } else if (at.operation == HUF_SPLIT) {
            push(builder, &depth, at.next);
            push(builder, &depth, at.argument);
        } else if (huf_test_holds(program, at, last, coming)) {
            push(builder, &depth, at.next);
        }
    }
    return false;
}

static int compare_numbers(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* The state after the listed takers have been offered a letter. */
static uint32_t state_after(struct builder *builder, uint32_t letter) {
    const struct huf_program *program = builder->program;
    uint32_t *following = builder->following, count = 1;
    following[0] = program->contexts[letter];
    builder->visit++;
    for (uint32_t i = 0; i < builder->taker_count; i++) {
        struct huf_instruction taker = program->instructions[builder->takers[i]];
        if (huf_test_holds(program, taker, letter, letter) && is_first_visit(builder, taker.next))
            following[count++] = taker.next;
    }
    builder->steps += builder->taker_count + 16 * count;
    qsort(following + 1, count - 1, sizeof *following, compare_numbers);
    return huf_intern(&builder->states, following, count * sizeof *following);
}

static huf_status add_transitions(struct builder *builder, uint32_t state) {
    const struct huf_program *program = builder->program;
    bool is_final = state == HUF_MATCHED || state == HUF_IN_DOUBT;
    bool ends_match = is_final || find_takers(builder, state, HUF_LINE_EDGE);
    uint8_t verdict = state == HUF_IN_DOUBT ? HUF_MAYBE
                      : ends_match          ? program->if_matched
                                            : program->if_unmatched;
    HUF_PUSH(builder->verdicts, verdict);
    if (!huf_buffer_reserve(&builder->next, program->letters * sizeof(uint32_t))) return HUF_NO_MEMORY;
    uint32_t *next = HUF_ITEMS(uint32_t, builder->next) + HUF_COUNT(uint32_t, builder->next);
    builder->next.size += program->letters * sizeof *next;
    next[HUF_LINE_EDGE] = HUF_LINE_START;
    next[HUF_UNKNOWN_LETTER] = state == HUF_MATCHED ? HUF_MATCHED : HUF_IN_DOUBT;
    for (uint32_t letter = HUF_FIRST_LETTER, listed = HUF_LINE_EDGE; letter < program->letters; letter++) {
        if (!is_final && program->contexts[letter] != listed)
            ends_match = find_takers(builder, state, listed = program->contexts[letter]);
        uint32_t target = is_final ? state : ends_match ? HUF_MATCHED : state_after(builder, letter);
        if (target == HUF_NOT_INTERNED) return HUF_NO_MEMORY;
        next[letter] = target;
    }
    return huf_buffer_status(&builder->verdicts);
}

static huf_status add_states(struct builder *builder, uint32_t most_states) {
    size_t most_steps = MOST_STEPS + (size_t)STEPS_FOR_AN_INSTRUCTION * builder->program->size;
    /* The two final states get contexts that are no letter. */
    const uint32_t contexts[HUF_FIRST_STATE] = {HUF_LINE_EDGE, UINT32_MAX, UINT32_MAX - 1};
    for (uint32_t state = 0; state < HUF_FIRST_STATE; state++)
        if (huf_intern(&builder->states, &contexts[state], sizeof *contexts) != state) return HUF_NO_MEMORY;
    for (uint32_t state = 0; state < builder->states.count; state++) {
        HUF_TRY(add_transitions(builder, state));
        if (builder->states.count > most_states || builder->steps > most_steps ||
            HUF_COUNT(uint32_t, builder->next) > MOST_TRANSITIONS)
            return HUF_TOO_LARGE;
    }
    return HUF_OK;
}

static huf_status copy_program(struct huf_dfa *dfa, const struct huf_program *program) {
    size_t code_size = program->size * sizeof *program->instructions;
    size_t runs_size = program->run_count * sizeof *program->runs;
    huf_buffer_add(&dfa->arrays, program->instructions, code_size);
    huf_buffer_add(&dfa->arrays, program->runs, runs_size);
    huf_buffer_add(&dfa->arrays, program->sets, (size_t)program->letters * program->set_bytes);
    HUF_TRY(huf_buffer_status(&dfa->arrays));
    dfa->program = *program;
    dfa->program.instructions = (const void *)dfa->arrays.data;
    dfa->program.runs = (const void *)(dfa->arrays.data + code_size);
    dfa->program.sets = dfa->arrays.data + code_size + runs_size;
    dfa->program.contexts = NULL;
    return HUF_OK;
}

static huf_status table_letters(struct huf_dfa *dfa, const struct huf_program *program) {
    if (!(dfa->tabled_letters = malloc(HUF_TABLED_CHARACTERS * sizeof *dfa->tabled_letters)))
        return HUF_NO_MEMORY;
    for (uint32_t character = 0, run = 0; character < HUF_TABLED_CHARACTERS; character++) {
        run += run + 1 < program->run_count && program->runs[run + 1].first == character;
        dfa->tabled_letters[character] = (uint16_t)program->runs[run].letter;
    }
    return HUF_OK;
}

huf_status huf_dfa_build(struct huf_dfa *dfa, const struct huf_program *program, uint32_t most_states) {
    size_t room = (size_t)program->size + 1;
    uint32_t *lists = calloc(4 * room, sizeof *lists);
    if (!lists) return HUF_NO_MEMORY;
    struct builder builder = {program, .visits = lists, .stack = lists + room, .takers = lists + 2 * room,
                              .following = lists + 3 * room};
    huf_status status = add_states(&builder, most_states < HUF_MAX_STATES ? most_states : HUF_MAX_STATES);
    *dfa = (struct huf_dfa){builder.states.count, program->letters, HUF_ITEMS(uint32_t, builder.next),
                            .verdicts = builder.verdicts.data};
    huf_interner_free(&builder.states);
    free(lists);
    HUF_TRY(status);
    HUF_TRY(copy_program(dfa, program));
    return table_letters(dfa, program);
}

void huf_dfa_free(struct huf_dfa *dfa) {
    free(dfa->next);
    free(dfa->verdicts);
    free(dfa->tabled_letters);
    huf_buffer_free(&dfa->arrays);
}

uint32_t huf_untabled_letter(const struct huf_dfa *dfa, uint32_t character) {
    const struct huf_letter_run *run = dfa->program.runs;
    for (size_t left = dfa->program.run_count; left > 1; left -= left / 2)
        run += run[left / 2].first <= character ? left / 2 : 0;
    return run->letter;
}

enum huf_verdict huf_judge_line(const struct huf_dfa *dfa, struct huf_bytes line) {
    const uint8_t *at = line.data, *end = at + line.size;
    uint32_t state = HUF_LINE_START;
    while (at < end && state != HUF_MATCHED) {
        /* Most letters change nothing, and in this loop no lookup waits for the one before. */
        const uint32_t *row = dfa->next + (size_t)state * dfa->letters;
        uint32_t next;
        do next = row[huf_take_letter(dfa, &at, end)];
        while (next == state && at < end);
        state = next;
    }
    return (enum huf_verdict)dfa->verdicts[state];
}

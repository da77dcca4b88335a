#include "hits.h"

struct waiting {
    struct huf_hit hit;
    bool reported;
};

static int compare_marks(const void *left, const void *right) {
    const struct huf_mark *a = left, *b = right;
    if (a->document != b->document) return a->document < b->document ? -1 : 1;
    if (a->line != b->line) return a->line < b->line ? -1 : 1;
    return (a->start > b->start) - (a->start < b->start);
}

static void add_mark(struct huf_hits *hits, struct huf_mark mark) {
    if (hits->report == HUF_LINE_NUMBERS) mark.start = mark.end = 0;
    if (!huf_buffer_reserve(&hits->marks, sizeof mark)) return;
    struct huf_mark *next = HUF_ITEMS(struct huf_mark, hits->marks) + HUF_COUNT(mark, hits->marks);
    if (hits->marks.size) {
        int order = compare_marks(next - 1, &mark);
        if (!order && hits->report == HUF_LINE_NUMBERS && next[-1].clause == mark.clause) return;
        hits->unsorted |= order > 0;
    }
    *next = mark;
    hits->marks.size += sizeof mark;
}

static void report(struct huf_hits *hits, uint32_t clause, const struct huf_hit *hit) {
    if (!huf_hits_are_wanted(hits)) return;
    if (hits->report == HUF_TALLIES) {
        hits->clauses[clause].count++;
        return;
    }
    size_t cell = (size_t)hits->document * hits->clause_count + clause;
    if (hits->shown.data && (cell >= hits->shown.size || !hits->shown.data[cell])) return;
    for (uint64_t line = hit->start.line; line <= hit->end.line && !hits->marks.failed; line++) {
        uint64_t start = line == hit->start.line ? hit->start.column : 0;
        add_mark(hits,
                 (struct huf_mark){line, start, line == hit->end.line ? hit->end.column : HUF_LINE_WIDTH,
                                   hits->document, clause});
    }
}

static bool is_stale(const struct huf_hits *hits, uint32_t clause, const struct waiting *waiting,
                     uint64_t word) {
    return word - waiting->hit.end.word > (uint64_t)hits->clauses[clause].distance + hits->longest_term;
}

/* Reported matches are kept only to pair with later ones for NEAR. Of those that end at the same word, the
 * first is enough. */
static bool is_redundant(const struct waiting *earlier, const struct waiting *later) {
    return earlier->reported && later->reported && earlier->hit.end.word == later->hit.end.word;
}

/* Reports the waiting matches that `hit` is near to, and returns whether there is one. */
static bool meet_partners(struct huf_hits *hits, uint32_t clause, struct huf_buffer *queue,
                          const struct huf_hit *hit) {
    struct waiting *waiting = HUF_ITEMS(struct waiting, *queue);
    size_t kept = 0;
    bool met = false;
    for (size_t i = 0; i < HUF_COUNT(struct waiting, *queue); i++) {
        const struct huf_point *end = &waiting[i].hit.end;
        if (end->order <= hit->start.order && hit->start.word - end->word <= hits->clauses[clause].distance) {
            if (!waiting[i].reported) report(hits, clause, &waiting[i].hit);
            met = waiting[i].reported = true;
        }
        if (!is_stale(hits, clause, &waiting[i], hit->end.word) &&
            !(kept && is_redundant(&waiting[kept - 1], &waiting[i])))
            waiting[kept++] = waiting[i];
    }
    queue->size = kept * sizeof *waiting;
    return met;
}

static void drop_stale(const struct huf_hits *hits, uint32_t clause, struct huf_buffer *queue,
                       uint64_t word) {
    size_t stale = 0;
    while (stale < queue->size &&
           is_stale(hits, clause, (struct waiting *)(void *)(queue->data + stale), word))
        stale += sizeof(struct waiting);
    if (stale) memmove(queue->data, queue->data + stale, queue->size -= stale);
}

static int compare_field_lines(const void *left, const void *right) {
    const struct huf_field_line *a = left, *b = right;
    if (a->document != b->document) return a->document < b->document ? -1 : 1;
    if (a->line != b->line) return a->line < b->line ? -1 : 1;
    return (a->field > b->field) - (a->field < b->field);
}

bool huf_hits_in_field(const struct huf_hits *hits, uint32_t field, const struct huf_hit *hit) {
    if (!hits->field_lines.size || hit->start.line != hit->end.line || hit->end.line > UINT32_MAX) return false;
    struct huf_field_line sought = {hits->document, (uint32_t)hit->end.line, field, 0};
    const struct huf_field_line *found = bsearch(
        &sought, hits->field_lines.data, HUF_COUNT(sought, hits->field_lines), sizeof sought, compare_field_lines);
    return found && hit->start.word - hits->line_start >= found->skipped;
}

void huf_hits_add(struct huf_hits *hits, uint32_t clause, enum huf_side side, const struct huf_hit *hit) {
    if (side == HUF_ALONE) {
        report(hits, clause, hit);
        return;
    }
    struct huf_buffer *queues = hits->clauses[clause].waiting;
    struct waiting added = {*hit, meet_partners(hits, clause, &queues[side == HUF_LEFT], hit)};
    if (added.reported) report(hits, clause, hit);
    drop_stale(hits, clause, &queues[side != HUF_LEFT], hit->end.word);
    HUF_PUSH(queues[side != HUF_LEFT], added);
    uint64_t until = hit->end.word + hits->clauses[clause].distance + 1;
    if (until > hits->waiting_until) hits->waiting_until = until;
}

void huf_hits_move(struct huf_hits *hits, uint32_t document) {
    for (uint32_t number = 0; number < hits->clause_count; number++) {
        struct huf_clause *clause = &hits->clauses[number];
        struct huf_tally tally = {clause->count, hits->document, number};
        if (tally.count) HUF_PUSH(hits->tallies, tally);
        clause->count = clause->waiting[0].size = clause->waiting[1].size = 0;
    }
    hits->document = document;
    hits->waiting_until = 0;
}

size_t huf_hits_settle(struct huf_hits *hits, uint64_t line, uint64_t word) {
    for (uint32_t clause = 0; clause < hits->clause_count; clause++) {
        for (int side = 0; side < 2; side++) {
            struct huf_buffer *queue = &hits->clauses[clause].waiting[side];
            drop_stale(hits, clause, queue, word);
            for (size_t i = 0; i < HUF_COUNT(struct waiting, *queue); i++) {
                const struct waiting *waiting = HUF_ITEMS(struct waiting, *queue) + i;
                if (!waiting->reported && waiting->hit.start.line < line) line = waiting->hit.start.line;
            }
        }
    }
    struct huf_mark *marks = HUF_ITEMS(struct huf_mark, hits->marks);
    size_t count = HUF_COUNT(struct huf_mark, hits->marks);
    if (hits->unsorted) qsort(marks, count, sizeof *marks, compare_marks);
    hits->unsorted = false;
    while (count && marks[count - 1].document == hits->document && marks[count - 1].line >= line) count--;
    return count;
}

huf_status huf_hits_status(const struct huf_hits *hits) {
    bool failed = hits->tallies.failed || hits->marks.failed;
    for (uint32_t clause = 0; clause < hits->clause_count; clause++)
        failed |= hits->clauses[clause].waiting[0].failed || hits->clauses[clause].waiting[1].failed;
    return failed ? HUF_NO_MEMORY : HUF_OK;
}

void huf_hits_free(struct huf_hits *hits) {
    for (uint32_t clause = 0; clause < hits->clause_count; clause++)
        for (int side = 0; side < 2; side++) huf_buffer_free(&hits->clauses[clause].waiting[side]);
    free(hits->clauses);
    huf_buffer_free(&hits->field_lines);
    huf_buffer_free(&hits->tallies);
    huf_buffer_free(&hits->marks);
}

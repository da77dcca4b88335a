#include "cues.h"

/* A symbol's weight is the share of all codewords that the length of its own implies. */
#define WHOLE_WEIGHT (1u << HUF_MAX_LENGTH)
#define MOST_WEIGHT (WHOLE_WEIGHT / 24)

/* With more than these, a cut would take too long to find. */
#define MOST_NODES 128
#define MOST_PATHS 1024

/* The nodes are a match, and then the states that can lie between two symbols. Most of those inside a word
 * cannot. */
enum { MATCH, START, NO_NODE = UINT8_MAX };

struct graph {
    const struct huf_effects *effects;
    uint32_t nodes;
    uint16_t states[MOST_NODES];
    uint8_t node_of[HUF_STATE_MASK + 1];
    uint32_t capacities[MOST_NODES][MOST_NODES]; /* what the flow has left of them */
    uint8_t parents[MOST_NODES];            /* in the latest search, or NO_NODE if it did not get there */
    uint32_t weights[1 << HUF_EFFECT_BITS]; /* by effect: of the symbols that have it */
    bool is_cue[1 << HUF_EFFECT_BITS];
};

/* Returns the weight of the symbols with signs. */
static uint32_t weigh_effects(struct graph *graph, const struct huf_head *head, const uint32_t *summaries) {
    uint32_t with_signs = 0;
    for (unsigned tier = 0; tier < HUF_UNCODED; tier++) {
        uint32_t weight = WHOLE_WEIGHT >> (tier + 1), end = head->group_starts[huf_group(tier + 1, 0)];
        for (uint32_t id = head->group_starts[huf_group(tier, 0)]; id < end; id++) {
            graph->weights[huf_effect_of(summaries[id])] += weight;
            with_signs += summaries[id] & HUF_HAS_SIGNS ? weight : 0;
        }
    }
    return with_signs;
}

static uint16_t outcome_at(const struct graph *graph, size_t effect, unsigned node) {
    return huf_effect_tables(graph->effects)[effect * graph->effects->width + graph->states[node]];
}

static unsigned node_after(const struct graph *graph, uint16_t outcome) {
    return outcome & (HUF_SAW_YES | HUF_SAW_MAYBE) ? MATCH : graph->node_of[outcome & HUF_STATE_MASK];
}

/* An edge is left out where the same symbol leads from the start to the same place, since any cut that the
 * first crosses, the second does too. */
static bool add_edges(struct graph *graph) {
    memset(graph->node_of, NO_NODE, sizeof graph->node_of);
    graph->node_of[graph->states[START] = HUF_LINE_START] = START;
    graph->nodes = START + 1;
    for (unsigned node = START; node < graph->nodes; node++) {
        for (size_t effect = 0; effect < graph->effects->tables.count; effect++) {
            uint16_t outcome = outcome_at(graph, effect, node), state = outcome & HUF_STATE_MASK;
            if (!graph->weights[effect] || (node != START && outcome == outcome_at(graph, effect, START)))
                continue;
            if (graph->node_of[state] == NO_NODE) {
                if (graph->nodes == MOST_NODES) return false;
                graph->states[graph->node_of[state] = (uint8_t)graph->nodes++] = state;
            }
            graph->capacities[node][node_after(graph, outcome)] += graph->weights[effect];
        }
    }
    return true;
}

static bool find_path(struct graph *graph) {
    uint8_t queue[MOST_NODES] = {START};
    memset(graph->parents, NO_NODE, sizeof graph->parents);
    graph->parents[START] = START;
    for (unsigned next = 0, count = 1; next < count && graph->parents[MATCH] == NO_NODE; next++)
        for (unsigned node = 0; node < graph->nodes; node++)
            if (graph->parents[node] == NO_NODE && graph->capacities[queue[next]][node])
                graph->parents[queue[count++] = (uint8_t)node] = queue[next];
    return graph->parents[MATCH] != NO_NODE;
}

/* Edmonds and Karp's method. The nodes that then have parents are on the start's side. */
static bool find_cut(struct graph *graph) {
    const uint8_t *parents = graph->parents;
    for (unsigned paths = 0; find_path(graph); paths++) {
        if (paths == MOST_PATHS) return false;
        uint32_t flow = UINT32_MAX;
        for (unsigned node = MATCH; node != START; node = parents[node])
            if (graph->capacities[parents[node]][node] < flow) flow = graph->capacities[parents[node]][node];
        for (unsigned node = MATCH; node != START; node = parents[node]) {
            graph->capacities[parents[node]][node] -= flow;
            graph->capacities[node][parents[node]] += flow;
        }
    }
    return true;
}

/* Returns their weight. */
static uint32_t flag_crossing_effects(struct graph *graph) {
    uint32_t weight = 0;
    for (size_t effect = 0; effect < graph->effects->tables.count; effect++) {
        for (unsigned node = START; graph->weights[effect] && node < graph->nodes; node++)
            graph->is_cue[effect] |=
                graph->parents[node] != NO_NODE &&
                graph->parents[node_after(graph, outcome_at(graph, effect, node))] == NO_NODE;
        weight += graph->is_cue[effect] ? graph->weights[effect] : 0;
    }
    return weight;
}

/* With no `cue_effects`, the cues are the symbols with signs. */
static huf_status fill_traits(const struct huf_head *head, const uint32_t *summaries, const bool *cue_effects,
                              struct huf_buffer *traits) {
    uint32_t count = head->code.codewords;
    if (!huf_buffer_reserve(traits, count)) return HUF_NO_MEMORY;
    uint8_t *restrict filled = traits->data;
    for (uint32_t id = 0; id < count; id++) {
        uint32_t summary = summaries[id], line_ends = huf_line_ends_of(summary);
        bool is_cue = cue_effects ? cue_effects[huf_effect_of(summary)] : !!(summary & HUF_HAS_SIGNS);
        filled[id] = (uint8_t)((line_ends > HUF_LINE_ENDS ? HUF_STOPS | HUF_LINE_ENDS : line_ends) |
                               is_cue * (HUF_STOPS | HUF_IS_CUE));
    }
    if (head->end_symbol < count) filled[head->end_symbol] |= HUF_STOPS;
    traits->size = count;
    return HUF_OK;
}

huf_status huf_find_cues(const struct huf_effects *effects, const struct huf_head *head,
                         const uint32_t *summaries, bool has_signs, struct huf_buffer *traits) {
    struct graph *graph = calloc(1, sizeof *graph);
    if (!graph) return HUF_NO_MEMORY;
    graph->effects = effects;
    uint32_t of_signs = weigh_effects(graph, head, summaries);
    uint32_t of_cut = add_edges(graph) && find_cut(graph) ? flag_crossing_effects(graph) : WHOLE_WEIGHT;
    bool takes_signs = has_signs && of_signs < of_cut;
    huf_status status = HUF_OK;
    traits->size = 0;
    if ((takes_signs ? of_signs : of_cut) <= MOST_WEIGHT)
        status = fill_traits(head, summaries, takes_signs ? NULL : graph->is_cue, traits);
    free(graph);
    return status;
}

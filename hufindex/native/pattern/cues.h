/* Cues: a set of rare symbols, one of which every matching line has. They do for a pattern what an anchor
 * does for a term: the automaton need read only the lines that hold one.
 *
 * Symbols lead from state to state, and a matching line is a path from the start to a match. So the symbols
 * that cross any cut between the two are cues. The minimum cut by their frequency is chosen, or the symbols
 * with the pattern's signs if those are rarer still. */
#ifndef HUF_CUES_H
#define HUF_CUES_H

#include "effects.h"
#include "scan/traits.h"

#define HUF_IS_CUE HUF_HAS_PARTNER /* a trait that a pattern has no other use for. A cue also stops */

/* Leaves in `traits` a byte for each symbol that has a codeword, or nothing if cues would be too common to
 * save time. `has_signs` says whether the summaries' HUF_HAS_SIGNS means anything. */
huf_status huf_find_cues(const struct huf_effects *effects, const struct huf_head *head,
                         const uint32_t *summaries, bool has_signs, struct huf_buffer *traits);

#endif

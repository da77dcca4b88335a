#include "automaton.h"

#include "text/signs.h"

static bool ends_term(const struct huf_automaton *automaton, uint32_t number) {
    return number + 1 == automaton->atom_count || automaton->atoms[number + 1].link == HUF_FIRST;
}

void huf_automaton_start(struct huf_automaton *automaton) {
    for (uint32_t number = 0, term_size = 0; number < automaton->atom_count; number++) {
        struct huf_atom *atom = &automaton->atoms[number];
        bool is_sign = atom->sign != HUF_WORD_ATOM;
        if (!atom->literal) atom->sign = huf_plain_sign(atom->sign);
        atom->clock = atom->literal ? HUF_EVERYTHING : atom->link;
        automaton->has_signs |= is_sign || atom->link == HUF_TIGHT || atom->link == HUF_TOUCHING;
        automaton->has_literals |= atom->literal;
        automaton->has_stars |= atom->sign == HUF_STAR_ATOM;
        automaton->starts_with_sign |= is_sign && atom->link == HUF_FIRST;
        term_size = atom->link == HUF_FIRST ? 1 : term_size + 1;
        if (term_size > automaton->hits.longest_term) automaton->hits.longest_term = term_size;
    }
    huf_automaton_tick(automaton); /* so that an atom's time of 0 means "never" */
}

static void finish_match(struct huf_automaton *automaton, const struct huf_atom *atom,
                         const struct huf_hit *where) {
    if (atom->field && !huf_hits_in_field(&automaton->hits, atom->field, where)) return;
    /* Two readings of one term may match the same text, which counts once. */
    bool is_repeat = automaton->last_match == where->end.order && automaton->last_clause == atom->clause;
    automaton->matched = true;
    automaton->last_match = where->end.order;
    automaton->last_clause = atom->clause;
    if (!is_repeat || atom->side != HUF_ALONE || automaton->hits.report != HUF_TALLIES)
        huf_hits_add(&automaton->hits, atom->clause, (enum huf_side)atom->side, where);
}

/* `before` is the chain's progress up to this atom, or NULL if the atom is its first. */
static void advance(struct huf_automaton *automaton, uint32_t number, const struct huf_progress *before,
                    struct huf_hit where) {
    struct huf_atom *atom = &automaton->atoms[number];
    where.end.order = automaton->clocks[HUF_EVERYTHING];
    where.start.order = where.end.order - 1;
    if (before) where.start = before->start;
    if (ends_term(automaton, number)) {
        finish_match(automaton, atom, &where);
        return;
    }
    automaton->last_progress = automaton->clocks[HUF_LOOSE];
    atom->previous = atom->latest;
    atom->latest =
        (struct huf_progress){automaton->clocks[atom[1].clock], automaton->last_progress, where.start};
}

/* The bytes at a word's start that are no part of a match: the lead of \nkite, but only the sign of \new. */
static size_t unmatched_start(const struct huf_atom *atom, struct huf_bytes word) {
    size_t lead = word.size ? huf_lead_size(word.data, word.data + word.size) : 0, at = 0;
    if (!lead) return 0;
    while (atom->initials[at] && 1 + at < word.size && (word.data[1 + at] | 0x20) == atom->initials[at]) at++;
    return at && !atom->initials[at] ? 1 : lead;
}

void huf_automaton_advance(struct huf_automaton *automaton, uint32_t number, struct huf_bytes word,
                           struct huf_hit where) {
    const struct huf_atom *atom = &automaton->atoms[number];
    where.start.column += unmatched_start(atom, word);
    advance(automaton, number, atom->link == HUF_FIRST ? NULL : huf_progress_before_word(automaton, atom),
            where);
}

void huf_automaton_word(struct huf_automaton *automaton, struct huf_bytes word, struct huf_hit where) {
    size_t lead = word.size ? huf_lead_size(word.data, word.data + word.size) : 0;
    if (lead) huf_automaton_separator(automaton, (struct huf_bytes){word.data, lead}, where.start);
    huf_automaton_tick(automaton);
    for (uint32_t number = automaton->has_stars ? automaton->atom_count : 0; number-- > 0;)
        if (automaton->atoms[number].sign == HUF_STAR_ATOM && huf_automaton_expects(automaton, number))
            huf_automaton_advance(automaton, number, word, where);
}

/* Advances an atom that fits, if nothing that its link forbids has passed since the atom before. `ticked`
 * names the clocks that the present character has moved, which does not count. Callers go
 * from the last atom to the first, so that one character does not serve two. */
static void offer_sign(struct huf_automaton *automaton, uint32_t number, const bool ticked[HUF_CLOCKS],
                       struct huf_hit where) {
    const struct huf_atom *atom = &automaton->atoms[number];
    if (atom->link == HUF_FIRST)
        advance(automaton, number, NULL, where);
    else if (atom[-1].latest.time == automaton->clocks[atom->clock] - ticked[atom->clock])
        advance(automaton, number, &atom[-1].latest, where);
}

/* Gives fixed strings each character as it is stored. */
static void feed_characters(struct huf_automaton *automaton, const uint8_t *at, const uint8_t *end,
                            struct huf_point start) {
    static const bool ticked[HUF_CLOCKS] = {[HUF_EVERYTHING] = true};
    for (struct huf_hit where = {start, start}; at < end; where.start = where.end) {
        uint32_t character;
        size_t size = huf_read_character(at, end, &character);
        at += size;
        where.end.column += size;
        automaton->clocks[HUF_EVERYTHING]++;
        for (uint32_t number = automaton->has_literals ? automaton->atom_count : 0; number-- > 0;)
            if (automaton->atoms[number].sign == character && automaton->atoms[number].literal)
                offer_sign(automaton, number, ticked, where);
    }
}

static void feed_sign(struct huf_automaton *automaton, struct huf_sign sign, struct huf_hit where) {
    const bool ticked[HUF_CLOCKS] = {
        [HUF_TIGHT] = sign.look == HUF_VISIBLE, [HUF_TOUCHING] = sign.look != HUF_UNSEEN};
    automaton->clocks[HUF_TIGHT] += ticked[HUF_TIGHT];
    automaton->clocks[HUF_TOUCHING] += ticked[HUF_TOUCHING];
    for (uint32_t number = automaton->atom_count; number-- > 0;) {
        const struct huf_atom *atom = &automaton->atoms[number];
        uint32_t wanted = atom->sign == HUF_STAR_ATOM ? '*' : atom->sign;
        if ((wanted == sign.meant || wanted == sign.written) && !atom->literal)
            offer_sign(automaton, number, ticked, where);
    }
}

void huf_automaton_separator(struct huf_automaton *automaton, struct huf_bytes text, struct huf_point start) {
    struct huf_hit where = {start, start};
    for (const uint8_t *at = text.data, *end = at + text.size; at < end; where.start = where.end) {
        struct huf_sign sign = huf_read_sign(at, end);
        feed_characters(automaton, at, at + sign.size, where.start);
        at += sign.size;
        where.end.column += sign.size;
        feed_sign(automaton, sign, where);
    }
}

uint64_t huf_automaton_first_line(const struct huf_automaton *automaton, uint64_t line) {
    for (uint32_t number = 0; number < automaton->atom_count; number++) {
        const struct huf_atom *atom = &automaton->atoms[number];
        bool is_live = !ends_term(automaton, number) && atom->latest.word == automaton->clocks[HUF_LOOSE] &&
                       atom->latest.time == automaton->clocks[atom[1].clock];
        if (is_live && atom->latest.start.line < line) line = atom->latest.start.line;
    }
    return line;
}

#include "cells.h"

/* Moves past the separator or line end at `at`, if there is one. */
static bool end_cell(struct huf_cells *cells, const uint8_t *at) {
    if (at < cells->end && *at != cells->separator && *at != '\n') return false;
    cells->lacks_text = at == cells->end && !cells->is_last;
    cells->row_ended = at == cells->end || *at == '\n';
    cells->at = at + (at < cells->end);
    return true;
}

/* Ends a cell whose quoted text starts at `at`, and returns its closing quote; or NULL if it has none. */
static const uint8_t *close_quotes(struct huf_cells *cells, const uint8_t *at) {
    while ((at = huf_find(at, cells->end, '"')) + 1 < cells->end && at[1] == '"') at += 2;
    if (at == cells->end) return !cells->is_last && end_cell(cells, at) ? at : NULL;
    const uint8_t *after = at + 1;
    while (after < cells->end && (*after == ' ' || *after == '\r')) after++;
    return end_cell(cells, after) ? at : NULL;
}

struct huf_field huf_next_cell(struct huf_cells *cells) {
    const uint8_t *start = cells->at, *at;
    while (start < cells->end && *start == ' ') start++;
    if (start < cells->end && *start == '"' && (at = close_quotes(cells, start + 1)))
        return (struct huf_field){.value = huf_between(start + 1, at), .form = HUF_QUOTED};
    for (at = start; at < cells->end && *at != cells->separator && *at != '\n';) at++;
    end_cell(cells, at);
    return (struct huf_field){.value = huf_trim(huf_between(start, at)), .form = HUF_BARE};
}

bool huf_skip_row(struct huf_cells *cells) {
    const uint8_t *line_end = huf_find(cells->at, cells->end, '\n');
    if (huf_find(cells->at, line_end, '"') == line_end)
        end_cell(cells, line_end);
    else
        do huf_next_cell(cells);
        while (!cells->row_ended);
    return !cells->lacks_text;
}

bool huf_leave_quotes(struct huf_cells *cells) {
    cells->lacks_text = false;
    return close_quotes(cells, cells->at) && (cells->row_ended ? !cells->lacks_text : huf_skip_row(cells));
}

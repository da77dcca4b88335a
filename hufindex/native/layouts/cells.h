/* The rows and cells of CSV and TSV. A quote opens a cell only if the quote that closes it ends the cell; any
 * other is text, so that a stray one does not swallow the rows after it. */
#ifndef HUF_CELLS_H
#define HUF_CELLS_H

#include "fields.h"

struct huf_cells {
    const uint8_t *at, *end;
    uint8_t separator;
    bool is_last;    /* no more text follows `end` */
    bool row_ended;  /* by the latest cell */
    bool lacks_text; /* the latest cell may go on after `end` */
};

/* The field has no name. */
struct huf_field huf_next_cell(struct huf_cells *cells);

/* Moves to the next row, unless the text does not reach that far. */
bool huf_skip_row(struct huf_cells *cells);

/* The same, but supposing that it starts inside quotes. Unless `lacks_text`, false means that it cannot. */
bool huf_leave_quotes(struct huf_cells *cells);

#endif

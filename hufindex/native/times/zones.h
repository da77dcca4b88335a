/* The zone that may be written after a time of day. */
#ifndef HUF_ZONES_H
#define HUF_ZONES_H

#include "cursor.h"

struct huf_zone {
    int offset;       /* in minutes, east of Greenwich */
    bool is_known;    /* CST is not, since it names several zones */
    bool is_doubtful; /* it may as well start a message, as in `-10 degrees` and `WEST gate` */
};

/* Moves the cursor only if it succeeds. */
bool huf_read_zone(struct huf_cursor *cursor, struct huf_zone *zone);

#endif

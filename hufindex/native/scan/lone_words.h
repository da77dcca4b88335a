/* Counting words that each stand alone, or their lines. Nothing around such a word matters, so this needs no
 * automaton, and opens only those parts of a phrase that hold one. */
#ifndef HUF_LONE_WORDS_H
#define HUF_LONE_WORDS_H

#include "scanner.h"

/* Whether the query is of such words alone, and no text is wanted. */
bool huf_has_only_lone_words(const struct huf_scanner *scanner);

/* Passes over the scanner's current block, whose symbols and traits have been read. Of the position it keeps
 * only the document and the line. */
huf_status huf_count_lone_words(struct huf_scanner *scanner, const struct huf_block *block);

#endif

"""A pattern's scan of one segment, by the cheapest means that the blocks in question allow."""

from __future__ import annotations

from hufindex.regex.scan.prefilter import Prefilter
from hufindex.store.segments import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex._native import Found, LineScanner
    from hufindex.catalog.selection import Selection
    from hufindex.regex.scan.prefilter import Requirements
    from hufindex.regex.scan.sieve import Sieve
    from hufindex.search.scan.batch_scan import Pace
    from hufindex.search.statistics import SearchStats
    from hufindex.store.read.text import TextReader
    from hufindex.store.segments.segment import Segment

# Preparing effects pays only if enough blocks are scanned. Decoding one block costs about as much as:
_SYMBOLS_FOR_A_BLOCK = 100_000  # giving this many phrases their effects
_PAGES_FOR_A_BLOCK = 64  # reading this many pages of the dictionary
# A sieve is dropped once it wastes more than it saves. Reading one page costs about as much as:
_BYTES_FOR_A_PAGE = 400  # spelling this many bytes of lines that turn out not to match

_WORTH_FLATTENING = 1 << 20  # bytes still to spell


class SegmentScan:
    """A few blocks are simply decoded. For more, the symbols get the sieve's effects if there is one, and
    otherwise the pattern's, which takes the whole dictionary and on the way narrows the blocks again."""

    def __init__(
        self, scanner: LineScanner, segment: Segment, requirements: Requirements, sieve: Sieve | None
    ) -> None:
        self._scanner = scanner
        self._segment = segment
        self._requirements = requirements
        self._prefilter = Prefilter(segment, requirements)
        self._sieve = sieve
        self._few_blocks = segment.symbols // _SYMBOLS_FOR_A_BLOCK

    def choose_blocks(self, reader: TextReader, selection: Selection) -> list[int]:
        segment, mask = self._segment, self._prefilter.by_lookup()
        wanted = reader.batch.live()
        if not selection.takes_all(reader.batch):
            wanted = selection.narrow(reader, segment.documents_in(mask, reader.batch.count))
            mask &= segment.blocks_with(wanted)
        blocks = masks.members(mask, segment.blocks)
        if blocks:
            segment.prefetch(blocks)
            self._scanner.bind(segment.decoder_to_bind(), wanted)
        if self._sieve and len(blocks) > self._few_blocks:
            self._scanner.read_for_sieve(self._sieve.pages(segment))
            self._scanner.read_phrases()
            return blocks
        self._sieve = None
        pages = 0 if self._requirements.names_only_signs else segment.word_pages
        is_worth_effects = len(blocks) > self._few_blocks + pages // _PAGES_FOR_A_BLOCK
        return self._read_dictionary(blocks) if is_worth_effects else blocks

    def _read_dictionary(self, blocks: list[int]) -> list[int]:
        """Returns those of the blocks that may still match."""
        fragments = self._requirements.fragments
        if self._requirements.is_word_list:
            places = self._scanner.read_for_sieve(b"", fragments)
        else:
            places = self._scanner.read_tokens(fragments)
        mask = self._prefilter.by_fragments(places)
        flags = masks.flags_of(mask, self._segment.blocks)
        blocks = [block for block in blocks if flags[block]]
        if len(blocks) > self._few_blocks:
            self._scanner.read_phrases()
        return blocks

    def run(self, blocks: list[int], pace: Pace, stats: SearchStats) -> Iterator[list[Found]]:
        done = spelled = kept = 0
        for some in pace.steps(blocks):
            stats.count_blocks(self._segment, some)
            found: list[Found] = self._segment.scan(self._scanner, some)
            more_spelled, more_kept = self._scanner.take_work()
            stats.bytes_decoded += more_spelled
            yield found
            done, spelled, kept = done + len(some), spelled + more_spelled, kept + more_kept
            left_for_each_done = (len(blocks) - done) / done
            if spelled * left_for_each_done > _WORTH_FLATTENING:
                self._segment.flatten()
            still_to_waste = (spelled - kept) * min(left_for_each_done, 8)
            if self._sieve and still_to_waste > _BYTES_FOR_A_PAGE * self._segment.word_pages:
                self._sieve = None  # it lets too many lines through
                yield from self.run(self._read_dictionary(blocks[done:]), pace, stats)
                return

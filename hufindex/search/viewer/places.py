"""Where a query matches in one document, as byte ranges of its text. The work depends on the part that
is looked at, never on the size of the document or of a line."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from hufindex.codec import BlockColumn, Report
from hufindex.search.plan.compiled_query import CompiledQuery, leaves
from hufindex.search.plan.segment_plan import SegmentPlan
from hufindex.search.scan.excerpts import Spans
from hufindex.search.scan.headers import field_lines
from hufindex.store.format.document import Document
from hufindex.store.read.text import TextReader
from hufindex.store.segments import masks

_MARGIN = 16 << 10  # scanned on both sides, for the rest of a phrase or the other side of a NEAR
_WINDOW = 256 << 10
_WINDOW_BLOCKS = 4  # about how many a window has
_MOST_BLOCKS = 1024  # scanned for one page of places

# Given whole lines: the start, the end and the spans of each that matches.
FindLines = Callable[[bytes], Iterable[tuple[int, int, Iterable[tuple[int, int]]]]]


class Place(NamedTuple):
    """A match, or the part of one that is on one line."""

    line: int
    start: int
    stop: int


class Places(NamedTuple):
    """`resume` is the offset from which to go on, or None if the text has been searched to its edge."""

    found: list[Place]
    resume: int | None


class PlaceFinder(ABC):
    def __init__(self, reader: TextReader, document: Document) -> None:
        self._reader = reader
        self._ordinal = document.id - reader.batch.first_id
        self._size = document.text_size
        self._blocks_scanned = 0

    @abstractmethod
    def overlapping(self, start: int, stop: int) -> list[Place]:
        """The places that have a byte in this range, in order."""

    def page(self, offset: int, limit: int, backwards: bool) -> Places:
        """The nearest places that start at or after `offset`; or, backwards, before it."""
        found: list[Place] = []
        offset, edge = min(offset, self._size), 0 if backwards else self._size
        while offset != edge and self._blocks_scanned < _MOST_BLOCKS:
            reach = max(offset - _WINDOW, edge) if backwards else min(offset + _WINDOW, edge)
            start, stop = sorted((offset, reach))
            inside = [place for place in self.overlapping(start, stop) if place.start >= start]
            found += reversed(inside) if backwards else inside
            if len(found) > limit:
                return Places(found[:limit], found[limit].start + backwards)
            offset = reach
        return Places(found, None if offset == edge else offset)


class PatternPlaces(PlaceFinder):
    """Finds a regular expression. Of a line that reaches beyond the margins, it sees only the part inside."""

    def __init__(self, reader: TextReader, document: Document, find_lines: FindLines) -> None:
        super().__init__(reader, document)
        self._find_lines = find_lines

    def overlapping(self, start: int, stop: int) -> list[Place]:
        if start >= stop:
            return []
        base = max(start - _MARGIN, 0)
        text = b"".join(self._reader.read(self._ordinal, base, min(stop + _MARGIN, self._size)))
        text = text.decode(errors="surrogateescape").encode(errors="replace")  # valid, and of the same length
        self._blocks_scanned += _WINDOW_BLOCKS
        places, number, counted = [], self._reader.line_at(self._ordinal, base), 0
        for line_start, _, spans in self._find_lines(text):
            number, counted = number + text.count(b"\n", counted, line_start), line_start
            places += [
                Place(number, base + line_start + left, base + line_start + right) for left, right in spans
            ]
        return [place for place in places if place.start < stop and place.stop > start]


class TermPlaces(PlaceFinder):
    """Finds every term that is not under a NOT: to judge the whole query would take the whole document."""

    def __init__(self, reader: TextReader, document: Document, compiled: CompiledQuery) -> None:
        super().__init__(reader, document)
        self._compiled = compiled
        self._plans: dict[int, tuple[SegmentPlan, bytes]] = {}
        clauses = len(compiled.clauses)
        shown = bytearray(reader.batch.count * clauses)
        for clause, negated in leaves(compiled.root):
            shown[self._ordinal * clauses + compiled.numbers[clause]] |= not negated
        self._shown = bytes(shown)
        self._field_lines = field_lines(reader, compiled.headers, [self._ordinal]) if compiled.headers else []

    def overlapping(self, start: int, stop: int) -> list[Place]:
        marked = self._scan(max(start - _MARGIN, 0), stop + _MARGIN) if start < stop else []
        if not marked:
            return []
        first, starts = self._line_starts(start, min(stop + _MARGIN, self._size))
        places = []
        for number, spans in marked:
            if 0 <= number - first < len(starts) - 1:
                base, end = starts[number - first], starts[number - first + 1] - 1
                places += [
                    Place(number, base + left, min(base + right, end))
                    for left, right in spans
                    if base + left < min(stop, end) and base + right > start
                ]
        return places

    def _line_starts(self, start: int, stop: int) -> tuple[int, list[int]]:
        """The number of the line at `start`, and the offsets of the lines from it on, and of one more."""
        first = self._reader.line_at(self._ordinal, start)
        first_start = self._reader.start_of_line(self._ordinal, first)
        lines = b"".join(self._reader.read(self._ordinal, start, stop)).split(b"\n")
        _, *starts = accumulate([len(line) + 1 for line in lines], initial=start)
        return first, [first_start, *starts]

    def _scan(self, start: int, stop: int) -> list[tuple[int, Spans]]:
        scanner, findings = None, []
        for plan, blocks in self._candidates(start, stop):
            scanner = scanner or self._compiled.scanner(
                Report.LINE_TEXTS, None, self._shown, self._field_lines
            )
            plan.bind(scanner)
            findings += plan.segment.scan(scanner, blocks)
            self._blocks_scanned += len(blocks)
        findings += scanner.finish() if scanner else []
        return [(line.number, line.spans) for _, lines, _ in findings for line in lines]

    def _candidates(self, start: int, stop: int) -> Iterator[tuple[SegmentPlan, list[int]]]:
        """For each segment, the blocks that reach into the range and that the block index proposes."""
        origins = [entry.origin.size for entry in self._reader.batch.segments]
        numbers = range(bisect_right(origins, start, 1) - 1, bisect_left(origins, stop, 1))
        self._plans = {number: self._plans.get(number) or self._plan(number) for number in numbers}
        for plan, proposed in self._plans.values():
            blocks = plan.segment.blocks_of_document(self._ordinal)
            # The first block may start in another document, so the bisections leave it out.
            offset_of = plan.segment.column(BlockColumn.TEXT_OFFSET).__getitem__
            first = bisect_right(blocks, start, 1, key=offset_of) - 1
            end = bisect_left(blocks, stop, 1, key=offset_of)
            if wanted := [block for block in blocks[first:end] if proposed[block]]:
                yield plan, wanted

    def _plan(self, number: int) -> tuple[SegmentPlan, bytes]:
        batch = self._reader.batch
        segment = self._reader.snapshot.segment(batch, batch.segments[number])
        plan = SegmentPlan(self._compiled, batch, segment, has_mail=bool(self._field_lines))
        return plan, masks.flags_of(plan.blocks, plan.segment.blocks)

"""One query's passes over one batch."""

from __future__ import annotations

from hufindex.catalog.selection import Selection
from hufindex.codec import Report
from hufindex.query.tree import And, Or
from hufindex.search.plan.compiled_query import CompiledQuery, header_name, sought_in_header
from hufindex.search.plan.filtering import possible_segments
from hufindex.search.plan.segment_plan import SegmentPlan
from hufindex.search.statistics import SearchStats
from hufindex.store.read.text import TextReader
from hufindex.store.segments import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import TypeVar

    from hufindex._native import FoundLines, LineCount, ReportOf, Tally
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot
    from hufindex.store.segments.segment import Segment

    Observer = Callable[[Segment, list[int], SegmentPlan | None], None]
    Found = TypeVar("Found", Tally, LineCount, FoundLines)

_FIRST_STEP, _LARGEST_STEP = 8, 96  # blocks
_MANY_LINES = 4000


class Pace:
    """How many blocks a scanner is handed at once. If it gives text, few at first, so that results start
    early, and few again whenever they yield many lines, so that memory stays flat."""

    def __init__(self, gives_text: bool) -> None:
        self._step = _FIRST_STEP if gives_text else _LARGEST_STEP

    def steps(self, blocks: list[int]) -> Iterator[list[int]]:
        while blocks:
            some, blocks = blocks[: self._step], blocks[self._step :]
            yield some

    def saw(self, lines: int) -> None:
        self._step = max(1, min(_LARGEST_STEP, 4 * self._step, self._step * _MANY_LINES // (lines + 1)))


class BatchScan:
    def __init__(
        self,
        snapshot: Snapshot,
        batch: Batch,
        compiled: CompiledQuery,
        stats: SearchStats,
        observer: Observer | None = None,
        uses_block_index: bool = True,
    ) -> None:
        self._uses_block_index = uses_block_index
        self._snapshot = snapshot
        self._batch = batch
        self._compiled = compiled
        self._stats = stats
        self._observer = observer
        self.line_judge: dict[bytes, bytes | None] | None = None  # see Scanner.judge_lines
        self.needs_spans = True
        self._is_first_pass = True  # a later pass reads no block that the first did not
        self._entries = batch.segments if observer else possible_segments(compiled, snapshot, batch)
        self._headers = _Headers(snapshot, batch, compiled) if compiled.headers else None
        self._only_plan = next(self._make_plans(), None) if len(batch.segments) == 1 else None
        if self._only_plan:
            self._only_plan.narrow()
            self._compiled = self._only_plan.compiled

    def _make_plans(self) -> Iterator[SegmentPlan]:
        has_mail = self._headers is not None and self._headers.has_mail
        return self._snapshot.map_segments(
            self._batch,
            lambda segment: SegmentPlan(
                self._compiled, self._batch, segment, self._uses_block_index, has_mail
            ),
            self._entries,
        )

    def _plans(self) -> Iterable[SegmentPlan]:
        return [self._only_plan] if self._only_plan else self._make_plans()

    def possible_documents(self) -> int:
        if not self._entries:  # then it holds only by what the documents lack
            return 0 if self._compiled.verdict(0) is None else masks.everything(self._batch.count)
        if self._only_plan is None:
            return 1
        return self._only_plan.possible_documents(self._compiled.root)

    def tallies(self, wanted: bytes | None) -> Iterator[list[Tally]]:
        """With `wanted`, only for documents whose byte there is set."""
        return self._run(Report.TALLIES, wanted, None)

    def line_texts(self, wanted: bytes | None, shown: bytes | None = None) -> Iterator[list[FoundLines]]:
        """A line that the scanner could not spell has None for its text, which an Excerpter fills in."""
        return self._run(
            Report.LINE_TEXTS, wanted, shown, lambda found: sum([len(lines) for _, lines, _ in found])
        )

    def line_counts(self, wanted: bytes | None, shown: bytes | None = None) -> Iterator[list[LineCount]]:
        return self._run(Report.LINE_NUMBERS, wanted, shown)

    def _run(
        self,
        report: ReportOf[Found],
        wanted: bytes | None,
        shown: bytes | None,
        count_lines: Callable[[list[Found]], int] | None = None,
    ) -> Iterator[list[Found]]:
        """`count_lines` is for a report that gives their text."""
        field_lines = self._headers.lines(wanted) if self._headers else []
        scanner = self._compiled.scanner(report, wanted, shown, field_lines)
        if self.line_judge is not None:
            scanner.judge_lines(self.line_judge)
        if not self.needs_spans:
            scanner.omit_spans()
        counted, self._is_first_pass = self._is_first_pass, False
        pace = Pace(gives_text=count_lines is not None)
        for plan in self._plans():
            segment = plan.segment
            mask = plan.blocks if wanted is None else plan.blocks & segment.blocks_with(wanted)
            blocks = masks.members(mask, segment.blocks)
            if counted and self._observer:
                self._observer(segment, blocks, plan)
            if blocks:
                segment.prefetch(blocks)
                plan.bind(scanner)
                self._stats.segments_read += counted
            for some in pace.steps(blocks):
                if counted:
                    self._stats.count_blocks(segment, some)
                found = segment.scan(scanner, some)
                if count_lines:
                    pace.saw(count_lines(found))
                yield checked(self._snapshot, self._batch, found)
        yield checked(self._snapshot, self._batch, scanner.finish())


class _Headers:
    """Reading a message's headers costs far more than scanning it. So the values are first sought anywhere,
    and only the messages that have one are read."""

    def __init__(self, snapshot: Snapshot, batch: Batch, compiled: CompiledQuery) -> None:
        from hufindex.search.scan.headers import messages_among

        self._fields = compiled.headers
        self._reader = TextReader(snapshot, batch)
        self._examined = 0  # a mask of documents
        self._lines: list[int] = []
        sought = [(field, value) for field in self._fields for value in sought_in_header(field)]
        values = [value for _, value in sought]
        named = [And((header_name(field), value)) for field, value in sought]

        def scan(query: Or) -> BatchScan:
            return BatchScan(snapshot, batch, CompiledQuery(query, compiled.expander), SearchStats())

        with_rows = masks.mask_of(Selection(history=True).eligible(batch))
        self._possible = scan(Or(tuple(named))).possible_documents() & with_rows
        messages = messages_among(self._reader, masks.members(self._possible, batch.count))
        self._values = scan(Or(tuple(values))) if next(messages, None) is not None else None
        self.has_mail = self._values is not None

    def lines(self, wanted: bytes | None) -> list[int]:
        from hufindex.search.scan.headers import field_lines

        documents = self._possible if wanted is None else self._possible & masks.mask_of(wanted)
        if self._values and documents & ~self._examined:
            found = self._values.tallies(masks.flags_of(documents, self._reader.batch.count))
            ordinals = dict.fromkeys([document for tallies in found for document, _, _ in tallies])
            self._lines = field_lines(self._reader, self._fields, list(ordinals))
            self._examined = documents
        return self._lines


def checked(snapshot: Snapshot, batch: Batch, found: list[Found]) -> list[Found]:
    """A scanner's findings, each of which starts with an ordinal."""
    if found and max([each[0] for each in found]) >= batch.count:
        raise snapshot.damage("a segment holds more documents than its batch")
    return found

"""One query's passes over one batch."""

from __future__ import annotations

from hufindex.codec import Report
from hufindex.search.plan.segment_plan import SegmentPlan
from hufindex.store.read import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import Any

    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.search.scan.excerpts import Line
    from hufindex.search.statistics import SearchStats
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.segment import Segment
    from hufindex.store.read.snapshot import Snapshot

    Observer = Callable[[Segment, list[int], SegmentPlan | None], None]
    # What is found in a document, which is given by its ordinal.
    Tally = tuple[int, int, int]  # document, clause, matches
    LineCount = tuple[int, int]  # document, matching lines
    FoundLines = tuple[int, list[Line], bool]  # document, matching lines, whether all have their text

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
        uses_directory: bool = True,
    ) -> None:
        self._uses_directory = uses_directory
        self._snapshot = snapshot
        self._batch = batch
        self._compiled = compiled
        self._stats = stats
        self._observer = observer
        self.line_judge: dict[bytes, bytes | None] | None = None  # see Scanner.judge_lines
        self.needs_spans = True
        self._is_first_pass = True  # a later pass reads no block that the first did not
        self._only_plan = next(self._make_plans()) if len(batch.segments) == 1 else None

    def _make_plans(self) -> Iterator[SegmentPlan]:
        for entry in self._batch.segments:
            segment = self._snapshot.segment(self._batch, entry)
            yield SegmentPlan(self._compiled, self._batch, segment, self._uses_directory)

    def _plans(self) -> Iterable[SegmentPlan]:
        return [self._only_plan] if self._only_plan else self._make_plans()

    def possible_documents(self) -> int:
        if self._only_plan is None:
            return 1
        return self._only_plan.possible_documents(self._compiled.root)

    def tallies(self, wanted: bytes | None) -> Iterator[list[Tally]]:
        """With `wanted`, only for documents whose byte there is set."""
        return self._run(Report.TALLIES, wanted, None)

    def line_texts(self, wanted: bytes | None, shown: bytes | None = None) -> Iterator[list[FoundLines]]:
        """A line that the scanner could not spell has None for its text, which an Excerpter fills in."""
        return self._run(Report.LINE_TEXTS, wanted, shown)

    def line_counts(self, wanted: bytes | None, shown: bytes | None = None) -> Iterator[list[LineCount]]:
        return self._run(Report.LINE_NUMBERS, wanted, shown)

    def _run(self, report: int, wanted: bytes | None, shown: bytes | None) -> Iterator[list[Any]]:
        """The scanner's findings."""
        scanner = self._compiled.scanner(report, wanted, shown)
        if self.line_judge is not None:
            scanner.judge_lines(self.line_judge)
        if not self.needs_spans:
            scanner.omit_spans()
        counted, self._is_first_pass = self._is_first_pass, False
        pace = Pace(gives_text=report == Report.LINE_TEXTS)
        for plan in self._plans():
            segment = plan.segment
            mask = plan.blocks if wanted is None else plan.blocks & segment.blocks_with(wanted)
            blocks = masks.members(mask, segment.blocks)
            if counted and self._observer:
                self._observer(segment, blocks, plan)
            if blocks:
                plan.bind(scanner)
                self._stats.segments_read += counted
            for some in pace.steps(blocks):
                if counted:
                    self._stats.count_blocks(segment, some)
                found = segment.scan(scanner, some)
                if report == Report.LINE_TEXTS:
                    pace.saw(sum([len(texts) for _, texts, _ in found]))
                yield checked(self._snapshot, self._batch, found)
        yield checked(self._snapshot, self._batch, scanner.finish())


def checked(snapshot: Snapshot, batch: Batch, found: list[Any]) -> list[Any]:
    """A scanner's findings, each of which starts with an ordinal."""
    if found and max([each[0] for each in found]) >= batch.count:
        raise snapshot.damage("a segment holds more documents than its batch")
    return found

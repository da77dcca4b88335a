"""Finding a batch's lines for a regular expression or a fixed string, in the compressed bits."""

from __future__ import annotations

from hufindex._native import FormatError, LineScanner
from hufindex.codec import strays
from hufindex.regex.automaton.constants import Interest
from hufindex.regex.automaton.program import compile_automaton, compile_sieve
from hufindex.regex.scan.packed_lines import PackedLines, count_of
from hufindex.regex.scan.prefilter import Requirements
from hufindex.regex.scan.segment_scan import SegmentScan
from hufindex.regex.scan.sieve import Sieve, make_sieve, make_sign_sieve
from hufindex.regex.syntax.classes import NOTHING
from hufindex.regex.syntax.nodes import tests_position
from hufindex.search.scan.batch_scan import Pace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from hufindex._native import Dfa, Found, FoundLines, LineCount
    from hufindex.catalog.selection import Selection
    from hufindex.regex.engines.matcher import Pattern
    from hufindex.regex.expression import Expression
    from hufindex.search.scan.batch_scan import Observer
    from hufindex.search.statistics import SearchStats
    from hufindex.store.read.text import TextReader

_BYTES_OF_A_LINE = 256  # as Python objects


def _unpacked_weight(numbers: bytes, _text: bytes) -> int:
    return count_of(numbers)


def _packed_weight(numbers: bytes, text: bytes) -> int:
    """How many unpacked lines take as much memory. The more that may wait, the longer that a thread can work
    ahead of the output."""
    return 1 + (len(numbers) + len(text)) // _BYTES_OF_A_LINE


class PatternFinder:
    """The scanner's automaton judges most lines, and defers to the matcher where it is in doubt."""

    def __init__(self, expression: Expression) -> None:
        self.expression = expression
        self.observer: Observer | None = None
        self._dfa = compile_automaton(
            expression.tree, invert=expression.invert, crlf=not expression.like_ripgrep
        )
        self._requirements = Requirements(None if expression.invert else expression.tree, self._dfa)
        self._sieve: Sieve | None = None
        self._sieve_automaton: Dfa | None = None
        if self._requirements.is_word_list:  # its words alone let a line through
            # A word that matches by itself settles its line, unless what lies round it counts.
            compile_words = compile_sieve if tests_position(expression.tree) else compile_automaton
            self._sieve_automaton = compile_words(NOTHING)
        elif sieve := make_sieve(self._requirements.text, self._requirements.ignores_case):
            self._sieve, self._sieve_automaton = sieve, sieve.automaton
        self._signs = make_sign_sieve(self._requirements.text)
        self._idle_scanners: list[LineScanner] = []  # each has learned effects that the next batch needs
        self._matcher: Pattern | None = None

    def __str__(self) -> str:
        return f"{'the string' if self.expression.fixed else 'the regular expression'} {self.expression.text}"

    def __reduce__(self) -> tuple[type[PatternFinder], tuple[Expression]]:
        return PatternFinder, (self.expression,)

    @property
    def matcher(self) -> Pattern:
        if self._matcher is None:
            from hufindex.regex.engines.matcher import Pattern

            self._matcher = Pattern(self.expression)
        return self._matcher

    def lines(
        self, reader: TextReader, selection: Selection, stats: SearchStats, spans: bool
    ) -> Iterator[list[FoundLines]]:
        interest = Interest.THEIR_TEXT
        if spans and not self.expression.invert:
            interest = Interest.ALL_THEIR_SPANS if self.expression.like_ripgrep else Interest.THEIR_SPANS
        for found in self._scan(reader, selection, stats, interest):
            yield [(document, lines.unpack(), True) for document, lines in self._settled(found)]

    def packed_lines(
        self, reader: TextReader, selection: Selection, stats: SearchStats
    ) -> Iterator[list[tuple[int, PackedLines]]]:
        """The same without spans. A document occurs once in a list."""
        return map(self._settled, self._scan(reader, selection, stats, Interest.THEIR_TEXT, _packed_weight))

    def counts(
        self, reader: TextReader, selection: Selection, stats: SearchStats
    ) -> Iterator[list[LineCount]]:
        return map(self._totals, self._scan(reader, selection, stats, Interest.THEIR_NUMBER))

    def documents(self, reader: TextReader, selection: Selection, stats: SearchStats) -> Iterator[list[int]]:
        for found in self._scan(reader, selection, stats, Interest.WHETHER_ANY):
            yield [document for document, _ in self._totals(found)]

    def _totals(self, found: list[Found]) -> list[LineCount]:
        totals = []
        for document, count, numbers, text, _, deferred in found:
            if deferred:
                matching = self.matcher.count_lines(strays.mend(text))
                count += count_of(numbers) - matching if self.expression.invert else matching
            if count:
                totals.append((document, count))
        return totals

    def _settled(self, found: list[Found]) -> list[tuple[int, PackedLines]]:
        results = [
            (document, self._confirmed(numbers, text) if deferred else PackedLines(numbers, text, spans))
            for document, _, numbers, text, spans, deferred in found
        ]
        return [(document, lines) for document, lines in results if lines]

    def _confirmed(self, numbers: bytes, text: bytes) -> PackedLines:
        """Those of the deferred lines that are wanted."""
        text = strays.mend(text)
        spans_at = {start: spans for start, _, spans in self.matcher.find_lines(text)}
        lines, spans, start = [], [], 0
        for line in PackedLines(numbers, text, []).unpack():
            if (start in spans_at) != self.expression.invert:
                lines.append(line)
                spans.append(spans_at.get(start, ()))
            start += len(line.text) + len(line.ending)
        return PackedLines.of(lines, spans)

    def _scan(
        self, reader: TextReader, selection: Selection, stats: SearchStats, interest: int,
        weight: Callable[[bytes, bytes], int] = _unpacked_weight,
    ) -> Iterator[list[Found]]:  # fmt: skip
        try:
            scanner = self._idle_scanners.pop()
        except IndexError:
            scanner = LineScanner(self._dfa, self._sieve_automaton, self._signs)
        scanner.start(interest)
        pace = Pace(gives_text=interest >= Interest.THEIR_TEXT)
        for entry in reader.batch.segments:
            segment = reader.segment(entry)
            scan = SegmentScan(scanner, segment, self._requirements, self._sieve)
            try:
                blocks = scan.choose_blocks(reader, selection)
                stats.segments_read += bool(blocks)
                if self.observer:
                    self.observer(segment, blocks, None)
                for found in scan.run(blocks, pace, stats):
                    pace.saw(sum([weight(numbers, text) for _, _, numbers, text, _, _ in found]))
                    yield found
            except FormatError as error:
                raise reader.snapshot.damage(f"in {segment.name}, {error}") from None
            scanner.bind()
        self._idle_scanners.append(scanner)

"""A record of what a real search did, for `explain`."""

from dataclasses import dataclass

from hufindex.codec import strays
from hufindex.query.tree import QueryWord, Sign
from hufindex.search.plan.segment_plan import SegmentPlan
from hufindex.store.segments.segment import Segment

_PHRASES_SHOWN = 20


@dataclass(frozen=True)
class TermTrace:
    """What a query's word became: (text, codeword) for its spellings, and for phrases that carry them."""

    term: str
    words: list[tuple[str, str | None]]
    phrases: list[tuple[str, str | None]]
    phrase_count: int


@dataclass(frozen=True)
class SegmentTrace:
    name: str
    blocks_read: int
    blocks_total: int
    terms: list[TermTrace]


class Tracer:
    def __init__(self) -> None:
        self._traces: list[tuple[tuple[str, int], SegmentTrace]] = []

    def __call__(self, segment: Segment, blocks: list[int], plan: SegmentPlan | None) -> None:
        """A pattern has no plan."""
        terms = [_trace_atom(plan, atom) for atom in plan.compiled.looked_up()] if plan else []
        name = f"{segment.archive_name}: {segment.name}" if segment.archive_name else segment.name
        order = segment.archive_name or "", segment.entry.extent.first
        self._traces.append((order, SegmentTrace(name, len(blocks), segment.blocks, terms)))

    def segments(self) -> list[SegmentTrace]:
        return [trace for _, trace in sorted(self._traces, key=lambda each: each[0])]


def _trace_atom(plan: SegmentPlan, atom: QueryWord | Sign) -> TermTrace:
    segment, tokens = plan.segment, sorted(plan.tokens(atom))

    def spell(symbols: list[int]) -> list[tuple[str, str | None]]:
        return [
            (strays.decode(segment.dictionary.symbol_text(each)), segment.dictionary.codeword(each))
            for each in symbols
        ]

    carriers = (
        [each for each in segment.dictionary.phrases_holding(tokens) if segment.dictionary.codeword(each)]
        if tokens
        else []
    )
    return TermTrace(str(atom), spell(tokens), spell(carriers[:_PHRASES_SHOWN]), len(carriers))

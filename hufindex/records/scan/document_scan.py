"""A question's work on one document: choose its blocks, and read them a segment at a time."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from hufindex._native import RecordFilter
from hufindex.layouts.layout import Kind, Layout
from hufindex.query.tree import QueryWord
from hufindex.records.gathering import add_profiles, gather
from hufindex.records.program import make_filter
from hufindex.records.question import Findings, Question
from hufindex.records.reading import RecordReader
from hufindex.records.scan import tallying
from hufindex.records.scan.block_map import BlockMap, Piece, has_single_lines
from hufindex.records.scan.layout_choice import read_layout, settle_date_order
from hufindex.records.scan.needs import Needs
from hufindex.records.scan.parallel import in_order
from hufindex.records.scan.pruning import blocks_in_period
from hufindex.records.scan.word_index import WordIndex
from hufindex.search.statistics import SearchStats
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import SegmentEntry
from hufindex.store.read.text import TextReader
from hufindex.store.read.time_bounds import stored_bounds


class BatchLookups:
    """What the documents of one batch have in common. A batch of one segment is read by one thread, which
    looks each word up once, and makes one filter."""

    def __init__(self, question: Question, reader: TextReader) -> None:
        self.question = question
        self.needs = Needs(question.condition, question.case_sensitive)
        self.lone_words = tallying.LoneWords.of(question)
        self._is_one_segment = len(reader.batch.segments) == 1
        self._index: WordIndex | None = None
        self._filter: RecordFilter | None = None

    def index(self, reader: TextReader, entry: SegmentEntry) -> WordIndex:
        index = self._index or WordIndex(reader.segment(entry), self.question)
        self._index = index if self._is_one_segment else None
        return index

    def filter(self, format: int, forms: dict[QueryWord, set[str]]) -> RecordFilter:
        filter = self._filter or make_filter(self.question, format, forms)
        self._filter = filter if self._is_one_segment else None
        return filter


class _PieceWork(NamedTuple):
    piece: Piece
    blocks: list[int]
    floor: int  # a record that starts before this has been seen by an earlier piece
    has_quotes: bool
    to_decode: list[int]  # in a ranking, the blocks whose lines cannot all be scored from their symbols
    to_tally: list[int]


class DocumentScan:
    def __init__(self, lookups: BatchLookups, reader: TextReader, document: Document) -> None:
        self._lookups = lookups
        self._question = lookups.question
        self._reader = reader
        self._document = document
        self._ordinal = document.id - reader.batch.first_id
        self._forms: dict[QueryWord, set[str]] = {}

    def findings(self, stats: SearchStats) -> Iterator[Findings]:
        """At least one, so that the layout is known even if nothing is found."""
        layout, in_period = self._layout_and_period()
        yield Findings(layout)
        need = self._lookups.needs.in_record(layout)
        lone_words = self._lookups.lone_words if has_single_lines(layout) else None
        words = {*need.all_words(), *(lone_words.others.all_words() if lone_words else ())}

        def plan(entry: SegmentEntry, reader: TextReader, _: SearchStats) -> Iterator[Piece]:
            index = self._lookups.index(reader, entry)
            index.prefetch(words)
            yield Piece(index, self._ordinal, self._document.text_size, words, layout)

        tasks = [partial(plan, entry) for entry, _ in in_period]
        blocks = BlockMap(list(in_order(tasks, self._reader, stats)), layout)
        for piece in blocks.pieces:
            for word, forms in piece.forms.items():
                self._forms.setdefault(word, set()).update(forms)
        chosen = blocks.meeting(need) & blocks.joined(
            flags or b"\1" * len(piece.blocks)
            for (_, flags), piece in zip(in_period, blocks.pieces, strict=True)
        )
        others = blocks.meeting(lone_words.others) & chosen if lone_words else chosen
        readings = [partial(self._read, layout, each) for each in _piece_work(blocks, chosen, others)]
        yield from in_order(readings, self._reader, stats)

    def _layout_and_period(self) -> tuple[Layout, list[tuple[SegmentEntry, bytes | None]]]:
        """The layout; and each segment that the period reaches, with which blocks, or None for all."""
        reader, document, question = self._reader, self._document, self._question
        entries = reader.batch.segments
        has_period = question.period.is_bounded
        # Bounds are stored with the layout, which spares decoding the start of the text.
        consulted = entries if has_period else entries[:1]
        stored = [stored_bounds(reader.snapshot, reader.batch, entry, document) for entry in consulted]
        layout = next((each[0] for each in stored if each), None) or read_layout(reader, document)
        if question.zone:
            layout = settle_date_order(reader, document, layout, question.date_order)
        since, until = question.period
        if layout.kind in (Kind.LINES, Kind.MAIL) and not since <= document.date_ns // 1000 <= until:
            return layout, []
        if not (has_period and any(stored)):
            return layout, [(entry, None) for entry in entries]
        bounds = [each[1] if each and each[0].order == layout.order else None for each in stored]
        reached = zip(entries, blocks_in_period(question, layout, document.mtime_ns, bounds), strict=True)
        return layout, [(entry, flags) for entry, flags in reached if flags is None or any(flags)]

    def _read(
        self, layout: Layout, work: _PieceWork, reader: TextReader, stats: SearchStats
    ) -> Iterator[Findings]:
        piece, blocks, tokens = work.piece, work.blocks, None
        if has_single_lines(layout) and len(blocks) >= tallying.FEWEST_BLOCKS:
            index = self._lookups.index(reader, piece.entry)
            if self._lookups.lone_words and (tokens := self._lookups.lone_words.tokens(index)):
                blocks = work.to_decode
            else:
                blocks = tallying.sift(
                    index, piece, blocks, self._ordinal, self._lookups.needs.in_record(layout)
                )
        stats.segments_read += len(reader.batch.segments) > 1
        stats.blocks_read += len(work.blocks)
        stats.bytes_scanned += sum(piece.offsets[block + 1] - piece.offsets[block] for block in work.blocks)
        if blocks:
            segment = reader.segment(piece.entry)
            segment.prefetch([piece.blocks[block] for block in blocks])
            segment.horizon = piece.blocks[blocks[-1]] + 2  # the next block shows where the last record ends
        filter = self._lookups.filter(piece.format, self._forms)
        records = RecordReader(
            reader,
            self._document,
            layout,
            filter,
            self._question.zone,
            piece.format,
            work.floor,
            work.has_quotes,
        )
        decoded = {piece.lines[0] + 1} if piece.inside_line[0] else set()
        for span in piece.spans(blocks):
            for selected in records.records(span):
                found = gather(self._question, layout, selected)
                found.names_seen = filter.names_seen()
                decoded.update(selected.lines if tokens else ())
                yield found
        if tokens:
            found = Findings(layout)
            lines = tallying.profiles(index, piece, work.to_tally, self._ordinal, tokens)
            add_profiles(found, (each for each in lines if each[0] not in decoded), self._question.limit)
            found.count = found.profiles.total()
            yield found


def _piece_work(blocks: BlockMap, chosen: int, others: int) -> Iterator[_PieceWork]:
    """A line that runs from one segment into the next is decoded, since no one tally sees all of it."""
    cut = blocks.joined(
        bytes([piece.inside_line[0]]) + bytes(len(piece.blocks) - 1) for piece in blocks.pieces
    )
    to_decode = others | (chosen & blocks.with_whole_lines(cut | cut >> 8))
    to_tally = blocks.with_whole_lines(chosen & ~to_decode)
    floor, end, has_quotes = 0, 0, False
    for piece, some, decoded, tallied in zip(
        blocks.pieces, *map(blocks.by_piece, (chosen, to_decode, to_tally)), strict=True
    ):
        # A quote may have been opened in any earlier piece, even in one that the period passed over.
        has_quotes = has_quotes or piece.has_quotes or piece.offsets[0] != end
        end = piece.offsets[-1]
        if some:
            yield _PieceWork(piece, some, floor, has_quotes, decoded, tallied)
            floor = piece.offsets[some[-1] + 1]

"""Cutting a new segment or pack into rows."""

from collections import defaultdict
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from hufindex.codec import Head, Section, fold
from hufindex.store.format.drafts import NewPack, NewSegment, NewSummary
from hufindex.store.format.extents import RowSizes, Run, chunk_size_for
from hufindex.store.format.manifest import PackEntry, SegmentEntry, Summary, segment_extent
from hufindex.store.format.tables import sealed

if TYPE_CHECKING:
    from hufindex.store.format.tables import Row, Rows

# A row of the dictionary has less data than a chunk, so that with its other columns it fills as many pages.
_COLUMNS_BESIDE_WORDS = 10
_ROOM_FOR_WORDS = 24, 48, 96, 192, 512
_NO_WORDS = b"", b""
_IN_CHUNKS = Section.HEAD, Section.PHRASES, Section.BITSTREAM, Section.BLOCK_INDEX


def _pieces(run: Run, data: bytes) -> list[tuple[int, bytes]]:
    starts = range(0, run.size, run.row_size)
    return [(row_id, data[at : at + run.row_size]) for row_id, at in zip(run.ids, starts, strict=True)]


def _chunks(run: Run, data: bytes) -> "list[Row]":
    return [sealed(row_id, piece) for row_id, piece in _pieces(run, data)]


class _Outline(NamedTuple):
    format: int
    row_size: int  # of the dictionary
    labels: dict[int, tuple[bytes, bytes]]  # by row: the first and last word of the pages that start in it


def _outline(segment: NewSegment, chunk_size: int) -> _Outline:
    sections, dictionary = segment.sections, segment.sections[Section.DICTIONARY]
    head = Head(sections[Section.HEAD], tuple(map(len, sections)), segment.origin)
    _, word_pages, _, _, segment_format, *_ = head.shape()
    starts = [head.page_offsets(page)[0] for page in range(word_pages + 1)]

    @cache
    def outer_words(page: int) -> tuple[bytes, bytes]:
        (_, first), *_ = tokens = head.tokens(dictionary[starts[page] : starts[page + 1]], page, page + 1)
        _, last = tokens[-1]
        return fold(first), fold(last)

    for room in _ROOM_FOR_WORDS:
        row_size = chunk_size - _COLUMNS_BESIDE_WORDS - room
        pages = defaultdict(list)
        for page, start in enumerate(starts[:-1]):
            pages[start // row_size].append(page)
        labels = {row: (outer_words(each[0])[0], outer_words(each[-1])[1]) for row, each in pages.items()}
        if all(len(first + last) <= room for first, last in labels.values()):
            break
    return _Outline(segment_format, row_size, labels)


def segment_row(entry: SegmentEntry, segment_format: int) -> "Row":
    return sealed(entry.extent.first, segment_format, entry.blocks, entry.text_size, *entry.sizes)


def cut_segment(first: int, segment: NewSegment) -> "tuple[SegmentEntry, Rows]":
    sections, sizes = segment.sections, tuple(map(len, segment.sections))
    chunk_size = chunk_size_for(sum(sizes))
    segment_format, row_size, labels = _outline(segment, chunk_size)
    layout = RowSizes(chunk_size, row_size)
    entry = SegmentEntry(
        segment_extent(first, sizes, layout), segment.blocks, segment.text_size, sizes, segment.origin
    )
    return entry, {
        "segments": [segment_row(entry, segment_format)],
        "dictionary": [
            sealed(row_id, first, *labels.get(row_id - first, _NO_WORDS), piece)
            for row_id, piece in _pieces(entry.extent.dictionary, sections[Section.DICTIONARY])
        ],
        "chunks": _chunks(entry.extent.chunks, b"".join([sections[each] for each in _IN_CHUNKS])),
    }


def cut_pack(first: int, pack: NewPack) -> "tuple[PackEntry, Rows]":
    size, layout = len(pack.data), RowSizes(chunk_size_for(len(pack.data)), 0)
    entry = PackEntry(first, size, pack.original_size, pack.table_size, pack.original_size, layout)
    return entry, {"chunks": _chunks(entry.extent.chunks, pack.data)}


def cut_summary(first: int, new: NewSummary) -> "tuple[Summary, list[Row]]":
    summary = Summary(new.kind, new.rules, new.segments, new.abstract, first, len(new.data))
    return summary, _chunks(summary.extent.chunks, new.data) if summary.extent else []

"""A document's text in small numbered passages, for a reader that shows any part of it at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from hufindex.codec import strays
from hufindex.errors import DocumentError
from hufindex.search.viewer.places import Place, PlaceFinder
from hufindex.store.format.document import Document
from hufindex.store.read.content import ContentReader
from hufindex.store.read.text import strip_ending

PASSAGE_SIZE = 8192
_REACH = PASSAGE_SIZE // 2  # how far a passage runs on, to end with its line


@dataclass(frozen=True)
class Row:
    """A line, or as much of a long one as is in the passage. `parts` are plain and matching text by turns,
    plain first and last; `matches` has the offset at which each matching part's match starts."""

    line: int
    offset: int
    is_continued: bool
    parts: list[str]
    matches: list[int]


@dataclass(frozen=True)
class Passage:
    """Passage `number`, from 0, of `count`. Together they hold the text once; the last may be empty."""

    document: Document
    number: int
    count: int
    rows: list[Row]


class PassageReader:
    def __init__(self, reader: ContentReader, document: Document) -> None:
        if not document.is_searchable:
            raise DocumentError(f"{document.path}: has no text; only its bytes can be read")
        self._reader = reader
        self._document = document
        self._ordinal = document.id - reader.batch.first_id
        self._count = max(1, -(-document.text_size // PASSAGE_SIZE))

    def number_at(self, offset: int | None, line: int | None, page: int | None) -> int:
        """The passage that holds a byte, or the start of a line or of a page. Each is clipped."""
        document = self._document
        if page is not None:
            if not document.pages:
                raise DocumentError(f"{document.path}: has no pages; ask for a line")
            line = document.details.pages[max(min(page, document.pages), 1) - 1]
        if line is not None and document.lines:
            offset = self._reader.start_of_line(self._ordinal, max(min(line, document.lines), 1))
        offset = max(min(offset or 0, document.text_size - 1), 0)
        number = offset // PASSAGE_SIZE
        return number - (offset < self._start(number))

    def read(self, number: int, finder: PlaceFinder | None) -> Passage:
        number = min(number, self._count - 1)
        start, stop = self._start(number), self._start(number + 1)
        places = finder.overlapping(start, stop) if finder else []
        return Passage(self._document, number, self._count, list(self._rows(start, stop, places)))

    def _text(self, start: int, stop: int) -> bytes:
        return b"".join(self._reader.text(self._document, start, stop))

    def _start(self, number: int) -> int:
        """After a line end if one is near; failing that after a space, or between two characters."""
        aim = number * PASSAGE_SIZE
        if not 0 < aim < self._document.text_size:
            return min(aim, self._document.text_size)
        near = self._text(aim - 1, aim + _REACH)
        if after := near.find(b"\n") + 1 or near.find(b" ") + 1:
            return aim - 1 + after
        return aim + next((at for at, byte in enumerate(near[1:4]) if byte >> 6 != 2), len(near[1:4]))

    def _rows(self, start: int, stop: int, places: list[Place]) -> Iterator[Row]:
        if start == stop:
            return
        by_line: dict[int, list[Place]] = {}
        for place in places:
            by_line.setdefault(place.line, []).append(place)
        is_continued = start > 0 and self._text(start - 1, start) != b"\n"
        line, text, at = self._reader.line_at(self._ordinal, start), self._text(start, stop), 0
        while at < len(text):
            end = text.find(b"\n", at) + 1 or len(text)
            yield _row(line, start + at, is_continued, strip_ending(text[at:end])[0], by_line.get(line, []))
            line, at, is_continued = line + 1, end, False


def _row(line: int, offset: int, is_continued: bool, text: bytes, places: list[Place]) -> Row:
    bounds = [max(bound - offset, 0) for place in places for bound in (place.start, place.stop)]
    parts = [strays.mend(text[left:right]).decode() for left, right in pairwise([0, *bounds, len(text)])]
    return Row(line, offset, is_continued, parts, [place.start for place in places])

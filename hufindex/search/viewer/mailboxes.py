"""A mailbox for a reader: its messages' passages and places, numbered as if their texts were one."""

from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from hufindex.errors import DocumentError
from hufindex.search.viewer.passages import PASSAGE_SIZE, Passage, PassageReader
from hufindex.search.viewer.places import Place, PlaceFinder, Places
from hufindex.store.format.document import Document
from hufindex.store.read.content import ContentReader

FinderOf = Callable[[ContentReader, Document], PlaceFinder]

_MOST_MESSAGES = 256  # searched for one page of places


def _starts(lengths: Iterable[int]) -> Sequence[int]:
    return array("q", accumulate(lengths, initial=0))


def _holder(starts: Sequence[int], place: int) -> int:
    """The message that has a byte, a line or a passage, which is clipped."""
    return bisect_right(starts, place, 1, len(starts) - 1) - 1


class MailboxViewer:
    def __init__(self, reader: ContentReader, document: Document) -> None:
        self._document = document
        self._mailbox = mailbox = reader.mailbox(document)
        mailbox.check_rows()
        if not mailbox.text_sizes:
            raise DocumentError(f"{document.path}: has no messages, and so no text")
        self._offsets, self._lines = _starts(mailbox.text_sizes), _starts(mailbox.line_counts)
        self._passages = _starts(max(1, -(-size // PASSAGE_SIZE)) for size in mailbox.text_sizes)

    def number_at(self, offset: int | None, line: int | None, page: int | None) -> int:
        if page is not None:
            raise DocumentError(f"{self._document.path}: has no pages; ask for a line")
        at = _holder(self._offsets, offset or 0) if line is None else _holder(self._lines, line - 1)
        within = (offset or 0) - self._offsets[at], None if line is None else line - self._lines[at]
        return self._passages[at] + PassageReader(*self._mailbox.message(at)).number_at(*within, None)

    def read(self, number: int, finder_of: FinderOf | None) -> Passage:
        at = _holder(self._passages, number)
        message, offset = self._mailbox.message(at), self._offsets[at]
        finder = finder_of(*message) if finder_of else None
        passage = PassageReader(*message).read(number - self._passages[at], finder)
        rows = [
            replace(
                row,
                line=row.line + self._lines[at],
                offset=row.offset + offset,
                matches=[start + offset for start in row.matches],
            )
            for row in passage.rows
        ]
        return Passage(self._document, self._passages[at] + passage.number, self._passages[-1], rows)

    def places(self, finder_of: FinderOf, offset: int, limit: int, backwards: bool) -> Places:
        found: list[Place] = []
        offset, edge = min(offset, self._offsets[-1]), 0 if backwards else self._offsets[-1]
        for _ in range(_MOST_MESSAGES):
            if offset == edge:
                break
            at = _holder(self._offsets, offset - backwards)
            base, lines = self._offsets[at], self._lines[at]
            page = finder_of(*self._mailbox.message(at)).page(offset - base, limit - len(found), backwards)
            found += [Place(each.line + lines, each.start + base, each.stop + base) for each in page.found]
            if page.resume is not None:
                return Places(found, page.resume + base)
            offset = self._offsets[at + (not backwards)]
        return Places(found, None if offset == edge else offset)

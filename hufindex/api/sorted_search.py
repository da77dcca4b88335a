"""A search whose documents come by date or size, or from the last path to the first."""

from __future__ import annotations

import marshal
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import TYPE_CHECKING, TypeVar

from hufindex.api.searching import Search
from hufindex.catalog.sorting import SORT_KEYS, sort_documents
from hufindex.errors import ArchiveError, Error
from hufindex.search.scan.excerpts import Line

if TYPE_CHECKING:
    from hufindex.store.format.document import Document

Result = TypeVar("Result")

_MOST_IN_MEMORY = 32 << 20  # bytes of lines; the rest wait in a temporary file


class SortedSearch(Search):
    """Nothing can be given until the search has ended."""

    _sort = "path"
    _reverse = False

    def order_by(self, sort: str, reverse: bool) -> SortedSearch:
        if sort not in SORT_KEYS:
            raise Error(f"sort is {sort!r}; give {', '.join(SORT_KEYS)}")
        self._sort, self._reverse = sort, reverse
        return self

    def _sorted(self, results: Iterator[tuple[Document, Result]]) -> Iterator[tuple[Document, Result]]:
        found: dict[Document, list[Result]] = {}
        damage = None
        try:
            for document, result in results:
                found.setdefault(document, []).append(result)
        except ArchiveError as error:
            damage = error
        for document in sort_documents(found, self._sort, self._reverse):
            yield from ((document, result) for result in found[document])
        if damage:
            raise damage

    def excerpts(self, *, spans: bool = True) -> Iterator[tuple[Document, list[Line]]]:
        with SpooledTemporaryFile(_MOST_IN_MEMORY) as spool:

            def set_aside(lines: list[Line]) -> range:
                start = spool.tell()
                try:
                    return range(start, start + spool.write(marshal.dumps(list(map(tuple, lines)))))
                except OSError as error:
                    raise Error(
                        f"cannot keep the lines to sort: {error.strerror}; set TMPDIR, or use -l"
                    ) from None

            found = super().excerpts(spans=spans)
            for document, place in self._sorted((document, set_aside(lines)) for document, lines in found):
                spool.seek(place.start)
                yield document, list(map(Line, marshal.loads(spool.read(len(place)))))

    def counts(self) -> Iterator[tuple[Document, int]]:
        return self._sorted(super().counts())

    def documents(self) -> Iterator[Document]:
        found = super().documents()
        return (document for document, _ in self._sorted((each, 1) for each in found))

    def labels(self, *, counted: bool = False) -> Iterator[list[tuple[bytes, int]]]:
        counts = self.counts() if counted else ((document, 1) for document in self.documents())
        return ([(document.label, count)] for document, count in counts)

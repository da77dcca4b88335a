"""A search's work on one batch, which runs in a thread or on another machine.

A job yields lists of results, in path order. An empty list is a chance to stop.
"""

from __future__ import annotations

from hufindex.search.scan.excerpts import Excerpter
from hufindex.store.read.text import TextReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    from hufindex._native import FoundLines, LineCount
    from hufindex.catalog.selection import Selection
    from hufindex.search.scan.excerpts import Line, View
    from hufindex.search.statistics import SearchStats
    from hufindex.store.format.document import Document
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot

    Excerpt = tuple[Document, list[Line]]

    class Finder(Protocol):
        """Finds words, or a pattern, in a batch. Each method yields lists in the order of the documents'
        ordinals. One document may occur several times running, even across lists."""

        def lines(
            self, reader: TextReader, selection: Selection, stats: SearchStats, spans: bool
        ) -> Iterator[list[FoundLines]]:
            """Unless `spans` are asked for, a line may lack them."""

        def counts(
            self, reader: TextReader, selection: Selection, stats: SearchStats
        ) -> Iterator[list[LineCount]]: ...

        def documents(
            self, reader: TextReader, selection: Selection, stats: SearchStats
        ) -> Iterator[list[int]]: ...


_WORTH_ALL_PATHS = 32  # once more than one in this many of a batch's documents has matched


class ExcerptJob:
    """The matching lines of each document, with what the view adds."""

    def __init__(self, finder: Finder, selection: Selection, view: View, spans: bool) -> None:
        self._finder = finder
        self._selection = selection
        self._view = view
        self._spans = spans

    def __call__(self, snapshot: Snapshot, batch: Batch, stats: SearchStats) -> Iterator[list[Excerpt]]:
        if self._view.max_count == 0 or not any(self._selection.eligible(batch)):
            return
        reader = TextReader(snapshot, batch)
        try:
            yield from self._excerpts(reader, stats)
        finally:
            stats.bytes_decoded += reader.bytes_decoded

    def _excerpts(self, reader: TextReader, stats: SearchStats) -> Iterator[list[Excerpt]]:
        view, is_plain = self._view, self._view.is_plain
        current = -1
        document: Document
        excerpter: Excerpter | None = None
        for found in self._finder.lines(reader, self._selection, stats, self._spans):
            ready: list[Excerpt] = []
            ordinals = dict.fromkeys([ordinal for ordinal, _, _ in found if ordinal != current])
            documents = reader.snapshot.documents(reader.batch, list(ordinals))
            for ordinal, lines, complete in found:
                if ordinal != current:
                    if excerpter:
                        ready += [(document, piece) for piece in excerpter.finish()]  # noqa: F821
                    current, document, excerpter = ordinal, next(documents), None
                if (complete and is_plain) or not lines:
                    ready.append((document, lines))
                    continue
                excerpter = excerpter or Excerpter(reader, ordinal, view)
                for index, piece in enumerate(excerpter.take(lines)):
                    if index:  # wide context can be any size
                        yield ready
                        ready = []
                    ready.append((document, piece))
            yield ready
            if excerpter and excerpter.is_full and reader.batch.count == 1:
                break
        if excerpter:
            yield from ([(document, piece)] for piece in excerpter.finish())


class LineCounter:
    """Totals each document's matching lines, up to `most`. Unless `counted`, every total is 1."""

    def __init__(self, finder: Finder, selection: Selection, counted: bool, most: int | None) -> None:
        self._finder = finder
        self._selection = selection
        self._counted = counted
        self._most = most if counted or most == 0 else 1

    def totals(self, snapshot: Snapshot, batch: Batch, stats: SearchStats) -> Iterator[dict[int, int]]:
        """By ordinal. Each document occurs once."""
        most = self._most
        if most == 0 or not any(self._selection.eligible(batch)):
            return
        reader = TextReader(snapshot, batch)
        totals: dict[int, int] = {}
        try:
            for found in self._counts(reader, stats):
                for document, count in found:
                    totals[document] = count + totals[document] if document in totals else count
                if most:
                    totals = {document: min(total, most) for document, total in totals.items()}
                    if batch.count == 1 and totals.get(0) == most:
                        break
                unfinished = dict([totals.popitem()] if totals else [])
                yield totals
                totals = unfinished
            yield totals
        finally:
            stats.bytes_decoded += reader.bytes_decoded

    def _counts(self, reader: TextReader, stats: SearchStats) -> Iterator[list[LineCount]]:
        if self._counted:
            return self._finder.counts(reader, self._selection, stats)
        lists = self._finder.documents(reader, self._selection, stats)
        return ([(document, 1) for document in documents] for documents in lists)

    def by_document(
        self, snapshot: Snapshot, batch: Batch, stats: SearchStats
    ) -> Iterator[list[tuple[Document, int]]]:
        """A job."""
        for totals in self.totals(snapshot, batch, stats):
            yield list(zip(snapshot.documents(batch, list(totals)), totals.values(), strict=True))

    def by_path(
        self, snapshot: Snapshot, batch: Batch, stats: SearchStats
    ) -> Iterator[list[tuple[bytes, int]]]:
        """A job that is quicker where many documents match, since it does not read their whole rows."""
        all_paths: list[bytes] | None = None
        matched = 0
        for totals in self.totals(snapshot, batch, stats):
            before, matched = matched, matched + len(totals)
            if before <= batch.count // _WORTH_ALL_PATHS < matched:
                all_paths = snapshot.paths(batch)
            if all_paths:
                paths = [all_paths[ordinal] for ordinal in totals]
            else:
                paths = [document.raw_path for document in snapshot.documents(batch, list(totals))]
            yield list(zip(paths, totals.values(), strict=True))

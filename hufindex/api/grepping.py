"""`grep`: a search for patterns, with ripgrep's meanings."""

from __future__ import annotations

from hufindex.api.searching import Search
from hufindex.errors import DamageError, DocumentError
from hufindex.regex.finder import PatternFinder
from hufindex.search.scan.excerpts import Line
from hufindex.store.format.document import path_text
from hufindex.store.read.text import TextReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from hufindex.catalog.selection import Selection
    from hufindex.regex.engines.replacing import Replacer
    from hufindex.regex.expression import Expression
    from hufindex.regex.scan.packed_lines import PackedLines
    from hufindex.search.scan.excerpts import View
    from hufindex.search.statistics import SearchStats
    from hufindex.store.format.document import Document
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.archive_set import ArchiveSet
    from hufindex.store.read.snapshot import Snapshot


_UNSEARCHABLE = {
    "link": "is a link, which is not followed; name its target",
    "binary": "has no text to search; `hufindex get` gives its bytes",
}


class MissingPathError(DocumentError):
    """A path that was named is not stored."""


class Grep(Search):
    """As in ripgrep, a pattern sees the CR of a CRLF, so a span may end one byte past a line's text, and
    an empty match has a span. In an inverted search it is the lines of context that have spans."""

    def __init__(
        self, archives: ArchiveSet, expression: Expression, replacement: str | None, selection: Selection,
        view: View, scheduler: str | None,
    ) -> None:  # fmt: skip
        self._patterns = PatternFinder(expression)
        super().__init__(archives, self._patterns, selection, view, scheduler)
        self._replacer: Replacer | None = None
        if replacement is not None:
            from hufindex.regex.engines import replacing

            self._replacer = replacing.Replacer(self._patterns.matcher, expression.groups.named, replacement)

    def excerpts(self, *, spans: bool = True) -> Iterator[tuple[Document, list[Line]]]:
        view, spans = self._view, spans or self._replacer is not None
        excerpts = super().excerpts(spans=spans)
        # The context after the last match that `max_count` allows may hold more matches.
        if (view.after and view.max_count) or (spans and self._patterns.expression.invert):
            excerpts = ((document, list(map(self._judged, lines))) for document, lines in excerpts)
        if self._replacer:
            excerpts = ((document, list(map(self._replaced, lines))) for document, lines in excerpts)
        return excerpts

    def _judged(self, line: Line) -> Line:
        if line.is_match:
            return line
        found = [spans for _, _, spans in self._patterns.matcher.find_lines(line.text + line.ending)]
        is_match = bool(found) != self._patterns.expression.invert
        return Line((line.number, line.text, found[0] if found else (), is_match, line.offset, line.ending))

    def _replaced(self, line: Line) -> Line:
        if not (self._replacer and line.spans):
            return line
        text, spans = self._replacer.replace(line.text + line.ending[:-1], line.spans)
        return Line((line.number, text, spans, line.is_match, line.offset, line.ending[-1:]))

    def files(self) -> Iterator[Document]:
        """The files that are chosen, matching or not, with the members of containers."""
        from hufindex.catalog.lookup import list_documents

        documents = list_documents(self._archives.snapshots(), self._selection, members=True)
        return (document for document in documents if document.kind == "file")

    def unmatched(self) -> Iterator[Document]:
        """Those of them that have text, and no matching line."""
        matched = {(document.archive, document.id) for document in self.documents()}
        return (
            each for each in self.files() if each.is_searchable and (each.archive, each.id) not in matched
        )

    def kind_of(self, path: str | bytes) -> str | None:
        """`folder` (which a container is too), `file`, `link`, `binary`, or None if it is not stored."""
        from hufindex.catalog.choosing.scope import plain_path

        if not (plain := plain_path(path)):
            return "folder"
        with self._archives.snapshots() as snapshots:
            if any(next(each.between(plain + b"/", plain + b"0"), None) for each in snapshots.all):
                return "folder"
            found = [document for each in snapshots.all for document in each.versions(plain)[:1]]
        if not found:
            return None
        return "binary" if found[0].format == "binary" else found[0].kind


class _PackedLinesJob:
    def __init__(self, finder: PatternFinder, selection: Selection) -> None:
        self._finder = finder
        self._selection = selection

    def __call__(
        self, snapshot: Snapshot, batch: Batch, stats: SearchStats
    ) -> Iterator[list[tuple[Document, PackedLines]]]:
        if not any(self._selection.eligible(batch)):
            return
        for found in self._finder.packed_lines(TextReader(snapshot, batch), self._selection, stats):
            by_ordinal = dict(found)
            yield list(zip(snapshot.documents(batch, list(by_ordinal)), by_ordinal.values(), strict=True))


def packed_lines(search: Grep) -> Iterator[tuple[Document, PackedLines]]:
    """Just the matching lines: with no limit, context, spans or replacement, whatever the search asks."""
    return search._results(_PackedLinesJob(search._patterns, search._selection))


def report_paths(
    search: Grep, paths: list[bytes], on_error: Callable[[DocumentError], object] | None
) -> None:
    """Tells of the named paths that cannot be searched. The others still are, so nothing is raised."""
    for path in paths:
        try:
            kind, name = search.kind_of(path), path_text(path)
        except DamageError:
            continue  # the search will raise it, after the results that it does not affect
        if kind in _UNSEARCHABLE:
            error = DocumentError(f"{name}: {_UNSEARCHABLE[kind]}")
        elif kind is None:
            error = MissingPathError(
                f"{name}: no such file or folder in the archive; `hufindex ls` lists the paths"
            )
        else:
            continue
        if on_error:
            on_error(error)
        else:
            from warnings import warn

            warn(str(error), stacklevel=3)

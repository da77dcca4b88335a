"""Globs and a filter, compiled. What a path alone decides is apart from what needs the document's row."""

from __future__ import annotations

from hufindex.catalog.choosing.file_types import TypeSet
from hufindex.catalog.choosing.filters import Filter
from hufindex.store.format.document import path_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from hufindex.catalog.choosing.scope import Scope
    from hufindex.catalog.presence import Presence
    from hufindex.store.format.document import Document
    from hufindex.store.read.snapshot import Snapshot

    Bounds = tuple[int | None, int | None]


class Criteria:
    def __init__(
        self,
        patterns: tuple[str, ...],
        filter: Filter | None,
        scope: Scope | None = None,
        times: Bounds | None = None,
    ) -> None:
        self._scope = scope
        self._patterns = patterns
        self._filter = filter = filter or Filter()
        # Settled once and sent along, since a cluster's workers have other clocks and time zones.
        self._times = times or filter.time_bounds()
        self._path_tests: list[Callable[[bytes], bool]] = []
        self._row_tests: list[Callable[[Document], bool]] = []
        self._presences: dict[str, Presence] = {}
        self._name = None
        if filter.name:
            from hufindex.catalog.choosing.names import NameQuery

            self._name = NameQuery(filter.name)
        self.globs_name: Callable[[bytes], bool] = lambda path: True
        if patterns:
            from hufindex.globs import GlobSet

            self.globs_name = GlobSet(patterns).matches
            self._path_tests.append(self.globs_name)
        if folder := path_bytes(filter.folder or b"").strip(b"/"):
            self._path_tests.append(lambda path: path.startswith(folder + b"/"))
        for names, wanted in (filter.types, True), (filter.not_types, False):
            if names:
                self._require_type(TypeSet(names), wanted)
        self._require_range(lambda document: document.date_ns, *self._times)
        self._require_range(lambda document: document.size, filter.min_size, filter.max_size)
        self.reads_paths = bool(self._name or self._path_tests or scope)
        self.reads_rows = bool(self._row_tests or filter.present)

    def __reduce__(self) -> tuple[type[Criteria], tuple[object, ...]]:
        return Criteria, (self._patterns, self._filter, self._scope, self._times)

    def _require_type(self, types: TypeSet, wanted: bool) -> None:
        if types.needs_rows:
            self._row_tests.append(lambda document: types.has(document) == wanted)
        else:
            self._path_tests.append(lambda path: types.has_path(path) == wanted)

    def _require_range(self, measure: Callable[[Document], int], least: int | None, most: int | None) -> None:
        if least is not None:
            self._row_tests.append(lambda document: measure(document) >= least)
        if most is not None:
            self._row_tests.append(lambda document: measure(document) <= most)

    def by_path(self, paths: Sequence[bytes]) -> Sequence[int]:
        """The places of the paths that fit."""
        places: Sequence[int] = self._name.select(paths) if self._name else range(len(paths))
        for test in self._path_tests:
            places = [place for place in places if test(paths[place])]
        return self._scope.narrow(paths, places) if self._scope else places

    def by_row(self, snapshot: Snapshot, documents: list[Document]) -> list[Document]:
        """Those that meet the conditions that `by_path` leaves."""
        for test in self._row_tests:
            documents = [
                each for each in documents if test(each) or (self._scope and self._scope.names(each))
            ]
        if self._filter.present and documents:
            is_gone = self._presence(snapshot).is_gone
            documents = [document for document in documents if not is_gone(document)]
        return documents

    def _presence(self, snapshot: Snapshot) -> Presence:
        from hufindex.catalog.presence import Presence

        if snapshot.file.path not in self._presences:
            self._presences[snapshot.file.path] = Presence([snapshot])
        return self._presences[snapshot.file.path]

"""A hint, and the searches by which one is tested before it is given."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Protocol

from hufindex.catalog.choosing.filters import Filter
from hufindex.errors import Error
from hufindex.query.parser import parse
from hufindex.search.plan.function_words import parse_question
from hufindex.store.format.document import Document

_PATHS_NAMED = 3
AS_PATTERN = {"regex": False, "fixed": False, "stem": None, "by_line": False}


@dataclass(frozen=True)
class Hint:
    """A likely reason for an answer. docs/internals/hints.md lists each `cause`.

    Where there is a `query`, it finds something, once `changes` are made to the search's keyword arguments.
    Otherwise the hint is about `count` documents, of which `paths` are the first. `subject` is the term or
    glob at fault.
    """

    cause: str
    query: str | None = None
    changes: Mapping[str, Any] = field(default_factory=dict)
    subject: str | None = None
    paths: tuple[str, ...] = ()
    count: int = 0


def about(cause: str, documents: Iterator[Document], subject: str | None = None) -> list[Hint]:
    paths = tuple([document.path for document in islice(documents, _PATHS_NAMED)])
    count = len(paths) + sum(1 for _ in documents)
    return [Hint(cause, subject=subject, paths=paths, count=count)] if paths else []


class Match(Protocol):
    document: Document
    line: str
    line_number: int

    @property
    def spans(self) -> Sequence[tuple[int, int]]: ...


class Search(Protocol):
    def documents(self) -> Iterator[Document]: ...

    def __iter__(self) -> Iterator[Match]: ...


StartSearch = Callable[..., AbstractContextManager[Search]]  # Archive.search


class Trials:
    """The search that the user made, and others like it. `options` are its keyword arguments. One that is
    malformed, or meets damage, finds nothing, and so is never suggested."""

    def __init__(self, start: StartSearch, query: str, ranked: bool, options: dict[str, Any]) -> None:
        globs = options.get("globs", ())
        self.globs: list[str] = [globs] if isinstance(globs, str) else list(globs)
        self.filter: Filter = options.get("filter") or Filter()
        self.options = options | {"globs": self.globs}
        self.query = query
        self.ranked = ranked
        self._start = start
        is_pattern = options.get("regex") or options.get("fixed")
        self.tree = None if is_pattern else parse_question(query)[0] if ranked else parse(query)

    def works(self, query: str, **changes: Any) -> bool:
        try:
            with self._search(query, changes) as search:
                return next(search.documents(), None) is not None
        except Error:
            return False

    def first_matches(self, query: str, most: int, **changes: Any) -> list[Match]:
        try:
            with self._search(query, changes) as search:
                return list(islice(search, most))
        except Error:
            return []

    def _search(self, query: str, changes: dict[str, Any]) -> AbstractContextManager[Search]:
        options = self.options | changes
        if self.ranked and not (options.get("regex") or options.get("fixed")):
            query = str(parse_question(query)[0])
        return self._start(query, **options)

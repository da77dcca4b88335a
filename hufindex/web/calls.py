"""What an endpoint is given."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

from hufindex import Archive, Document
from hufindex.catalog.messages import is_message
from hufindex.catalog.presence import Presence
from hufindex.web import shapes
from hufindex.web.query_string import Parameters


class Matching(TypedDict):
    case_sensitive: bool
    stem: str | None


class Abandonment:
    """The client's hanging up. It is noticed in one thread, and stops the work of another."""

    def __init__(self) -> None:
        self._event = threading.Event()
        self._stops: list[Callable[[], object]] = []

    def has_happened(self) -> bool:
        return self._event.is_set()

    def then(self, stop: Callable[[], object]) -> None:
        self._stops.append(stop)

    def announce(self) -> None:
        self._event.set()
        for stop in self._stops:
            stop()


@dataclass(frozen=True)
class Call:
    archive: Archive
    archive_name: str
    model: str | None  # for `meaning`. It is the server's choice, never a request's
    parameters: Parameters
    abandonment: Abandonment

    def is_abandoned(self) -> bool:
        return self.abandonment.has_happened()

    @property
    def matching(self) -> Matching:
        return {"case_sensitive": self.parameters.flag("case"), "stem": self.parameters.text("stem") or None}

    @cached_property
    def _presence(self) -> Presence:
        return self.archive.presence()

    @cached_property
    def document(self) -> Document:
        """The one that `path` names, `back` versions ago."""
        return self.archive.document(self.parameters.path(), previous=self.parameters.number("back") or 0)

    def describe(self, document: Document) -> shapes.Json:
        message = self.archive.message(document) if is_message(document) else None
        return shapes.of_document(document, self._presence.is_gone(document), message)

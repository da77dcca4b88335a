"""The orders in which documents can be listed."""

from __future__ import annotations

from operator import attrgetter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from hufindex.store.format.document import Document

SORT_KEYS = {"path": attrgetter("raw_path"), "date": attrgetter("date_ns"), "size": attrgetter("size")}


def sort_documents(documents: Iterable[Document], sort: str, reverse: bool) -> list[Document]:
    """The least first, unless `reverse`. Equals are in path order either way."""
    by_path = sorted(documents, key=lambda document: (document.raw_path, document.archive or ""))
    return sorted(by_path, key=SORT_KEYS[sort], reverse=reverse)

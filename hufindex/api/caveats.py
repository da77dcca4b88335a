"""What the commands and the page say beside any answer. A program gets the same among `Archive.hints`."""

from __future__ import annotations

from hufindex.catalog.selection import Selection
from hufindex.query.parser import parse
from hufindex.search.advice.older_mail import about_older_mail

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from hufindex.api.archive import Archive
    from hufindex.catalog.choosing.filters import Filter
    from hufindex.search.advice.trials import Hint


def caveats(
    archive: Archive, query: str, *, ranked: bool, globs: Iterable[str], filter: Filter | None
) -> list[Hint]:
    """Those of the hints that say that the archive cannot answer a query of words in full."""
    with archive._archives.snapshots() as snapshots:
        return about_older_mail(snapshots.all, parse(query, ranked), Selection(globs, filter))

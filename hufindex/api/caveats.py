"""What the commands and the page say beside any answer. A program gets the same among `Archive.hints`."""

from typing import Any

from hufindex.api.archive import Archive
from hufindex.search.advice.hints import Adviser
from hufindex.search.advice.trials import Hint, Trials


def caveats(archive: Archive, query: str, *, ranked: bool = False, **options: Any) -> list[Hint]:
    """Those of the hints that say that the archive cannot answer in full. No search is tried."""
    with archive._archives.snapshots() as snapshots:
        return Adviser(snapshots.all, Trials(archive.search, query, ranked, options)).about_older_mail()

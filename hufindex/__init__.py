"""A folder of documents in one Huffman-coded SQLite file that is searched without unpacking."""

from __future__ import annotations

from hufindex.errors import ArchiveError, DamageError, DocumentError, Error, QueryError, SourceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.api.archive import Archive
    from hufindex.api.explaining import Explanation
    from hufindex.api.grepping import Grep
    from hufindex.api.ranked import Ranked, Ranking
    from hufindex.api.safekeeping import CopyReport, copy, repair
    from hufindex.api.searching import Match, Search
    from hufindex.api.updating import preview_update, update, watch
    from hufindex.api.writing import BuildReport, CompactReport, build, compact, remove, undelete
    from hufindex.builder.preview import Change, Preview
    from hufindex.builder.undeleting import UndeleteReport
    from hufindex.catalog.filters import Filter
    from hufindex.catalog.listing import Listing
    from hufindex.catalog.presence import Presence
    from hufindex.restore.repair import RepairReport
    from hufindex.restore.report import ExtractReport
    from hufindex.restore.verify import VerifyReport
    from hufindex.search.excerpts import Line
    from hufindex.search.hints import Hint
    from hufindex.search.passages import Passage, Row
    from hufindex.search.places import Place, Places
    from hufindex.search.statistics import SearchStats
    from hufindex.search.trace import SegmentTrace, TermTrace
    from hufindex.search.vocabulary import Word
    from hufindex.sources.model import Notice
    from hufindex.sql.connection import Rows
    from hufindex.store.document import Document
    from hufindex.store.space import Stats

__all__ = [
    "Archive",
    "ArchiveError",
    "BuildReport",
    "Change",
    "CompactReport",
    "CopyReport",
    "DamageError",
    "Document",
    "DocumentError",
    "Error",
    "Explanation",
    "ExtractReport",
    "Filter",
    "Grep",
    "Hint",
    "Line",
    "Listing",
    "Match",
    "Notice",
    "Passage",
    "Place",
    "Places",
    "Presence",
    "Preview",
    "QueryError",
    "Ranked",
    "Ranking",
    "RepairReport",
    "Row",
    "Rows",
    "Search",
    "SearchStats",
    "SegmentTrace",
    "SourceError",
    "Stats",
    "TermTrace",
    "UndeleteReport",
    "VerifyReport",
    "Word",
    "build",
    "compact",
    "copy",
    "preview_update",
    "remove",
    "repair",
    "undelete",
    "update",
    "watch",
]
__version__ = "0.2.0"

# Each is imported on first use, so that a search does not pay for the builder.
_HOMES = {
    "Archive": "api.archive",
    "BuildReport": "api.writing",
    "Change": "builder.preview",
    "CompactReport": "api.writing",
    "CopyReport": "api.safekeeping",
    "Document": "store.document",
    "Explanation": "api.explaining",
    "ExtractReport": "restore.report",
    "Filter": "catalog.filters",
    "Grep": "api.grepping",
    "Hint": "search.hints",
    "Line": "search.excerpts",
    "Listing": "catalog.listing",
    "Match": "api.searching",
    "Notice": "sources.model",
    "Passage": "search.passages",
    "Place": "search.places",
    "Places": "search.places",
    "Presence": "catalog.presence",
    "Preview": "builder.preview",
    "Ranked": "api.ranked",
    "Ranking": "api.ranked",
    "RepairReport": "restore.repair",
    "Row": "search.passages",
    "Rows": "sql.connection",
    "Search": "api.searching",
    "SearchStats": "search.statistics",
    "SegmentTrace": "search.trace",
    "Stats": "store.space",
    "TermTrace": "search.trace",
    "UndeleteReport": "builder.undeleting",
    "VerifyReport": "restore.verify",
    "Word": "search.vocabulary",
    "build": "api.writing",
    "compact": "api.writing",
    "copy": "api.safekeeping",
    "preview_update": "api.updating",
    "remove": "api.writing",
    "repair": "api.safekeeping",
    "undelete": "api.writing",
    "update": "api.updating",
    "watch": "api.updating",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'hufindex' has no attribute {name!r}")
        globals()[name] = getattr(__import__(f"hufindex.{_HOMES[name]}", fromlist=[name]), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__

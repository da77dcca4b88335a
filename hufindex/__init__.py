"""A folder of documents in one Huffman-coded SQLite file that is searched without unpacking."""

from __future__ import annotations

from hufindex.errors import ArchiveError, DamageError, DocumentError, Error, QueryError, SourceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.api.archive import Archive
    from hufindex.api.explaining import Explanation
    from hufindex.api.grepping import Grep
    from hufindex.api.ranked import Ranked, Ranking
    from hufindex.api.records import Records
    from hufindex.api.safekeeping import CopyReport, copy, repair
    from hufindex.api.searching import Match, Search
    from hufindex.api.updating import preview_update, update, watch
    from hufindex.api.writing import BuildReport, CompactReport, build, compact, remove, undelete
    from hufindex.builder.changes.preview import Change, Preview
    from hufindex.builder.versions.undeleting import UndeleteReport
    from hufindex.catalog.attachments import Attachment
    from hufindex.catalog.choosing.filters import Filter
    from hufindex.catalog.listing import Listing
    from hufindex.catalog.messages import Message
    from hufindex.catalog.presence import Presence
    from hufindex.catalog.versions.differences import Hunk
    from hufindex.catalog.versions.past import Omissions
    from hufindex.catalog.versions.updates import Update
    from hufindex.records.notices import RecordNotice
    from hufindex.records.record import Record
    from hufindex.restore.repair import RepairReport
    from hufindex.restore.report import ExtractReport
    from hufindex.restore.verify import VerifyReport
    from hufindex.search.advice.hints import Hint
    from hufindex.search.advice.trace import SegmentTrace, TermTrace
    from hufindex.search.advice.vocabulary import Word
    from hufindex.search.scan.excerpts import Line
    from hufindex.search.statistics import SearchStats
    from hufindex.search.viewer.passages import Passage, Row
    from hufindex.search.viewer.places import Place, Places
    from hufindex.sources.model import Notice
    from hufindex.sql.connection import Rows
    from hufindex.store.format.document import Document
    from hufindex.store.read.space import Stats

__all__ = [
    "Archive",
    "ArchiveError",
    "Attachment",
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
    "Hunk",
    "Line",
    "Listing",
    "Match",
    "Message",
    "Notice",
    "Omissions",
    "Passage",
    "Place",
    "Places",
    "Presence",
    "Preview",
    "QueryError",
    "Ranked",
    "Ranking",
    "Record",
    "RecordNotice",
    "Records",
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
    "Update",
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
__version__ = "0.3.0"

# Each is imported on first use, so that a search does not pay for the builder.
_HOMES = {
    "Archive": "api.archive",
    "Attachment": "catalog.attachments",
    "BuildReport": "api.writing",
    "Change": "builder.changes.preview",
    "CompactReport": "api.writing",
    "CopyReport": "api.safekeeping",
    "Document": "store.format.document",
    "Explanation": "api.explaining",
    "ExtractReport": "restore.report",
    "Filter": "catalog.choosing.filters",
    "Grep": "api.grepping",
    "Hint": "search.advice.hints",
    "Hunk": "catalog.versions.differences",
    "Line": "search.scan.excerpts",
    "Listing": "catalog.listing",
    "Match": "api.searching",
    "Message": "catalog.messages",
    "Notice": "sources.model",
    "Omissions": "catalog.versions.past",
    "Passage": "search.viewer.passages",
    "Place": "search.viewer.places",
    "Places": "search.viewer.places",
    "Presence": "catalog.presence",
    "Preview": "builder.changes.preview",
    "Ranked": "api.ranked",
    "Ranking": "api.ranked",
    "Record": "records.record",
    "RecordNotice": "records.notices",
    "Records": "api.records",
    "RepairReport": "restore.repair",
    "Row": "search.viewer.passages",
    "Rows": "sql.connection",
    "Search": "api.searching",
    "SearchStats": "search.statistics",
    "SegmentTrace": "search.advice.trace",
    "Stats": "store.read.space",
    "TermTrace": "search.advice.trace",
    "UndeleteReport": "builder.versions.undeleting",
    "Update": "catalog.versions.updates",
    "VerifyReport": "restore.verify",
    "Word": "search.advice.vocabulary",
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

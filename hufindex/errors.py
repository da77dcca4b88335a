"""Every error that the library raises. Each message is one line: the thing, the cause, the remedy."""


class Error(Exception):
    """The base of all of hufindex's errors."""


class ArchiveError(Error):
    """The archive is missing, is not an archive, is too new, is busy, or cannot be written."""


class DamageError(ArchiveError):
    """Stored data fails its checksum or breaks the format's rules."""

    cause = ""  # what is wrong, without the archive's name or the remedy


class SourceError(Error):
    """A source cannot be indexed as asked."""


class DocumentError(Error):
    """There is no such document, or it has no such part."""


class QueryError(Error):
    """A malformed query. `position` is the index in `query` of the character at fault."""

    def __init__(self, message: str, query: str = "", position: int = 0) -> None:
        super().__init__(message)
        self.query = query
        self.position = position

"""What marks a SQLite file as an archive, and the rest of its first 100 bytes."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.platform.locks import LockFile

APPLICATION_ID = 0x48554649  # "HUFI"
FORMAT_VERSION = 3
PAGE_SIZE = 4096
JOURNAL_SUFFIX, LOG_SUFFIX = "-journal", "-wal"


class Header:
    __slots__ = ("application", "commits", "cookie", "format", "has_log", "is_sqlite", "page_size", "pages")

    def __init__(self, data: bytes) -> None:
        self.is_sqlite = data.startswith(b"SQLite format 3\0")
        self.page_size = 1 << 16 if data[16:18] == b"\0\1" else int.from_bytes(data[16:18])
        self.has_log = data[18:20] != b"\1\1"  # a SQL tool has put it in WAL mode
        self.commits, self.pages, self.cookie, self.format, self.application = (
            int.from_bytes(data[at : at + 4]) for at in (24, 28, 40, 60, 68)
        )

    @property
    def has_valid_page_size(self) -> bool:
        return self.page_size >= 512 and self.page_size.bit_count() == 1

    @classmethod
    def of(cls, file: LockFile) -> Header:
        return cls(file.read(0, 100))

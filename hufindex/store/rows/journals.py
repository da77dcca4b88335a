"""Telling an archive's own rollback journal from one that another file has left under its name.

SQLite plays any journal that it finds, and so destroys a backup that was copied over a half-written archive.
A journal has the file's header as it was. So each writer starts by giving the header a random schema
cookie, and a journal belongs to the file if the two headers have that cookie and are one commit apart.
"""

import os
import struct
from collections import namedtuple
from collections.abc import Iterator
from contextlib import suppress
from io import BufferedReader

from hufindex.errors import ArchiveError
from hufindex.platform.locks import LockFile
from hufindex.store.format.header import JOURNAL_SUFFIX, LOG_SUFFIX, Header

STALE_SUFFIXES = {JOURNAL_SUFFIX: "-stale-journal", LOG_SUFFIX: "-stale-wal"}

_MAGIC = bytes.fromhex("d9d505f920a163d7")
_SECTION = struct.Struct(">8sIIIII")
_Section = namedtuple("_Section", "magic pages nonce file_pages sector_size page_size")
_SIZES = [1 << power for power in range(5, 17)]
_MOST_SCHEMA_CHANGES = 32  # in one commit; each adds one to the cookie


def renew_cookie() -> str:
    """The statement that each writer starts with, in a transaction of its own."""
    return f"PRAGMA schema_version = {int.from_bytes(os.urandom(4)) >> 2}"


class Journal:
    """The pages that a commit has overwritten, as "The Rollback Journal" in SQLite's file format has it."""

    def __init__(self, file: BufferedReader) -> None:
        self._file = file
        self._first = self._section(0)

    def _section(self, start: int) -> _Section | None:
        self._file.seek(start)
        section = _Section(*_SECTION.unpack(self._file.read(_SECTION.size).ljust(_SECTION.size, b"\0")))
        is_valid = section.magic == _MAGIC and section.sector_size in _SIZES and section.page_size in _SIZES
        return section if is_valid else None

    @property
    def file_pages(self) -> int | None:
        """How many pages the file had. None if the commit had not begun to change it."""
        return self._first and self._first.file_pages

    def pages(self) -> Iterator[tuple[int, bytes]]:
        """Each page's number, from 1, and what it held."""
        start, section = 0, self._first
        while section:
            self._file.seek(start + section.sector_size)
            for _ in range(section.pages):
                number, page = int.from_bytes(self._file.read(4)), self._file.read(section.page_size)
                checksum = section.nonce + sum(page[-200:0:-200]) & 0xFFFFFFFF
                if self._file.read(4) != checksum.to_bytes(4) or not number:
                    return
                yield number, page
            start = self._file.tell() + -self._file.tell() % section.sector_size
            section = self._section(start)

    def belongs_to(self, now: Header) -> bool:
        before = next((Header(page) for number, page in self.pages() if number == 1), None)
        if before is None:  # another program's, which was killed before it came to the header
            return self.file_pages in (None, now.pages)
        return (
            0 <= now.commits - before.commits <= 1 and 0 <= now.cookie - before.cookie <= _MOST_SCHEMA_CHANGES
        )

    def has_only_header(self) -> bool:
        return all(number == 1 for number, _ in self.pages())


def pages_before_commit(archive: LockFile, header: Header) -> dict[int, bytes]:
    """What undoing a killed commit would put back, by page. A damaged header cannot disown the journal."""
    with suppress(FileNotFoundError), open(archive.location + JOURNAL_SUFFIX, "rb") as file:
        journal = Journal(file)
        if not header.is_sqlite or journal.belongs_to(header):
            pages = dict(journal.pages())
            if pages and journal.file_pages:  # the pages that the commit added were not there
                page_size = len(next(iter(pages.values())))
                added = range(journal.file_pages + 1, archive.size // page_size + 1)
                pages |= dict.fromkeys(added, bytes(page_size))
            return pages
    return {}


def set_aside_foreign(archive: LockFile) -> None:
    """Renames a journal, or a write-ahead log, that is not this file's."""
    try:
        with LockFile(archive.location, writable=False) as frozen:
            if frozen.try_freeze():  # else a live writer has the journal, or is undoing its commit
                header = Header.of(frozen)
                _check_journal(archive.location, header)
                if not header.has_log:
                    with suppress(FileNotFoundError):
                        _set_aside(archive.location, LOG_SUFFIX)
    except FileNotFoundError:
        pass
    except OSError as error:
        raise ArchiveError.about(
            archive.path,
            f"the journal beside it may be another file's, and cannot be set aside: {error.strerror}",
            "run this once with write access to its folder",
        ) from None


def _check_journal(location: str, header: Header) -> None:
    name = location + JOURNAL_SUFFIX
    with suppress(FileNotFoundError), open(name, "rb") as file:
        journal = Journal(file)
        if journal.belongs_to(header):
            return
        is_from_new_cookie = journal.has_only_header()  # that commit is whole, and leaves nothing to undo
        if not os.path.samestat(os.fstat(file.fileno()), os.stat(name)):
            return
        if is_from_new_cookie:
            os.unlink(name)
        else:
            _set_aside(location, JOURNAL_SUFFIX)


def _set_aside(location: str, suffix: str) -> None:
    os.lstat(
        location + suffix
    )  # in a folder that cannot be written, renaming would not say that it is absent
    os.rename(location + suffix, location + STALE_SUFFIXES[suffix])

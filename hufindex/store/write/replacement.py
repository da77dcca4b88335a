"""A fresh archive, built beside an old one and then copied over it.

Deleting rows would not do for compaction: SQLite leaves copies of rows in the unused middle of pages, even
with secure_delete, and a deletion that follows a damaged pointer can wipe a page that is in use. Nor would
renaming: a reader of the old file would take the new file's journal for its own.
"""

import sqlite3
from contextlib import ExitStack, closing
from typing import Self

from hufindex.platform.locks import LockFile, end_turns, new_turn
from hufindex.store.format.manifest import Manifest
from hufindex.store.rows.connections import busy, connect, explain
from hufindex.store.rows.journals import renew_cookie
from hufindex.store.write.migrate import empty_archive
from hufindex.store.write.write_access import unfinished_file
from hufindex.store.write.writer import Writer

_PAGES_AT_ONCE = 4  # fewer than any archive has, so that the first step never commits


class _InUseError(Exception):
    """A reader needs the old rows."""


class Replacement:
    """`writer` starts with the old archive's settings and ids, and with none of its documents."""

    def __init__(self, write_lock: LockFile, old: Manifest) -> None:
        self._archive = write_lock
        self._start = old.emptied()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            image = empty_archive(self._start)
            self._scratch = stack.enter_context(unfinished_file(self._archive.path, image, 0o600))
            self.writer = stack.enter_context(closing(Writer(self._scratch, self._start, is_scratch=True)))
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def install(self) -> bool:
        """Overwrites the archive in one transaction. False, with nothing changed, if it has a reader."""
        is_first_step = True

        def after_step(status: int, _remaining: int, _total: int) -> None:
            nonlocal is_first_step
            if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                raise busy(self._archive.path)
            # The first step has locked the file, so a reader that comes later sees only the new manifest.
            if is_first_step and self._archive.is_pinned_before(self.writer.manifest.generation):
                raise _InUseError
            is_first_step = False

        turn = new_turn()
        try:
            with turn, closing(connect(self._scratch)) as fresh, closing(connect(self._archive)) as old:
                # The first setting lets SQLite open a file that is cut short, or whose schema is damaged.
                old.executescript(
                    f"PRAGMA writable_schema = ON; PRAGMA synchronous = EXTRA; {renew_cookie()}"
                )
                fresh.backup(old, pages=_PAGES_AT_ONCE, progress=after_step)
        except _InUseError:
            return False
        except sqlite3.Error as error:
            raise explain(self._archive.path, error) from None
        finally:
            end_turns(turn)
        return True

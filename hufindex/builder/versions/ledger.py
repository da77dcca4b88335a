"""Changes to stored rows, which wait for the next commit, and the update's entry in the archive's log."""

import time
from collections.abc import Iterable
from dataclasses import replace

from hufindex.builder.editing import Editing
from hufindex.store.format.document import GONE, KINDS, Document, status_of
from hufindex.store.format.drafts import NewDocument, draft_of
from hufindex.store.format.manifest import LIVE, REMOVED, REPLACED
from hufindex.store.format.timeline import absences_of, carry_timeline, is_absent, set_absent
from hufindex.store.format.update_log import LoggedUpdate, write_update_log


def _is_counted(row: NewDocument) -> bool:
    return KINDS[row.mode >> 12] != "folder" and not row.details.member


def is_same_version(old: Document, new: NewDocument) -> bool:
    return old.kind == "file" and new.details.version == old.version


class Ledger:
    """Every change of a row's state goes through here, so that its timeline keeps in step."""

    def __init__(self, editing: Editing) -> None:
        self._editing = editing
        self._log = editing.update_log()
        self._entry = LoggedUpdate(time.time_ns())
        self._is_dated = False  # whether any row names this update
        self.update = len(self._log)  # its number
        self._rows: dict[int, tuple[Document, NewDocument]] = {}
        self._states: dict[int, list[Document]] = {}  # by the state that they are to have
        self._superseded: list[Document] = []

    @property
    def waiting(self) -> int:
        """How many changes wait for a commit."""
        return len(self._rows) + sum(map(len, self._states.values()))

    @property
    def _left_unfinished(self) -> set[str]:
        return set(self._log[-1].unfinished if self._log else ())

    def begin(self, sources: Iterable[str]) -> None:
        """Until `finish`, each commit says that these are partly updated, in case it is the last."""
        self._entry.unfinished = tuple(sorted(self._left_unfinished.union(sources)))

    def finish(self, other_sources: set[str]) -> bool:
        """Whether a commit is needed to say that the update has ended."""
        unfinished = self._left_unfinished & other_sources
        self._entry.unfinished = tuple(sorted(unfinished))
        self._is_dated |= unfinished != self._left_unfinished
        return self._is_dated

    def stored(self, old: Document | None, new: NewDocument) -> None:
        """A new row has been added, in place of a live one or of none."""
        self._is_dated = True
        is_arrival = old is None or is_absent(old) or bool(old.container)
        self._entry.added += is_arrival and _is_counted(new)
        if old and is_same_version(old, new):
            self._superseded.append(old)
        elif old:
            self._entry.changed += not is_arrival and _is_counted(new)
            self._end(old)
            self._states.setdefault(REPLACED, []).append(old)

    def touch(self, old: Document, new: NewDocument) -> bool:
        """Gives a row a new mode, time and stamp, and new details if there are any. Whether any differs."""
        status = new.mode, old.size, new.mtime_ns, new.stamp
        if status == status_of(old) and not (new.details or old.details.absences):
            return False
        row = replace(new, details=(new.details or old.details).copy())
        carry_timeline(old, row, self.update)
        if status == status_of(old) and row.details == old.details:
            return False
        self._rows[old.id] = old, row
        self._is_dated |= self.update in (*row.details.absences[-1:], *row.details.earlier_stats[-3:-2])
        if _is_counted(row) and is_absent(old) != (row.stamp == GONE):
            self._entry.added += row.stamp != GONE
            self._entry.gone += row.stamp == GONE
        return True

    def mark_gone(self, document: Document) -> None:
        self.touch(document, replace(draft_of(document), stamp=GONE))

    def retire(self, live: Iterable[Document], state: int, earlier: Iterable[Document] = ()) -> None:
        """Gives a new state to live documents, which this update has not found, and to earlier versions."""
        for document in live:
            self._is_dated |= not is_absent(document)
            self._end(document)
            self._states.setdefault(state, []).append(document)
        self._states.setdefault(state, []).extend(earlier)

    def remove(self, live: list[Document], earlier: list[Document]) -> None:
        """This is no update. The timelines end at the next one, which cannot find what is not there."""
        for document in live:
            self._end(document)
        self._states.setdefault(REMOVED, []).extend([*live, *earlier])

    def amend(self, old: Document, row: NewDocument) -> None:
        """Changes a row just as given."""
        self._rows[old.id] = old, row

    def reinstate(self, live: list[Document], earlier: list[Document]) -> None:
        self._states.setdefault(LIVE, []).extend(live)
        self._states.setdefault(REPLACED, []).extend(earlier)

    def _end(self, document: Document) -> None:
        if document.id not in self._rows:
            row = draft_of(document)
            row.details.absences = absences_of(document)
            self._rows[document.id] = document, row
        _, row = self._rows[document.id]
        set_absent(row, True, self.update)
        row.details.sha256 = ()  # a mailbox is compared only with its live version

    def publish(self) -> None:
        writer = self._editing.writer
        writer.touch(list(self._rows.values()))
        for state, documents in self._states.items():
            writer.set_state(documents, state)
        writer.set_state(self._superseded, REMOVED, for_good=True)
        write_update_log(writer.manifest, [*self._log, self._entry] if self._is_dated else self._log)
        writer.publish()
        self._rows, self._states, self._superseded = {}, {}, []

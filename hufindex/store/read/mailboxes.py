"""A mailbox, put together from its messages.

Each message has a serial, given when it is first stored, and each version of the mailbox lists its serials
in order. So a message that stays needs no change to its row, whatever becomes of the others.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, groupby

from hufindex.errors import DamageError
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import LIVE, REMOVED, REPLACED, Batch
from hufindex.store.format.timeline import was_held_by
from hufindex.store.read.content import ContentReader
from hufindex.store.read.snapshot import Snapshot

MOST_HELD_BYTES = 32 << 20  # of messages that are read together
_FIRST_HELD_BYTES = 1 << 18
_LOST = -1


def runs_of(serials: Iterable[int]) -> list[int]:
    """As a mailbox's row has them: a first serial and a count, for each run."""
    runs: list[int] = []
    for serial in serials:
        if runs and runs[-2] + runs[-1] == serial:
            runs[-1] += 1
        else:
            runs += serial, 1
    return runs


def serials_in(runs: Sequence[int]) -> Iterator[int]:
    for first, count in zip(runs[::2], runs[1::2], strict=True):
        yield from range(first, first + count)


def message_rows(snapshot: Snapshot, mailbox: bytes, least_id: int = 0) -> Iterator[tuple[Document, int]]:
    """Each sound row of a message that any version of a mailbox has had, with its state. Batches that lie
    wholly before `least_id` are left out."""
    low, high = mailbox + b"/", mailbox + b"0"
    for batch in snapshot.batches:
        if batch.last_path >= low and batch.first_path < high and batch.first_id + batch.count > least_id:
            start, ordinals = snapshot.ordinal_at(batch, low, 0), batch.ordinals()
            end = snapshot.ordinal_at(batch, high, start, -1)
            within = ordinals[bisect_left(ordinals, start) : bisect_left(ordinals, end)]
            for ordinal, row in snapshot.salvage(batch, within):
                if row and row.raw_path.rpartition(b"/")[0] == mailbox and row.details.serial is not None:
                    yield row, batch.state(ordinal)


def replaced_but_listed(snapshot: Snapshot) -> set[int]:
    """The ids of messages that a live mailbox still needs: an update that is killed has replaced those that
    changed, but not yet their mailbox."""
    replaced: dict[bytes, dict[int, int]] = {}
    for batch in snapshot.batches:
        for _, row in snapshot.salvage(
            batch, [at for at, state in enumerate(batch.states) if state == REPLACED]
        ):
            if row and row.details.serial is not None:
                replaced.setdefault(row.raw_path.rpartition(b"/")[0], {})[row.details.serial] = row.id
    return {
        ids[serial]
        for path, ids in replaced.items()
        for batch, mailbox in snapshot.between(path, path + b"\0")
        if batch.state(mailbox.id - batch.first_id) == LIVE
        for serial in serials_in(mailbox.details.messages)
        if serial in ids
    }


class MessageReader:
    """Reads messages in the order in which they are stored, since neighbours share blocks and frames."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._reader: ContentReader | None = None

    def _batch_of(self, document_id: int) -> Batch:
        batches = self._snapshot.batches
        return batches[bisect_right(batches, document_id, key=lambda batch: batch.first_id) - 1]

    def rows(self, ids: Iterable[int]) -> Iterator[tuple[ContentReader, Document]]:
        for batch, some in groupby(sorted(set(ids)), self._batch_of):
            if self._reader is None or self._reader.batch is not batch:
                self._reader = ContentReader(self._snapshot, batch)
            for document in self._snapshot.documents(batch, [each - batch.first_id for each in some]):
                yield self._reader, document


def _by_serials(snapshot: Snapshot, mailbox: Document) -> list[Sequence[int]]:
    """The id, the size, the size of the text and the lines of each message, as four columns."""
    runs = mailbox.details.messages
    count = max(map(sum, zip(runs[::2], runs[1::2], strict=True)))
    if max(count, sum(runs[1::2])) > snapshot.manifest.next_ids.documents:
        raise snapshot.damage(f"the row of {mailbox.path} lists messages that never were")
    ids, sizes, texts, lines = columns = [array("q", [value]) * count for value in (_LOST, 0, 0, 0)]
    for row, state in message_rows(snapshot, mailbox.raw_path):
        at = row.details.serial or 0
        # A message that has been read again has a new row, with the same serial.
        if at < count and (state != REMOVED or ids[at] == _LOST):
            ids[at], sizes[at], texts[at], lines[at] = row.id, row.size, row.text_size, row.lines
    return [array("q", map(column.__getitem__, serials_in(runs))) for column in columns]


def _by_names(snapshot: Snapshot, mailbox: Document) -> list[Sequence[int]]:
    """The same for a mailbox in a stored container, whose messages have no order but that of their dates."""
    path = mailbox.raw_path
    found = sorted(
        (row.raw_path, row.id, row.size, row.text_size, row.lines)
        for _, row in snapshot.between(path + b"/", path + b"0")
        if row.details.member[-1:] == [len(path)] and was_held_by(row, mailbox)
    )
    return list(zip(*(numbers for _, *numbers in found), strict=True)) or [()] * 4


class Mailbox:
    """One version of a mailbox."""

    def __init__(self, snapshot: Snapshot, document: Document) -> None:
        self._snapshot = snapshot
        self._document = document
        self._reader = MessageReader(snapshot)
        has_serials = bool(document.details.messages)
        self._ids, self._sizes, self.text_sizes, self.line_counts = (
            _by_serials(snapshot, document) if has_serials else _by_names(snapshot, document)
        )

    def message(self, place: int) -> tuple[ContentReader, Document]:
        return next(self._reader.rows([self._ids[place]]))

    def check_rows(self) -> None:
        document = self._document
        if lost := self._ids.count(_LOST):
            raise self._snapshot.damage(f"{document.path} has lost {lost:,} of its messages")
        if document.details.restore == "messages" and sum(self._sizes) != document.size:
            raise self._snapshot.damage(f"the messages of {document.path} do not add up to it")

    def _read(
        self, first: int, end: int, read: Callable[[ContentReader, Document], bytes | None]
    ) -> Iterator[bytes | None]:
        """Of the messages at these places. The first come soon, and the rest many at a time."""
        room = _FIRST_HELD_BYTES
        while first < end:
            last, size = first, 0
            while last < end and size < room:
                last, size = last + 1, size + self._sizes[last]
            ids = self._ids[first:last]
            rows = self._reader.rows(each for each in ids if each != _LOST)
            held = {document.id: read(reader, document) for reader, document in rows}
            yield from map(held.get, ids)
            first, room = last, min(2 * room, MOST_HELD_BYTES)

    def _spanning(
        self, lengths: Sequence[int], start: int, stop: int, read: Callable[[ContentReader, Document], bytes]
    ) -> Iterator[tuple[int, bytes]]:
        """The messages that a range of bytes or lines meets, each with where it starts."""
        self.check_rows()
        starts = array("q", accumulate(lengths, initial=0))
        first, end = bisect_right(starts, start) - 1, min(bisect_left(starts, stop), len(lengths))
        for at, data in enumerate(self._read(first, end, read), first):
            yield starts[at], data or b""

    def original(self, start: int, stop: int) -> Iterator[bytes]:
        for offset, message in self._spanning(self._sizes, start, stop, ContentReader.whole_original):
            yield message[max(start - offset, 0) : stop - offset]

    def text(self, first: int, last: int | None) -> Iterator[bytes]:
        """Lines `first` to `last`, from 1, of the messages' texts end to end."""
        stop = sum(self.line_counts) if last is None else last
        for before, text in self._spanning(self.line_counts, first - 1, stop, _whole_text):
            if before >= first - 1 and before + text.count(b"\n") <= stop:
                yield text
            else:
                lines = text.split(b"\n")[:-1][max(first - 1 - before, 0) : stop - before]
                yield b"".join([line + b"\n" for line in lines])

    def readable(
        self, read: Callable[[ContentReader, Document], bytes | None]
    ) -> Iterator[tuple[int, bytes]]:
        """The serial of each message that has a row and for which `read` gives something, with that."""
        serials = serials_in(self._document.details.messages)
        for serial, data in zip(serials, self._read(0, len(self._ids), read), strict=True):
            if data is not None:
                yield serial, data


def _whole_text(reader: ContentReader, message: Document) -> bytes:
    return b"".join(reader.text(message))


def original_if_sound(reader: ContentReader, message: Document) -> bytes | None:
    try:
        return reader.whole_original(message)
    except DamageError:
        return None

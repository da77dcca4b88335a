"""Every change to an archive. New rows are staged, unseen, until `publish` names them in the manifest."""

import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection, Executable, bindparam, update

from hufindex._native import checksum
from hufindex.platform.locks import LockFile
from hufindex.store.format import schema
from hufindex.store.format.document import Document
from hufindex.store.format.drafts import NewDocument, NewPack, NewSegment, NewSummary
from hufindex.store.format.extents import Extent
from hufindex.store.format.manifest import (
    ABSENT,
    LIVE,
    PATH_JOINT,
    Batch,
    Garbage,
    Ids,
    Manifest,
    PackEntry,
    SegmentEntry,
    Summary,
    distinct_extents,
    distinct_segments,
    paths_checksum,
    rows_of_batch,
    rows_of_extent,
    unless_all_live,
)
from hufindex.store.format.manifest_checks import check_manifest
from hufindex.store.format.manifest_coding import ANY_SIZE, encode_manifest
from hufindex.store.format.tables import DOCUMENT_COLUMNS
from hufindex.store.rows.connections import damage
from hufindex.store.rows.database import Database
from hufindex.store.rows.mending import Mender
from hufindex.store.rows.page_scan import PageScan
from hufindex.store.write import inserting
from hufindex.store.write.cutting import cut_pack, cut_segment, cut_summary
from hufindex.store.write.deleting import delete_rows
from hufindex.store.write.migrate import save_manifest
from hufindex.store.write.transactions import Transactions

if TYPE_CHECKING:
    from hufindex.store.format.tables import Row, Rows

_MOST_WAITING_ROWS = 2048  # of summaries
_BY_ID = update(schema.documents).where(schema.documents.c.id == bindparam("document_id"))


def _document_row(document_id: int, folder_id: int, folder: bytes, values: Sequence[object]) -> "Row":
    return document_id, folder_id, *values, checksum((document_id, folder, *values))


class Writer:
    """For the holder of the archive's write lock. After a failure it must be closed."""

    def __init__(
        self,
        file: LockFile,
        manifest: Manifest,
        *,
        is_scratch: bool = False,
        on_publish: Callable[[bytes, Manifest], None] = lambda *_: None,
    ) -> None:
        self._on_publish = on_publish
        self._file = file
        self.location = file.location
        self.manifest = manifest.copy()
        self.settings = self.manifest.settings()
        self._next_ids = self.manifest.next_ids
        self._segments: list[SegmentEntry] = []
        self._packs: list[PackEntry] = []
        # The latest segment and pack wait for their batch, whose rows are to be written before them.
        self._waiting: dict[type, tuple[Extent, Rows]] = {}
        self._changes: list[tuple[Executable, list[dict[str, Any]] | None]] = []
        self._touched: dict[Batch, Rows] = {}
        self._dropped: list[Batch] = []
        self._summary_rows: list[Row] = []  # which wait, to spare a commit
        self._transactions = Transactions(file, is_scratch, self._after_migration)
        self._transaction = self._transactions.begin
        try:
            self.discard_staged()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._transactions.close()

    def at_once(self) -> AbstractContextManager[object]:
        """Makes one commit of all that is staged inside it, which must fit in memory."""
        return self._transaction()

    @contextmanager
    def _reading(self) -> Iterator[Mender]:
        """Gives the rows that have been committed."""
        with closing(Database(self._file)) as database:
            yield Mender(database, PageScan(self._file))

    def _after_migration(self, connection: Connection, old_format: int) -> None:
        if old_format == 1:
            with self._reading() as mender:
                inserting.describe_format_1(connection, self.manifest, mender)

    @property
    def _code_pages(self) -> list[str]:
        return list(self.settings.get("tables", []))

    def _stage_extent(self, kind: type, extent: Extent, rows: "Rows") -> None:
        if kind in self._waiting:
            with self._transaction() as connection:
                self._insert_waiting(connection)
        self._waiting[kind] = extent, rows
        self._next_ids = self._next_ids._replace(chunks=extent.end)

    def _insert_waiting(self, connection: Connection) -> None:
        for extent, rows in self._waiting.values():
            inserting.insert_extent(connection, extent, rows)
        inserting.insert_chunks(connection, self._summary_rows)
        self._waiting, self._summary_rows = {}, []

    def stage_segment(self, segment: NewSegment) -> None:
        entry, rows = cut_segment(self._next_ids.chunks, segment)
        self._stage_extent(SegmentEntry, entry.extent, rows)
        self._segments.append(entry)

    def stage_pack(self, pack: NewPack) -> None:
        entry, rows = cut_pack(self._next_ids.chunks, pack)
        self._stage_extent(PackEntry, entry.extent, rows)
        self._packs.append(entry)

    def add_summary(self, new: NewSummary) -> None:
        summary, rows = cut_summary(self._next_ids.chunks, new)
        self._next_ids = self._next_ids._replace(chunks=self._next_ids.chunks + len(rows))
        self._add_summary(summary, rows)

    def _add_summary(self, summary: Summary, rows: "list[Row]") -> None:
        self.manifest.summaries += (summary,)
        self._summary_rows += rows
        if len(self._summary_rows) > _MOST_WAITING_ROWS:
            with self._transaction() as connection:
                self._insert_waiting(connection)

    def drop_summaries(self, summaries: list[Summary]) -> None:
        manifest, dropped = self.manifest, set(summaries)
        manifest.summaries = tuple(each for each in manifest.summaries if each not in dropped)
        extents = [each.extent for each in summaries if each.extent]
        manifest.garbage += [Garbage(manifest.generation + 1, rows_of_extent(each)) for each in extents]

    def _row(self, document_id: int, document: NewDocument, folder_ids: dict[bytes, int]) -> "Row":
        name_start = document.path.rfind(b"/") + 1
        folder = document.path[:name_start]
        details = document.details
        if document.code_page is not None:
            tables = self.settings.setdefault("tables", [])
            if document.code_page not in tables:
                tables.append(document.code_page)
            details = details.copy()
            details.table = tables.index(document.code_page)
        values = (
            document.path[name_start:], document.mode, document.size, document.mtime_ns, document.stamp,
            document.digest, document.lines, document.words, document.bit_offset, document.bit_length,
            details.encode(),
        )  # fmt: skip
        folder_id = folder_ids.setdefault(folder, self._next_ids.folders + len(folder_ids))
        return _document_row(document_id, folder_id, folder, values)

    def share(self, segments: list[SegmentEntry], packs: list[PackEntry]) -> None:
        """Gives the next batch some segments and packs of another, before any that are staged for it."""
        self._segments += segments
        self._packs += packs

    def stage_batch(self, texts: Sequence[NewDocument | None]) -> Batch:
        """Makes a batch of the segments and packs staged or shared since the last batch. It takes a document
        for each of their texts, or None for a shared text that is not wanted."""
        _, first_id, first_folder = self._next_ids
        folder_ids: dict[bytes, int] = {}
        documents = [document for document in texts if document]
        rows = [self._row(number, each, folder_ids) for number, each in enumerate(texts, first_id) if each]
        folders = [(folder_id, path) for path, folder_id in folder_ids.items()]

        words = [document.words for document in documents if document.state == LIVE and document.words]
        states = unless_all_live(document.state if document else ABSENT for document in texts)
        paths = paths_checksum(PATH_JOINT.join(document.path for document in documents))
        batch = Batch(
            first_id=first_id, count=len(texts), first_folder=first_folder, folders=len(folder_ids),
            live_texts=len(words), live_words=sum(words), paths_checksum=paths, first_path=documents[0].path,
            last_path=documents[-1].path, states=states,
        )  # fmt: skip
        batch.states_before_removal = unless_all_live(
            document.state_before_removal if document else LIVE for document in texts
        )
        batch.segments, batch.packs, self._segments, self._packs = self._segments, self._packs, [], []
        with self._transaction() as connection:
            inserting.insert_batch(
                connection, batch, {"folders": folders, "documents": rows}, self._code_pages
            )
            self._insert_waiting(connection)
        self._next_ids = self._next_ids._replace(
            documents=first_id + len(texts), folders=first_folder + len(folders)
        )
        return batch

    def discard_staged(self) -> None:
        """Deletes whatever lies past the manifest's ids, from this run or from a killed one."""
        self._segments, self._packs, self._waiting = [], [], {}
        self._next_ids = self.manifest.next_ids
        delete_rows(self._transactions, [Ids(*[range(first, ANY_SIZE) for first in self._next_ids])])

    def adopt(self, other: "Writer") -> None:
        """Stages and adds the batches of a writer that started from the same ids."""
        with other._reading() as mender:
            self.copy_batches(other.manifest, mender)
            for summary in other.manifest.summaries:
                ids = summary.extent.chunks.ids if summary.extent else range(0)
                if len(rows := mender.rows("chunks", ids)) == len(ids):
                    self._add_summary(summary, rows)

    def copy_batches(self, source: Manifest, mender: Mender) -> None:
        """Stages and adds another archive's batches, under their own ids, with those rows that can be had."""
        segments, copied = distinct_segments(source.batches), set()
        for batch in source.batches:
            rows = mender.batch_rows(batch)
            with self._transaction() as connection:
                inserting.insert_batch(connection, batch, rows, source.settings().get("tables", []))
            for extent in batch.extents():
                if extent.first not in copied:
                    copied.add(extent.first)
                    rows = inserting.read_extent(mender, extent, segments.get(extent.first))
                    with self._transaction() as connection:
                        inserting.insert_extent(connection, extent, rows)
            self.add(batch)
        self._next_ids = source.next_ids

    def _list(self, batch: Batch, listed: bool) -> None:
        rows = schema.documents.c.id.between(batch.first_id, batch.first_id + batch.count - 1)
        self._changes.append((update(schema.documents).where(rows).values(listed=listed), None))

    def _list_each(self, ids: Iterable[int], listed: bool) -> None:
        if rows := [{"document_id": each, "listed": listed} for each in ids]:
            self._changes.append((_BY_ID, rows))

    def add(self, batch: Batch) -> None:
        self.manifest.batches.append(batch)
        self._list(batch, True)
        self._list_each(
            (batch.first_id + each for each in batch.ordinals() if batch.state(each) != LIVE), False
        )

    def drop(self, first_ids: set[int]) -> None:
        """Takes batches out of the manifest. Their rows go when no reader needs them, and so do the segments
        and packs that no batch names at the next `publish`."""
        dropped = [batch for batch in self.manifest.batches if batch.first_id in first_ids]
        self._dropped += dropped
        for batch in dropped:
            self._list(batch, False)
        self.manifest.batches = [batch for batch in self.manifest.batches if batch.first_id not in first_ids]

    def set_state(self, documents: list[Document], state: int, *, for_good: bool = False) -> None:
        """`undelete` can bring back what is REMOVED, unless that is `for_good`."""
        for batch in self.manifest.batches:
            if words := {each.id - batch.first_id: each.words for each in documents if batch.has(each.id)}:
                batch.set_states(words, state, for_good)
        self._list_each((document.id for document in documents), state == LIVE)

    def touch(self, changes: list[tuple[Document, NewDocument]]) -> None:
        """Gives documents whose content is unchanged a new mode, time and stamp, and new details."""
        by_id = {old.id: new for old, new in changes}
        for batch in self.manifest.batches:
            if any(map(batch.has, by_id)):
                self._touch_in(batch, by_id)

    def _touch_in(self, batch: Batch, changes: dict[int, NewDocument]) -> None:
        if batch not in self._touched:
            with self._reading() as mender:
                self._touched[batch] = mender.batch_rows(batch)
        folders: dict[int, bytes] = dict(self._touched[batch]["folders"])
        rows = self._touched[batch]["documents"]
        updates = []
        for at, (document_id, folder_id, *values, _) in enumerate(rows):
            if new := changes.get(document_id):
                columns = dict(zip(DOCUMENT_COLUMNS, values, strict=True))
                columns |= {"mode": new.mode, "mtime_ns": new.mtime_ns, "stamp": new.stamp}
                columns["details"] = new.details.encode()
                rows[at] = _document_row(document_id, folder_id, folders[folder_id], [*columns.values()])
                changed = inserting.named("documents", rows[at])
                changed["document_id"] = changed.pop("id")
                updates.append(changed)
        if updates:
            self._changes.append((_BY_ID, updates))

    def _drop_unused(self) -> None:
        manifest = self.manifest
        used = {extent.first for extent in distinct_extents(manifest.batches)}
        unused = [extent for extent in distinct_extents(self._dropped) if extent.first not in used]
        owned = [*map(rows_of_extent, unused), *map(rows_of_batch, self._dropped)]
        manifest.garbage += [Garbage(manifest.generation + 1, rows) for rows in owned]
        self.drop_summaries([each for each in manifest.summaries if used.isdisjoint(each.segments)])

    def publish(self) -> None:
        """Makes all that was added, dropped, retired or touched visible, in one transaction."""
        manifest = self.manifest
        if self._dropped:
            self._drop_unused()
        manifest.generation += 1
        manifest.next_ids = self._next_ids
        manifest.settings_json = inserting.compact_json(self.settings)
        if "sources" in self.settings:
            manifest.incomplete = not all(source["complete"] for source in self.settings["sources"].values())
        try:
            check_manifest(manifest, ANY_SIZE)
            data = encode_manifest(manifest)
        except (ValueError, struct.error):  # a manifest that readers refuse would cost every document
            raise damage(self._file.path, "its rows and its manifest disagree") from None
        with self._transaction() as connection:
            self._insert_waiting(connection)
            for statement, parameters in self._changes:
                connection.execute(statement, parameters)
            for batch, rows in self._touched.items():
                inserting.renew_parity(connection, batch, rows, self._code_pages)
            save_manifest(connection, data)
        self._changes, self._touched, self._dropped = [], {}, []
        self._on_publish(data, manifest.copy())

    def collect_garbage(self) -> None:
        """Deletes the rows of those dropped batches that no reader holds."""
        garbage = self.manifest.garbage
        free = [each for each in garbage if not self._file.is_pinned_before(each.generation)]
        delete_rows(self._transactions, [each.rows for each in free])
        if free:
            self.manifest.garbage = [each for each in garbage if each not in free]
            self.publish()

"""Bringing an archive up to date with its sources."""

import shlex
from copy import deepcopy
from dataclasses import replace
from functools import cache
from itertools import chain

from hufindex.builder.changes.comparing import Comparison, has_same_stamp, is_read_as_asked, may_read_better
from hufindex.builder.changes.container_sync import Unpacking, members_of, unpack
from hufindex.builder.changes.inventory import Inventory
from hufindex.builder.changes.mail.maildirs import split_renamed
from hufindex.builder.changes.meter import Meter
from hufindex.builder.changes.pipeline import Pipeline
from hufindex.builder.changes.runs import Indexed, IndexRequest, count_files
from hufindex.builder.changes.untouched import UntouchedFiles
from hufindex.builder.changes.walk_scope import OwnFiles, SourceWalk
from hufindex.builder.editing import Editing
from hufindex.builder.encode.batching import Limits, Workers
from hufindex.builder.encode.read_job import Task, row_of
from hufindex.builder.registry import (
    guessed_links,
    register,
    remembered_sources,
    with_earlier_parts,
    with_links,
)
from hufindex.errors import SourceError
from hufindex.sources import Entry, Notice, Source, SourceOptions
from hufindex.sources.read.rereading import DETECTION
from hufindex.sources.walk.focus import Focus
from hufindex.store.format.document import Document, path_bytes, path_text
from hufindex.store.format.drafts import NewDocument
from hufindex.store.format.manifest import REMOVED, REPLACED
from hufindex.store.read.snapshot import Snapshot


class Indexer:
    """`before` is the archive as it was, or None if it is new."""

    def __init__(
        self,
        editing: Editing,
        before: Snapshot | None,
        request: IndexRequest,
        workers: Workers,
        limits: Limits,
        meter: Meter,
    ) -> None:
        self._editing = editing
        self._before = before
        self._meter = meter
        self._inventory = Inventory(before)
        self._comparison = Comparison(before) if before else None
        self._remembered = remembered_sources(before)
        self._records = with_links(self._remembered, editing.path)
        if not request.is_named:
            whole = [with_earlier_parts(self._records, source) for source in request.sources]
            request = replace(request, sources=whole)
        self._request = request
        self._pipeline = Pipeline(editing, workers, limits, meter)
        self._focus: Focus | None = None
        self._rest = Indexed()  # what lies outside the focus
        if request.since and before and not request.missing and request.since[0].holds_for(before):
            earlier, self._focus = request.since
            self._rest = earlier.outside(self._focus, self._inventory.narrow(self._focus))
            self._pipeline.tally, self._pipeline.census = deepcopy((self._rest.tally, self._rest.census))
        self._census = self._pipeline.census
        self._pipeline.sources = self._records
        self._sources = {source.name: source for source in request.sources}
        self._options = {
            source.name: register(self._records, source, request.changes, request.is_named)
            for source in request.sources
        }
        if request.is_update:
            self._pipeline.tally.notices += guessed_links(self._remembered, request.sources)
        self._outdated = {
            name for name in self._sources if self._records[path_text(name)].get("detection") != DETECTION
        }
        self._spared = dict(request.missing)  # sources from which nothing is pruned, and why
        self._own_files = OwnFiles(editing.path)
        # Each commit changes the time of the archive's own folder, so that time alone is no cause for one.
        self._own_folder: tuple[Document, NewDocument] | None = None

    def run(self) -> Indexed:
        request, pipeline, rest = self._request, self._pipeline, self._rest
        for source in request.sources:
            if self._before and not source.location:
                _refuse_folder_name(self._before, source.name)
        pipeline.ledger.begin(map(path_text, self._sources))
        sources = [each for each in request.sources if not self._focus or self._focus.names(each.name)]
        walks = [self._walk(source, self._inventory) for source in sources]
        self._measure(walks)
        self._meter.enter("Reading")
        for each in walks:
            self._index(each)
        pipeline.drain()
        self._meter.stop_counting()
        for source, reason in self._spared.items():
            pipeline.tally.notices.append(Notice(path_text(source.name), reason, "problem"))
        judged = {each.source.name: each for each in walks if each.shows_what_has_gone}
        judged |= {source.name: self._walk(source) for source in request.missing}

        renamed, gone = split_renamed(self._editing, self._review_unseen(judged))
        pipeline.retire(renamed, REPLACED)
        prunable = self._sources.keys() - {source.name for source in self._spared} if request.prune else set()
        pruned = [each for each in gone if _source_name(each.raw_path) in prunable]
        kept = [each for each in gone if _source_name(each.raw_path) not in prunable]
        self._let_go(pruned, kept)
        self._unpack()
        self._finish()
        locations = [path_bytes(record["location"]) for record in self._records.values()]
        return Indexed(
            pipeline.tally,
            self._census,
            kept=rest.kept + count_files(kept),
            pruned=count_files(pruned),
            has_written=pipeline.has_published,
            outside_links=rest.outside_links or sum(each.count_outside_links(locations) for each in walks),
            compressed_bytes=rest.compressed_bytes or sum(each.compressed_bytes for each in walks),
            is_every_source_there=not self._spared,
        )

    def _walk(self, source: Source, inventory: Inventory | None = None) -> SourceWalk:
        """With an inventory, it passes over the files that need nothing."""
        options = self._options.get(source.name, SourceOptions())
        may_pass_over = self._before and not options.convert and source.name not in self._outdated
        untouched = UntouchedFiles(inventory) if inventory and may_pass_over else None
        return SourceWalk(source, options, self._own_files, self._before, untouched, self._focus)

    def _measure(self, walks: list[SourceWalk]) -> None:
        if self._meter.is_watched and not any(walk.source.is_container for walk in walks):
            self._meter.enter("Listing")
            listings = [
                walk.list_ahead() or self._walk(walk.source, Inventory(self._before)) for walk in walks
            ]
            self._meter.total = sum(entry.size for entry in chain(*listings) if isinstance(entry, Entry))
            self._meter.advance(0)

    def _index(self, walk: SourceWalk) -> None:
        source = walk.source
        met: set[tuple[bytes, bool]] = set()  # only a container can hold a path twice
        last_members = cache(lambda: self._last_members(source))
        settled: set[bytes] = set()
        has_files = self._rest.census.documents[source.name] > 0
        for number, entry in enumerate(walk):
            if isinstance(entry, Notice):
                self._pipeline.tally.notices.append(entry)
                continue
            is_folder = entry.kind == "folder"
            has_files |= not is_folder
            if (entry.path, is_folder) in met:
                if not is_folder and entry.path not in settled:
                    self._take_again(entry)
                continue
            old = self._inventory.find(entry.path, is_folder)
            if old:
                self._census.find(old)
            # Of a path that a container holds twice, the first member never matches what is stored.
            if source.is_container and old and old.version and not has_same_stamp(entry, old):
                last = last_members().get(entry.path, entry)
                if has_same_stamp(last, old) and not self._may_need_reading(old):
                    settled.add(entry.path)
                    entry = last
            self._take(entry, old, self._comparison)
            if source.is_container:
                met.add((entry.path, is_folder))
            elif number % 1024 == 0:
                self._inventory.forget_before(entry.path)
        if untouched := walk.untouched and walk.untouched.count:
            has_files = True
            self._pipeline.tally.unchanged += untouched
            self._census.find_plain(source.name, untouched)
        if self._request.prune and not has_files and path_text(source.name) in self._remembered:
            reason = (
                f"{path_text(source.location)}: holds no files, so --prune would drop all of its documents;"
                " check that it is mounted, or use `hufindex remove`"
            )
            if not self._request.is_update:
                raise SourceError(reason)
            self._spared[source] = reason

    def _last_members(self, source: Source) -> dict[bytes, Entry]:
        return {
            entry.path: replace(entry, data=None, opener=None)
            for entry in self._walk(source)
            if isinstance(entry, Entry) and entry.kind != "folder"
        }

    def _may_need_reading(self, document: Document) -> bool:
        if document.details.serial is not None:
            return False  # its mailbox answers for it
        name = _source_name(document.raw_path)
        is_outdated = name in self._outdated and may_read_better(document)
        return is_outdated or not is_read_as_asked(document, self._options[name])

    def _take_again(self, entry: Entry) -> None:
        self._pipeline.drain()
        with self._editing.snapshot() as now:
            self._take(entry, next(iter(now.versions(entry.path)), None), Comparison(now))

    def _take(self, entry: Entry, old: Document | None, comparison: Comparison | None) -> None:
        name = _source_name(entry.path)
        if old is None or comparison is None:
            version = 0 if entry.kind == "folder" else self._inventory.first_version(entry.path)
            self._pipeline.add(Task(entry, self._options[name], None, version))
        elif entry.location == self._own_files.folder_location and old.mode == entry.mode:
            self._own_folder = old, row_of(entry)
        else:
            self._pipeline.take(entry, self._options[name], old, comparison, name in self._outdated)

    def _review_unseen(self, judged: dict[bytes, SourceWalk]) -> list[Document]:
        """Returns the documents that have gone, and notes the containers whose members must be read again."""
        gone = []
        with_members, stale, unseen_containers = set(), set(), set()
        for document in self._inventory.unseen():
            self._census.find(document)
            path = document.raw_path
            if lengths := document.details.member:
                with_members.add(path[: lengths[0]])
                if _source_name(path) in self._sources and self._may_need_reading(document):
                    stale.add(path[: lengths[0]])
                continue
            if document.details.is_container:
                unseen_containers.add(path)
            walk = judged.get(_source_name(path))
            if self._is_now_followed(document):
                self._pipeline.retire([document], REPLACED)
            elif walk and walk.has_gone(document, self._inventory):
                gone.append(document)
        for path in with_members:
            if self._census.containers[path] <= 0:  # it has become some other kind of file
                with self._editing.snapshot() as now:
                    self._pipeline.retire(
                        [each for each, is_live in members_of(now, path) if is_live], REPLACED
                    )
            elif path in stale and path not in unseen_containers:
                self._pipeline.containers.setdefault(path, None)
        return gone

    def _is_now_followed(self, document: Document) -> bool:
        """A link has not gone if --follow has put the folder that it leads to in its place."""
        is_displaced_link = self._inventory.is_displaced(document) and document.kind == "link"
        return is_displaced_link and self._options[_source_name(document.raw_path)].follow

    def _unpack(self) -> None:
        pipeline, unpackings = self._pipeline, []
        for path, row in sorted(pipeline.containers.items()):
            name = _source_name(path)
            if self._census.containers[path] > 0:
                source, options = self._sources[name], self._options[name]
                unpackings.append(Unpacking(path, row, source, options, name in self._outdated))
        if not unpackings:
            return
        if pipeline.has_unpublished:
            pipeline.publish()
        with self._editing.snapshot() as now:
            unpack(pipeline, now, unpackings)

    def _let_go(self, pruned: list[Document], kept: list[Document]) -> None:
        """Notes what has gone. A container and its members are changed in one commit."""
        kept = [each for each in kept if not each.was_missing]
        if not (pruned or kept):
            return
        # Files may have taken the paths of some members since the update began.
        with self._editing.snapshot() as now:
            earlier = self._inventory.earlier_versions(pruned)
            pruned_members = _members(now, [*pruned, *earlier])
            kept_members = _members(now, kept)
        live = pruned + [member for member, is_live in pruned_members if is_live]
        for document in chain(live, kept, (member for member, is_live in kept_members if is_live)):
            self._pipeline.ledger.mark_gone(document)
        self._prune(live, earlier + [member for member, is_live in pruned_members if not is_live])

    def _prune(self, live: list[Document], earlier: list[Document]) -> None:
        before = self._census.documents.copy()
        self._pipeline.retire(live, REMOVED, earlier)
        for name, count in (before - self._census.documents).items():
            if 2 * count > self._census.stored_before[name]:
                message = (
                    f"--prune dropped over half of its documents ({count:,}); if that was not meant,"
                    f" `hufindex undelete {shlex.quote(self._editing.path)}` brings them back"
                )
                self._pipeline.tally.notices.append(Notice(path_text(name), message, "warning"))

    def _finish(self) -> None:
        pipeline = self._pipeline
        for name in self._sources:
            self._records[path_text(name)]["complete"] = True
        is_due = pipeline.ledger.finish(self._records.keys() - map(path_text, self._sources))
        is_due |= pipeline.has_unpublished or self._records != self._remembered
        if self._outdated and (is_due or pipeline.has_published or pipeline.has_read_again):
            is_due = True
            for name in self._outdated:
                self._records[path_text(name)]["detection"] = DETECTION
        if self._own_folder and (is_due or pipeline.has_published):
            pipeline.touch(*self._own_folder)
        if is_due or pipeline.has_unpublished:
            pipeline.publish()


def _refuse_folder_name(snapshot: Snapshot, name: bytes) -> None:
    """A stream of that name would make the archive forget where the folder is."""
    if any(not document.container for _, document in snapshot.between(name + b"/", name + b"0")):
        raise SourceError(f"{path_text(name)}: is a folder in the archive; give --as another name")


def _members(snapshot: Snapshot, documents: list[Document]) -> list[tuple[Document, bool]]:
    """Those of any containers among the documents, each with whether it is live."""
    paths = {document.raw_path for document in documents if document.details.is_container}
    return [found for path in paths for found in members_of(snapshot, path)]


def _source_name(path: bytes) -> bytes:
    return path.partition(b"/")[0]

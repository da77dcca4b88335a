"""What an update would do, found without writing."""

from dataclasses import dataclass, replace
from typing import Literal

from hufindex.builder.changes.comparing import Comparison
from hufindex.builder.changes.inventory import Inventory
from hufindex.builder.changes.walk_scope import OwnFiles, SourceWalk
from hufindex.builder.encode.read_job import Reading, Task
from hufindex.builder.registry import options_of, remembered_sources, reopen_sources, with_links
from hufindex.sources import Entry, Notice, SourceOptions
from hufindex.store.format.document import path_text
from hufindex.store.read.snapshot import Snapshot

Kind = Literal["added", "changed", "gone"]


@dataclass(frozen=True)
class Change:
    kind: Kind
    path: str


@dataclass(frozen=True)
class Preview:
    changes: list[Change]  # in path order
    problems: list[Notice]  # what could not be looked at


def preview(snapshot: Snapshot) -> Preview:
    records = with_links(remembered_sources(snapshot), snapshot.file.path)
    sources, missing = reopen_sources(records)
    inventory, comparison, own_files = Inventory(snapshot), Comparison(snapshot), OwnFiles(snapshot.file.path)
    kinds: dict[bytes, Kind] = {}
    judged = {source.name: SourceWalk(source, SourceOptions(), own_files, snapshot) for source in missing}
    problems = [Notice(path_text(source.name), reason, "problem") for source, reason in missing.items()]
    for source in sources:
        options = options_of(records[path_text(source.name)])
        walk = SourceWalk(source, options, own_files, snapshot)
        for number, entry in enumerate(walk):
            if isinstance(entry, Notice):
                problems += [entry] if entry.level == "problem" else []
                continue
            old = inventory.find(entry.path, entry.kind == "folder")
            kinds.pop(entry.path, None)  # of a path that a container holds twice, the last counts
            is_stored = entry.kind == "folder" or (old and comparison.has_same_content(entry, old))
            if not (is_stored or _is_left_out(entry, options)):
                kinds[entry.path] = "changed" if old else "added"
            if number % 1024 == 0 and not source.is_container:
                inventory.forget_before(entry.path)
        if walk.shows_what_has_gone:
            judged[source.name] = walk
    for document in inventory.unseen():
        home = judged.get(document.raw_path.partition(b"/")[0])
        if (
            home
            and document.kind != "folder"
            and not document.container
            and home.has_gone(document, inventory)
        ):
            kinds[document.raw_path] = "gone"
    return Preview([Change(kinds[path], path_text(path)) for path in sorted(kinds)], problems)


def _is_left_out(entry: Entry, options: SourceOptions) -> bool:
    if not options.text_only or entry.kind != "file":
        return False
    try:
        reading = Reading(Task(entry, replace(options, ocr=None), None, 0))
    except OSError:
        return False
    return reading.is_left_out and not (options.ocr and reading.awaits_ocr)

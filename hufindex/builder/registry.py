"""The sources that an archive remembers: where each is, and how it is read."""

import os
from dataclasses import replace
from typing import Any

from hufindex.errors import SourceError
from hufindex.sources import Source, SourceOptions, check_options, resolve_source
from hufindex.sources.read.rereading import DETECTION
from hufindex.sources.walk.source import has_container_name, joined
from hufindex.store.format.document import path_bytes, path_text
from hufindex.store.read.snapshot import Snapshot

REMOVED_SOURCES = "removed_sources"  # a setting, which compaction drops
_REMEMBERED = ("exclude", "gitignore", "encoding", "plain", "text_only", "ocr", "follow", "unpack")
_IF_GIVEN = ("ocr", "follow", "unpack")


def remembered_sources(snapshot: Snapshot | None) -> dict[str, Any]:
    if snapshot is None:
        return {}
    records = snapshot.settings().get("sources", {})
    try:
        for record in records.values():
            options = options_of(record)
            texts = *locations_of(record), options.encoding or "", options.ocr or "", *options.exclude
            if not all(isinstance(text, str) for text in texts) or not isinstance(record["complete"], bool):
                raise TypeError
    except (AttributeError, KeyError, TypeError):
        raise snapshot.damage("the manifest's list of sources is malformed") from None
    return dict(records)


def set_source_aside(settings: dict[str, Any], name: str) -> None:
    """Stops updating a source that is removed whole, and keeps its record for `undelete`."""
    if record := settings.get("sources", {}).pop(name, None):
        settings[REMOVED_SOURCES] = _set_aside(settings) | {name: record}


def recall_sources(settings: dict[str, Any], names: set[str]) -> None:
    """Undoes `set_source_aside`, unless the name has been given to another source."""
    for name in sorted(names & _set_aside(settings).keys()):
        settings.setdefault("sources", {}).setdefault(name, settings[REMOVED_SOURCES].pop(name))


def _set_aside(settings: dict[str, Any]) -> dict[str, Any]:
    records = settings.get(REMOVED_SOURCES)
    return records if isinstance(records, dict) else {}


def options_of(record: dict[str, Any]) -> SourceOptions:
    """Whatever else a record may hold is passed over: above all, a command."""
    stored = {name: record["options"][name] for name in _REMEMBERED if name in record["options"]}
    return replace(SourceOptions(**stored), exclude=tuple(stored["exclude"]))


def locations_of(record: dict[str, Any]) -> list[str]:
    """Several, if the source is containers that hold one folder between them."""
    return list(record.get("parts") or [record["location"]])


def with_earlier_parts(records: dict[str, Any], source: Source) -> Source:
    record = records.get(path_text(source.name))
    return (record and joined(tuple(map(path_bytes, locations_of(record))), source)) or source


def reopen_sources(records: dict[str, Any]) -> tuple[list[Source], dict[Source, str]]:
    """The remembered sources that can be read, and why each other cannot. A stream is neither."""
    found, missing = [], {}
    for name, record in records.items():
        parts = tuple(map(path_bytes, record.get("parts", ())))
        if location := next(filter(os.path.exists, parts), path_bytes(record["location"])):
            try:
                source = resolve_source(location, path_bytes(name), record.get("as_container"))
                found.append(replace(source, parts=parts))
            except SourceError as error:
                cause = str(error).rpartition("; ")[0]
                missing[Source(path_bytes(name), location)] = f"{cause}; its documents are kept"
    return found, missing


def register(
    records: dict[str, Any], source: Source, changes: dict[str, Any], is_named: bool
) -> SourceOptions:
    """Records a source, and returns its options: those remembered, with `changes`."""
    name, location = path_text(source.name), path_text(source.location)
    record = records.get(name)
    is_part = record and joined(tuple(map(path_bytes, locations_of(record))), source)
    if record and record["location"] != location and not is_named and not is_part:
        earlier = record["location"] or "a pipe"
        raise SourceError(
            f"{location}: the archive already has a source named {name}, from {earlier};"
            f" give --as {name} if it has moved, --as with another name to keep both,"
            " or -o for another archive"
        )
    options = replace(options_of(record) if record else SourceOptions(), **changes)
    check_options(options)
    given = {option: getattr(options, option) for option in _REMEMBERED}
    stored = {option: value for option, value in given.items() if value or option not in _IF_GIVEN}
    records[name] = {
        "location": location,
        "options": stored | {"exclude": list(options.exclude)},
        "complete": bool(record and record["complete"]),
    }
    if source.parts:
        records[name]["parts"] = list(map(path_text, source.parts))
    if detection := (record.get("detection") if record else DETECTION):
        records[name]["detection"] = detection
    if (source.is_container or source.is_file) and source.is_container != has_container_name(source.location):
        records[name]["as_container"] = source.is_container
    return options

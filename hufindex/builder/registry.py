"""The sources that an archive remembers: where each is, and how it is read."""

import os
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from typing import Any

from hufindex.errors import SourceError
from hufindex.sources import Notice, Source, SourceOptions, check_options, resolve_source
from hufindex.sources.read.rereading import DETECTION
from hufindex.sources.walk.links import unrecorded_link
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
            places = record["location"], *locations_of(record)
            texts = *places, options.encoding or "", options.ocr or "", *options.exclude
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
    """Where to look for a source. Several, if it is containers that hold one folder between them."""
    return list(record.get("parts") or [record.get("link") or record["location"]])


def with_links(records: dict[str, Any], archive: str) -> dict[str, Any]:
    """A copy of the records, with any link that a release before 0.3 did not note and that can be told."""
    records = deepcopy(records)
    for name, record in records.items():
        raw_name, location = path_bytes(name), path_bytes(record["location"])
        may_lack_link = _is_renamed(raw_name, location) and record.keys().isdisjoint(("link", "parts"))
        if may_lack_link and (link := unrecorded_link(raw_name, location, archive)):
            record["link"] = path_text(link)
    return records


def guessed_links(records: dict[str, Any], sources: list[Source]) -> Iterator[Notice]:
    """A warning for each source that has moved by a link which its record does not have."""
    for source in sources:
        name, link = path_text(source.name), path_text(source.link)
        record = records.get(name)
        if (
            record
            and link
            and link not in locations_of(record)
            and record["location"] != path_text(source.location)
        ):
            yield Notice(name, f"taken to be the link {link}; it was at {record['location']}", "warning")


def _is_renamed(name: bytes, location: bytes) -> bool:
    return bool(location) and name != os.path.basename(location)


def _is_named_alike(record: dict[str, Any], source: Source) -> bool:
    """Whether a source was given by the same link as before, wherever that now leads."""
    return bool(source.link) and locations_of(record) == [path_text(source.link)]


def with_earlier_parts(records: dict[str, Any], source: Source) -> Source:
    record = records.get(path_text(source.name))
    if not record or _is_named_alike(record, source):
        return source
    return _joined(record, source) or source


def _joined(record: dict[str, Any], source: Source) -> Source | None:
    return joined(tuple(map(path_bytes, record.get("parts") or [record["location"]])), source)


def reopen_sources(records: dict[str, Any]) -> tuple[list[Source], dict[Source, str]]:
    """The remembered sources that can be read, and why each other cannot. A stream is neither."""
    found, missing = [], {}
    for name, record in records.items():
        parts = tuple(map(path_bytes, record.get("parts", ())))
        if location := next(filter(os.path.exists, parts), path_bytes(locations_of(record)[0])):
            as_container = record.get("as_container", has_container_name(path_bytes(record["location"])))
            try:
                source = resolve_source(location, path_bytes(name), as_container)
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
    is_in_place = record and record["location"] == location
    if record and not (is_in_place or is_named or _is_named_alike(record, source) or _joined(record, source)):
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
    elif source.link:
        records[name]["link"] = path_text(source.link)
    elif _is_renamed(source.name, source.location) and not (record and is_in_place and "link" not in record):
        records[name]["link"] = ""  # so that a link of that name is not taken for the source
    if detection := (record.get("detection") if record else DETECTION):
        records[name]["detection"] = detection
    if (source.is_container or source.is_file) and source.is_container != has_container_name(source.location):
        records[name]["as_container"] = source.is_container
    return options

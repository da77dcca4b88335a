"""`hufindex history`."""

from __future__ import annotations

from hufindex.cli.opening import ARCHIVE_HELP, open_archive
from hufindex.cli.options.parameters import Options, UsageError, parameter, path_text
from hufindex.cli.output.display import escape, escape_bytes, local_time, size
from hufindex.cli.output.reports import print_json_list, table
from hufindex.cli.output.streams import Output, warn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex import Archive, Document

_FIELDS = ("path", "kind", "size", "mtime_ns", "lines", "words")


class HistoryOptions(Options):
    archive: str = parameter(metavar="ARCHIVE", help=ARCHIVE_HELP)
    paths: list[str] = parameter(
        metavar="[PATH]",
        convert=path_text,
        repeats=True,
        help="A document's path, as `ls` and `search` print it.",
    )
    patch: bool = parameter("-p", "--patch", help="Show what each version changed in the text.")
    json: bool = parameter("--json", help="Report as JSON.")


OPTIONS = HistoryOptions


def history(options: HistoryOptions) -> int:
    """List the updates, or a document's versions, the newest first.

    An update's row has its time, which --at takes, and how many files were
    added, changed and gone. A version's row has the N of `get --back N`, the
    time of modification, and the size.

    Examples:
      hufindex history notes.huf
      hufindex history notes.huf notes/birds.txt
      hufindex history notes.huf notes/birds.txt --patch
    """
    if len(options.paths) > 1:
        raise UsageError("a history is of one document; give one PATH, or none for the list of updates")
    if options.patch and not options.paths:
        raise UsageError("--patch shows the changes of one document; give its PATH after the archive")
    with open_archive(options.archive) as archive:
        if not options.paths:
            _print_updates(archive, options)
        elif options.json:
            _print_versions_as_json(archive, archive.history(options.paths[0]), options.patch)
        elif options.patch:
            _print_patches(archive, archive.history(options.paths[0]))
        else:
            _print_versions(archive, archive.history(options.paths[0]))
    return 0


def _print_rows(output: Output, heading: tuple[str, ...], rows: list[tuple[str, ...]], sides: str) -> None:
    lines = table([heading, *rows], sides) if output.is_terminal and rows else map("\t".join, rows)
    output.write("".join([f"{line}\n" for line in lines]).encode())


def _print_updates(archive: Archive, options: HistoryOptions) -> None:
    from dataclasses import asdict

    updates = archive.updates()
    if options.json:
        print_json_list(asdict(update) for update in updates if update.time_ns)
    else:
        columns = 5 if any(update.archive for update in updates) else 4
        rows = [
            (
                local_time(each.time_ns),
                *map(str, (each.added, each.changed, each.gone)),
                escape(each.archive or ""),
            )[:columns]
            for each in updates
            if each.time_ns
        ]
        with Output() as output:
            _print_rows(
                output, ("updated", "added", "changed", "gone", "archive")[:columns], rows, "<>>><"[:columns]
            )
    if not all(update.time_ns for update in updates):
        warn("earlier updates are not listed, since their times were not recorded")


def _print_versions(archive: Archive, versions: list[Document]) -> None:
    with Output() as output:
        rows: list[tuple[str, ...]] = []
        for back, (version, stored_ns) in enumerate(
            zip(versions, archive.times_stored(versions), strict=True)
        ):
            row = str(back), local_time(version.mtime_ns)
            if output.is_terminal:
                rows.append((*row, size(version.size), local_time(stored_ns) if stored_ns else "-"))
            else:
                rows.append((*row, str(version.size)))
        _print_rows(output, ("back", "modified", "size", "stored"), rows, "><><")


def _print_versions_as_json(archive: Archive, versions: list[Document], with_patch: bool) -> None:
    def described(back: int, stored_ns: int | None) -> dict[str, object]:
        fields = {
            "back": back,
            **{field: getattr(versions[back], field) for field in _FIELDS},
            "stored_ns": stored_ns,
        }
        if with_patch:
            lines = _patch(archive, versions, back) if back + 1 < len(versions) else None
            fields["patch"] = lines and "".join([f"{line}\n" for line in lines])
        return fields

    print_json_list(described(back, stored) for back, stored in enumerate(archive.times_stored(versions)))


def _patch(archive: Archive, versions: list[Document], back: int) -> Iterator[str]:
    """The lines of a unified diff, in which each version is named as `get` takes it."""
    old, new = (escape_bytes(versions[at].label) + (f"@{at}" if at else "") for at in (back + 1, back))
    hunks = archive.diff(versions[back])
    if hunks is None:
        yield f"Binary files {old} and {new} differ"
    elif not hunks:
        yield f"Files {old} and {new} have the same text"
    else:
        yield f"--- {old}\t{local_time(versions[back + 1].mtime_ns)}"
        yield f"+++ {new}\t{local_time(versions[back].mtime_ns)}"
        for hunk in hunks:
            yield hunk.heading
            yield from hunk.lines


def _print_patches(archive: Archive, versions: list[Document]) -> None:
    from hufindex.cli.printers.harmless import harmless_pieces

    if len(versions) == 1:
        warn(f"{versions[0].path}: has no earlier version to compare with")
    with Output() as output:
        for back in range(len(versions) - 1):
            pieces: Iterator[bytes] = (f"{line}\n".encode() for line in _patch(archive, versions, back))
            for piece in harmless_pieces(pieces) if output.is_terminal else pieces:
                output.write(piece)

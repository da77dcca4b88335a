"""`hufindex stats`."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

from hufindex.cli.opening import open_archive
from hufindex.cli.options.typer_bridge import ArchiveToRead, AsJson
from hufindex.cli.output.display import counted, share, size
from hufindex.cli.output.reports import print_json, print_report, table
from hufindex.urls import without_secrets

if TYPE_CHECKING:
    from hufindex import Stats

_BAR_CELLS = 40
_EIGHTHS = ("", "▏", "▎", "▍", "▌", "▋", "▊", "▉")


def stats(archive: ArchiveToRead, as_json: AsJson = False) -> None:
    """Show where the archive's bytes went.

    Example:
      hufindex stats notes.huf
    """
    errors: list[Exception] = []
    with open_archive(archive) as opened:
        report = opened.stats(on_error=errors.append)
    if as_json:
        print_json(asdict(report))
    else:
        print_report([*_summary(archive, report), "", *_chart(report.parts)])
    if errors:
        raise errors[0]


def _summary(archive: str, report: "Stats") -> Iterator[str]:
    ratio = share(report.file_size, report.original_bytes)
    against = f", {ratio} of the {size(report.original_bytes)} that it holds" if report.original_bytes else ""
    yield f"{without_secrets(archive)}: {size(report.file_size)}{against}"
    documents = [counted(report.documents, "document")]
    if report.old_versions:
        documents.append(counted(report.old_versions, "earlier version"))
    if report.removed:
        documents.append(f"{report.removed:,} removed but not yet compacted")
    yield ", ".join(documents)
    words = f"{counted(report.words, 'word')}, {report.bits_per_word:.2f} bits per word"
    yield f"{size(report.text_bytes)} of text, {words}"
    layout = f"{counted(report.segments, 'segment')}, {counted(report.blocks, 'block')}"
    yield f"{layout}, format {report.format_version}"


def _chart(parts: dict[str, int]) -> list[str]:
    total = sum(parts.values())
    tenths = _apportion(list(parts.values()), 1000)
    rows = [
        (name, f"{count:,}", f"{tenth / 10:.1f}%", _bar(tenth))
        for (name, count), tenth in zip(parts.items(), tenths, strict=True)
    ]
    return table([("", "bytes", "share", ""), *rows, ("total", f"{total:,}", "100.0%", "")], "<>><")


def _apportion(counts: list[int], units: int) -> list[int]:
    """Whole shares that add up to `units`: what rounding down leaves goes to the largest remainders."""
    total = sum(counts) or 1
    shares = [count * units // total for count in counts]
    by_remainder = sorted(range(len(counts)), key=lambda index: -(counts[index] * units % total))
    for index in by_remainder[: units - sum(shares)]:
        shares[index] += 1
    return shares


def _bar(tenths_of_percent: int) -> str:
    cells, eighths = divmod(round(tenths_of_percent * _BAR_CELLS * 8 / 1000), 8)
    return "█" * cells + _EIGHTHS[eighths]

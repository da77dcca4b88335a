"""How `index` and `update` tell what they did."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from shlex import quote
from typing import TYPE_CHECKING

from hufindex.cli.output.display import counted, duration, size
from hufindex.cli.output.echoes import are_echoes
from hufindex.cli.output.json_text import to_json
from hufindex.cli.output.reports import print_json, print_report
from hufindex.cli.output.streams import warn
from hufindex.errors import Error

if TYPE_CHECKING:
    from hufindex import BuildReport, Notice

INCOMPLETE = 1
_SKIPS_SHOWN = 3
_TYPES_SHOWN = 6
_LARGE_SHARE = 0.2


def tell_report(report: "BuildReport", as_json: bool) -> int:
    """Returns the exit status."""
    tell_notices(report.notices)
    if as_json:
        print_json(_as_json(report))
    else:
        print_report(
            [_closing_line(report), *_unsearched_line(report), *_kept_line(report), *_advice(report)]
        )
    return INCOMPLETE if report.failed else 0


def tell_updates(outcomes: "Iterable[tuple[list[str], BuildReport | Error]]", as_json: bool = False) -> None:
    """For a watch: the first report, then a line for each that brings news. No complaint is repeated."""
    last_notices: set[Notice] = set()
    last_error, last_report, last_kept = "", "", None
    for changed, outcome in outcomes:
        if isinstance(outcome, Error):
            if str(outcome) != last_error:
                warn(last_error := str(outcome))
            continue
        tell_notices([notice for notice in outcome.notices if notice not in last_notices])
        stored = outcome.added + outcome.changed
        is_echo = stored <= len(set(changed)) and are_echoes(changed, last_report)
        has_news = (stored and not is_echo) or outcome.reconverted or outcome.pruned
        if has_news or outcome.kept != last_kept:
            last_report = to_json(_as_json(outcome)).decode() if as_json else _closing_line(outcome)
            print_report([last_report])
        last_error, last_notices, last_kept = "", set(outcome.notices), outcome.kept


def _as_json(report: "BuildReport") -> dict[str, object]:
    return asdict(report) | {"failed": report.failed}


def tell_notices(notices: "list[Notice]") -> None:
    """Problems come last, where they are seen; what a rule left out is summed up by its reason."""
    skipped = defaultdict(list)
    for notice in notices:
        if notice.level == "skipped":
            skipped[notice.message].append(notice.path)
    for reason, paths in skipped.items():
        rest = len(paths) - _SKIPS_SHOWN
        more = f" and {rest:,} more (--json lists them)" if rest > 0 else ""
        warn(f"skipped: {', '.join(paths[:_SKIPS_SHOWN])}{more}: {reason}")
    for level in ("warning", "problem"):
        for notice in notices:
            if notice.level == level:
                warn(f"{level}: {notice.path}: {notice.message}")


def _unsearched_line(report: "BuildReport") -> list[str]:
    total = sum(report.unsearched.values())
    if not total:
        return []
    named = Counter({kind: count for kind, count in report.unsearched.items() if kind.startswith(".")})
    shown = named.most_common(_TYPES_SHOWN)
    if rest := total - sum(count for _, count in shown):
        shown.append(("other", rest))
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in shown)
    remedy = f"`hufindex ls {quote(report.archive)} --unsearched` says why"
    return [f"{total:,} not searched ({kinds}), or only in part; {remedy}"]


def _kept_line(report: "BuildReport") -> list[str]:
    if not report.kept:
        return []
    gone = counted(report.kept, "document")
    return [f"--prune drops the {gone} whose source has gone; --at then lacks what it dropped"]


def _advice(report: "BuildReport") -> Iterator[str]:
    if count := report.outside_links:
        links = f"{counted(count, 'link')} {'leads' if count == 1 else 'lead'}"
        yield f"{links} to nothing in the archive; `index --follow` stores what links lead to"
    if report.compressed_bytes > _LARGE_SHARE * report.bytes_out:
        originals = f"{size(report.compressed_bytes)} of compressed files are kept beside their text"
        yield f"{originals}; `index --unpack` stores only their content"


def _closing_line(report: "BuildReport") -> str:
    changes = {
        "added": report.added,
        "changed": report.changed,
        "converted again": report.reconverted,
        "unchanged": report.unchanged,
        "kept without a source": report.kept,
        "pruned": report.pruned,
    }
    detail = ", ".join(f"{count:,} {change}" for change, count in changes.items() if count)
    is_all_new = report.added == report.documents and not report.pruned
    documents = counted(report.documents, "document") + ("" if is_all_new or not detail else f" ({detail})")
    others = report.members - report.messages
    members = f" with {counted(report.messages, 'message')}" if report.messages else ""
    members += f" and {others:,} in containers" if others else ""
    sizes = f"{size(report.bytes_in)} in, {size(report.bytes_out)} out"
    return f"{report.archive}: {documents}{members}, {sizes}, {duration(report.seconds)}"

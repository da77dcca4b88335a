"""The tables of docs/benchmarks.md."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from math import isnan

from benchmarks.results import UNMEASURED, Results, duration, number, size
from benchmarks.targets import GROUPS
from benchmarks.tools import BUILDERS, SEARCHERS
from benchmarks.workloads import CORPORA, DATA, QUERIES, SMALL

_BUILT = (*CORPORA, *DATA, *SMALL)
_TIMED_BUILDERS = [tool for tool in BUILDERS if tool != "xz"]


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, ["---"] * len(head), *rows))


def _contest(figures: list[float], show: Callable[[float], str]) -> list[str]:
    """The least is in bold."""
    best = min((figure for figure in figures if not isnan(figure)), default=None)
    return [f"**{show(figure)}**" if figure == best else show(figure) for figure in figures]


def _machine(results: Results) -> str:
    return "".join(f"- {name.capitalize()}: {value}\n" for name, value in results.machine.items())


def target_table(results: Results) -> str:
    """Every target that was measured."""
    head = ["what", "hufindex", "against", "its figure", "ratio", "target", "held"]
    measured = [target for name in GROUPS for target in GROUPS[name](results) if not isnan(target.ratio)]
    return _table(head, [target.row() for target in measured])


def _comparison(group: str, results: Results) -> str:
    head = ["what", "hufindex", "against", "its figure", "ratio"]
    return _table(head, [target.row()[: len(head)] for target in GROUPS[group](results)])


def _sizes(results: Results) -> str:
    def row(name: str) -> list[str]:
        whole = results.get("build", name, "bytes")
        sizes = {tool: results.get("build", name, f"size {tool}") for tool in BUILDERS}
        sizes["xz"] = results.get("xz-kernel" if name == "kernel" else "xz", name, "size")
        shares = [number(100 * each / whole, ".1f", "%") for each in sizes.values()]
        files = number(results.get("build", name, "files"), ",.0f")
        return [name, files, size(whole), *shares, number(sizes["hufindex"] / sizes["xz"], ".2f")]

    return _table(["folder", "files", "size", *BUILDERS, "hufindex over xz"], map(row, _BUILT))


def _build_times(results: Results) -> str:
    def row(name: str) -> list[str]:
        return [
            name,
            *_contest([results.get("build", name, f"time {tool}") for tool in _TIMED_BUILDERS], duration),
        ]

    return _table(["folder", *_TIMED_BUILDERS], map(row, _BUILT))


def _searches(results: Results) -> str:
    def row(name: str, kind: str) -> list[str]:
        times = [results.get("search", name, f"{kind} {tool}") for tool in SEARCHERS]
        lines = number(results.get("answers", name, kind), ",.0f")
        return [name, f"`{QUERIES[name][kind]}`", lines, *_contest(times, duration)]

    rows = [row(name, kind) for name in (*CORPORA, *SMALL) for kind in QUERIES[name]]
    return _table(["folder", "query", "lines", *SEARCHERS], rows)


def _others(results: Results) -> str:
    labels = {
        "first-line": r"`search the \| head -1`",
        "rank": "`--rank`, a plain question",
        "cold": "rare word, cold cache",
    }
    rows = [
        [label, *_contest([results.get(section, "kernel", tool) for tool in SEARCHERS], duration)]
        for section, label in labels.items()
    ]
    return _table(["on kernel", *SEARCHERS], rows)


_TABLES: dict[str, Callable[[Results], str]] = {
    "machine": _machine,
    "sizes": _sizes,
    "build-times": _build_times,
    "searches": _searches,
    "others": _others,
    **{group: partial(_comparison, group) for group in GROUPS},
}
_MARKED = re.compile(r"(<!-- figures: (\S+) -->\n)(.*?)(<!-- end -->)", re.DOTALL)


def fill(page: str, results: Results) -> str:
    """Rewrites each table between `<!-- figures: NAME -->` and `<!-- end -->` if no figure is lost."""

    def filled(marked: re.Match[str]) -> str:
        start, name, old, end = marked.groups()
        new = f"\n{_TABLES[name](results)}\n"
        loses_figures = old.strip() and new.count(UNMEASURED) > old.count(UNMEASURED)
        return start + (old if loses_figures else new) + end

    return _MARKED.sub(filled, page)

"""Measures hufindex beside its peers, adds the figures to build/bench/results.json, and rewrites the docs."""

import argparse
import sys
import time

from benchmarks import chart, machine, tables
from benchmarks.installing import CHECKOUT, install
from benchmarks.results import Results
from benchmarks.sections import SECTIONS
from benchmarks.workloads import FOLDERS, folder_of

CHART = CHECKOUT / "docs" / "images" / "size-and-search-time.svg"
USUAL = [name for name, section in SECTIONS.items() if not section.is_optional]


def measure(results: Results, sections: list[str], folders: list[str]) -> None:
    install()
    results.machine = machine.describe()
    for name, section in SECTIONS.items():
        for folder in section.folders:
            if name in sections and folder in folders:
                print(f"{name}, {folder}: ", end="", file=sys.stderr, flush=True)
                start = time.monotonic()
                results.figures.setdefault(name, {})[folder] = section.measure(folder_of(folder))
                results.save()
                print(f"took {time.monotonic() - start:.0f} s", file=sys.stderr)


def publish(results: Results) -> None:
    for page in (CHECKOUT / "docs").rglob("*.md"):
        page.write_text(tables.fill(page.read_text("utf-8"), results), "utf-8")
    if all("kernel" in results.figures.get(section, {}) for section in ("build", "search")):
        CHART.write_text(chart.draw(results, "kernel"), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=USUAL, help="these sections")
    parser.add_argument("--folders", nargs="+", choices=FOLDERS, default=list(FOLDERS), help="these folders")
    parser.add_argument("--report", action="store_true", help="measure nothing; use the saved figures")
    options = parser.parse_args()
    results = Results.load()
    if not options.report:
        measure(results, options.only, options.folders)
    print(tables.target_table(results))
    publish(results)


if __name__ == "__main__":
    main()

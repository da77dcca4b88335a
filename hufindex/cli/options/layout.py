"""The options of output that `search` and `grep` share. Names follow ripgrep's."""

from __future__ import annotations

from hufindex.cli.options.parameters import Options, UsageError, number, parameter


def _color_choice(word: str) -> str:
    if word not in ("auto", "always", "ansi", "never"):
        raise ValueError("auto, always or never")
    return word


def _link_format(word: str) -> str:
    if word not in ("default", "none") and not ("{path}" in word and word.isascii() and word.isprintable()):
        raise ValueError("default, none, or a URL that has {path}, such as vscode://file{path}")
    return word


def sort_key(word: str) -> str:
    from hufindex.catalog.sorting import SORT_KEYS

    if word not in SORT_KEYS:
        raise ValueError("path, date or size")
    return word


def count_option(*names: str, help: str) -> int | None:
    declared: int | None = parameter(*names, metavar="N", convert=number, help=help)
    return declared


class OutputOptions(Options):
    paths_only: bool = parameter("-l", "--files-with-matches", help="Print only the paths.")
    count: bool = parameter("-c", "--count", help="Print each document's number of matching lines.")
    only_matching: bool = parameter(
        "-o", "--only-matching", help="Print each match alone; with -c, count them."
    )
    quiet: bool = parameter("-q", "--quiet", help="Print nothing, and stop at the first match.")
    max_count: int | None = count_option(
        "-m", "--max-count", help="Show at most N matching lines a document."
    )
    after: int | None = count_option("-A", "--after-context", help="Show N lines after each match.")
    before: int | None = count_option("-B", "--before-context", help="Show N lines before each match.")
    context: int | None = count_option("-C", "--context", help="Show N lines before and after each match.")
    null: bool = parameter("-0", "--null", help="End each path with a NUL, for `xargs -0`.")
    color: str | None = parameter(
        "--color", metavar="WHEN", convert=_color_choice, help="auto, always or never."
    )
    hyperlink_format: str | None = parameter(
        "--hyperlink-format", metavar="URL", convert=_link_format,
        help="What a path links to on a terminal: none, or a URL with {path} and perhaps {host}.",
    )  # fmt: skip
    vimgrep: bool = parameter("--vimgrep", help="Print path:line:column:text for each match.")
    json: bool = parameter("--json", help="Print ripgrep's JSON Lines.")
    stats: bool = parameter("--stats", help="Say on stderr how much was read and decoded.")
    scheduler: str | None = parameter(
        "--scheduler", metavar="ADDRESS", help="Run the search on this Dask cluster."
    )

    @property
    def shows_lines(self) -> bool:
        return not (self.quiet or self.count or self.paths_only)

    @property
    def link_format(self) -> str | None:
        given = self.hyperlink_format or "default"
        return {"default": "file://{host}{path}", "none": None}.get(given, given)

    @property
    def lines_before(self) -> int:
        return self._context_lines(self.before)

    @property
    def lines_after(self) -> int:
        return self._context_lines(self.after)

    def _context_lines(self, given: int | None) -> int:
        return 0 if not self.shows_lines else (self.context or 0) if given is None else given

    @property
    def has_context(self) -> bool:
        return bool(self.lines_before or self.lines_after)

    def check_output(self) -> None:
        if self.json and (self.paths_only or self.count or self.vimgrep):
            raise UsageError("--json cannot go with -l, -c or --vimgrep; choose one form of output")

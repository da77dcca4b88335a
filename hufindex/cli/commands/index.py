"""`hufindex index`."""

import sys
from typing import Any, BinaryIO

import hufindex
from hufindex.cli.options.building import BuildOptions
from hufindex.cli.options.converters import converters
from hufindex.cli.options.parameters import Options, Parameter, UsageError, parameter, path_text
from hufindex.cli.output.build_report import tell_report
from hufindex.cli.output.progress import phased_bar


class _Switch(Parameter):
    """A flag that is None if it is not given, which leaves it as the archive remembers it."""

    def value(self, given: Any) -> object:
        return given


def _switch(name: str, help: str) -> Any:
    return _Switch(f"--{name}", off=(f"--no-{name}",), help=help)


class _WhatToIndex(Options):
    sources: list[str] = parameter(
        metavar="SOURCE...", repeats=True, help="Folders, files, .zip and .tar.* files, or - for stdin."
    )
    archive: str | None = parameter(
        "-o", "--output", metavar="ARCHIVE", help="The archive, if not ./NAME.huf."
    )
    name: str | None = parameter(
        "--as", metavar="NAME", convert=path_text, help="Store the source under this name."
    )
    exclude: list[str] = parameter(
        "--exclude",
        metavar="GLOB",
        convert=path_text,
        repeats=True,
        help="Leave these paths out. May be repeated; '' clears the list.",
    )
    gitignore: bool | None = _switch("gitignore", "Leave out what .gitignore files name.")
    follow: bool | None = _switch("follow", "Store what links lead to, in place of the links.")
    unpack: bool | None = _switch("unpack", "Store a.log.gz as its content, named a.log.")
    encoding: str | None = parameter(
        "--encoding", metavar="NAME", help="The encoding of files that are not Unicode; auto detects it."
    )
    plain: bool | None = _switch("plain", "Convert no PDF, HTML, .gz and so on.")
    text_only: bool | None = _switch("text-only", "Store no new originals or binary files.")
    ocr: str | None = parameter(
        "--ocr", metavar="LANGUAGES", help="Read scans with Tesseract: eng, por+spa; none to stop."
    )
    scheduler: str | None = parameter("--scheduler", metavar="ADDRESS", help="Build on this Dask cluster.")


class IndexOptions(BuildOptions, _WhatToIndex):
    pass


OPTIONS = IndexOptions


def _standard_input(sources: list[str]) -> BinaryIO:
    if len(sources) > 1:
        raise UsageError("standard input is indexed alone; index the other sources in another run")
    if sys.stdin is None:
        raise UsageError("standard input is closed; pipe something into it")
    return sys.stdin.buffer


def index(options: IndexOptions) -> int:
    """Create an archive, or bring it up to date.

    Documents whose source has gone are kept, and so are earlier versions.
    --exclude, --gitignore, --follow, --unpack, --encoding, --plain, --text-only
    and --ocr are remembered for each source, and `hufindex update` uses them.

    The status is 0 if all was stored, 1 if something could not be read or
    converted, and 2 if the run failed.

    Examples:
      hufindex index ~/notes
      hufindex index project -o code.huf --gitignore --exclude '*.iso'
    """
    sources = options.sources
    if not sources:
        raise UsageError("missing argument 'SOURCE...'; see `hufindex index --help`")
    with phased_bar("Indexing") as (progress, on_phase):
        report = hufindex.build(
            _standard_input(sources) if "-" in sources else sources,
            options.archive,
            name=options.name,
            prune=options.prune,
            exclude=[glob for glob in options.exclude if glob] if options.exclude else None,
            gitignore=options.gitignore,
            follow=options.follow,
            unpack=options.unpack,
            encoding=options.encoding,
            plain=options.plain,
            text_only=options.text_only,
            ocr=options.ocr,
            convert=converters(options.convert),
            jobs=options.jobs,
            scheduler=options.scheduler,
            progress=progress,
            on_phase=on_phase,
        )
    return tell_report(report, options.as_json)

"""`hufindex words`."""

from collections.abc import Iterator
from dataclasses import asdict
from os import isatty
from typing import TYPE_CHECKING, Annotated

import typer

from hufindex.cli.opening import open_archive
from hufindex.cli.options.parameters import typed_text
from hufindex.cli.options.typer_bridge import ArchiveToRead, AsJson
from hufindex.cli.output.display import escape
from hufindex.cli.output.reports import print_json_list, print_report, table
from hufindex.cli.output.streams import STDOUT, Output, warn

if TYPE_CHECKING:
    from hufindex import Word

_TERMINAL_ROWS = 40


def words(
    archive: ArchiveToRead,
    pattern: Annotated[
        str | None, typer.Argument(metavar="[PATTERN]", help="A word, a wildcard or a typo~.")
    ] = None,
    phrases: Annotated[bool, typer.Option("--phrases", help="Show the learned phrases instead.")] = False,
    limit: Annotated[
        int | None,
        typer.Option(
            "--limit", metavar="N", min=1, help=f"Show N rows, not all ({_TERMINAL_ROWS} on a terminal)."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show the dictionary: word, count and codeword, commonest first.

    Examples:
      hufindex words notes.huf 'kit*'
      hufindex words notes.huf --phrases --limit 20
    """
    for_person = isatty(STDOUT) and not as_json
    is_capped = for_person and limit is None
    errors: list[Exception] = []
    with open_archive(archive) as opened:
        look_up = opened.phrases if phrases else opened.words
        found = look_up(
            pattern and typed_text(pattern),
            limit=_TERMINAL_ROWS + 1 if is_capped else limit,
            on_error=errors.append,
        )
    if as_json:
        print_json_list(map(asdict, found))
    elif not for_person:
        with Output() as output:
            for word in found:
                output.write(f"{escape(word.word)}\t{word.count}\t{word.codeword or '-'}\n".encode())
    elif found:
        print_report(_describe(found, phrases, is_capped))
    else:
        warn(f"no {'phrase' if phrases else 'word'} matches" + (f" '{pattern}'" if pattern else ""))
    if errors:
        raise errors[0]


def _describe(found: "list[Word]", phrases: bool, is_capped: bool) -> Iterator[str]:
    shown = found[:_TERMINAL_ROWS] if is_capped else found
    # Quotes show the spaces at a phrase's ends.
    rows = [
        (f'"{word.word}"' if phrases else word.word, f"{word.count:,}", word.codeword or "(only in phrases)")
        for word in shown
    ]
    yield from table([("phrase" if phrases else "word", "count", "codeword"), *rows], "<><")
    if len(shown) < len(found):
        yield "… --limit shows more"

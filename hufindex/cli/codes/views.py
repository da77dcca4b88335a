"""Makes the code, and prints the views of it that were asked for."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hufindex.cli.codes import steps, svg
from hufindex.cli.codes.outline import outline
from hufindex.cli.codes.symbols import SymbolSet
from hufindex.cli.codes.table import CodeTable, json_number
from hufindex.cli.codes.terminal_tree import tree_lines
from hufindex.cli.output.display import escape
from hufindex.cli.output.streams import Output
from hufindex.huffman import Code, CodeError


@dataclass(frozen=True)
class Request:
    canonical: bool
    steps: bool
    tree: bool
    svg: Path | None
    encode: str | None
    decode: str | None
    limit: int | None
    as_json: bool


def refuse_overwriting(file: Path | None, picture: Path) -> None:
    try:
        is_input = file is not None and file.samefile(picture)
    except OSError:
        return  # a new picture, or one whose fault is reported when it is written
    if is_input:
        raise CodeError(f"{escape(str(picture))}: it is the text being read; give --svg another name")


def show(alphabet: SymbolSet, request: Request) -> None:
    code = Code.from_weights(alphabet.weights)
    if request.canonical:
        code = code.canonical()
    answers = _translate(code, alphabet, request)  # first, so that a fault in them leaves no output
    if request.svg is not None:
        branches = outline(code, alphabet.weights, request.limit or svg.DEFAULT_TIPS)
        _write_picture(request.svg, svg.tree_svg(branches))
    with Output() as output:
        if request.as_json:
            lines = iter([json.dumps(_as_json(code, alphabet, request) | answers)])
        else:
            lines = _lines(code, alphabet, request, answers)
        for line in lines:
            shown = "\n".join(map(escape, line.split("\n"))) if output.is_terminal else line
            output.write(f"{shown}\n".encode(errors="surrogateescape"))


def _translate(code: Code[str], alphabet: SymbolSet, request: Request) -> dict[str, str]:
    answers = {}
    if request.encode is not None:
        answers["encoded"] = code.encode(alphabet.split(request.encode))
    if request.decode is not None:
        answers["decoded"] = alphabet.join(code.decode("".join(request.decode.split())))
    return answers


def _write_picture(path: Path, picture: str) -> None:
    try:
        path.write_text(picture, encoding="utf-8")
    except OSError as error:
        name = escape(str(path))
        raise CodeError(f"{name}: {error.strerror}; give --svg a file that can be written") from error


def _as_json(code: Code[str], alphabet: SymbolSet, request: Request) -> dict[str, object]:
    report = CodeTable(code, alphabet.weights, request.limit).as_json()
    if request.steps:
        report["steps"] = list(steps.steps_as_json(alphabet.weights))
    if request.tree:
        report["tree"] = [
            {"path": branch.path, "count": json_number(branch.weight), "symbol": branch.symbol}
            for branch in outline(code, alphabet.weights, request.limit)
        ]
    return report


def _lines(code: Code[str], alphabet: SymbolSet, request: Request, answers: dict[str, str]) -> Iterator[str]:
    if request.steps:
        yield from steps.step_lines(alphabet.weights)
        yield ""
    if request.tree:
        yield from tree_lines(outline(code, alphabet.weights, request.limit))
        yield ""
    yield from answers.values()
    if not answers:
        yield from CodeTable(code, alphabet.weights, request.limit).lines()

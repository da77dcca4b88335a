"""Jupyter notebooks: each cell's source, then what it printed."""

import json
import re
from typing import Any

from hufindex.sources.encodings.deciding import decode_text
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.markup import html
from hufindex.sources.formats.result import Unreadable

_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
# What Python prints for an object that has only a richer form, such as <IPython.core.display.HTML object>.
_STAND_IN = re.compile(r"<[^<>\n]*>\s*")


def read(data: bytes, draft: Draft) -> None:
    try:
        notebook = json.loads(decode_text(data).lstrip("\ufeff"), strict=False)
    except ValueError as error:
        raise Unreadable(f"corrupt: it is not well-formed JSON ({error})") from None
    sheets = notebook.get("worksheets", [notebook])  # up to version 3, which also has the other names below
    for number, cell in enumerate(cell for sheet in sheets for cell in sheet["cells"]):
        if number:
            draft.add_line("")
        draft.add_lines(_text(cell.get("source") or cell.get("input")))
        for output in cell.get("outputs", ()):
            _add_output(output, draft)


def _add_output(output: dict[str, Any], draft: Draft) -> None:
    if "ename" in output:
        lines = output.get("traceback") or [f"{output['ename']}: {output.get('evalue', '')}"]
        draft.add_lines(_COLOUR.sub("", "\n".join(lines)))
        return
    forms = output.get("data", {})
    plain = _text(output.get("text") or forms.get("text/plain"))
    markup = _text(output.get("html") or forms.get("text/html"))
    source = _text(forms.get("text/markdown") or forms.get("text/latex"))
    if markup:  # what Jupyter shows; the plain form of a table is often cut short
        html.add_markup(markup, draft, title=False)
    elif source:
        draft.add_lines(source)
    elif len(forms) < 2 or not _STAND_IN.fullmatch(plain):
        draft.add_lines(_COLOUR.sub("", plain))


def _text(lines: str | list[str] | None) -> str:
    return "".join(lines or "")

"""CSV that a spreadsheet shows as it was written: no cell of text is taken for a formula."""

import csv
import io
import re
from collections.abc import Iterable

# Spreadsheets skip white space before a formula, and some take the full-width signs too.
_FORMULA = re.compile(r"\s*[-=+@－＝＋＠]|[\t\r]")
_NUMBER_OR_SIGN = re.compile(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[-+]")


def _as_text(cell: str) -> str:
    """An apostrophe in front is how a spreadsheet's own users say that a cell is text."""
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER_OR_SIGN.fullmatch(cell) else cell


def csv_line(cells: Iterable[str]) -> str:
    """One row, with its line feed."""
    line = io.StringIO()
    # With CR LF as its line end, the writer quotes a cell that holds either.
    csv.writer(line).writerow(map(_as_text, cells))
    return line.getvalue().removesuffix("\r\n") + "\n"

"""A worker's answer for a run of messages. Asking for each alone would take longer than reading it."""

from dataclasses import fields
from itertools import accumulate, pairwise
from typing import Any

from hufindex.sources.formats.mail.recipe_writer import write_recipe
from hufindex.sources.formats.readers import read_document
from hufindex.sources.formats.result import Conversion, Converted
from hufindex.sources.formats.supervision import Supervisor

_USUAL = {each.name: getattr(Converted(), each.name) for each in fields(Converted)}


def read_run(
    conversion: Conversion, sizes: list[int], data: bytes, supervisor: Supervisor
) -> tuple[dict[str, Any], bytes]:
    """A JSON header with what is unusual in each conversion, and a body of each text and recipe by turns."""
    conversions = []
    pieces: list[bytes] = []
    for start, end in pairwise(accumulate(sizes, initial=0)):
        message = data[start:end]
        converted = read_document(conversion, message, supervisor)
        pieces += converted.text, write_recipe(message, converted.text)
        converted.text, converted.title = b"", None
        conversions.append(_unusual(converted))
    return {"conversions": conversions, "sizes": list(map(len, pieces))}, b"".join(pieces)


def _unusual(converted: Converted) -> dict[str, object]:
    return {name: value for name, usual in _USUAL.items() if (value := getattr(converted, name)) != usual}

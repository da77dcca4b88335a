"""Where the fields of a query lie in messages. The scanner keeps each field's value to its lines."""

from __future__ import annotations

from hufindex.catalog.messages import is_message
from hufindex.query.field_syntax import read_number
from hufindex.query.tree import Bounds, Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.query.tree import Field
    from hufindex.store.read.text import TextReader


def messages_among(reader: TextReader, ordinals: list[int]) -> Iterator[int]:
    snapshot, batch = reader.snapshot, reader.batch
    rows = snapshot.documents(batch, snapshot.with_details(batch, ordinals))
    return (row.id - batch.first_id for row in rows if is_message(row))


def field_lines(reader: TextReader, fields: list[Field], ordinals: list[int]) -> list[int]:
    """The lines of these documents, in the form that `Scanner.confine` takes. Fields count from 1."""
    found: list[int] = []
    labels = [(field.name.encode(), number, field) for number, field in enumerate(fields, 1)]
    for ordinal in messages_among(reader, ordinals):
        for line, (_, text) in enumerate(reader.split_lines(ordinal, 1)):
            name, colon, value = text.partition(b":")
            if not colon:
                break
            for label, number, field in labels:
                if label == name.lower() and _is_in_bounds(field, value):
                    # Unless the value is a term, it is the header's name that is sought, and marked.
                    skipped = label.count(b"-") + 1 if isinstance(field.value, Term) else 0
                    found += ordinal, line, number, skipped
    return found


def _is_in_bounds(field: Field, value: bytes) -> bool:
    if not isinstance(field.value, Bounds):
        return True
    number = read_number(value.decode(errors="replace").strip())
    return number is not None and number in field.value

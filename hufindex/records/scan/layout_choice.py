"""A stored document's layout."""

from __future__ import annotations

from hufindex.catalog.messages import is_message
from hufindex.layouts.detection import SAMPLE_SIZE, layout_of, with_date_order
from hufindex.layouts.layout import DateOrder, Kind, Layout
from hufindex.store.format.document import Document
from hufindex.store.read.text import TextReader

_LATER_SAMPLES = 16


def read_layout(reader: TextReader, document: Document) -> Layout:
    if is_message(document):
        return Layout(Kind.MAIL)
    opening = reader.whole(document.id - reader.batch.first_id, min(document.text_size, SAMPLE_SIZE))
    return layout_of(opening, document.raw_path)


def settle_date_order(
    reader: TextReader, document: Document, layout: Layout, given: DateOrder | None
) -> Layout:
    """The first days of a month do not tell days from months, but later parts of the text may."""
    if not layout.order_is_guessed:
        return layout
    if given is not None:
        return layout._replace(order=given, order_is_guessed=False)
    size, ordinal = document.text_size, document.id - reader.batch.first_id
    if size <= _LATER_SAMPLES * SAMPLE_SIZE:
        return with_date_order(layout, b"".join(reader.read(ordinal, layout.body, size)), are_all=True)
    starts = [
        layout.body + (size - layout.body - SAMPLE_SIZE) * each // _LATER_SAMPLES
        for each in range(_LATER_SAMPLES + 1)
    ]
    samples = [b"".join(reader.read(ordinal, start, start + SAMPLE_SIZE)) for start in starts]
    return with_date_order(
        layout, b"".join(each[each.find(b"\n") + 1 : each.rfind(b"\n") + 1] for each in samples)
    )

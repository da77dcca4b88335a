"""Making and checking the time bounds of a segment's logs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate

from hufindex.codec import BlockColumn
from hufindex.layouts.bounds import UNKNOWN, Bounds, block_bounds
from hufindex.layouts.detection import SAMPLE_SIZE, layout_of, name_hint
from hufindex.layouts.layout import RULES, Layout
from hufindex.store.format.document import Document
from hufindex.store.format.drafts import NewSummary
from hufindex.store.format.manifest import Batch, Manifest, SegmentEntry, Summary
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.read.text import TextReader
from hufindex.store.read.time_bounds import (
    KIND,
    WHOLE_BATCH,
    Abstract,
    Texts,
    TimedText,
    encode_abstract,
    encode_texts,
    merged,
    read_abstract,
    read_texts,
)

_GLANCE = 4096  # bytes, which tell most texts from a log at a sixteenth of the cost of a sample
_BLOCKS_AT_ONCE = 32
_MOST_IN_ABSTRACT = 16  # texts; every search reads the manifest
_MOST_SHORT_TEXTS = 256  # in a batch, that are read so that all of it can have bounds

Users = list[tuple[Batch, SegmentEntry]]  # that name one segment; those with the most of it first


def users_by_segment(manifest: Manifest) -> dict[int, Users]:
    """For the segments that may hold some of a text that is long enough to have bounds."""
    users: dict[int, Users] = defaultdict(list)
    for batch in manifest.batches:
        last = batch.segments[-1]
        for entry in batch.segments if last.origin.size + last.text_size >= SAMPLE_SIZE else ():
            if not entry.excerpt:
                users[entry.extent.first].append((batch, entry))
    return {each: sorted(some, key=lambda user: -user[1].blocks) for each, some in users.items()}


def _layout_with_times(reader: TextReader, document: Document) -> Layout | None:
    if document.details.format in ("eml", "msg"):  # a message is one record, and its row has its date
        return None
    ordinal, path = document.id - reader.batch.first_id, document.raw_path
    if not name_hint(path):
        glance = reader.snapshot.segment(reader.batch, reader.batch.segments[0]).opening(ordinal, _GLANCE)
        if b"\n" in glance and not layout_of(glance[: glance.rindex(b"\n") + 1], path).has_times:
            return None
    layout = layout_of(b"".join(reader.read(ordinal, 0, min(document.text_size, SAMPLE_SIZE))), path)
    return layout if layout.has_times else None


def _timed_text_of(reader: TextReader, entry: SegmentEntry, document: Document) -> TimedText | None:
    """What one segment has of a document, unless its records have no times."""
    if not (layout := _layout_with_times(reader, document)):
        return None
    segment, ordinal, bounds = reader.segment(entry), document.id - reader.batch.first_id, []
    blocks = segment.blocks_of_document(ordinal)
    for start in blocks[::_BLOCKS_AT_ONCE]:
        parts = [
            reader.part(entry, block, ordinal) for block in blocks[start - blocks.start :][:_BLOCKS_AT_ONCE]
        ]
        texts = [text for _, _, text in parts]
        at_line_start = not parts[0][0] or not segment.column(BlockColumn.COLUMN)[start]
        cuts = [0, *accumulate(map(len, texts[:-1]))]
        bounds += block_bounds(layout, b"".join(texts), cuts, at_line_start)
    return TimedText(layout, bounds, is_stretch=bool(entry.stretch))


def _overall(text: TimedText) -> Bounds:
    """Where day and month were guessed at, later text may settle them the other way."""
    bounds = merged(text.blocks)
    return bounds._replace(clocks=bounds.clocks | UNKNOWN) if text.layout.order_is_guessed else bounds


def _documents(reader: TextReader) -> Iterable[Document]:
    return reader.snapshot.documents(reader.batch, reader.batch.ordinals())


def _long_texts(snapshot: Snapshot, users: Users) -> Iterator[tuple[TextReader, SegmentEntry, Document, int]]:
    """Each text that is long enough to have bounds, with its ordinal in the stored segment. It comes once for
    each way in which its names make it read."""
    seen: set[tuple[int, int]] = set()
    for batch, entry in users:
        if batch.count == 1 and (entry.source_ordinal(0), name_hint(batch.first_path)) in seen:
            continue
        reader = TextReader(snapshot, batch)
        for document in [each for each in _documents(reader) if each.text_size >= SAMPLE_SIZE]:
            source = entry.source_ordinal(document.id - batch.first_id)
            if (reading := (source, name_hint(document.raw_path))) not in seen:
                seen.add(reading)
                yield reader, entry, document, source


def _whole_batch(reader: TextReader, texts: Texts) -> Bounds | None:
    """None unless every text has times. Short ones count here, though their blocks get no bounds."""
    batch = reader.batch
    if batch.count == 1:
        return None
    parts, short = [], 0
    for document in _documents(reader):
        if document.text_size >= SAMPLE_SIZE:
            text = texts.get(document.id - batch.first_id)
        elif document.text_size:
            short += 1
            text = _timed_text_of(reader, batch.segments[0], document) if short <= _MOST_SHORT_TEXTS else None
        else:
            continue
        if not text:
            return None
        parts.append(_overall(text))
    return merged(parts)


def make_bounds(snapshot: Snapshot, segment_id: int, users: Users) -> NewSummary:
    """A segment with no log gets an empty summary, which says that it has been looked at."""
    texts: Texts = {}
    seen: set[int] = set()
    for reader, entry, document, source in _long_texts(snapshot, users):
        if source not in seen and (text := _timed_text_of(reader, entry, document)):
            texts[source] = text
        seen.add(source)
    abstract: Abstract = {}
    batch, _ = users[0]
    if whole := _whole_batch(TextReader(snapshot, batch), texts):
        abstract[batch.first_id, WHOLE_BATCH] = whole
    for ordinal in sorted(texts, key=lambda ordinal: -len(texts[ordinal].blocks))[:_MOST_IN_ABSTRACT]:
        abstract[ordinal, texts[ordinal].layout.hint] = _overall(texts[ordinal])
    return NewSummary(KIND, RULES, (segment_id,), encode_abstract(abstract), encode_texts(texts))


def _covers(stored: Bounds, found: Bounds) -> bool:
    return bool(stored.clocks & UNKNOWN) or merged([stored, found]) == merged([stored])


def _fits(stored: TimedText | None, overall: Bounds | None, found: TimedText) -> bool:
    """A text's stored blocks, and its entry in the abstract. They may say more than is found now, if they
    were made when more of the segment was in use."""
    if stored:
        excess = len(stored.blocks) - len(found.blocks)
        if (excess < 0 and not stored.is_stretch) or (excess > 0 and not found.is_stretch):
            return False
    if found.is_stretch and found.blocks[-1].clocks & UNKNOWN:  # it may end in a line that was whole then
        found = found._replace(blocks=found.blocks[:-1])
    if stored and (stored.layout != found.layout or not all(map(_covers, stored.blocks, found.blocks))):
        return False
    return not overall or _covers(overall, _overall(found))


def are_true_bounds(snapshot: Snapshot, summary: Summary, users: Users) -> bool:
    """Whether all that they say of the documents in use is borne out by the text."""
    if summary.rules != RULES or not (summary.extent or summary.abstract):
        return True
    stored_texts, abstract = read_texts(snapshot, summary), read_abstract(summary)
    texts: Texts = {}
    for reader, entry, document, source in _long_texts(snapshot, users):
        hint, stored = name_hint(document.raw_path), stored_texts.get(source)
        found = _timed_text_of(reader, entry, document)
        if found:
            texts.setdefault(source, found)
        stored, overall = (
            stored if stored and stored.layout.hint == hint else None,
            abstract.get((source, hint)),
        )
        if (stored or overall) and not (found and _fits(stored, overall, found)):
            return False
    for batch, _ in users:
        if claimed := abstract.get((batch.first_id, WHOLE_BATCH)):
            whole = _whole_batch(TextReader(snapshot, batch), texts)
            if not (whole and _covers(claimed, whole)):
                return False
    return len(summary.segments) == 1

"""Making and checking the time bounds of a segment's logs."""

from collections import defaultdict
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


def _timed_text(reader: TextReader, entry: SegmentEntry, ordinal: int, layout: Layout) -> TimedText:
    segment, bounds = reader.segment(entry), []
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


def _whole_batch(reader: TextReader, documents: list[Document], texts: Texts) -> Bounds | None:
    """None unless every text has times. Short ones count here, though their blocks get no bounds."""
    batch = reader.batch
    short = [each for each in documents if 0 < each.text_size < SAMPLE_SIZE]
    long = [texts.get(each.id - batch.first_id) for each in documents if each.text_size >= SAMPLE_SIZE]
    if batch.count == 1 or len(short) > _MOST_SHORT_TEXTS or None in long:
        return None
    for document in short:
        if not (layout := _layout_with_times(reader, document)):
            return None
        long.append(_timed_text(reader, batch.segments[0], document.id - batch.first_id, layout))
    return merged(_overall(text) for text in long if text)


def _survey(snapshot: Snapshot, users: Users) -> tuple[Texts, Abstract]:
    texts: Texts = {}
    abstract: Abstract = {}
    seen: set[int] = set()
    for batch, entry in users:
        if batch.count == 1 and entry.source_ordinal(0) in seen:
            continue
        reader, documents = TextReader(snapshot, batch), list(snapshot.documents(batch, batch.ordinals()))
        for document in documents:
            ordinal = document.id - batch.first_id
            if document.text_size >= SAMPLE_SIZE and (source := entry.source_ordinal(ordinal)) not in seen:
                seen.add(source)
                if layout := _layout_with_times(reader, document):
                    texts[source] = _timed_text(reader, entry, ordinal, layout)
        if batch is users[0][0] and (whole := _whole_batch(reader, documents, texts)):
            abstract[batch.first_id, WHOLE_BATCH] = whole
    for ordinal in sorted(texts, key=lambda ordinal: -len(texts[ordinal].blocks))[:_MOST_IN_ABSTRACT]:
        abstract[ordinal, texts[ordinal].layout.hint] = _overall(texts[ordinal])
    return texts, abstract


def make_bounds(snapshot: Snapshot, segment_id: int, users: Users) -> NewSummary:
    """A segment with no log gets an empty summary, which says that it has been looked at."""
    texts, abstract = _survey(snapshot, users)
    return NewSummary(KIND, RULES, (segment_id,), encode_abstract(abstract), encode_texts(texts))


def _covers(stored: Bounds, found: Bounds) -> bool:
    return bool(stored.clocks & UNKNOWN) or merged([stored, found]) == merged([stored])


def are_true_bounds(snapshot: Snapshot, summary: Summary, users: Users) -> bool:
    """They may say more than is found now, if they were made when more of the segment was in use."""
    if summary.rules != RULES or not (summary.extent or summary.abstract):
        return True
    stored_texts, stored_abstract = read_texts(snapshot, summary), read_abstract(summary)
    texts, abstract = _survey(snapshot, users)
    for ordinal, found in texts.items():
        stored = stored_texts.get(ordinal)
        if not stored or stored.layout.hint != found.layout.hint:
            continue
        blocks = found.blocks
        if found.is_stretch and blocks[-1].clocks & UNKNOWN:  # it may end inside a line that was whole then
            blocks = blocks[:-1]
        whole = stored_abstract.get((ordinal, stored.layout.hint))
        if stored.layout != found.layout or not all(map(_covers, stored.blocks, blocks)):
            return False
        if whole and not _covers(whole, merged(blocks)):
            return False
    wholes = [key for key in abstract.keys() & stored_abstract.keys() if key[1] == WHOLE_BATCH]
    return all(_covers(stored_abstract[key], abstract[key]) for key in wholes)

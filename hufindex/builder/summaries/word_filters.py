"""Making and checking word filters, and choosing the group of segments for each."""

from collections.abc import Iterator
from typing import NamedTuple

from hufindex._native import add_to_filter
from hufindex.codec import FORMAT
from hufindex.store.format.drafts import NewSummary
from hufindex.store.format.extents import FORMAT_1_LAYOUT, SMALL_CHUNK_SIZE
from hufindex.store.format.manifest import Batch, Manifest, SegmentEntry, Summary
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.read.word_filter import BLOCK_SIZE, KIND, RULES, WITH_NUMBERS, is_usable
from hufindex.store.segments.numbers import digits_of
from hufindex.store.segments.segment import Segment

SHARE = 0.014  # the most that a filter may take, of the bytes of its segments
FEWEST_SEGMENTS, MOST_SEGMENTS = 4, 64  # in a new group
# With a share `fill` of its bits set, a filter lets about fill**4 of all absent words pass.
_GOOD_FILL, _MOST_FILL_WITH_NUMBERS, _MOST_FILL = 0.35, 0.45, 0.75
_PAGES_AT_ONCE = 256  # of a dictionary


class Member(NamedTuple):
    """A segment, with a batch through which it can be opened."""

    batch: Batch
    entry: SegmentEntry


Group = dict[int, Member]  # by the segment's id


def filterable_segments(manifest: Manifest) -> Group:
    """Format 1 has other keys. Of the entries for one segment, the one with the most blocks is taken."""
    members = [
        Member(batch, entry)
        for batch in manifest.batches
        for entry in batch.segments
        if not entry.excerpt and entry.extent.layout != FORMAT_1_LAYOUT
    ]
    members.sort(key=lambda member: (member.entry.extent.first, member.entry.blocks))
    return {member.entry.extent.first: member for member in members}


def _stored_size(group: Group) -> int:
    return sum(member.entry.extent.size for member in group.values())


def members_of(summary: Summary, segments: Group) -> Group:
    return {each: segments[each] for each in summary.segments if each in segments}


def _filter_size(group: Group) -> int:
    """Within whole rows, and where it is large, such that it can be halved several times."""
    rows = int(SHARE * _stored_size(group)) // SMALL_CHUNK_SIZE
    blocks = rows * SMALL_CHUNK_SIZE // BLOCK_SIZE
    return BLOCK_SIZE * (blocks - blocks % (1 << max(blocks.bit_length() - 6, 0)))


def regroup(manifest: Manifest) -> tuple[list[Summary], list[Group]]:
    """The filters to drop, and the groups that need one.

    New segments wait until there are enough. They then take in each group that is at most twice their size,
    so a search asks few filters, and a dictionary is read a logarithmic number of times.
    """
    segments, dropped = filterable_segments(manifest), []
    loose, groups = dict(segments), []
    for summary in manifest.summaries:
        if summary.kind == KIND:
            group, size = members_of(summary, segments), summary.extent.size if summary.extent else 0
            if (
                summary.rules != RULES
                or len(segments) < FEWEST_SEGMENTS
                or size > SHARE * _stored_size(group)
            ):
                dropped.append(summary)
            else:
                groups.append((summary, group))
                for each in group:
                    loose.pop(each, None)
    if len(loose) < FEWEST_SEGMENTS or not _filter_size(loose):
        return dropped, []
    for summary, group in sorted(groups, key=lambda pair: _stored_size(pair[1])):
        if len(loose) + len(group) <= MOST_SEGMENTS and _stored_size(group) <= 2 * _stored_size(loose):
            dropped.append(summary)
            loose |= group
    ids, count = sorted(loose), -(-len(loose) // MOST_SEGMENTS)
    parts = [ids[len(ids) * part // count : len(ids) * (part + 1) // count] for part in range(count)]
    return dropped, [{each: loose[each] for each in part} for part in parts]


def _opened(snapshot: Snapshot, group: Group) -> Iterator[Segment]:
    for member in group.values():
        segment = snapshot.segment(*member)
        if segment.format != FORMAT:
            raise snapshot.damage(f"{segment.name} is not of the format that the manifest says")
        yield segment


def _add_words(bits: bytearray, segment: Segment) -> None:
    for first in range(0, segment.word_pages, _PAGES_AT_ONCE):
        tokens = segment.dictionary.tokens(first, min(first + _PAGES_AT_ONCE, segment.word_pages))
        add_to_filter(bits, [word for _, word in tokens])


def _add_numbers(bits: bytearray, segment: Segment) -> None:
    add_to_filter(bits, list(map(digits_of, segment.dictionary.split_numbers())))


def _fill(bits: bytes | bytearray) -> float:
    return int.from_bytes(bits).bit_count() / (8 * len(bits))


def _with_numbers(snapshot: Snapshot, group: Group, words: bytearray) -> bytearray | None:
    """None as soon as they are seen not to fit, since finding them takes a pass over each segment."""
    bits = words.copy()
    for segment in _opened(snapshot, group):
        if _fill(bits) > _MOST_FILL_WITH_NUMBERS:
            return None
        _add_numbers(bits, segment)
    return bits if _fill(bits) <= _MOST_FILL_WITH_NUMBERS else None


def _shrunk(bits: bytes) -> bytes:
    """A key's block is its hash modulo their number, so two halves laid together are a smaller filter."""
    while not (half := len(bits) // 2) % BLOCK_SIZE:
        halved = (int.from_bytes(bits[:half]) | int.from_bytes(bits[half:])).to_bytes(half)
        if _fill(halved) > _GOOD_FILL:
            break
        bits = halved
    return bits


def make_filter(snapshot: Snapshot, group: Group) -> NewSummary:
    """One that would let most words pass is left empty, which says that it has been tried."""
    summary = NewSummary(KIND, RULES, tuple(group))
    if bits := bytearray(_filter_size(group)):
        for segment in _opened(snapshot, group):
            _add_words(bits, segment)
        if with_numbers := _with_numbers(snapshot, group, bits):
            bits, summary.abstract = with_numbers, WITH_NUMBERS
        if _fill(bits) <= _MOST_FILL:
            summary.data = _shrunk(bytes(bits))
    return summary


def is_true_filter(snapshot: Snapshot, summary: Summary, segments: Group) -> bool:
    """Whether adding its segments' words would change nothing."""
    if not summary.extent or not is_usable(summary):
        return True
    stored = snapshot.rows.read(summary.extent, 0, summary.extent.size, "a word filter")
    bits = bytearray(stored)
    for segment in _opened(snapshot, members_of(summary, segments)):
        _add_words(bits, segment)
        if summary.abstract == WITH_NUMBERS:
            _add_numbers(bits, segment)
    return bits == stored

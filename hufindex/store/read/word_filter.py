"""Asking a word filter whether a group of segments may hold a word. It errs only by saying yes.

It is a Bloom filter in blocks. All the bits of a key are in one block, so a question costs one small read.
"""

from __future__ import annotations

from hufindex._native import checksum
from hufindex.codec import GROUP_DIGITS, HANGUL, MAX_DIGITS
from hufindex.errors import DamageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from hufindex.store.format.manifest import Manifest, SegmentEntry, Summary
    from hufindex.store.read.snapshot import Snapshot

KIND = "words"
RULES = 1  # goes up with any change to the keys, or to their bits
BLOCK_SIZE = 64
WITH_NUMBERS = b"\1"  # the abstract of a filter that also has the split numbers
_SPREADER = 0x9E3779B97F4A7C15
_BIT_NUMBER_SHIFTS = 55, 46, 37, 28
_MOST_ANSWERS_KEPT = 1024


def is_usable(summary: Summary) -> bool:
    has_blocks = summary.extent is not None and not summary.extent.size % BLOCK_SIZE
    return (summary.kind, summary.rules) == (KIND, RULES) and has_blocks


def filter_of(manifest: Manifest, entry: SegmentEntry) -> Summary | None:
    """An excerpt has none, since it may end in a part of a word."""
    summary = None if entry.excerpt else manifest.summary_of(KIND, entry.extent.first)
    return summary if summary and is_usable(summary) else None


def _place(summary: Summary, key: bytes) -> tuple[int, int] | None:
    """Where the key's block starts, and its bits there. None if the filter does not list such keys."""
    assert summary.extent
    key = key.partition(HANGUL)[0]
    may_be_split = key.isdigit() and GROUP_DIGITS < len(key) <= MAX_DIGITS
    if not key or (may_be_split and summary.abstract != WITH_NUMBERS):
        return None
    hashed = checksum((key,)) & 0xFFFFFFFF
    spread, bits = hashed * _SPREADER, 0
    for shift in _BIT_NUMBER_SHIFTS:
        bits |= 1 << (spread >> shift & 8 * BLOCK_SIZE - 1)
    return hashed % (summary.extent.size // BLOCK_SIZE) * BLOCK_SIZE, bits


def prefetch(snapshot: Snapshot, keys: Iterable[bytes]) -> None:
    """Fetches in one round trip what all the archive's filters say of these keys."""
    snapshot.rows.prefetch(
        (summary.extent, [place[0], place[0] + BLOCK_SIZE])
        for key in keys
        for summary in snapshot.manifest.summaries
        if summary.extent
        and is_usable(summary)
        and key not in summary.answers
        and (place := _place(summary, key))
    )


def may_hold(snapshot: Snapshot, summary: Summary, key: bytes) -> bool:
    """`key` ignores case and accents. A damaged filter rules nothing out."""
    answer = summary.answers.get(key)
    if answer is None:
        if len(summary.answers) >= _MOST_ANSWERS_KEPT:
            summary.answers.clear()
        answer = summary.answers[key] = _ask(snapshot, summary, key)
    return answer


def _ask(snapshot: Snapshot, summary: Summary, key: bytes) -> bool:
    if not summary.extent or not (place := _place(summary, key)):
        return True
    start, bits = place
    try:
        block = snapshot.rows.read(summary.extent, start, start + BLOCK_SIZE, "a word filter")
    except DamageError:
        return True
    return int.from_bytes(block, "little") & bits == bits

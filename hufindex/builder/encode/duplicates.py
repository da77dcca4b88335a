"""Rows for documents that are equal to stored ones, in batches that share those ones' segments and packs."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from hufindex.store.format.drafts import NewDocument
from hufindex.store.format.manifest import Batch

if TYPE_CHECKING:
    from hufindex.store.write.writer import Writer

SHARE_OF_SEGMENT = 256  # duplicates get a batch only if they are one part in so many of the segment

Subject = TypeVar("Subject")


@dataclass(frozen=True)
class Stored:
    """A document whose text and original others may share."""

    batch: Batch
    ordinal: int
    document: NewDocument


@dataclass
class Duplicate(Generic[Subject]):
    of: Stored
    path: bytes
    size: int
    subject: Subject  # what the caller would store if it were not shared


def content_key(batch: Batch) -> tuple[object, ...]:
    """The same for batches in which an ordinal means the same text and original."""
    last = batch.segments[-1]
    return *(extent.first for extent in batch.extents()), last.excerpt, last.text_size


def _ascending_chains(duplicates: list[Duplicate[Subject]]) -> list[list[Duplicate[Subject]]]:
    """Few lists in which both paths and ordinals ascend, by patience sorting."""
    chains: list[list[Duplicate[Subject]]] = []  # by their last ordinals
    for duplicate in sorted(duplicates, key=lambda duplicate: duplicate.path):
        before = bisect_left(chains, duplicate.of.ordinal, key=lambda chain: chain[-1].of.ordinal)
        if before:
            chains[before - 1].append(duplicate)
        else:
            chains.insert(0, [duplicate])
    return chains


def plan_batches(
    duplicates: Iterable[Duplicate[Subject]], batches: list[Batch], least_size: int
) -> tuple[list[list[Duplicate[Subject]]], list[Duplicate[Subject]]]:
    """The duplicates for each new batch, and those that are better stored again.

    A search opens a segment once for each batch that names it. So the larger the segment, and the more
    batches name it, the more a new one must save.
    """
    by_content = defaultdict(list)
    for duplicate in duplicates:
        by_content[content_key(duplicate.of.batch)].append(duplicate)
    users = Counter(map(content_key, batches))
    planned, left_over = [], []
    for key, group in by_content.items():
        chains = [(sum(duplicate.size for duplicate in chain), chain) for chain in _ascending_chains(group)]
        text_size = sum(entry.text_size for entry in group[0].of.batch.segments)
        least = max(least_size, text_size // SHARE_OF_SEGMENT)
        for size, chain in sorted(chains, key=lambda pair: -pair[0]):
            if size >= least * max(1, users[key] // 4):
                planned.append(chain)
                users[key] += 1
            else:
                left_over += chain
    return planned, sorted(left_over, key=lambda duplicate: duplicate.path)


def stage_duplicates(writer: "Writer", duplicates: list[tuple[Stored, NewDocument]]) -> Batch:
    """Makes a batch of one of `plan_batches`' lists, or of a part of one."""
    batch = duplicates[0][0].batch
    texts: list[NewDocument | None] = [None] * batch.count
    for stored, document in duplicates:
        first = stored.document
        document.lines, document.words = first.lines, first.words
        document.bit_offset, document.bit_length = first.bit_offset, first.bit_length
        document.details.take_place_of(first.details)
        texts[stored.ordinal] = document
    writer.share(batch.segments, batch.packs)
    return writer.stage_batch(texts)

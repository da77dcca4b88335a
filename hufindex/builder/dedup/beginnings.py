"""Which earlier versions are the beginning of a longer document, as those of a log are."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from hufindex.builder.dedup.old_documents import Comparer, OldDocument
from hufindex.store.format.manifest import LIVE

_MOST_TRIED = 3  # longer documents, for each of a document's clues


def may_be_excerpted(old: OldDocument) -> bool:
    """A live document keeps its own end, which every search reads and an update goes on from."""
    return old.batch.state(old.ordinal) != LIVE and not old.kept_size


def _clues(old: OldDocument) -> list[object]:
    """A document may begin another if they have the same place, first bytes or path."""
    document = old.document
    return [clue for clue in (old.text_lineage[0], document.details.opening, document.raw_path) if clue]


def _groups(documents: Callable[[], Iterable[OldDocument]], least_size: int) -> list[list[OldDocument]]:
    """Those that share a clue, each group from the longest down. No others are held in memory."""

    def large() -> Iterable[OldDocument]:
        return (old for old in documents() if old.document.text_size >= least_size)

    wanted = {hash(clue) for old in large() if may_be_excerpted(old) for clue in _clues(old)}
    groups: dict[object, list[OldDocument]] = defaultdict(list)
    for old in large() if wanted else ():
        for clue in _clues(old):
            if hash(clue) in wanted:
                groups[clue].append(old)
    return [sorted(group, key=lambda old: -old.document.text_size) for group in groups.values()]


def find_beginnings(
    comparer: Comparer, documents: Callable[[], Iterable[OldDocument]], least_size: int
) -> list[tuple[OldDocument, int]]:
    """Each such version, with the id of a document that it begins and that is itself stored whole."""
    begun: dict[int, tuple[OldDocument, int]] = {}
    unlike: set[tuple[int, int]] = set()
    for group in _groups(documents, least_size):
        longer = 0  # how many of the group are longer than this one
        for at, old in enumerate(group):
            if at and group[at - 1].document.text_size > old.document.text_size:
                longer = at
            if old.document.id in begun or not may_be_excerpted(old):
                continue
            # The next in length has most of its text in the same segments, which need no comparing.
            for other in reversed(group[max(longer - _MOST_TRIED, 0) : longer]):
                pair = old.document.id, other.document.id
                if pair not in unlike and comparer.text_starts(old, other):
                    begun[old.document.id] = old, other.document.id
                    break
                unlike.add(pair)
    for old, source in sorted(begun.values(), key=lambda pair: -pair[0].document.text_size):
        if source in begun:
            begun[old.document.id] = old, begun[source][1]
    return list(begun.values())

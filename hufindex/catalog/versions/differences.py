"""What one version of a text changed in the one before."""

from bisect import bisect_left
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import Match, SequenceMatcher
from itertools import chain, zip_longest

from hufindex.catalog.lookup import locate
from hufindex.errors import DocumentError
from hufindex.store.format.document import Document, path_bytes
from hufindex.store.read.archive_set import Snapshots
from hufindex.store.read.content import ContentReader
from hufindex.store.read.snapshot import Snapshot

_CONTEXT = 3  # lines
_MOST_BYTES = 64 << 20  # of each text, from the first line that differs
_MOST_PAIRS = 1 << 18  # of lines, that difflib may have to compare between two anchors
_NO_LINE_END = "\\ No newline at end of file"


@dataclass(frozen=True)
class Hunk:
    """A part of a unified diff. Each of `lines` starts with a space, `-` or `+`, and has no line end; one
    that starts with a backslash says that the line before has none in the text either."""

    old: range  # of line numbers, from 1
    new: range
    lines: list[str]

    @property
    def heading(self) -> str:
        old, new = (f"{each.start - (not each)},{len(each)}" for each in (self.old, self.new))
        return f"@@ -{old} +{new} @@"


def _anchors(old: list[bytes], new: list[bytes]) -> list[tuple[int, int]]:
    """The most lines that occur once in each text and in the same order, as patience diff finds them."""
    in_old, in_new = Counter(old), Counter(new)
    places = {line: at for at, line in enumerate(new) if in_new[line] == 1 == in_old[line]}
    pairs = [(at, places[line]) for at, line in enumerate(old) if line in places]
    tops: list[int] = []  # for each length, the pair that ends the best ascending run
    before = []
    for number, (_, place) in enumerate(pairs):
        length = bisect_left(tops, place, key=lambda top: pairs[top][1])
        before.append(tops[length - 1] if length else -1)
        tops[length : length + 1] = [number]
    run, number = [], tops[-1] if tops else -1
    while number >= 0:
        run.append(pairs[number])
        number = before[number]
    return run[::-1]


def _common_start(old: Iterable[bytes], new: Iterable[bytes]) -> int:
    count = 0
    for one, other in zip(old, new, strict=False):
        if one != other:
            break
        count += 1
    return count


def _matches_between(old: list[bytes], new: list[bytes]) -> Iterator[Match]:
    """Where there are too many lines to compare, all between the common start and end count as changed."""
    start = _common_start(old, new)
    end = _common_start(reversed(old[start:]), reversed(new[start:]))
    old_rest, new_rest = old[start : len(old) - end], new[start : len(new) - end]
    yield Match(0, 0, start)
    if 0 < len(old_rest) * len(new_rest) <= _MOST_PAIRS:
        for match in SequenceMatcher(None, old_rest, new_rest).get_matching_blocks():
            yield Match(start + match.a, start + match.b, match.size)
    yield Match(len(old) - end, len(new) - end, end)


class _Matcher(SequenceMatcher[bytes]):
    """difflib takes minutes over a long text with many changes, so it gets only the gaps between anchors."""

    def __init__(self, old: list[bytes], new: list[bytes]) -> None:
        super().__init__(None, [], [])
        self._old, self._new = old, new

    def _matches(self) -> Iterator[Match]:
        old, new = self._old, self._new
        a = b = 0
        for next_a, next_b in [*_anchors(old, new), (len(old), len(new))]:
            if a < next_a and b < next_b:
                for match in _matches_between(old[a:next_a], new[b:next_b]):
                    yield Match(a + match.a, b + match.b, match.size)
            yield Match(next_a, next_b, int(next_a < len(old)))
            a, b = next_a + 1, next_b + 1

    def get_matching_blocks(self) -> list[Match]:
        blocks: list[Match] = []
        for match in filter(lambda match: match.size, self._matches()):
            last = blocks[-1] if blocks else None
            if last and (last.a + last.size, last.b + last.size) == (match.a, match.b):
                blocks[-1] = Match(last.a, last.b, last.size + match.size)
            else:
                blocks.append(match)
        return [*blocks, Match(len(self._old), len(self._new), 0)]


def _marked(sign: str, lines: list[bytes]) -> Iterator[str]:
    for line in lines:
        yield sign + line.removesuffix(b"\n").decode(errors="replace")
        if not line.endswith(b"\n"):
            yield _NO_LINE_END


def hunks_between(old: list[bytes], new: list[bytes], first: int = 1) -> Iterator[Hunk]:
    """The lines have their line ends, and `first` is the number of the first in both lists."""
    for group in _Matcher(old, new).get_grouped_opcodes(_CONTEXT):
        lines: list[str] = []
        for tag, a, a_end, b, b_end in group:
            if tag == "equal":
                lines += _marked(" ", old[a:a_end])
            else:
                lines += chain(_marked("-", old[a:a_end]), _marked("+", new[b:b_end]))
        (_, a, _, b, _), (_, _, a_end, _, b_end) = group[0], group[-1]
        yield Hunk(range(first + a, first + a_end), range(first + b, first + b_end), lines)


def _lines(snapshot: Snapshot, document: Document) -> Iterator[bytes]:
    if document.kind == "link":
        yield path_bytes(document.link_target or "")
        return
    batch = snapshot.batch_of(document)
    assert batch
    unended: list[bytes] = []
    for piece in ContentReader(snapshot, batch).lines(document, 1, None):
        *ended, rest = piece.split(b"\n")
        if ended:
            ended[0], unended = b"".join([*unended, ended[0]]), []
            yield from (line + b"\n" for line in ended)
        unended.append(rest)
    if last := b"".join(unended):
        yield last


def _has_text(document: Document) -> bool:
    """A link's target counts as its text."""
    return document.is_searchable or document.details.is_mailbox or document.kind == "link"


def compare_with_previous(snapshots: Snapshots, new: Document) -> list[Hunk] | None:
    """None unless both have text. Their common start is not held, so a log may be of any length."""
    snapshot, _, old = locate(snapshots, new, 1)
    if not (_has_text(old) and _has_text(new)):
        return None
    old_lines, new_lines = _lines(snapshot, old), _lines(snapshot, new)
    context: deque[bytes] = deque(maxlen=_CONTEXT)
    count = 0
    for one, other in zip_longest(old_lines, new_lines, fillvalue=b""):
        if one != other:
            break
        context.append(one)
        count += 1
    else:
        return []
    old_rest = _held(new, chain(context, [one], old_lines))
    new_rest = _held(new, chain(context, [other], new_lines))
    return list(hunks_between(old_rest, new_rest, count + 1 - len(context)))


def _held(document: Document, lines: Iterable[bytes]) -> list[bytes]:
    held, size = [], 0
    for line in filter(None, lines):
        held.append(line)
        if (size := size + len(line)) > _MOST_BYTES:
            raise DocumentError(
                f"{document.path}: over {_MOST_BYTES >> 20} MiB of text follow its first change, too much to"
                " compare here; give `diff` what `hufindex get --text` prints, with and without --back N"
            )
    return held

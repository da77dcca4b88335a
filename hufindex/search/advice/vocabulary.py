"""The dictionary as something to look at: counts, completions, and near misses."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from heapq import nsmallest
from itertools import chain, islice, repeat

from hufindex.codec import FIRST_NUMBER, fold, plain_word, strays
from hufindex.errors import QueryError
from hufindex.execution.waiting import map_in_threads
from hufindex.query import tree as query
from hufindex.query.keys import key_of
from hufindex.query.parser import parse
from hufindex.query.rewrites import as_typed, wanted_terms
from hufindex.query.search_box import FILTER_KEYS
from hufindex.search.plan.compiled_query import CompiledQuery, plain_readings
from hufindex.search.plan.expansion import Expander, has_lead
from hufindex.search.scan.batch_scan import BatchScan
from hufindex.search.statistics import SearchStats
from hufindex.store.format.manifest import Batch
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.segments.segment import Segment

Eligible = Callable[[Batch], bytes]  # a byte for each document: 1 if it is a version that is searched
Spelled = list[tuple[int, bytes]]  # symbols, each with its text

_SUGGESTIONS = 3
_SPARES = 16  # candidates beyond those asked for, since some are spellings of one word
_PAGES_AT_ONCE = 64
_BOX_FILTERS = tuple([f"{key}:" for key in FILTER_KEYS])


@dataclass(frozen=True)
class Word:
    """A word or a learned phrase. `codeword` is from the segment in which it is commonest."""

    word: str
    count: int
    codeword: str | None


def _segments(snapshots: list[Snapshot]) -> Iterator[tuple[Batch, Segment]]:
    for snapshot in snapshots:
        for batch in snapshot.batches:
            if any(batch.live()):
                yield from ((batch, snapshot.segment(batch, entry)) for entry in batch.segments)


def _one_word(pattern: str) -> query.QueryWord | None:
    if set(pattern) == {"*"}:
        return None
    node = parse(pattern)
    if not isinstance(node, query.Term) or len(node.atoms) != 1 or not node.words:
        raise QueryError("the pattern must be one word, such as kite, kit* or kyte~", pattern)
    return node.words[0]


def _spelled(segment: Segment, symbols: list[int]) -> Spelled:
    return [(symbol, segment.dictionary.symbol_text(symbol)) for symbol in symbols]


def _spelled_words(segment: Segment, pattern: query.QueryWord | None) -> Iterator[Spelled]:
    if pattern:
        yield _spelled(segment, Expander().expand(segment, pattern)[0])
        return
    for first in range(0, segment.word_pages, _PAGES_AT_ONCE):
        yield segment.dictionary.tokens(first, min(first + _PAGES_AT_ONCE, segment.word_pages))
    yield _spelled(segment, segment.dictionary.split_numbers())


def _spelled_phrases(segment: Segment, pattern: query.QueryWord | None) -> Iterator[Spelled]:
    lists = _spelled_words(segment, pattern) if pattern else [segment.dictionary.tokens(0, segment.pages)]
    tokens = [token for spelled in lists for token, _ in spelled]
    yield _spelled(segment, segment.dictionary.phrases_holding(tokens))


def _occurrences(
    batch: Batch, segment: Segment, lists: Iterator[Spelled], counts: memoryview | None = None
) -> Iterator[tuple[int, bytes, int]]:
    """Those symbols that the batch's live documents have, each with its spelling and its count."""
    live, dictionary = batch.live(), segment.dictionary
    for spelled in filter(None, lists):
        counts = counts or dictionary.count_symbols(live)
        for symbol, text in spelled:
            if count := counts[symbol] if symbol < FIRST_NUMBER else dictionary.count_number(symbol, live):
                yield symbol, text if text.isascii() else strays.mend(text), count


def _commonest_first(totals: dict[bytes, int]) -> Iterator[tuple[str, int]]:
    """Most words share a few counts, so grouping them takes half the time of a sort by count."""
    by_count = defaultdict(list)
    for text, count in totals.items():
        by_count[count].append(text)
    return chain.from_iterable(
        zip(map(bytes.decode, sorted(by_count[count])), repeat(count))
        for count in sorted(by_count, reverse=True)
    )


def count_words(
    snapshots: list[Snapshot], pattern: str | None, limit: int | None, *, phrases: bool
) -> list[Word]:
    """Each spelling with its occurrences in live documents, the commonest first."""
    word = None if pattern is None else _one_word(pattern)
    spell = _spelled_phrases if phrases else _spelled_words
    totals: dict[bytes, int] = {}
    commonest: dict[bytes, tuple[int, str | None]] = {}
    for batch, segment in _segments(snapshots):
        for symbol, text, count in _occurrences(batch, segment, spell(segment, word)):
            totals[text] = totals.get(text, 0) + count
            if count > commonest.get(text, (0,))[0]:
                commonest[text] = count, segment.dictionary.codeword(symbol)
    ranked = islice(_commonest_first(totals), None if limit is None else min(limit, len(totals)))
    return [Word(text, count, commonest[text.encode()][1]) for text, count in ranked]


def word_totals(snapshots: list[Snapshot]) -> Iterator[tuple[str, int]]:
    """All that `count_words` gives but the codewords, which take most of its time and memory."""

    def counted(part: tuple[Batch, Segment]) -> tuple[Batch, Segment, memoryview]:
        batch, segment = part
        return batch, segment, segment.dictionary.count_symbols(batch.live())

    totals: dict[bytes, int] = {}
    # The next segment is counted, without the GIL, while this one's words are added up.
    for batch, segment, counts in map_in_threads(counted, _segments(snapshots), 2):
        for _, text, count in _occurrences(batch, segment, _spelled_words(segment, None), counts):
            totals[text] = totals.get(text, 0) + count
    return _commonest_first(totals)


def _occurs(
    snapshots: list[Snapshot], term: query.Term, expander: Expander, eligible: Eligible = Batch.live
) -> bool:
    """Whether an eligible document has the term. A dictionary also has the words of those removed."""
    compiled = CompiledQuery(term, expander)
    is_one_word = compiled.readings[term] == [term] and len(term.atoms) == 1
    for snapshot in snapshots:
        for batch in snapshot.batches:
            if is_one_word and not batch.states:
                segments = (snapshot.segment(batch, entry) for entry in batch.segments)
                if any(expander.expand(segment, term.words[0])[0] for segment in segments):
                    return True
            elif any(eligible(batch)) and any(
                BatchScan(snapshot, batch, compiled, SearchStats()).tallies(eligible(batch))
            ):
                return True
    return False


def _likeliest(snapshots: list[Snapshot], word: query.QueryWord, limit: int) -> list[str]:
    """Guesses without counting: a word is as common as the number of blocks that hold it."""
    blocks: Counter[bytes] = Counter()
    spellings: dict[bytes, bytes] = {}
    for _, segment in _segments(snapshots):
        # Tokens are numbered by the length of their codewords, so the lowest are the commonest.
        seen = set()
        for _, place in nsmallest(limit + _SPARES, zip(*Expander().expand(segment, word), strict=True)):
            text = segment.dictionary.token_at(place)
            if has_lead(text):  # which of its readings fits is not known
                continue
            text = plain_word(text)
            if (key := fold(text)) not in seen:
                seen.add(key)
                blocks[key] += segment.dictionary.find_blocks([place]).count(1)
            if key not in spellings or (text.islower() and not spellings[key].islower()):
                spellings[key] = text
    found = (strays.decode(spellings[key]) for key in sorted(blocks, key=lambda key: (-blocks[key], key)))
    if any(batch.states for snapshot in snapshots for batch in snapshot.batches):
        found = (text for text in found if _occurs(snapshots, _term_of(query.QueryWord(text)), Expander()))
    return list(islice(found, min(limit, len(blocks))))


def complete(snapshots: list[Snapshot], prefix: str, limit: int) -> list[str]:
    return _likeliest(snapshots, query.QueryWord(f"{prefix}*", (prefix, "")), limit) if key_of(prefix) else []


def suggest(snapshots: list[Snapshot], compiled: CompiledQuery, eligible: Eligible) -> dict[str, list[str]]:
    """For each plain word of the query that no document has, the likeliest words that are near it."""
    terms = filter(None, map(_spelling_to_check, wanted_terms(compiled.root)))

    def occurs(term: query.Term) -> bool:
        return _occurs(snapshots, term, compiled.expander, eligible)

    absent: dict[query.QueryWord, None] = {}
    for term in dict.fromkeys(terms):
        plain = [word for word in term.words if not (word.wildcard or word.edits or word in absent)]
        lacking = [word for word in plain if not occurs(_term_of(word))]
        # The whole may be there in a spelling that cuts its words otherwise.
        if lacking and (len(term.atoms) == 1 or not occurs(term)):
            absent |= dict.fromkeys(lacking)
    return {word.text: _near(snapshots, word.text) for word in absent}


def _term_of(word: query.QueryWord) -> query.Term:
    return query.Term((word,))


def _spelling_to_check(term: query.Term) -> query.Term | None:
    """A field's name need be no word of the text, and a filter of the search box is not meant as text."""
    if any(part.lstrip("-").lower().startswith(_BOX_FILTERS) for part in as_typed(term).split()):
        return None
    sought = term.value if isinstance(term, query.Field) else term
    # With another reading, its words may be stored as parts of others.
    return sought if isinstance(sought, query.Term) and plain_readings(sought) == [sought] else None


def _near(snapshots: list[Snapshot], text: str) -> list[str]:
    for edits in range(min(2, len(text) // 3) + 1):
        if found := _likeliest(snapshots, query.QueryWord(text, None, edits), _SUGGESTIONS):
            return found
    return []

"""Where a question's terms are in the documents' paths."""

from __future__ import annotations

from hufindex.catalog.choosing.names import PathWords
from hufindex.codec import Side
from hufindex.errors import DamageError
from hufindex.query.keys import key_of
from hufindex.query.tree import OneOf, QueryWord, Sign, Term
from hufindex.rank.bm25 import IN_FOLDER, IN_NAME, Postings
from hufindex.rank.question import stems_of
from hufindex.search.plan.compiled_query import plain_readings
from hufindex.store.format.manifest import LIVE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.search.run.merging import Unit
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.outline import Outline
    from hufindex.store.read.snapshot import Snapshot


def root_folder(units: list[Unit]) -> bytes:
    """The top folder, with its slash, if it holds every live document. Its name tells none apart."""
    ends: list[bytes] = []
    for snapshot, batch in units:
        if not batch.states:
            ends += batch.first_path, batch.last_path
        elif (first := batch.live().find(1)) >= 0:
            rows = snapshot.salvage(batch, sorted({first, batch.live().rfind(1)}))
            ends += [document.raw_path for _, document in rows if document]
    tops = {path.partition(b"/")[0] for path in ends}
    if len(tops) != 1:
        return b""
    top = tops.pop()
    return (
        b"" if any(_has_namesake(snapshot, top) for snapshot in {each for each, _ in units}) else top + b"/"
    )


def _has_namesake(snapshot: Snapshot, top: bytes) -> bool:
    """`notes-old` sorts between `notes` and what is in that, so a batch's two ends do not show it."""
    try:
        between = snapshot.between(top + b"\0", top + b"/")
        return any(batch.state(each.id - batch.first_id) == LIVE for batch, each in between)
    except DamageError:
        return True  # the scan will report it


class _StemmedPathWords(PathWords):
    def __init__(self, paths: list[bytes], stem: str | None) -> None:
        super().__init__(paths)
        self._stem = stem

    def keys_for(self, word: QueryWord) -> set[bytes]:
        keys = super().keys_for(word)
        if self._stem is None or word.wildcard or word.edits:
            return keys
        start = key_of(word.text)[:1]
        others = [key.decode() for key in self.vocabulary if key.startswith(start)]
        wanted, *stems = map(key_of, stems_of([word.text.lower(), *others], self._stem))
        return keys | {other.encode() for other, stem in zip(others, stems, strict=True) if stem == wanted}


class PathFinder:
    """It can be pickled."""

    def __init__(self, root: bytes, case_sensitive: bool, stem: str | None) -> None:
        self.root = root
        self._case_sensitive = case_sensitive
        self._stem = stem

    def find(self, snapshot: Snapshot, batch: Batch, compiled: CompiledQuery) -> list[Postings]:
        """For each clause, what it counts for in each live document whose path has it. No text is scanned."""
        outline = snapshot.outline(batch, self._needed_keys(compiled), self.root)
        roots = {
            clause: self._left_out_for(clause) for clause in compiled.clauses if isinstance(clause, Term)
        }
        words = {
            root: _StemmedPathWords([path.removeprefix(root) for path in outline.paths], self._stem)
            for root in set(roots.values())
        }
        worths = {
            term: self._worths(outline, root, words[root], plain_readings(term))
            for term, root in roots.items()
        }
        return [
            Postings({}, worths[clause] if isinstance(clause, Term) else {}, outline.lengths, outline.lost)
            for clause in compiled.clauses
        ]

    def _left_out_for(self, term: Term) -> bytes:
        """A term with more words than the root has may be a whole path, and so is sought in whole paths."""
        return self.root if len(term.words) <= len(PathWords([self.root]).keys_of(0)) else b""

    def _needed_keys(self, compiled: CompiledQuery) -> list[bytes]:
        """Keys of which any ASCII path that matches has one after the root; none if that is not known."""
        words = [term.words[-1] for _, side, term in compiled.terms() if side == Side.ALONE and term.words]
        if self._stem or any(word.wildcard or word.edits or isinstance(word, OneOf) for word in words):
            return []
        return [key_of(word.text) for word in words]

    def _worths(
        self, outline: Outline, root: bytes, words: PathWords, readings: list[Term]
    ) -> dict[int, float]:
        ordinals, paths = outline.ordinals, outline.paths
        places = list(words.with_any(readings))
        for literal in self._literals(readings[0]):
            places = [place for place in places if literal in paths[place].removeprefix(root)]
        if not places:
            return {}
        names = _StemmedPathWords([paths[place].rpartition(b"/")[2] for place in places], self._stem)
        named = names.with_any(readings)
        return {ordinals[place]: IN_NAME if at in named else IN_FOLDER for at, place in enumerate(places)}

    def _literals(self, term: Term) -> list[bytes]:
        """What a path must have as typed, since its words are folded: the signs at the term's ends, so
        that `C++` is not `main.c`, and the spelling if case counts."""
        texts = [atom.character for atom in (term.atoms[0], term.atoms[-1]) if isinstance(atom, Sign)]
        if self._case_sensitive:
            texts += [part for word in term.words if not word.edits for part in word.wildcard or [word.text]]
        return [text.encode(errors="replace") for text in texts]

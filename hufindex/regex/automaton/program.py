"""Compiles a pattern's tree to a Thompson automaton, and has that made deterministic.

What a finite automaton cannot test is left out, and what would make it too large is loosened. It then finds
more lines than the pattern does, and says "maybe" of each.
"""

from __future__ import annotations

from hufindex._native import Dfa
from hufindex.regex.automaton.alphabet import Alphabet
from hufindex.regex.automaton.constants import Operation, Verdict
from hufindex.regex.syntax.classes import ANY_CHARACTER, ASCII_WORD_CHARACTER, WORD_CHARACTER
from hufindex.regex.syntax.nodes import (
    Anchor,
    Characters,
    Choice,
    Group,
    Look,
    Node,
    Reference,
    Repeat,
    Sequence,
)

_LOOKS = {"<=": Operation.AFTER, "<!": Operation.NOT_AFTER, "=": Operation.BEFORE, "!": Operation.NOT_BEFORE}
_WORD_START, _WORD_END = (Operation.NOT_AFTER, Operation.BEFORE), (Operation.AFTER, Operation.NOT_BEFORE)
_WORD_ANCHORS = {
    r"\m": [_WORD_START],
    r"\M": [_WORD_END],
    r"\b": [_WORD_START, _WORD_END],
    r"\B": [(Operation.AFTER, Operation.BEFORE), (Operation.NOT_AFTER, Operation.NOT_BEFORE)],
}
_FEW_STATES, _MOST_STATES = 600, 60_000
_LOOSE_COUNT = 4  # a loosened repeat asks for at most this many copies


def compile_automaton(tree: Node, *, invert: bool = False, crlf: bool = False) -> Dfa:
    """With `crlf`, a CR before a line feed is a part of the line end."""
    program = _Program(tree, loose=False)
    try:
        return program.automaton(invert, crlf, _FEW_STATES + 2 * program.size)
    except OverflowError:
        pass
    try:
        return _Program(tree, loose=True).automaton(invert, crlf, _MOST_STATES)
    except OverflowError:
        return compile_sieve(Sequence([]), invert)


def compile_sieve(tree: Node, invert: bool = False) -> Dfa:
    """An automaton that says "maybe" of the lines that match. Raises OverflowError if it is large."""
    program = _Program(tree, loose=False)
    program.is_exact = False
    return program.automaton(invert, False, _FEW_STATES)


class _Program:
    """It is written from its end: each part is given the instruction that follows it."""

    def __init__(self, tree: Node, loose: bool) -> None:
        self.is_exact = True
        self._loose = loose
        self._code: list[int] = []  # the operation, the argument and the next, of each instruction
        self._numbers: dict[tuple[str, bool], int] = {}
        self._sets: list[Characters] = []
        self._tested_sets = 0
        self._last_splits: dict[int, int] = {}  # of each fork
        self._dead_end = self._add(Operation.SPLIT, 0, 0)
        self._entry = self._compile(tree, self._add(Operation.ACCEPT, 0, 0))

    @property
    def size(self) -> int:
        return len(self._code) // 3

    def automaton(self, invert: bool, crlf: bool, most_states: int) -> Dfa:
        alphabet = Alphabet(self._sets)
        width = len(self._sets) // 8 + 1
        sets = b"".join([signature.to_bytes(width, "little") for signature in alphabet.signatures])
        if_matched, if_unmatched = (Verdict.NO, Verdict.YES) if invert else (Verdict.YES, Verdict.NO)
        verdicts = if_matched if self.is_exact else Verdict.MAYBE, if_unmatched
        contexts = alphabet.contexts(self._tested_sets)
        return Dfa(self._code, self._entry, alphabet.runs, sets, contexts, verdicts, crlf, most_states)

    def _add(self, operation: int, argument: int, following: int) -> int:
        self._code += operation, argument, following
        return self.size - 1

    def _fork(self, *branches: int) -> int:
        """An instruction that tries its branches in the order in which they are added."""
        fork = self._add(Operation.SPLIT, self._dead_end, self._dead_end)
        for branch in branches:
            self._add_branch(fork, branch)
        return fork

    def _add_branch(self, fork: int, branch: int) -> None:
        last = self._last_splits.get(fork)
        if last is None:
            self._code[3 * fork + 2], self._last_splits[fork] = branch, fork
        else:
            self._last_splits[fork] = self._add(Operation.SPLIT, self._dead_end, branch)
            self._code[3 * last + 1] = self._last_splits[fork]

    def _number_of(self, characters: Characters) -> int:
        number = self._numbers.setdefault((characters.expression, characters.fold), len(self._sets))
        if number == len(self._sets):
            self._sets.append(characters)
        return number

    def _test(self, operation: int, characters: Characters, following: int) -> int:
        number = self._number_of(characters)
        self._tested_sets |= 1 << number
        return self._add(operation, number, following)

    def _compile(self, node: Node, following: int) -> int:
        match node:
            case Characters():
                return self._add(Operation.TAKE, self._number_of(node), following)
            case Sequence():
                for part in reversed(node.parts):
                    following = self._compile(part, following)
                return following
            case Choice():
                return self._choice(node, following)
            case Repeat():
                return self._repeat(node, following)
            case Anchor():
                return self._anchor(node, following)
            case Group():
                self.is_exact &= not node.atomic
                return self._compile(node.part, following)
            case Look() if isinstance(node.part, Characters):
                return self._test(_LOOKS[node.kind], node.part, following)
        self.is_exact = False
        if isinstance(node, Reference):
            return self._repeat(Repeat(ANY_CHARACTER, 0, None, True), following)
        return following

    def _choice(self, choice: Choice, following: int) -> int:
        """Branches that start with the same characters share them, as in a trie, so that many words are
        cheap. To keep their order, a branch shares nothing across one that could match instead."""
        root = self._fork()
        edges: dict[int, dict[str, tuple[int, int]]] = {}  # by fork and folded character: a set, and its fork
        for branch in choice.parts:
            parts: list[Node] = branch.parts if isinstance(branch, Sequence) else [branch]
            fork, shared = root, 0
            for part in parts:
                if not (isinstance(part, Characters) and len(part.members) == 1):
                    break
                known, key, number = (
                    edges.setdefault(fork, {}),
                    part.members.casefold(),
                    self._number_of(part),
                )
                if key not in known or known[key][0] != number:
                    known[key] = number, self._fork()
                    self._add_branch(fork, self._compile(part, known[key][1]))
                fork, shared = known[key][1], shared + 1
            self._add_branch(fork, self._compile(Sequence(parts[shared:]), following))
            edges.pop(fork, None)
        return root

    def _repeat(self, repeat: Repeat, following: int) -> int:
        least, most = repeat.least, repeat.most
        if self._loose and (least if most is None else most) > 1:
            least, most, self.is_exact = min(least, _LOOSE_COUNT), None, False
        preference = 1 if repeat.greedy else -1
        entry = following
        if most is None:  # one copy or more, made optional if need be
            loop = self._fork()
            entry = self._compile(repeat.part, loop)
            for branch in (entry, following)[::preference]:
                self._add_branch(loop, branch)
            entry, least = (entry, least - 1) if least else (self._fork(*(entry, following)[::preference]), 0)
        else:
            for _ in range(most - least):
                entry = self._fork(*(self._compile(repeat.part, entry), following)[::preference])
        for _ in range(least):
            entry = self._compile(repeat.part, entry)
        return entry

    def _anchor(self, anchor: Anchor, following: int) -> int:
        if anchor.expression in ("^", "$"):
            return self._test(
                Operation.NOT_AFTER if anchor.expression == "^" else Operation.NOT_BEFORE,
                ANY_CHARACTER,
                following,
            )
        word, fork = WORD_CHARACTER if anchor.unicode else ASCII_WORD_CHARACTER, self._fork()
        for behind, ahead in _WORD_ANCHORS[anchor.expression]:
            self._add_branch(fork, self._test(behind, word, self._test(ahead, word, following)))
        return fork

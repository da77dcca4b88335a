"""Reads one term or phrase of a query into words and signs."""

from __future__ import annotations

from hufindex.codec import MAX_WORD, word_spans
from hufindex.errors import QueryError
from hufindex.query.lexer import PHRASE, Text, Token
from hufindex.query.tree import LOOSE, TIGHT, TOUCHING, QueryWord, Sign, Star, Term

MAX_EDITS = 2


def read_term(token: Token, query: str, ranked: bool) -> Term:
    text = token.text
    if token.kind == PHRASE:
        text = text.cut(1, len(text.syntax) - 1)
    if not text.characters:
        message = 'the phrase is empty; put words between the quotes, or write \\"\\" to search for them'
        raise QueryError(message, query, token.position)
    return read_text(text, query, ranked)


def read_text(text: Text, query: str, ranked: bool) -> Term:
    _refuse(text, "\x1b", "a terminal escape is not part of any word; search for it with -F", query)
    spans = _spans_with_stars(text)
    if any(text.syntax[start:end].strip("*") for start, end in spans):
        return _TermReader(text, spans, query, ranked).read()
    _refuse(text, "\n", "punctuation alone is searched line by line; remove the line break", query)
    return fixed_string(text.characters)


def fixed_string(characters: str) -> Term:
    return Term(tuple(map(Sign, characters)), (TOUCHING,) * (len(characters) - 1))


def _refuse(text: Text, character: str, message: str, query: str) -> None:
    if character in text.characters:
        raise QueryError(message, query, text.positions[text.characters.index(character)])


def _spans_with_stars(text: Text) -> list[tuple[int, int]]:
    """The words, if each unescaped star is taken for a letter."""
    pairs = zip(text.characters, text.syntax, strict=True)
    return word_spans("".join(["x" if syntax == "*" else character for character, syntax in pairs]))


def term_of(atoms: list[QueryWord | Sign], links: list[int]) -> Term:
    """Settles what depends on an atom's neighbours: which stars are wildcards, and which links touch."""
    for at, atom in enumerate(atoms):
        if not isinstance(atom, Sign):
            before = atoms[at - 1] if at else None
            # Two words that would read as one cannot touch in any text.
            if isinstance(before, QueryWord) and word_spans(before.text[-1:] + atom.text[:1]) == [(0, 2)]:
                links[at - 1] = LOOSE
            continue
        beside = [link for link in (at - 1, at) if 0 <= link < len(links) and links[link] != LOOSE]
        # A star after a space is text, as in (char *).
        is_wild = at - 1 in beside and isinstance(atoms[at - 1], Sign) if at else bool(beside)
        if isinstance(atom, Star) and not is_wild:
            atoms[at] = Sign("*")
        elif isinstance(atom, Star) or (len(beside) == 2 and _parts_digits(atoms[at - 1], atoms[at + 1])):
            for link in beside:
                links[link] = TOUCHING
    return Term(tuple(atoms), tuple(links))


def _parts_digits(before: QueryWord | Sign, after: QueryWord | Sign) -> bool:
    """Whether the sign between these is inside a number, as in 3.14, 10.0.* and 09:26."""
    left = before.text.rstrip("*")[-1:] if isinstance(before, QueryWord) else "0" * isinstance(before, Star)
    right = after.text[0] if isinstance(after, QueryWord) else "0" * isinstance(after, Star)
    return left.isdecimal() and right.isdecimal()


class _TermReader:
    """Reads a term that has at least one word."""

    __slots__ = ("_ends", "_query", "_ranked", "_starts", "_text")

    def __init__(self, text: Text, spans: list[tuple[int, int]], query: str, ranked: bool) -> None:
        self._text = text
        self._ends = dict(spans)
        self._starts = {end: start for start, end in spans}
        self._query = query
        self._ranked = ranked

    def read(self) -> Term:
        characters = self._text.characters
        atoms: list[QueryWord | Sign] = []
        links = []
        link = TIGHT
        at = 0
        while at < len(characters):
            if self._text.is_blank(at):
                link = LOOSE
                at += 1
                continue
            found, at = self._atoms_at(at)
            for atom in found:
                atoms.append(atom)
                links.append(link)
                link = TIGHT
        return term_of(atoms, links[1:])

    def _atoms_at(self, start: int) -> tuple[list[QueryWord | Sign], int]:
        if start not in self._ends:
            return [Sign(self._text.characters[start])], start + 1
        end = self._ends[start]
        if self._is_word(start):
            edits, after = self._edits(start, end)
            return [self._word(start, end, edits)], after
        # Stars alone. Beside a character that is a whole word (Han, emoji) they have nothing to stand for.
        if start in self._starts or end in self._ends:
            return [], end
        return [Star()] if end - start == 1 else [Sign("*")] * (end - start), end

    def _is_word(self, start: int) -> bool:
        return start in self._ends and bool(self._text.syntax[start : self._ends[start]].strip("*"))

    def _word(self, start: int, end: int, edits: int) -> QueryWord:
        first, *others = self._text.characters[start:end].split("*")
        if len("".join([first, *others]).encode()) > MAX_WORD:
            raise self._error(f"a word over {MAX_WORD} bytes is not indexed; search for it with -F", start)
        if not others:
            return QueryWord(first, None, edits)
        parts = (first, *filter(None, others[:-1]), others[-1])
        return QueryWord("*".join(parts), parts)

    def _edits(self, start: int, end: int) -> tuple[int, int]:
        """The edits that a `~` after the word allows, and where the term goes on."""
        syntax = self._text.syntax
        if not syntax.startswith("~", end) or syntax.startswith("~~", end):
            return 0, end
        number = syntax[end + 1 : self._ends[end + 1]] if self._is_word(end + 1) else ""
        if number and not (number.isascii() and number.isdigit()):
            return 0, end
        if number not in ("", "1", "2"):
            fault = f"~ allows 1 or {MAX_EDITS} edits; write \\~ to search for a tilde"
        elif "*" in syntax[start:end]:
            fault = "a word cannot have both * and ~; drop one, or put \\ before it to search for it"
        else:
            return int(number or 1), end + 1 + len(number)
        if self._ranked:
            return 0, end
        raise self._error(fault, end)

    def _error(self, message: str, at: int) -> QueryError:
        return QueryError(message, self._query, self._text.positions[at])

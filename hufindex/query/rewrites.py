"""What a query that found nothing may have been meant as. Nothing here knows whether it would find more."""

import re
from collections.abc import Callable
from itertools import combinations, pairwise

from hufindex.codec import is_mark, is_solo, word_spans
from hufindex.query.field_syntax import split_field
from hufindex.query.tree import LOOSE, And, Field, Near, Node, Or, QueryWord, Sign, Term, phrase_of

_LONGEST_RESPACED, _LONGEST_CUT_TWICE = 40, 16  # characters, so that all the phrases fit in one query
_PATTERN_SYNTAX = re.compile(r"\||\.[*+?]|\\[dwsbDWS]|\[.+\]|^\^|\$$|\{\d+,?\d*\}|\(\?|[\w)][?+]\w|\w\?$")
# The operators of other search engines and of programming languages.
_FOREIGN_OPERATORS = [
    (re.compile(r"(?<!\S)[-!](?=[\w\"])"), "NOT "),
    (re.compile(r"(?<!\S)\+(?=[\w\"])"), ""),
    (re.compile(r"(?<=\S)(?:\s*\|\|?\s*|\s+or\s+)(?=\S)"), " OR "),
    (re.compile(r"(?<=\S)(?:\s*&&\s*|\s+(?:and|&)\s+)(?=\S)"), " AND "),
    (re.compile(r"(?<=\S)\s+not\s+(?=\S)"), " NOT "),
]


def unquoted(query: str) -> str:
    """The query without quotes round all of it, such as those that an argument with spaces is given."""
    return query[1:-1] if re.fullmatch(r'"[^"]+"', query) else query


def looks_like_pattern(query: str) -> bool:
    return bool(_PATTERN_SYNTAX.search(unquoted(query)))


def with_our_operators(query: str) -> str | None:
    """`a -b` as `a NOT b`, `a|b` as `a OR b`, and so on."""
    rewritten = text = unquoted(query)
    for foreign, ours in _FOREIGN_OPERATORS:
        rewritten = foreign.sub(ours, rewritten)
    # A query of NOT alone matches almost every document, and so proves nothing.
    return rewritten if rewritten != text and not re.fullmatch(r"(NOT \S+\s*)+", rewritten) else None


def with_fields_freed(query: str) -> str | None:
    """An argument such as `seeds from:club` is taken for a phrase. This is its terms."""
    text = unquoted(query).replace("\\ ", " ")
    return text if text != query and any(map(split_field, text.split())) else None


def words_of(text: str) -> Term | None:
    words = [QueryWord(text[start:end]) for start, end in word_spans(text)]
    return phrase_of(words) if words else None


def as_typed(term: Term) -> str:
    """The text that a term was read from, but for quotes and backslashes that escape."""
    texts = [atom.character if isinstance(atom, Sign) else str(atom) for atom in term.atoms]
    gaps = ["", *[" " if link == LOOSE else "" for link in term.links]]
    return "".join([gap + text for gap, text in zip(gaps, texts, strict=True)])


def wanted_terms(node: Node) -> list[Term]:
    """The terms that are not under a NOT."""
    if isinstance(node, And | Or):
        return [term for part in node.parts for term in wanted_terms(part)]
    if isinstance(node, Near):
        return [*node.left, *node.right]
    return [node] if isinstance(node, Term) else []


def with_terms(node: Node, change: Callable[[Term], Term]) -> Node:
    """The tree with each term that is not under a NOT changed."""
    if isinstance(node, And | Or):
        return type(node)(tuple([with_terms(part, change) for part in node.parts]))
    if isinstance(node, Near):
        return Near(tuple(map(change, node.left)), tuple(map(change, node.right)), node.distance)
    return change(node) if isinstance(node, Term) else node


def widened(term: Term, *, before: bool = False, after: bool = False) -> Term:
    """The term with its ends taken as parts of longer words: `kit*`, `*kit` or `*kit*`."""
    if isinstance(term, Field):
        return _with_wider_value(term, after)
    atoms = list(term.atoms)
    atoms[0] = _starred(atoms[0], before, False)
    atoms[-1] = _starred(atoms[-1], False, after)
    return Term(tuple(atoms), term.links)


def _with_wider_value(field: Field, after: bool) -> Term:
    if not (
        after and isinstance(field.value, Term) and field.source[-1].isalnum() and not field.words[-1].edits
    ):
        return field
    typed, value = widened(field.typed, after=True), widened(field.value, after=True)
    return Field(typed.atoms, typed.links, field.name, value, field.source + "*")


def _starred(atom: QueryWord | Sign, before: bool, after: bool) -> QueryWord | Sign:
    if isinstance(atom, Sign) or atom.edits or is_solo(atom.text[0]):
        return atom
    parts = atom.wildcard or (atom.text,)
    parts = ("",) * (before and parts[0] != "") + parts + ("",) * (after and parts[-1] != "")
    return QueryWord("*".join(parts), parts) if len(parts) > 1 else atom


def respaced(term: Term) -> list[Term]:
    """A plain word as phrases of its pieces, or plain words as one. What parts the pieces may not show: a
    non-joiner, a space of no width, or a line break after a hyphen. Digits are not parted or joined,
    since 3.14 is not 314."""
    texts = [word.text for word in term.words if not (word.wildcard or word.edits or is_solo(word.text[0]))]
    if len(texts) != len(term.words) or not 0 < len(text := "".join(texts)) <= _LONGEST_RESPACED:
        return []
    if len(texts) > 1:
        joins_digits = any((left[-1] + right[0]).isdigit() for left, right in pairwise(texts))
        return [] if joins_digits else [Term((QueryWord(text),))]
    places = [at for at in range(1, len(text)) if not (is_mark(text[at]) or text[at - 1 : at + 1].isdigit())]
    cuts: list[tuple[int, ...]] = [(at,) for at in places]
    if not text.isascii() and len(text) <= _LONGEST_CUT_TWICE:  # Persian may set off a prefix and a suffix
        cuts += combinations(places, 2)
    pieces = [[text[start:end] for start, end in pairwise((0, *each, len(text)))] for each in cuts]
    return [phrase_of(map(QueryWord, each)) for each in pieces]


def without_signs(term: Term) -> Term:
    return phrase_of(term.words) if term.words else term


def anywhere(node: Node) -> Node:
    """The tree with each phrase and NEAR taken as words that may be anywhere in a document."""
    if isinstance(node, And | Or):
        return type(node)(tuple(map(anywhere, node.parts)))
    if isinstance(node, Near):
        return And(tuple([side[0] if len(side) == 1 else Or(side) for side in (node.left, node.right)]))
    if (
        isinstance(node, Term)
        and len(node.words) > 1
        and not any(is_solo(each.text[0]) for each in node.words)
    ):
        return And(tuple([Term((word,)) for word in node.words]))
    return node

"""A term as programs write it into plain text: with XML's entities, or with its UTF-8 encoded twice."""

from __future__ import annotations

from itertools import product

from hufindex.codec import is_space
from hufindex.errors import QueryError
from hufindex.query.lexer import ESCAPED, VERBATIM, Text, is_inside_word, readable
from hufindex.query.terms import read_text
from hufindex.query.tree import LOOSE, TOUCHING, CodePoint, Garbled, OneOf, QueryWord, Sign, Star, Term

# The names of U+00C0 to U+00FF. Importing html.entities would take longer than most searches.
_LATIN_NAMES = """
    Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml
    ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig
    agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml
    eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml
"""
_NAMES = dict(zip(map(chr, range(0xC0, 0x100)), _LATIN_NAMES.split(), strict=True)) | {
    "&": "amp", "<": "lt", ">": "gt", '"': "quot", "'": "apos", "’": "rsquo", "‘": "lsquo", "“": "ldquo",
    "”": "rdquo", "–": "ndash", "—": "mdash", "…": "hellip", "€": "euro", "£": "pound", "©": "copy",
    "®": "reg", "°": "deg", "§": "sect", "œ": "oelig", "Œ": "OElig",
}  # fmt: skip

# A program writes all the characters of one kind in the same way.
_MARKUP, _QUOTE, _APOSTROPHE, _BEYOND_ASCII = range(4)
_KINDS = dict.fromkeys("&<>", _MARKUP) | {'"': _QUOTE, "'": _APOSTROPHE, "’": _APOSTROPHE}
_PLAIN, _NAMED, _NUMBERED = range(3)
_MOST_MIXED = 2  # kinds in one term. Beyond that, not every mixture of ways is tried


def spellings(term: Term, exact: bool) -> list[Term]:
    """With `exact`, case counts."""
    term = term.typed
    characters = "".join([atom.character if isinstance(atom, Sign) else atom.text for atom in term.atoms])
    kinds = sorted({kind for character in characters if (kind := _kind(character)) is not None})
    if not kinds or not term.words:
        return []
    found = [_with_entities(term, dict(zip(kinds, ways, strict=True)), exact) for ways in _mixtures(kinds)]
    if _APOSTROPHE in kinds or _BEYOND_ASCII in kinds:
        found += _encoded_twice(term, exact)
    return list(dict.fromkeys([each for each in found if each and each != term]))


def _kind(character: str) -> int | None:
    return _KINDS.get(character, None if character.isascii() else _BEYOND_ASCII)


def _mixtures(kinds: list[int]) -> list[tuple[int, ...]]:
    every = list(product((_PLAIN, _NAMED, _NUMBERED), repeat=len(kinds)))[1:]
    if len(kinds) <= _MOST_MIXED or kinds[0] != _MARKUP:
        return every
    return [ways for ways in every if ways[0] == _NAMED or len(set(ways)) == 1]  # &amp; is all but universal


def _with_entities(term: Term, ways: dict[int, int], exact: bool) -> Term | None:
    atoms: list[QueryWord | Sign] = []
    links: list[int] = []
    for atom, link in zip(term.atoms, (LOOSE, *term.links), strict=True):
        parts = _spelled(atom, ways, exact)
        if not parts:
            return None
        atoms += parts
        links += [link, *[TOUCHING] * (len(parts) - 1)]
    if any(isinstance(atom, CodePoint) for atom in atoms):
        links = [link if link == LOOSE else TOUCHING for link in links]
        atoms = [_with_opening(atoms[:at], links[: at + 1], atom) for at, atom in enumerate(atoms)]
    return Term(tuple(atoms), tuple(links[1:]))


def _with_opening(
    before: list[QueryWord | Sign], links: list[int], atom: QueryWord | Sign
) -> QueryWord | Sign:
    """`links` has the link that leads to each atom."""
    if not isinstance(atom, CodePoint):
        return atom
    opening = ""
    for earlier, link in zip(reversed(before), reversed(links), strict=False):
        if link == LOOSE or isinstance(earlier, Star):
            break
        if isinstance(earlier, QueryWord):
            return CodePoint(atom.words, opening)
        opening = earlier.character + opening
    return atom


def _spelled(atom: QueryWord | Sign, ways: dict[int, int], exact: bool) -> list[QueryWord | Sign] | None:
    """None for a word with edits, which cannot be shared out among its pieces."""
    text = atom.character if isinstance(atom, Sign) else atom.text
    parts: list[QueryWord | Sign] = []
    start = 0
    for at, character in enumerate(text):
        if (kind := _kind(character)) is not None and ways[kind] != _PLAIN:
            entity = _named(character) if ways[kind] == _NAMED else _numbered(character, exact)
            if not entity:
                continue
            if isinstance(atom, QueryWord) and atom.edits:
                return None
            parts += [*_piece(text[start:at]), *entity]
            start = at + 1
    return parts + _piece(text[start:]) if parts else [atom]


def _piece(text: str) -> list[QueryWord | Sign]:
    """What is left of a word beside an entity, which ends a word anyway and so needs no lone star."""
    return [QueryWord(text, tuple(text.split("*")) if "*" in text else None)] if text.strip("*") else []


def _alike(character: str) -> str:
    return "'’" if _kind(character) == _APOSTROPHE else character


def _named(character: str) -> list[QueryWord | Sign]:
    names = [QueryWord(_NAMES[each]) for each in _alike(character) if each in _NAMES]
    return [Sign("&"), OneOf(tuple(names)) if names[1:] else names[0], Sign(";")] if names else []


def _numbered(character: str, exact: bool) -> list[QueryWord | Sign]:
    cases = [] if exact else [each for each in (character.lower(), character.upper()) if len(each) == 1]
    forms = ["{:d}", "{:03d}", "x{:x}", "x{:04x}", *["x{:X}", "x{:04X}"] * exact]
    numbers = [form.format(ord(each)) for each in [*_alike(character), *cases] for form in forms]
    return [Sign("&"), Sign("#"), CodePoint(tuple(map(QueryWord, dict.fromkeys(numbers)))), Sign(";")]


def _encoded_twice(term: Term, exact: bool) -> list[Term | None]:
    """Each byte of the UTF-8 as a character of Latin-1 or of cp1252. JSON may then escape those, and format 1
    reads no escapes."""
    if any(word.edits for word in term.words):
        return []
    typed = "".join([" " * (link == LOOSE) + _typed(atom) for atom, link in _linked(term)])
    cases = [typed] if exact else [typed, typed.lower(), typed.capitalize(), typed.title(), typed.upper()]
    forms = [each.replace(*swap) for each in cases for swap in (("'", "’"), ("’", "'"))]
    texts = []
    for data in dict.fromkeys([each.encode(errors="replace") for each in forms if not each.isascii()]):
        latin = data.decode("latin-1")
        escaped = "".join([each if each.isascii() else f"\\u{ord(each):04x}" for each in latin])
        texts += [latin, readable(data.decode("ascii", "surrogateescape")), escaped]
    # Lookups fold the case of ASCII anyway.
    distinct = {text if exact else text.encode().lower(): text for text in reversed(texts)}
    return [_read_garbled(text) for text in reversed(distinct.values())]


def _linked(term: Term) -> list[tuple[QueryWord | Sign, int]]:
    return list(zip(term.atoms, (TOUCHING, *term.links), strict=True))


def _typed(atom: QueryWord | Sign) -> str:
    """A star that is only text becomes ESCAPED."""
    if isinstance(atom, QueryWord):
        return atom.text
    return ESCAPED if atom.character == "*" and not isinstance(atom, Star) else atom.character


def _read_garbled(typed: str) -> Term | None:
    kept = [each for at, each in enumerate(typed) if not is_inside_word(typed, at)]
    # A soft hyphen at a word's end is half of a letter, but a space that is one cannot be asked for.
    syntax = [
        VERBATIM if each == "\xad" else " " if is_space(each) else ESCAPED if each == "~" else each
        for each in kept
    ]
    text = Text("".join(kept).replace(ESCAPED, "*"), "".join(syntax), list(range(len(kept))))
    try:
        term = read_text(text, typed, ranked=False)
    except QueryError:  # a word has grown too long to be in any dictionary
        return None
    atoms = [
        Garbled(atom.text, atom.wildcard) if isinstance(atom, QueryWord) and _has_bytes(atom) else atom
        for atom in term.atoms
    ]
    return Term(tuple(atoms), term.links)


def _has_bytes(word: QueryWord) -> bool:
    return not word.text.isascii() or word.text.startswith("u00")

"""The other ways in which the text may hold a term. A term matches wherever one of its readings does."""

from __future__ import annotations

from hufindex.codec import read_escape
from hufindex.errors import QueryError
from hufindex.query.lexer import PHRASE, VERBATIM, Text, is_inside_word, tokenize
from hufindex.query.terms import fixed_string, read_text
from hufindex.query.timestamps import timestamp_readings
from hufindex.query.tree import Term

# These letters are signs in a document's text.
_APOSTROPHE_LETTERS = dict.fromkeys(range(0x2B9, 0x2C0), "'") | {0x2BA: '"'}


def readings(term: Term) -> list[Term]:
    """The first is the term as typed, where `\\new` is a sign and a word, and format 1 reads all text so."""
    typed, terms = str(term.typed), [term.typed]
    if term.words and ("\\" in typed or "%" in typed or not typed.isascii()):
        terms += _as_stored(typed)
    return list(dict.fromkeys([reading for each in terms for reading in timestamp_readings(each)]))


def _as_stored(typed: str) -> list[Term]:
    """The term as a document's text is read: with escapes, joiners and apostrophe letters."""
    [token] = tokenize(typed, ranked=False)
    text = token.text.cut(1, -1) if token.kind == PHRASE else token.text
    found = []
    # Whether a last %29 is an escape depends on what follows it in the document.
    for following in "", "%":
        decoded = _decode(text, following)
        if decoded.characters != text.characters:
            try:
                term = read_text(decoded, typed, ranked=False) if decoded.characters else None
            except QueryError:  # such as for a line break with no word
                term = None
            found.append(term if term and term.words else fixed_string(text.characters))
    return found


def _decode(text: Text, following: str) -> Text:
    characters, syntax = [], []
    at = 0
    while at < len(text.characters):
        character = text.characters[at]
        escape = character in "\\%" and read_escape((text.characters[at:] + following).encode())
        if escape:
            size, meant = escape
            characters.append(meant or " ")  # a terminal escape only parts words
            syntax.append(VERBATIM if meant else " ")
        else:
            size = 1
            characters.append(character)
            syntax.append(text.syntax[at])
        at += size
    decoded = "".join(characters).translate(_APOSTROPHE_LETTERS)
    kept = [at for at in range(len(decoded)) if not is_inside_word(decoded, at)]
    return Text("".join([decoded[at] for at in kept]), "".join([syntax[at] for at in kept]), kept)

"""Cuts a query into terms, operators and grouping parentheses.

Punctuation is syntax only where it can be nothing else, so `f()`, `:)` and `a="b"` are searched as typed.
"""

from __future__ import annotations

from hufindex.codec import is_space, joins, plain_word, word_spans
from hufindex.errors import QueryError
from hufindex.query.field_syntax import OPENING_QUOTES, closing_quote, name_end, split_field
from hufindex.query.tree import QUOTES

TERM, PHRASE, OPERATOR, OPEN, CLOSE = range(5)

# Dropped from the edges of a term in a question.
_QUESTION_STARTS = QUOTES + "'‘’«»¿¡"
_QUESTION_ENDS = QUOTES + "'‘’«».,;:?!…。，、；：？！؟،।"

# Stands in `Text.syntax` for a character that a backslash has made literal.
ESCAPED = "\0"
# Stands there for a character that is searched for even if it is white space.
VERBATIM = "\1"


class Text:
    """A stretch of the query without the backslashes that escape. The three fields run in parallel."""

    __slots__ = ("characters", "positions", "syntax")

    def __init__(self, characters: str, syntax: str, positions: list[int]) -> None:
        self.characters = characters
        self.syntax = syntax
        self.positions = positions

    def cut(self, start: int, end: int) -> Text:
        return Text(self.characters[start:end], self.syntax[start:end], self.positions[start:end])

    def is_blank(self, at: int) -> bool:
        return self.syntax[at] != VERBATIM and is_space(self.characters[at])


class Token:
    __slots__ = ("kind", "text")

    def __init__(self, kind: int, text: Text) -> None:
        self.kind = kind
        self.text = text

    @property
    def position(self) -> int:
        return self.text.positions[0]


class _Chunk:
    """Text between white space, as a range; `start` and `end` move inward past grouping parentheses."""

    __slots__ = ("closes", "end", "opens", "quotes", "start")

    def __init__(self, start: int, end: int, quotes: tuple[int, int] | None) -> None:
        self.start = start
        self.end = end
        self.quotes = quotes
        self.opens: list[int] = []
        self.closes: list[int] = []


def readable(query: str) -> str:
    """Read undecodable bytes of a command line as cp1252, as in documents. Positions do not move."""
    return query if query.isascii() else "".join(map(_readable_character, query))


def _readable_character(character: str) -> str:
    if "\udc80" <= character <= "\udcff":
        byte = ord(character) - 0xDC00
        return bytes([byte]).decode("cp1252", "ignore") or chr(byte)
    return "\ufffd" if "\ud800" <= character <= "\udfff" else character


def tokenize(query: str, ranked: bool) -> list[Token]:
    text = _unescape(readable(query))
    chunks = _split(text, query, ranked)
    _pair_parentheses(text.syntax, chunks, ranked)
    tokens: list[Token] = []
    for chunk in chunks:
        tokens += [Token(OPEN, text.cut(at, at + 1)) for at in chunk.opens]
        if chunk.start < chunk.end:
            tokens.append(_classify(text, chunk, ranked))
        tokens += [Token(CLOSE, text.cut(at, at + 1)) for at in chunk.closes]
    return _demote_bare_near(tokens, ranked)


def _unescape(query: str) -> Text:
    characters, syntax, positions = [], [], []
    at = 0
    while at < len(query):
        positions.append(at)
        if query[at] == "\\" and _escapes(query, at):
            at += 1
            syntax.append(ESCAPED)
        elif is_space(query[at]):
            syntax.append(VERBATIM if is_inside_word(query, at) else " ")
        else:
            syntax.append(query[at])
        characters.append(query[at])
        at += 1
    return Text("".join(characters), "".join(syntax), positions)


def _escapes(query: str, at: int) -> bool:
    """Whether the backslash at `at` stands before a sign, a space or an operator, and so is no text."""
    if at + 1 == len(query):
        return False
    if not word_spans(query[at + 1]):
        return True
    starts_term = at == 0 or query[at - 1] == "(" or is_space(query[at - 1])
    end = _find(query, ' \t\n()"', at)
    return starts_term and _is_operator(query[at + 1 : end])


def is_inside_word(text: str, at: int) -> bool:
    """Whether the character is a joiner, such as a soft hyphen, with letters on both sides."""
    is_joiner = not text[at].isascii() and not plain_word(text[at].encode())
    return is_joiner and 0 < at < len(text) - 1 and joins(text[at - 1]) and joins(text[at + 1])


def _is_operator(syntax: str) -> bool:
    return syntax in ("AND", "OR", "NOT", "NEAR") or syntax.startswith("NEAR/")


def _find(syntax: str, characters: str, start: int) -> int:
    """The index of the first of `characters` from `start`, or the length."""
    while start < len(syntax) and syntax[start] not in characters:
        start += 1
    return start


def _split(text: Text, query: str, ranked: bool) -> list[_Chunk]:
    syntax = text.syntax
    chunks = []
    start = 0
    while start < len(syntax):
        if syntax[start] == " ":
            start += 1
            continue
        body = len(syntax) - len(syntax[start:].lstrip("("))
        quotes = None
        if body < len(syntax) and syntax[body] in OPENING_QUOTES:
            if (closing := closing_quote(syntax, body)) >= 0:
                quotes = (body, closing)
                _refuse_phrase_suffix(text, closing + 1, query, ranked)
            elif not ranked:
                message = 'this quote is never closed; close it, or write \\" to search for a quote'
                raise QueryError(message, query, text.positions[body])
        if value_end := _end_of_quoted_value(syntax, body, ranked):
            quotes = (body, value_end)
        # An operator needs no space before a group or a phrase: NOT(a OR b).
        end = _find(syntax, " (" + OPENING_QUOTES, body)
        if not _is_operator(syntax[body:end]):
            end = _find(syntax, " ", quotes[1] if quotes else end)
        chunks.append(_Chunk(start, end, quotes))
        start = end
    return chunks


def _end_of_quoted_value(syntax: str, start: int, ranked: bool) -> int | None:
    """The last quote of `from:"garden club"`, if such a term starts here."""
    colon = name_end(syntax, start)
    if colon == start or not syntax.startswith(tuple([":" + quote for quote in OPENING_QUOTES]), colon):
        return None
    closing = closing_quote(syntax, colon + 1)
    following = syntax[closing + 1 : _find(syntax, " ", closing + 1)]
    return None if closing < 0 or following.strip(")" + _QUESTION_ENDS * ranked) else closing


def _refuse_phrase_suffix(text: Text, at: int, query: str, ranked: bool) -> None:
    """`"a b"~2` and `"a b"*` mean something in other engines; read literally they would just find nothing."""
    if text.syntax.startswith(("~", "*"), at) and not ranked:
        message = (
            f"{text.syntax[at]} applies to a word; move it inside the quotes, or use NEAR/3 for distance"
        )
        raise QueryError(message, query, text.positions[at])


def _free_parentheses(syntax: str, chunk: _Chunk, ranked: bool) -> tuple[list[int], list[int]]:
    """The parentheses at the chunk's start and end that are not paired as part of its term."""
    text = syntax[chunk.start : chunk.end]
    body_start = chunk.end - len(text.lstrip("("))
    body_end = chunk.start + len(text.rstrip(")" + _QUESTION_ENDS if ranked else ")"))
    first_quote, last_quote = chunk.quotes or (-1, -1)
    unclosed: list[int] = []
    closers = []
    for at in range(chunk.start, chunk.end):
        if first_quote <= at <= last_quote:
            continue
        if syntax[at] == "(":
            unclosed.append(at)
        elif syntax[at] == ")":
            if unclosed and (at < body_end or unclosed[-1] >= body_start or unclosed[-1] == at - 1):
                unclosed.pop()
            elif at >= body_end:
                closers.append(at)
    return [at for at in unclosed if at < body_start], closers


def _pair_parentheses(syntax: str, chunks: list[_Chunk], ranked: bool) -> None:
    """Make groups. Where a chunk has parentheses to spare, the outer ones group and the inner are text."""
    waiting: list[_Chunk] = []
    for chunk in chunks:
        openers, closers = _free_parentheses(syntax, chunk, ranked)
        waiting += [chunk] * len(openers)
        spare = max(0, len(closers) - len(waiting))
        chunk.closes = closers[spare:]
        for _ in chunk.closes:
            opener = waiting.pop()
            opener.opens.append(opener.start)
            opener.start += 1
        if chunk.closes:
            chunk.end = chunk.closes[0]


def _classify(text: Text, chunk: _Chunk, ranked: bool) -> Token:
    start, end = chunk.start, chunk.end
    if _is_operator(text.syntax[start:end]):
        return Token(OPERATOR, text.cut(start, end))
    if chunk.quotes and _end_of_quoted_value(text.syntax, chunk.quotes[0], ranked):
        return Token(TERM, text.cut(start, chunk.quotes[1] + 1 if ranked else end))
    if chunk.quotes and split_field(text.syntax[start:end]):  # its name is quoted
        return Token(TERM, text.cut(start, _trim_question(text.syntax, start, end)[1] if ranked else end))
    if ranked:
        start, end = _trim_question(text.syntax, start, end)
        if chunk.quotes and chunk.quotes[0] <= start and end <= chunk.quotes[1]:
            return Token(PHRASE, text.cut(chunk.quotes[0], chunk.quotes[1] + 1))
        if start == end:
            start, end = chunk.start, chunk.end
    return Token(PHRASE if chunk.quotes == (start, end - 1) else TERM, text.cut(start, end))


def _trim_question(syntax: str, start: int, end: int) -> tuple[int, int]:
    """Drop a sentence's punctuation, quotes and unpaired parentheses from the edges of a term."""
    unclosed = syntax.count("(", start, end) - syntax.count(")", start, end)
    while start < end and (syntax[start] in _QUESTION_STARTS or (syntax[start] == "(" and unclosed > 0)):
        unclosed -= syntax[start] == "("
        start += 1
    while start < end and (syntax[end - 1] in _QUESTION_ENDS or (syntax[end - 1] == ")" and unclosed < 0)):
        unclosed += syntax[end - 1] == ")"
        end -= 1
    return start, end


def _demote_bare_near(tokens: list[Token], ranked: bool) -> list[Token]:
    """NEAR without a distance is a word, except between two terms, where the distance was forgotten."""
    for index, token in enumerate(tokens):
        if token.kind == OPERATOR and token.text.syntax == "NEAR":
            after_term = index > 0 and tokens[index - 1].kind in (TERM, PHRASE, CLOSE)
            before_term = index + 1 < len(tokens) and tokens[index + 1].kind in (TERM, PHRASE, OPEN)
            if ranked or not (after_term and before_term):
                token.kind = TERM
    return tokens

"""The grammar of queries.

any      = sequence { "OR" sequence }
sequence = unary { ["AND"] unary }
unary    = "NOT" unary | primary { "NEAR/n" primary }
primary  = term | phrase | field | "(" any ")"
"""

from __future__ import annotations

from hufindex.errors import QueryError
from hufindex.query.field_syntax import split_field
from hufindex.query.lexer import CLOSE, OPEN, OPERATOR, PHRASE, TERM, Token, tokenize
from hufindex.query.terms import read_term
from hufindex.query.tree import And, Field, Near, Node, Not, Or, Term

MAX_LENGTH = 4096
MAX_NESTING = 32
MAX_DISTANCE = 1000


class ParsedQuery(str):
    """A query's text that carries its tree, so that a caller who needed the tree can pass both on."""

    def __init__(self, text: str) -> None:
        self.trees: dict[bool, Node] = {}  # by `ranked`


def parse(query: str, ranked: bool = False) -> Node:
    """The tree of `query`. With `ranked` it is read as a question: terms side by side are alternatives."""
    if isinstance(query, ParsedQuery) and ranked in query.trees:
        return query.trees[ranked]
    if len(query) > MAX_LENGTH:
        raise too_long(query)
    tokens = tokenize(query, ranked)
    if not tokens:
        raise QueryError("the query is empty; give a word to search for", query, 0)
    return _Parser(tokens, query, ranked).parse_any(0)


def parse_alternatives(queries: list[str], ranked: bool) -> ParsedQuery:
    """The queries joined by OR. Each is parsed alone, so that an error points into what was typed."""
    joined = ParsedQuery(" OR ".join(queries))  # OR binds loosest, so they need no parentheses
    if len(joined) > MAX_LENGTH:
        raise too_long(joined)
    joined.trees[ranked] = _join(Or, [parse(query, ranked) for query in queries])
    return joined


def parse_conjunction(queries: list[str], ranked: bool) -> ParsedQuery:
    """The queries joined by AND. Each is parsed alone, so that a stray quote in one leaves the next whole."""
    joined = ParsedQuery(" AND ".join([f"({query})" for query in queries]))
    joined.trees[ranked] = _join(And, [parse(query, ranked) for query in queries])
    return joined


def too_long(query: str) -> QueryError:
    return QueryError(f"the query is over {MAX_LENGTH:,} characters; shorten it", query, MAX_LENGTH)


def _join(kind: type[And] | type[Or], nodes: list[Node]) -> Node:
    parts: list[Node] = []
    for node in nodes:
        parts += node.parts if isinstance(node, And | Or) and type(node) is kind else [node]
    return parts[0] if len(parts) == 1 else kind(tuple(parts))


class _Parser:
    """Recursive descent. The lexer has paired the parentheses, so they always balance."""

    __slots__ = ("_at", "_query", "_ranked", "_tokens")

    def __init__(self, tokens: list[Token], query: str, ranked: bool) -> None:
        self._tokens = _without_stray_signs(tokens, query) if ranked else tokens
        self._query = query
        self._ranked = ranked
        self._at = 0

    def parse_any(self, depth: int) -> Node:
        parts = [self._parse_sequence(depth)]
        while self._accept("OR"):
            parts.append(self._parse_sequence(depth))
        return _join(Or, parts)

    def _parse_sequence(self, depth: int) -> Node:
        items = [self._parse_item(depth, False)]
        while (token := self._peek()) and token.kind != CLOSE and self._operator() != "OR":
            items.append(self._parse_item(depth, self._accept("AND")))
        return _join_question(items) if self._ranked else _join(And, [node for _, node in items])

    def _parse_item(self, depth: int, after_and: bool) -> tuple[bool, Node]:
        node = self._parse_unary(depth)
        is_bare = (
            not (depth or after_and or self._operator() == "AND") and self._tokens[self._at - 1].kind == TERM
        )
        if self._ranked and is_bare and isinstance(node, Term) and not isinstance(node, Field):
            from hufindex.query.unspaced import split_unspaced

            node = _join(Or, list(split_unspaced(node)))
        return after_and, node

    def _parse_unary(self, depth: int) -> Node:
        if self._accept("NOT"):
            return Not(self._parse_unary(self._deeper(depth)))
        left = self._parse_primary(depth)
        pairs: list[Node] = []
        while self._operator().startswith("NEAR"):
            operator = self._tokens[self._at]
            self._at += 1
            distance = self._distance(operator)
            right = self._parse_primary(depth)
            pairs.append(Near(self._side(left, operator), self._side(right, operator), distance))
            left = right
        return _join(And, pairs) if pairs else left

    def _parse_primary(self, depth: int) -> Node:
        token = self._peek()
        if token is None or token.kind in (OPERATOR, CLOSE):
            raise self._missing_term()
        self._at += 1
        if token.kind == TERM and split_field(token.text.syntax):
            from hufindex.query.fields import read_field

            if field := read_field(token.text, self._query):
                return field
        if token.kind != OPEN:
            return read_term(token, self._query, self._ranked)
        group = self.parse_any(self._deeper(depth))
        self._at += 1
        return group

    def _peek(self) -> Token | None:
        return self._tokens[self._at] if self._at < len(self._tokens) else None

    def _operator(self) -> str:
        token = self._peek()
        return token.text.syntax if token and token.kind == OPERATOR else ""

    def _accept(self, operator: str) -> bool:
        found = self._operator() == operator
        self._at += found
        return found

    def _deeper(self, depth: int) -> int:
        if depth == MAX_NESTING:
            message = f"groups and NOT are nested over {MAX_NESTING} deep; flatten the query"
            raise self._error(message, self._tokens[self._at - 1])
        return depth + 1

    def _distance(self, operator: Token) -> int:
        number = operator.text.syntax.removeprefix("NEAR/")
        if not (number.isascii() and number.isdigit()):
            message = "NEAR needs a number of words, as in NEAR/3; put it in quotes to search for it"
            raise self._error(message, operator)
        if len(number) > 9 or int(number) > MAX_DISTANCE:
            raise self._error(
                f"NEAR reaches {MAX_DISTANCE:,} words at most; use AND for any distance", operator
            )
        return int(number)

    def _side(self, node: Node, operator: Token) -> tuple[Term, ...]:
        parts = node.parts if isinstance(node, Or) else (node,)
        terms = tuple([part for part in parts if isinstance(part, Term)])
        if len(terms) < len(parts):
            message = "each side of NEAR is a term, a phrase or an OR group of them; move the rest outside"
            raise self._error(message, operator)
        return terms

    def _missing_term(self) -> QueryError:
        previous = self._tokens[self._at - 1] if self._at else None
        if previous and previous.kind == OPERATOR:
            token, place = previous, "after"
        elif self._operator():
            token, place = self._tokens[self._at], "before"
        else:
            message = "the group is empty; put a term in it, or write \\( to search for a parenthesis"
            return self._error(message, self._tokens[self._at - 1])
        name = token.text.syntax.partition("/")[0]
        return self._error(f'{name} needs a term {place} it; write "{name}" to search for the word', token)

    def _error(self, message: str, token: Token) -> QueryError:
        return QueryError(message, self._query, token.position)


def _join_question(items: list[tuple[bool, Node]]) -> Node:
    """Join nodes, each with whether AND came before it. A NOT excludes from the whole sequence."""
    alternatives: list[list[Node]] = []
    exclusions: list[Node] = []
    for after_and, node in items:
        if isinstance(node, Not):
            exclusions.append(node)
        elif after_and and alternatives:
            alternatives[-1].append(node)
        else:
            alternatives.append([node])
    wanted = [_join(Or, [_join(And, nodes) for nodes in alternatives])] if alternatives else []
    return _join(And, wanted + exclusions)


def _without_stray_signs(tokens: list[Token], query: str) -> list[Token]:
    """Drop from a question the lone punctuation that would match nearly every document.

    It stays if it is quoted, is an operator's operand, or is all there is.
    """
    kept: list[Token] = []
    for index, token in enumerate(tokens):
        is_operand = any(other.kind == OPERATOR for other in tokens[max(0, index - 1) : index + 2])
        if token.kind == CLOSE and kept[-1].kind == OPEN:
            kept.pop()
        elif token.kind in (OPEN, CLOSE) or is_operand or _is_meant(token, query):
            kept.append(token)
    return kept if any(token.kind != OPERATOR for token in kept) else tokens


def _is_meant(token: Token, query: str) -> bool:
    if token.kind == PHRASE:
        return bool(token.text.syntax[1:-1].strip())
    return bool(read_term(token, query, ranked=True).words)

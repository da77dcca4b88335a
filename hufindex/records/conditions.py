"""A query as it applies to one record, in which a field's two meanings are spelled out."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from hufindex._native import level_spellings
from hufindex.query.tree import And, Bounds, Field, Near, Node, Not, Or, QueryWord, Term
from hufindex.search.plan.compiled_query import is_header, sought_in_header


class Operation(IntEnum):
    """As in native/records/filter.h."""

    ALL = 0
    ANY = 1
    NOT = 2
    IN_TEXT = 3
    IN_FIELD = 4
    HAS_FIELD = 5
    BETWEEN = 6
    IS_LEVEL = 7
    EQUALS = 8


class Condition(NamedTuple):
    operation: Operation
    parts: tuple[Condition, ...] = ()
    name: str = ""
    clause: Term | Near | None = None
    bounds: Bounds | None = None
    value: bytes = b""  # a level, or what the field is to equal

    def walk(self) -> Iterator[Condition]:
        yield self
        for part in self.parts:
            yield from part.walk()


EVERYTHING = Condition(Operation.ALL)


@cache
def levels() -> dict[str, str]:
    """The usual spelling of each spelling of a level."""
    return dict(level_spellings())


def condition_of(node: Node) -> Condition:
    if isinstance(node, And | Or):
        operation = Operation.ALL if isinstance(node, And) else Operation.ANY
        return Condition(operation, tuple(map(condition_of, node.parts)))
    if isinstance(node, Not):
        return Condition(Operation.NOT, (condition_of(node.part),))
    if isinstance(node, Field):
        return Condition(Operation.ANY, (*_in_field(node), Condition(Operation.IN_TEXT, clause=node.typed)))
    return Condition(Operation.IN_TEXT, clause=node)


def _in_field(field: Field) -> Iterator[Condition]:
    if field.value is None:
        yield Condition(Operation.HAS_FIELD, name=field.name)
    elif isinstance(field.value, Bounds):
        yield Condition(Operation.BETWEEN, name=field.name, bounds=field.value)
    else:
        first, *others = field.value.atoms
        is_word = isinstance(first, QueryWord) and not others
        if field.name == "level" and is_word and (level := levels().get(str(first).lower())):
            yield Condition(Operation.IS_LEVEL, name=field.name, value=level.encode())
        for value in sought_in_header(field) if is_header(field) else (field.value,):
            yield Condition(Operation.IN_FIELD, name=field.name, clause=value)

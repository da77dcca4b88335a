"""Finds the literal text that every match of a pattern holds, so that most blocks need not be read."""

from __future__ import annotations

from hufindex.regex.syntax.nodes import Anchor, Characters, Choice, Group, Look, Node, Repeat, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import TypeVar

    Part = TypeVar("Part")

# Text (up to simple case folding), ("and", parts) or ("or", parts). Where None may stand, nothing is known.
Required = str | tuple[str, list["Required"]]

# Each spelling costs a lookup in every dictionary.
MAX_SPELLINGS = 16
_MAX_UNROLLED = 8


def required_text(node: Node) -> Required | None:
    spellings = _spellings(node)
    if spellings is not None:
        return _any_spelling(spellings)
    match node:
        case Choice():
            parts = [required_text(part) for part in node.parts]
            return None if None in parts else _join("or", parts)
        case Sequence():
            return _required_of_sequence(_flatten(node))
        case Group():
            return required_text(node.part)
        case Repeat() if node.least:
            copies = _first_copies(node)
            return _any_spelling(copies) if copies else required_text(node.part)
    return None


def cover(
    required: Required | None, parts_of: Callable[[str], Iterable[Part]], worth: Callable[[Part], int]
) -> list[Part]:
    """Parts of the required texts, of which every match holds one; none if there are no such. Where there
    is a choice, the least worthy of them is as worthy as it can be."""
    if required is None:
        return []
    if isinstance(required, str):
        choices = [[part] for part in parts_of(required)]
    else:
        operator, operands = required
        choices = [cover(operand, parts_of, worth) for operand in operands]
        if operator == "or":
            return [part for parts in choices for part in parts] if all(choices) else []
    return max(filter(None, choices), key=lambda parts: min(map(worth, parts)), default=[])


def _flatten(node: Node) -> list[Node]:
    if isinstance(node, Sequence):
        return [leaf for part in node.parts for leaf in _flatten(part)]
    return _flatten(node.part) if isinstance(node, Group) else [node]


def _required_of_sequence(nodes: list[Node]) -> Required | None:
    """Grow a run of literal text for as long as its spellings are few; all the runs are required."""
    parts = []
    run = {""}
    for node in nodes:
        spellings = _spellings(node)
        if spellings is not None:
            longer = _product(run, spellings)
            if longer is None:
                parts.append(_any_spelling(run))
            run = longer or spellings
        elif isinstance(node, Repeat) and node.least and (copies := _first_copies(node)):
            # In `ab+c`, one b follows the a and one precedes the c, though they may be the same b.
            parts.append(_any_spelling(_product(run, copies) or run))
            run = copies
        else:
            parts += [_any_spelling(run), required_text(node)]
            run = {""}
    return _join("and", [*parts, _any_spelling(run)])


def _first_copies(repeat: Repeat) -> set[str] | None:
    """Spellings with which every match of the repetition both starts and ends."""
    once = _spellings(repeat.part)
    if once is None:
        return None
    return _power(once, min(repeat.least, _MAX_UNROLLED)) or once


def _spellings(node: Node) -> set[str] | None:
    """Every text that the node can match, or None if there are many."""
    match node:
        case Characters():
            return set(node.members) or None
        case Anchor() | Look():
            return {""}
        case Group():
            return _spellings(node.part)
        case Sequence():
            texts: set[str] | None = {""}
            for part in node.parts:
                texts = texts and _product(texts, _spellings(part))
            return texts
        case Choice():
            return _union([_spellings(part) for part in node.parts])
        case Repeat() if node.most is not None and node.most <= _MAX_UNROLLED:
            once = _spellings(node.part)
            return once and _union([_power(once, count) for count in range(node.least, node.most + 1)])
    return None


def _product(heads: set[str], tails: set[str] | None) -> set[str] | None:
    if tails is None or len(heads) * len(tails) > MAX_SPELLINGS:
        return None
    return {head + tail for head in heads for tail in tails}


def _power(texts: set[str], count: int) -> set[str] | None:
    result: set[str] | None = {""}
    for _ in range(count):
        result = result and _product(result, texts)
    return result


def _union(sets: list[set[str] | None]) -> set[str] | None:
    union = {text for texts in sets for text in texts or ()}
    return None if None in sets or len(union) > MAX_SPELLINGS else union


def _any_spelling(spellings: set[str]) -> Required | None:
    """One of these is in the text. A spelling that holds another adds nothing."""
    if "" in spellings:
        return None
    shortest = [text for text in sorted(spellings) if not any(other in text for other in spellings - {text})]
    return _join("or", list(shortest))


def _join(operator: str, parts: list[Required | None]) -> Required | None:
    distinct: dict[str, Required] = {}
    for part in filter(None, parts):
        items: list[Required] = part[1] if isinstance(part, tuple) and part[0] == operator else [part]
        distinct |= {repr(item): item for item in items}
    flat = list(distinct.values())
    return None if not flat else flat[0] if len(flat) == 1 else (operator, flat)

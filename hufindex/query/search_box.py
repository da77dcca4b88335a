"""What the web page's search box adds to the query language: `-word`, and filters such as `type:pdf`."""

import re
from dataclasses import dataclass, field

from hufindex.errors import Error
from hufindex.query.lexer import CLOSE, OPEN, tokenize
from hufindex.query.parser import MAX_LENGTH, MAX_NESTING, too_long

FILTER_KEYS = ("type", "name", "after", "before")
_PREFIX = rf"""(?P<minus>-(?=[^\W_]|["“(]))?(?:(?P<key>(?i:{"|".join(FILTER_KEYS)})):)?"""
# A quoted phrase is taken whole, with its field's name, so that nothing inside it is taken for a filter.
_PHRASE = r"""(?:[\w.-]++:)?["“][^"”]*+["”]"""
_ITEM = re.compile(rf"(?<!\S)(?P<operators>(?:(?:AND|OR|NOT)\s+)*)(?=\S){_PREFIX}(?P<value>{_PHRASE}\S*|\S*)")
_START_OF_ITEM = re.compile(rf"(?<!\S)(?P<opens>(?:-?\()*){_PREFIX}(?P<phrase>{_PHRASE})?")
_GROUP = re.compile(r"\((_+)\)")  # see _with_groups_as_words
_BETWEEN_TYPES = re.compile(r"""\bOR\b|[\s,()"“”]""")
_FILTER_IS_MISPLACED = "a filter applies to the whole search; move it out of parentheses, and away from OR"


@dataclass
class SearchBox:
    """`text` is the question or the regular expression. Dates are as typed: a document must be of the
    period of each of `after` or later, and earlier than that of each of `before`."""

    text: str = ""
    excluded: list[str] = field(default_factory=list)
    typed_filters: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    types: list[str] = field(default_factory=list)
    not_types: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)
    before: list[str] = field(default_factory=list)

    def query(self, ending: str = "") -> str:
        """The text and the exclusions, in the query language. `ending` is added to the text."""
        text = self.text + ending
        if self.excluded and "OR" in text.split():
            text = f"({text})"  # or else NOT would apply to the last alternative alone
        return " ".join(filter(None, [text, *[f"NOT {term}" for term in self.excluded]]))


def read_box(typed: str, is_regex: bool) -> SearchBox:
    """A filter with no value yet is ignored."""
    if len(typed) > MAX_LENGTH:
        raise too_long(typed)
    return _read_pattern(typed) if is_regex else _read_question(typed)


def _read_pattern(typed: str) -> SearchBox:
    """Minus signs, parentheses and operators are all a part of the regular expression."""
    box = SearchBox()

    def take(item: re.Match[str]) -> str:
        if not item["key"]:
            return item[0]
        _add(box, item["key"].lower(), item["value"], bool(item["minus"]))
        return item["operators"]

    rest = _ITEM.sub(take, typed)
    box.text = rest if rest == typed else rest.strip()
    return box


def _read_question(typed: str, depth: int = 0) -> SearchBox:
    box, previous_filter = SearchBox(), ""
    text: list[str] = []
    for item in _ITEM.finditer(_with_groups_as_words(typed)):
        operators, minus = item["operators"].split(), bool(item["minus"])
        key, value = (item["key"] or "").lower(), typed[item.start("value") : item.end()]
        if (group := _GROUP.search(item["value"])) and depth < MAX_NESTING:
            key, value = _read_group(key, value, slice(*group.span(1)), depth + 1)
        if operators[:1] == ["AND"] and (key or minus or (typed[: item.start()].strip() and not text)):
            del operators[0]  # filters and exclusions must hold anyway
        if key:
            minus ^= operators.count("NOT") % 2 == 1
        this_filter = "-" * minus + key if key else ""
        if "OR" in operators and (previous_filter, this_filter) not in [("", ""), ("type", "type")]:
            raise Error(_FILTER_IS_MISPLACED)
        if key:
            _add(box, key, value, minus)
        elif minus and not operators:
            box.excluded.append(value)
        else:
            text += [*operators, *["NOT"] * minus, value]
        previous_filter = this_filter
    box.text = " ".join(text)
    return box


def _read_group(key: str, value: str, inside: slice, depth: int) -> tuple[str, str]:
    """An item's key and value, once the group in that is read. A minus sign there excludes from the group
    alone, and is only a sign if that has nothing else, as in `(-1)`."""
    group = _read_question(value[inside], depth)
    if group.types and not key and group == SearchBox(types=group.types, typed_filters=group.typed_filters):
        return "type", ",".join(group.types)
    if group.typed_filters:
        raise Error(_FILTER_IS_MISPLACED)
    is_as_typed = not group.text or group.query().split() == value[inside].split()
    return key, value if is_as_typed else value[: inside.start] + group.query() + value[inside.stop :]


def _with_groups_as_words(typed: str) -> str:
    """The same length of text, with `_` for all that is inside the parentheses of a group."""

    def without_prefix(start: re.Match[str]) -> str:
        return start["opens"].replace("-", " ") + (start["phrase"] or "").rjust(
            len(start[0]) - len(start["opens"])
        )

    plain = _START_OF_ITEM.sub(without_prefix, typed)
    opened: list[int] = []
    for token in tokenize(plain, ranked=True):
        if token.kind == OPEN:
            opened.append(token.position + 1)
        elif token.kind == CLOSE:
            start = opened.pop()
            typed = typed[:start] + "_" * (token.position - start) + typed[token.position :]
    return typed


def _add(box: SearchBox, key: str, value: str, minus: bool) -> None:
    if not value:
        return
    if key == "name":
        box.names.append(f"NOT {value}" if minus else value)
    elif key == "type":
        types = list(filter(None, _BETWEEN_TYPES.split(value)))
        if any(name in ("AND", "NOT") or name.startswith("-") for name in types):
            raise Error("type: takes alternatives; to leave one out, write -type:log")
        (box.not_types if minus else box.types).extend(types)
        value = ",".join(types)
    else:
        (box.after if (key == "after") != minus else box.before).append(value.strip('"“”'))
    box.typed_filters.append(f"{'-' * minus}{key}:{value}")

"""A field's value as a term of the query language, for a facet to add to a query."""

import re

_SYNTAX = re.compile(r'["“”„*?~\\]')
_BARE_NAME = re.compile(r"[A-Za-z_@$][A-Za-z0-9_.@$-]*")
_BARE_VALUE = re.compile(r"(?!(?:AND|OR|NOT|NEAR)$)[A-Za-z0-9]+")


def _quoted(text: str, bare: re.Pattern[str]) -> str:
    return text if bare.fullmatch(text) else '"{}"'.format(_SYNTAX.sub(r"\\\g<0>", text))


def field_term(name: str, value: str) -> str | None:
    """None if either is blank, since no term asks for that. A term lies on one line."""
    line = next((" ".join(each.split()) for each in value.splitlines() if each.strip()), "")
    return f"{_quoted(name, _BARE_NAME)}:{_quoted(line, _BARE_VALUE)}" if line and name.strip() else None

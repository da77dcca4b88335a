"""The enumerations of native/pattern."""

from hufindex._native import constants

_C = constants()


class Letter:
    LINE_EDGE = _C["HUF_LINE_EDGE"]
    UNKNOWN = _C["HUF_UNKNOWN_LETTER"]
    FIRST = _C["HUF_FIRST_LETTER"]


class Verdict:
    NO = _C["HUF_NO"]
    YES = _C["HUF_YES"]
    MAYBE = _C["HUF_MAYBE"]


class Operation:
    ACCEPT = _C["HUF_ACCEPT"]
    SPLIT = _C["HUF_SPLIT"]
    TAKE = _C["HUF_TAKE"]
    AFTER = _C["HUF_AFTER"]
    NOT_AFTER = _C["HUF_NOT_AFTER"]
    BEFORE = _C["HUF_BEFORE"]
    NOT_BEFORE = _C["HUF_NOT_BEFORE"]


class Interest:
    WHETHER_ANY = _C["HUF_WHETHER_ANY"]
    THEIR_NUMBER = _C["HUF_THEIR_NUMBER"]
    THEIR_TEXT = _C["HUF_THEIR_TEXT"]
    THEIR_SPANS = _C["HUF_THEIR_SPANS"]
    ALL_THEIR_SPANS = _C["HUF_ALL_THEIR_SPANS"]

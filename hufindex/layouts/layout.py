"""How a text is cut into records, and how their times are read. The enumerations are those of the C."""

from __future__ import annotations

import struct
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from hufindex._native import Splitter

RULES = 1  # goes up whenever some text gets another layout, or some record another time


class Kind(IntEnum):
    LINES = 0
    JSON_LINES = 1
    TABLE = 2
    LOG = 3
    CRI = 4  # what containerd and CRI-O write around a program's output
    DOCKER = 5  # the same by Docker's json-file driver
    MAIL = 6


class DateOrder(IntEnum):
    """How 01/02/03 is read."""

    MDY = 0
    DMY = 1
    YMD = 2
    AGAINST_CUSTOM = 3  # 01.02.2024 has the month first, and 01-02 the day


GENERAL_ORDERS = (DateOrder.MDY, DateOrder.DMY, DateOrder.YMD)


class NameHint(IntEnum):
    """What a file's name says of its text."""

    NONE = 0
    TABLE = 1
    LOG = 2


class Trait:
    """The bits of a time's traits, which native/times/timestamps.h explains."""

    IN_FRONT, FAR_IN, IS_EPOCH, CONTRADICTED, BY_ORDER, OUT_OF_ORDER = 1, 2, 4, 8, 16, 32


class Time(NamedTuple):
    offset: int  # of its line or row
    value: int  # in microseconds, by its clock
    clock: int  # as in bounds.py
    traits: int


_FIXED_PART = struct.Struct(">BBBBBI")
_FLAGS = (
    "has_times",
    "order_is_guessed",
    "epochs",
    "anywhere",
    "decimal_commas",
    "coded_levels",
    "doubtful_zones",
)


class Layout(NamedTuple):
    kind: Kind
    hint: NameHint = NameHint.NONE  # the same text under another hint may have another layout
    body: int = 0  # the offset of a table's first row, or of a log's first line with a time
    has_times: bool = False  # or else a record with no time has its file's
    order: DateOrder = DateOrder.MDY
    order_is_guessed: bool = False
    epochs: bool = False  # in a line of a log, a bare number may be seconds since 1970
    anywhere: bool = False  # a line's time may stand far from its start
    doubtful_zones: bool = False  # -10 or WEST after a time is its zone, and not the start of a message
    coded_levels: bool = False  # levels are signs or numbers, as those of Redis and of syslog's <11>
    separator: int = 0
    decimal_commas: bool = False
    columns: tuple[bytes, ...] = ()  # of a table, or of a log that names its words, as IIS does

    @property
    def splitter(self) -> Splitter:
        return _splitter_of(self)

    def times(self, text: bytes) -> list[Time]:
        return list(map(Time._make, self.splitter.times(text)))

    def to_bytes(self) -> bytes:
        flags = sum(getattr(self, name) << bit for bit, name in enumerate(_FLAGS))
        fixed = _FIXED_PART.pack(self.kind, self.hint, self.order, flags, self.separator, self.body)
        return fixed + b"\n".join(self.columns)

    @classmethod
    def from_bytes(cls, data: bytes) -> Layout:
        """Raises ValueError if these are not the bytes of a layout."""
        if len(data) < _FIXED_PART.size:
            raise ValueError("a layout is cut short")
        kind, hint, order, flags, separator, body = _FIXED_PART.unpack_from(data)
        names = data[_FIXED_PART.size :]
        return cls(
            Kind(kind),
            NameHint(hint),
            body,
            order=DateOrder(order),
            separator=separator,
            columns=tuple(names.split(b"\n")) if names else (),
            **{name: bool(flags >> bit & 1) for bit, name in enumerate(_FLAGS)},
        )


@lru_cache(maxsize=64)
def _splitter_of(layout: Layout) -> Splitter:
    return Splitter(
        layout.kind,
        layout.order,
        layout.epochs,
        layout.anywhere,
        layout.doubtful_zones,
        layout.separator,
        layout.decimal_commas,
        layout.coded_levels,
        layout.columns,
    )

"""The short form of a message's details, without which its row would cost half as much as its text.

It is a JSON string of numbers in base 36, less any zeros at its end, and it implies some other details. Any
more go with it in a list. docs/internals/mail.md has examples.
"""

from __future__ import annotations

from hufindex.store.format.manifest import parse_object

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FILE_MARK = "f:"
_OF_MEMBER = ("text_size", "kept_size", "serial", "kept_at", "since")
_OF_FILE = ("text_size", "kept_size", "date", "kept_at", "since")
_IMPLIED = {"format": "eml", "encoding": None, "restore": "recipe"}
_USUAL_READING = {"encoding": None, "plain": False, "reader": 2}
_DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"


def _base_36(number: int) -> str:
    return (_base_36(number // 36) if number >= 36 else "") + _DIGITS[number % 36]


def is_short(stored: bytes) -> bool:
    return stored.startswith((b'"', b'["'))


def shortened(details: dict[str, Any]) -> object:
    """The details themselves, if they have no short form. A mailbox's message loses `member`, which its path
    tells."""
    is_member = "serial" in details
    is_file = "depends_on" in details and details.get("date", 1) > 0
    if not (_IMPLIED.items() <= details.items() and details.get("text_size") and (is_member or is_file)):
        return details
    names = _OF_MEMBER if is_member else _OF_FILE
    numbers = ("" if is_member else _FILE_MARK) + ",".join([_base_36(details.get(name, 0)) for name in names])
    while numbers.endswith(",0"):
        numbers = numbers[:-2]
    others = details.keys() - _IMPLIED - set(names)
    if is_member:
        others.discard("member")
    elif details["depends_on"] == _USUAL_READING:
        others.remove("depends_on")
    return [numbers, {name: details[name] for name in others}] if others else numbers


def expanded(stored: bytes) -> dict[str, Any]:
    """Raises ValueError if it is malformed."""
    _, numbers, others = stored.decode().split('"', 2)
    is_file = numbers.startswith(_FILE_MARK)
    pairs = zip(
        _OF_FILE if is_file else _OF_MEMBER, numbers.removeprefix(_FILE_MARK).split(","), strict=False
    )
    details: dict[str, Any] = {"depends_on": dict(_USUAL_READING)} if is_file else {"serial": 0}
    details |= _IMPLIED | {name: int(digits, 36) for name, digits in pairs if digits != "0"}
    return details | parse_object(others[1:-1].encode()) if others else details

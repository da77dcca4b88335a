"""A place in the text of a pattern, and the escapes that mean one character wherever they stand."""

from __future__ import annotations

from hufindex.errors import QueryError
from hufindex.query.lexer import readable

MAX_NESTING = 32

_CONTROLS = {"a": "\a", "e": "\x1b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v", "0": "\0"}
_HEX_WIDTHS = {"x": 2, "u": 4, "U": 8}


class Cursor:
    def __init__(self, pattern: str) -> None:
        self._pattern = pattern
        self.text = readable(pattern)
        self.at = 0
        self.literals: list[str] = []  # the characters that have been taken as themselves

    def peek(self) -> str:
        """The next character, or "" at the end."""
        return self.text[self.at : self.at + 1]

    def take(self) -> str:
        character = self.peek()
        self.at += len(character)
        return character

    def sees(self, *choices: str) -> bool:
        return self.text.startswith(choices, self.at)

    def accept(self, *choices: str) -> str:
        """Pass the first of `choices` that comes next and return it, or return ""."""
        for choice in choices:
            if self.sees(choice):
                self.at += len(choice)
                return choice
        return ""

    def take_until(self, closer: str, start: int) -> str:
        """The text before the next `closer`, which is passed too. `start` is blamed if there is none."""
        end = self.text.find(closer, self.at)
        if end < 0:
            raise self.error(f"this has no closing {closer}; add one", start)
        taken, self.at = self.text[self.at : end], end + len(closer)
        return taken

    def take_character(self, unicode: bool) -> str:
        """One character, written plainly or as an escape."""
        start = self.at
        is_byte = not unicode and self.sees("\\x") and not self.sees("\\x{")
        character = self._read_character()
        if is_byte and not character.isascii():
            raise self.error("patterns match characters, not bytes; drop -u, or use [^\\x00-\\x7f]", start)
        self.literals.append(character)
        return character

    def _read_character(self) -> str:
        start = self.at
        if not self.accept("\\"):
            return self.take()
        letter = self.take()
        if not letter:
            raise self.error("the pattern ends in a backslash; write \\\\ to match one", start)
        if letter in _HEX_WIDTHS:
            return self._take_code_point(_HEX_WIDTHS[letter], start)
        if letter == "0" and self.peek().isdigit():
            raise self.error("octal escapes are not supported; write hexadecimal, as in \\x1b", start)
        if letter.isascii() and letter.isalnum() and letter not in _CONTROLS:
            raise self.error(f"\\{letter} is not an escape here; write \\\\ to match a backslash", start)
        return _CONTROLS.get(letter, letter)

    def _take_code_point(self, width: int, start: int) -> str:
        if self.accept("{"):
            digits = self.take_until("}", start)
        else:
            digits = "".join([self.take() or "?" for _ in range(width)])
        code = int(digits, 16) if digits and not digits.strip("0123456789abcdefABCDEF") else -1
        if not (0 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF):
            raise self.error("this is not a character's code; write it as \\xe9 or \\x{1f680}", start)
        return chr(code)

    def deeper(self, depth: int, start: int) -> int:
        if depth == MAX_NESTING:
            raise self.error(f"the pattern is nested over {MAX_NESTING} deep; flatten it", start)
        return depth + 1

    def error(self, message: str, position: int) -> QueryError:
        return QueryError(message, self._pattern, position)

"""Command-line parameters, declared once for both Typer and the launcher's quick parser.

A command subclasses `Options` and declares each parameter as a class attribute, as a dataclass declares
fields. Either parser only sorts the command line's words by parameter; `Options` converts and checks them.
"""

from __future__ import annotations

import os

from hufindex.errors import Error

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any, Self

_LARGEST_DIGITS = 18


class UsageError(Error):
    """The command line asks for something impossible."""


class Parameter:
    """An option; a flag if it has no `metavar`; a positional argument if it has no `names`."""

    __slots__ = ("convert", "help", "metavar", "names", "off", "repeats", "rivals")

    def __init__(
        self,
        *names: str,
        help: str,
        metavar: str = "",
        convert: Callable[[str], object] = str,
        repeats: bool = False,
        off: tuple[str, ...] = (),
        rivals: str = "",
    ) -> None:
        self.names = names
        self.help = help
        self.metavar = metavar
        self.convert = convert  # Raises a ValueError that says what it expected.
        self.repeats = repeats
        self.off = off  # For each of a flag's names, the name that turns it off again.
        self.rivals = rivals  # Names a group of flags, of which the last that is given wins.

    def value(self, given: Any) -> object:
        """The value for what a parser found: a bool, a word, a list of words, or None."""
        if not self.metavar:
            return bool(given)
        if self.repeats:
            return [self._converted(word) for word in given or ()]
        return None if given is None else self._converted(given)

    def _converted(self, word: str) -> object:
        try:
            return self.convert(word)
        except ValueError as expected:
            raise UsageError(f"{'/'.join(self.names)}: '{word}' is not valid; give {expected}") from None


# Untyped, so that a declaration can be annotated with the type of its value.
parameter: Callable[..., Any] = Parameter


class Options:
    """The values of one command's parameters."""

    DIGITS_OPTION = ""  # The option that `-3` gives the value 3, if there is one.

    def __init__(self, given: dict[str, Any]) -> None:
        for name, declared in self.parameters().items():
            setattr(self, name, declared.value(given.get(name)))

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        return {
            name: declared
            for ancestor in reversed(cls.__mro__)
            for name, declared in vars(ancestor).items()
            if isinstance(declared, Parameter)
        }

    @classmethod
    def parse(cls, words: list[str]) -> Self:
        """Read a well-formed command line, or raise MalformedError."""
        return cls(_QuickParser(cls.parameters(), words, cls.DIGITS_OPTION).parse())


class MalformedError(Exception):
    """A command line for Typer, which has the help and the errors.

    `words` is only the part at fault: Typer knows no `-3`, and would blame that.
    """

    def __init__(self, *words: str) -> None:
        self.words = list(words)


class _QuickParser:
    def __init__(self, parameters: dict[str, Parameter], words: list[str], digits_option: str) -> None:
        self._parameters = parameters
        self._digits_option = digits_option
        self._by_spelling = {
            spelling: name
            for name, declared in parameters.items()
            for spelling in declared.names + declared.off
        }
        self._words: Iterator[str] = iter(words)
        self._given: dict[str, Any] = {}

    def parse(self) -> dict[str, Any]:
        positionals: list[str] = []
        for word in self._words:
            if word == "--":
                positionals.extend(self._words)
            elif word.startswith("--"):
                spelling, equals, attached = word.partition("=")
                self._take(spelling, attached if equals else None)
            elif word.startswith("-") and word != "-":
                self._take_cluster(word)
            else:
                positionals.append(word)
        self._take_positionals(positionals)
        return self._given

    def _find(self, spelling: str) -> tuple[str, Parameter]:
        name = self._by_spelling.get(spelling)
        if name is None:
            raise MalformedError(spelling)
        return name, self._parameters[name]

    def _take_cluster(self, word: str) -> None:
        for end, letter in enumerate(word[1:], 2):
            if self._digits_option and letter in "123456789":
                rest = word[end:].lstrip("0123456789")
                self._take(self._digits_option, word[end - 1 : len(word) - len(rest)])
                self._take_cluster(f"-{rest}")
                return
            _, declared = self._find(f"-{letter}")
            if declared.metavar:
                self._take(f"-{letter}", word[end:] or None)
                return
            self._take(f"-{letter}", None)

    def _take(self, spelling: str, attached: str | None) -> None:
        name, declared = self._find(spelling)
        if not declared.metavar:
            if attached is not None:
                raise MalformedError(f"{spelling}={attached}")
            for other, rival in self._parameters.items() if declared.rivals else ():
                if rival.rivals == declared.rivals:
                    self._given.pop(other, None)
            self._given[name] = spelling not in declared.off
            return
        word = next(self._words, None) if attached is None else attached
        if word is None:
            raise MalformedError(spelling)
        self._given[name] = [*self._given.get(name, ()), word] if declared.repeats else word

    def _take_positionals(self, words: list[str]) -> None:
        malformed = MalformedError("--", *words)
        for name, declared in self._parameters.items():
            if declared.names:
                continue
            if declared.repeats:
                self._given[name], words = words, []
            elif words:
                self._given[name] = words.pop(0)
            else:
                raise malformed
        if words:
            raise malformed


def number(word: str) -> int:
    if not (word.isascii() and word.isdigit()):
        raise ValueError("a whole number, 0 or more")
    digits = word.lstrip("0") or "0"
    # Anything larger means "all" just as well, and would not fit the codec's integers.
    return int(digits) if len(digits) <= _LARGEST_DIGITS else 10**_LARGEST_DIGITS


def positive_number(word: str) -> int:
    if not (word.isascii() and word.isdigit() and word.strip("0")):
        raise ValueError("a whole number, 1 or more")
    return number(word)


def typed_text(word: str) -> str:
    """An argument as UTF-8 if it is that, whatever the locale claims, or else as the locale reads it."""
    try:
        return os.fsencode(word).decode()
    except UnicodeError:
        return word


def path_text(word: str) -> str:
    """An argument's own bytes, spelled as the library spells stored paths."""
    return os.fsencode(word).decode("utf-8", "surrogateescape")

"""Parameters as Typer wants them: those that commands share, and those declared in an `Options` class."""

from collections.abc import Callable
from inspect import Parameter as Argument
from inspect import Signature
from typing import Annotated, Any, TypeVar

import typer

from hufindex.cli.opening import ARCHIVE_HELP
from hufindex.cli.options.parameters import Options, Parameter

ArchiveToRead = Annotated[str, typer.Argument(metavar="ARCHIVE", help=ARCHIVE_HELP)]
ArchiveToChange = Annotated[str, typer.Argument(metavar="ARCHIVE", help="A .huf file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Report as JSON.")]
Jobs = Annotated[
    int | None, typer.Option("-j", "--jobs", metavar="N", min=1, help="Use N workers, not one for each core.")
]

_Options = TypeVar("_Options", bound=Options)


def takes(kind: type[_Options]) -> Callable[[Callable[[_Options], int]], Callable[..., int]]:
    """Gives a function of an `Options` object the signature from which Typer builds a command."""

    def decorate(function: Callable[[_Options], int]) -> Callable[..., int]:
        def command(**given: object) -> int:
            return function(kind(given))

        arguments = [_argument(name, declared) for name, declared in kind.parameters().items()]
        command.__name__ = function.__name__
        command.__doc__ = function.__doc__
        command.__annotations__ = {argument.name: argument.annotation for argument in arguments}
        command.__signature__ = Signature(arguments)  # type: ignore[attr-defined]
        return command

    return decorate


def _argument(name: str, declared: Parameter) -> Argument:
    kind: Any
    default: object
    if not declared.metavar:
        kind, default = (bool | None, None) if declared.off else (bool, False)
    elif declared.repeats:
        kind, default = list[str] | None, None
    elif declared.names:
        kind, default = str | None, None
    else:
        kind, default = str, Argument.empty
    return Argument(name, Argument.KEYWORD_ONLY, default=default, annotation=Annotated[kind, _info(declared)])


def _info(declared: Parameter) -> object:
    if not declared.names:
        return typer.Argument(metavar=declared.metavar, help=declared.help)
    names = map("/".join, zip(declared.names, declared.off, strict=True)) if declared.off else declared.names
    return typer.Option(*names, metavar=declared.metavar or None, help=declared.help, show_default=False)

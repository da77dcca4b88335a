"""The commands whose parameters are declared in an `Options` class, for the launcher to read as well."""

from collections.abc import Callable
from inspect import Parameter as Argument
from inspect import Signature
from typing import Annotated, Any, TypeVar

import typer

from hufindex.cli import explain as explaining
from hufindex.cli import get as getting
from hufindex.cli import search as searching
from hufindex.cli.parameters import Options, Parameter
from hufindex.cli.search_options import ExplainOptions, SearchOptions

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
        kind, default = bool, False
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


@takes(SearchOptions)
def search(options: SearchOptions) -> int:
    """Print the lines that match a query.

    The status is 0 if anything was found, 1 if not, and 2 after an error.

    Queries:
      red kite           documents with both words
      "red kite"         the phrase, even across a line break
      red OR blue        also AND, NOT and (groups)
      red NEAR/3 kite    at most 3 words between
      kit*  kyte~        wildcards, and typos

    Examples:
      hufindex search notes.huf "out of memory" -C 2
      hufindex search notes.huf --rank where do kites nest
      hufindex search notes.huf --regex 'BX-\\d+' -g '*.log'
    """
    return searching.search(options)


@takes(getting.GetOptions)
def get(options: getting.GetOptions) -> int:
    """Print a document, or a part of it.

    With no option, the original bytes. A range past the end is clipped.

    Examples:
      hufindex get notes.huf notes/report.pdf > report.pdf
      hufindex get notes.huf notes/birds.txt --lines 10:20
    """
    return getting.get(options)


@takes(ExplainOptions)
def explain(options: ExplainOptions) -> int:
    """Show a query's codewords and the blocks it reads.

    Example:
      hufindex explain notes.huf 'kit*' NOT blue
    """
    return explaining.explain(options)

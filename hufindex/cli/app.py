"""The Typer application: every command, the help, usage errors and shell completion."""

import io
import re
import sys
from collections.abc import Iterator, Mapping
from pkgutil import iter_modules
from typing import Annotated, Any

import typer
from typer.core import TyperArgument

from hufindex.cli import commands
from hufindex.cli.help import Command, CommandGroup
from hufindex.cli.options.parameters import UsageError
from hufindex.cli.options.typer_bridge import takes
from hufindex.cli.output.failures import FAILED
from hufindex.cli.output.reports import print_report
from hufindex.cli.output.streams import PipeClosedError


def _stored_paths(context: Any, parameter: object, typed: str) -> list[str]:
    from hufindex.cli.options.completion import stored_paths

    return stored_paths(context, typed)


class _Commands(Mapping[str, Any]):
    """Imports and builds a command when it is first asked for."""

    def __init__(self) -> None:
        self._built = dict.fromkeys(found.name for found in iter_modules(commands.__path__))

    def __iter__(self) -> Iterator[str]:
        return iter(self._built)

    def __len__(self) -> int:
        return len(self._built)

    def __getitem__(self, name: str) -> Any:
        name = commands.ALIASES.get(name, name)
        if self._built[name] is None:
            self._built[name] = _build(name)
        return self._built[name]


def _build(name: str) -> Any:
    module = commands.load(name)
    function, options = getattr(module, name), getattr(module, "OPTIONS", None)
    single = typer.Typer(add_completion=False, rich_markup_mode=None)
    single.command(cls=Command)(takes(options)(function) if options else function)
    command = typer.main.get_command(single)
    for parameter in command.params:
        if isinstance(parameter, TyperArgument) and re.search("PATH|GLOB", parameter.metavar or ""):
            parameter._custom_shell_complete = _stored_paths
    return command


class _LazyGroup(CommandGroup):
    def __init__(self, **settings: Any) -> None:
        settings.update(commands=_Commands(), suggest_commands=False)
        super().__init__(**settings)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        known = {*self.commands, *commands.ALIASES, *_option_names(self, ctx)}
        if args and args[0].partition("=")[0] not in known and not ctx.resilient_parsing:
            from hufindex.cli.equivalents import for_command

            advice = for_command(args[0], self.commands) or "see `hufindex --help`"
            kind = "option" if args[0].startswith("-") else "command"
            raise UsageError(f"no such {kind} '{args[0]}'; {advice}")
        return super().parse_args(ctx, args)


app = typer.Typer(
    name="hufindex",
    context_settings={"help_option_names": ["-h", "--help"]},
    cls=_LazyGroup,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _show_version(asked: bool) -> None:
    if asked:
        from hufindex import __version__

        print_report([f"hufindex {__version__}"])
        raise typer.Exit


@app.callback(invoke_without_command=True)
def hufindex(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", "-V", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Keep a folder of documents in one small file, and search it without unpacking.

    Examples:
      hufindex index notes
      hufindex search notes.huf "red kite"
      hufindex get notes.huf notes/birds.txt --lines 10:20
    """
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())
        raise typer.Exit(FAILED)


def run_app(arguments: list[str], typed: list[str]) -> int:
    """Run a command line and return its exit status. Errors are raised, for the launcher to report.
    `arguments` may be only the faulty part of what was `typed`."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        status = typer.main.get_command(app).main(arguments, prog_name="hufindex", standalone_mode=False)
    except typer.TyperException as error:
        raise UsageError(_one_line(error, typed)) from None
    except SystemExit as request:
        if isinstance(request.__context__, BrokenPipeError):  # Typer's answer to that is status 1.
            raise PipeClosedError from None
        raise
    return status if isinstance(status, int) else 0


def _option_names(command: Any, context: Any) -> list[str]:
    parameters = command.get_params(context) if command else ()
    return [name for each in parameters for name in (*each.opts, *each.secondary_opts) if name[0] == "-"]


def _one_line(error: typer.TyperException, arguments: list[str]) -> str:
    context = getattr(error, "ctx", None)
    see_help = f"see `{context.command_path if context else 'hufindex'} --help`"
    if context and context.parent and hasattr(error, "possibilities"):
        from hufindex.cli.options.query_arguments import exclusion_advice

        option = getattr(error, "option_name", "")
        if context.command.name == "search" and (advice := exclusion_advice(option, arguments)):
            return advice
        return f"{context.command.name} has no option {option}; {_equivalent(context, option) or see_help}"
    message = " ".join(error.format_message().split()).rstrip(".?")
    return f"{message[:1].lower()}{message[1:]}; {see_help}"


def _equivalent(context: Any, option: str) -> str | None:
    from hufindex.cli.equivalents import for_option

    commands_by_name = context.parent.command.commands
    return for_option(
        context.command.name, option, lambda name: _option_names(commands_by_name[name], context)
    )

"""Plain help: a docstring as it was laid out, and arguments without their Python types."""

import inspect
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption


def _write_verbatim(text: str | None, formatter: Any) -> None:
    formatter.write_paragraph()
    for line in inspect.cleandoc(text or "").splitlines():
        formatter.write(f"  {line}".rstrip() + "\n")


class Group(TyperGroup):
    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        _write_verbatim(self.help, formatter)


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(name for name, _ in self._arguments())]

    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        _write_verbatim(self.help, formatter)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        options = [option for option in self.get_params(ctx) if isinstance(option, TyperOption)]
        with formatter.section("Arguments"):
            formatter.write_dl(self._arguments())
        with formatter.section("Options"):
            formatter.write_dl([option.get_help_record(ctx) for option in options])

    def _arguments(self) -> list[tuple[str, str]]:
        arguments = [argument for argument in self.params if isinstance(argument, TyperArgument)]
        return [(argument.metavar or "", argument.help or "") for argument in arguments]

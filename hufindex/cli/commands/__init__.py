"""A file for each command, with a function of the same name, whose docstring is the command's help.

A command's file is imported only when it is run. If it has an `OPTIONS` class, the function takes one object
of that, and the command starts without Typer.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType

# As `--help` lists them. Each command is in one group.
GROUPS = {
    "Make and change an archive": ("index", "update", "remove", "undelete", "compact"),
    "Find": ("search", "grep", "records", "ls", "serve", "sql"),
    "Read and restore": ("get", "history", "extract"),
    "Keep it safe": ("verify", "copy", "repair"),
    "Look inside": ("stats", "words", "explain", "codes"),
}
ALIASES = {"cat": "get"}
# These write an archive, so they are never offered as what a mistyped word may have meant.
WRITERS = frozenset({"index", "update", "remove", "undelete", "compact", "copy", "repair"})


def load(name: str) -> ModuleType | None:
    """The file of the command with this name, if there is one."""
    if not (name.isascii() and name.isalpha() and name.islower()):
        return None
    try:
        return __import__(f"{__name__}.{name}", fromlist=[name])
    except ModuleNotFoundError as error:
        if error.name != f"{__name__}.{name}":
            raise
        return None

"""What to type here in place of another tool's command or option, or of a slip of the finger.

Nothing that writes an archive or overwrites a file is ever suggested: a wrong guess would do harm.
"""

from collections.abc import Callable, Collection
from difflib import get_close_matches

from hufindex.cli.commands import WRITERS

_SEARCH = "`hufindex search ARCHIVE WORDS` finds text"
_EXTRACT = "`hufindex extract ARCHIVE -C DIR` restores files"
_LIST = "`hufindex ls ARCHIVE` lists the documents"
_CHANGES = "`hufindex --help` lists first the commands that change an archive"

# Keys are the words of grep, ripgrep, tar, zip, git and the shell.
_COMMANDS = {
    "find query": f"{_SEARCH}, and `hufindex ls ARCHIVE --name WORDS` finds a file by its name",
    "rg egrep zgrep": "`hufindex grep PATTERN ARCHIVE` is like it",
    "list": _LIST,
    "x unzip unpack restore export": _EXTRACT,
    "show head tail": "`hufindex get ARCHIVE PATH` prints a document, or with --lines or --tail a part",
    "log diff versions": "`hufindex history ARCHIVE PATH` lists a document's versions",
    "check test": "`hufindex verify ARCHIVE` checks every checksum",
    "info status": "`hufindex stats ARCHIVE` says what it holds",
    "help": "`hufindex --help` lists the commands, and `hufindex COMMAND --help` explains one",
    "version": "`hufindex --version` prints it",
    "add create init build sync watch rm delete prune": _CHANGES,
}
_TAR_MODES = {"x": _EXTRACT, "t": _LIST, "c": _CHANGES, "r": _CHANGES, "u": _CHANGES}
_TAR_LETTERS = frozenset("xtcru" + "zjJavpf")

# By command, and under "*" for any. Advice that starts with an option holds only where the command has it.
_OPTIONS = {
    "search": {
        "-E -P": "`hufindex grep` takes a regular expression",
        "-v --invert-match": "write `NOT word` for documents without it; `hufindex grep -v` gives lines",
        "--include": "-g GLOB searches only those paths",
        "--exclude": "-g '!GLOB' leaves those paths out",
        "-1 -2 -3 -4 -5": "-C N shows N lines round each match",
    },
    "search grep": {
        "-a --text --hidden --no-ignore -u -z": "drop it, since the text of every document is searched",
        "--exclude-dir": "-g '!FOLDER' leaves a folder out",
    },
    "ls extract": {
        "-g --glob --include": "give the globs as arguments, after the archive",
        "--exclude": "give '!GLOB' as an argument to leave those paths out",
    },
    "extract": {"-d -o --output": "-C DIR says where the files go"},
    "index": {"-f --file": "-o ARCHIVE names the archive"},
    "*": {
        "-r -R --recursive": "drop it, since folders are always taken whole",
        "--newer --after": "--since WHEN chooses by date",
        "--older --before": "--until WHEN chooses by date",
    },
}
_SIBLINGS = {"search": "grep", "grep": "search", "explain": "search"}
_DESTRUCTIVE = frozenset({"--force", "--prune", "--drop-old", "--text-only"})


def _look_up(table: dict[str, str], word: str) -> str | None:
    return next((advice for words, advice in table.items() if word in words.split()), None)


def for_command(word: str, commands: Collection[str]) -> str | None:
    """Advice on a first argument that is no command."""
    if word.lower().endswith(".huf"):
        return f"the command comes first, as in `hufindex search {word} WORDS` or `hufindex ls {word}`"
    bare = word.lower().lstrip("-")
    if advice := _look_up(_COMMANDS, bare):
        return advice
    modes = [letter for letter in bare if letter in _TAR_MODES]
    if "f" in bare and len(modes) == 1 and _TAR_LETTERS.issuperset(word.lstrip("-")):
        return _TAR_MODES[modes[0]]
    nearest = get_close_matches(bare, commands, 1, 0.7)
    if not nearest:
        return None
    return _CHANGES if nearest[0] in WRITERS else f"did you mean `hufindex {nearest[0]}`?"


def for_option(command: str, option: str, options_of: Callable[[str], Collection[str]]) -> str | None:
    """Advice on an option that `command` lacks."""
    own = options_of(command)
    for commands, table in _OPTIONS.items():
        advice = _look_up(table, option) if commands == "*" or command in commands.split() else None
        if advice and (not advice.startswith("-") or advice.split()[0] in own):
            return advice
    if (sibling := _SIBLINGS.get(command)) and option in options_of(sibling):
        return f"`hufindex {sibling}` has {option}"
    harmless = [name for name in own if name.startswith("--") and name not in _DESTRUCTIVE]
    longer = [name for name in harmless if len(option) > 3 and name.startswith(option)]
    nearest = longer or get_close_matches(option, harmless, 2, 0.75)
    return f"did you mean {' or '.join(nearest)}?" if nearest else None

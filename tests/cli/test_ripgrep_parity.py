"""Where the flags overlap, the output is ripgrep's."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("rg"), reason="ripgrep (rg) is not installed")


def ripgrep(archive, *arguments):
    command = ["rg", "--no-config", "--sort", "path", "--no-heading", "-in", *arguments, "notes"]
    result = subprocess.run(command, cwd=Path(archive).parent, capture_output=True)
    return result.returncode, result.stdout


@pytest.mark.parametrize(
    "flags",
    [
        *("", "-l", "-c", "-o", "-q", "-m1", "-m0", "-c -m1", "-c -o", "-s", "-g *.txt", "-g !*.md"),
        *("-A1", "-B2", "-C1", "-C9", "-o -C1", "-m1 -A1 -g birds.txt", "-l -C1", "-c -C1"),
        *("-0", "-0 -l", "-0 -c", "-0 -C1", "--vimgrep", "--vimgrep -o", "--vimgrep -C1", "--vimgrep -0"),
        *(f"--color always {more}" for more in ("", "-l", "-c", "-o", "-C1", "--vimgrep")),
    ],
)
def test_flags(cli, notes, flags):
    assert cli("search", notes, "-w", "kite", *flags.split())[:2] == ripgrep(
        notes, "-w", "kite", *flags.split()
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ["-F", "it"],
        ["-F", "-o", "it"],
        ["-F", "-w", "it"],
        ["-F", "-w", "tit"],
        ["-F", "-e", "-v s"],
        ["-F", "-e", "kite.", "-e", "wre"],
        ["--regex", "^$"],
        ["--regex", "-o", r"\w+ kite"],
        ["--regex", "-w", "-o", "w.en|ki"],
        ["--regex", "--color", "always", "k|i"],
        ["-s", "KITE"],
        ["-e", "wren", "-e", "heron"],
    ],
    ids=" ".join,
)
def test_patterns(cli, notes, arguments):
    theirs = [argument for argument in arguments if argument != "--regex"]
    assert cli("search", notes, *arguments)[:2] == ripgrep(notes, *theirs)


def comparable(output):
    """The messages, without what differs from run to run or between versions of ripgrep."""
    messages = [json.loads(line) for line in output.splitlines()]
    for message in messages:
        data = message["data"]
        for addition in ("title", "source"):
            data.pop(addition, None)
        if "stats" in data:
            del data["stats"]["bytes_printed"]
            data["stats"]["elapsed"] = sorted(data["stats"]["elapsed"])
        if message["type"] == "summary":
            data["elapsed_total"] = sorted(data["elapsed_total"])
            data["stats"] |= {"searches": None, "bytes_searched": None}
    return messages


@pytest.mark.parametrize("arguments", [["kite"], ["kite", "-C1"], ["absent"]], ids=" ".join)
def test_json(cli, notes, arguments):
    status, output = ripgrep(notes, "--json", *arguments)
    result = cli("search", notes, "--json", *arguments)
    assert (result.status, comparable(result.out)) == (status, comparable(output))

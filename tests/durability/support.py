"""Sources to index, and ways to see what an archive holds."""

import io
import itertools
import multiprocessing
import os
import random
import re
import signal
import zipfile
from pathlib import Path

import hufindex
from hufindex.cli import launcher

WORDS = ["kite", "red", "blue", "heron", "marsh", "river", "stone", "wind", "the", "over", "a", "and"]
_clock = itertools.count(1_700_000_000)


def count_from(variable, default):
    return int(os.environ.get(variable, default))


def prose(seed, lines=20):
    """Common words, which make phrases, and rare ones, which make a dictionary."""
    chance = random.Random(seed)

    def word():
        return chance.choice(WORDS) if chance.random() < 0.8 else f"w{chance.randrange(1 << 24):x}"

    return "".join(" ".join(word() for _ in range(8)) + "\n" for _ in range(lines)).encode()


def write(files):
    for path, data in files.items():
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_bytes(data)
        os.utime(path, (next(_clock),) * 2)
    return files


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as file:
        for name, text in members.items():
            file.writestr(zipfile.ZipInfo(name), text)
    return packed.getvalue()


def get(archive, path, previous=0):
    return b"".join(archive.read(path, previous=previous))


def contents(path):
    """Each document's bytes, from an archive that must verify."""
    with hufindex.Archive(path) as archive:
        assert archive.verify().faults == []
        return {document.path: get(archive, document) for document in archive.documents()}


def files_under(folder):
    """Each file's bytes and each link's target, by relative path."""
    found = {}
    for parent, folders, names in os.walk(folder):
        for path in (Path(parent, name) for name in folders + names):
            if path.is_symlink() or path.is_file():
                data = os.fsencode(os.readlink(path)) if path.is_symlink() else path.read_bytes()
                found[str(path.relative_to(folder))] = data
    return found


def matches(archive, word):
    return [(match.path, match.line_number, match.line) for match in archive.search(word)]


def scan(texts, word):
    pattern = re.compile(rf"\b{word}\b")
    return [
        (path, number, line)
        for path in sorted(texts)
        for number, line in enumerate(texts[path].decode().split("\n"), 1)
        if pattern.search(line)
    ]


def _run_command(arguments, prepare):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    prepare()
    os._exit(launcher.run(arguments))


def start_command(*arguments, prepare=lambda: None):
    """A command in a forked process, which spares it the imports."""
    process = multiprocessing.get_context("fork").Process(
        target=_run_command, args=(list(arguments), prepare)
    )
    process.start()
    return process


def run_command(*arguments, prepare=lambda: None):
    process = start_command(*arguments, prepare=prepare)
    process.join()
    return process.exitcode

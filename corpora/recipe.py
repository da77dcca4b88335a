"""Makes the benchmark corpora from Debian 12 packages, which are downloaded but not installed.

    python3 -m corpora.recipe prose docs world kernel

Each goes to a folder of its name in $CORPUS_HOME, or ~/.cache/hufindex-corpora, unless it is there already.
No corpus has links or binary files, since the tools that are compared treat those differently.
"""

import argparse
import gzip
import os
import re
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from corpora.collections import write_json_lines, write_mailbox, write_postgres_log

MANUAL_LANGUAGES = ("pt-br", "es", "ru", "ja", "zh")
# At least 20 kB and then up to an empty line; or else the rest.
PROSE_DOCUMENT = re.compile(rb".{20000}.*?\n\n|.+", re.DOTALL)


@contextmanager
def package_files(name: str) -> Iterator[tarfile.TarFile]:
    with TemporaryDirectory() as scratch:
        fetch = subprocess.run(["apt-get", "download", name], cwd=scratch, capture_output=True, text=True)
        if fetch.returncode:
            sys.exit(f"{name}: {fetch.stderr.strip()}; run `apt-get update` on Debian 12 and try again")
        (package,) = Path(scratch).iterdir()
        with package.with_suffix(".tar").open("w+b") as contents:
            subprocess.run(["dpkg-deb", "--fsys-tarfile", package], stdout=contents, check=True)
            contents.seek(0)
            with tarfile.open(fileobj=contents) as files:
                yield files


def read(files: tarfile.TarFile, member: tarfile.TarInfo | str) -> bytes:
    stream = files.extractfile(member)
    assert stream is not None
    return stream.read()


def write(folder: Path, name: PurePosixPath | str, data: bytes) -> Path:
    path = folder / name
    if not path.resolve().is_relative_to(folder.resolve()):
        sys.exit(f"{name}: the package names a file outside its folder")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def save_texts(package: str, root: str, folder: Path, names: str = "*") -> None:
    """The package's text files under `root`, with Debian's compression undone."""
    with package_files(package) as files:
        for member in files:
            name = PurePosixPath(member.name)
            if name.is_relative_to(root) and name.match(names) and (member.isfile() or member.islnk()):
                data = read(files, member)
                if name.suffix == ".gz":
                    name, data = name.with_suffix(""), gzip.decompress(data)
                if 0 not in data:
                    write(folder, name.relative_to(root), data)


def make_prose(folder: Path) -> None:
    with package_files("dict-gcide") as files:
        dictionary = gzip.decompress(read(files, "./usr/share/dictd/gcide.dict.dz"))
    for number, document in enumerate(PROSE_DOCUMENT.findall(dictionary.decode("latin-1").encode())):
        write(folder, f"{number // 100:02}/{number:04}.txt", document)


def make_docs(folder: Path) -> None:
    save_texts("linux-doc-6.1", "usr/share/doc/linux-doc-6.1/Documentation", folder)


def make_world(folder: Path) -> None:
    for language in MANUAL_LANGUAGES:
        save_texts(f"manpages-{language}", "usr/share/man", folder)


def make_kernel(folder: Path) -> None:
    with (
        package_files("linux-source-6.1") as files,
        tarfile.open(fileobj=files.extractfile("./usr/src/linux-source-6.1.tar.xz")) as tree,
    ):
        for member in tree:
            name = PurePosixPath(member.name).relative_to("linux-source-6.1")
            if any(part.startswith(".") for part in name.parts):
                continue
            if member.isdir():
                (folder / name).mkdir(parents=True, exist_ok=True)
            elif (member.isfile() or member.islnk()) and 0 not in (data := read(tree, member)):
                path = write(folder, name, data)
                path.chmod(member.mode & 0o777)
                os.utime(path, (member.mtime, member.mtime))


def make_site(folder: Path) -> None:
    save_texts("python3.11-doc", "usr/share/doc/python3.11/html", folder / "python", "*.html")
    save_texts("postgresql-doc-15", "usr/share/doc/postgresql-doc-15/html", folder / "postgres", "*.html")


def make_json(folder: Path) -> None:
    save_texts("python3-botocore", "usr/lib/python3/dist-packages/botocore/data", folder, "*.json")


def make_tables(folder: Path) -> None:
    save_texts("ieee-data", "usr/share/ieee-data", folder / "ieee", "*.csv")
    save_texts("unicode-data", "usr/share/unicode", folder / "unicode", "*.txt")


def make_trace(folder: Path) -> None:
    """The system calls of reading parts of two other corpora. Its times differ from run to run."""
    corpus("kernel")
    corpus("docs")
    folder.mkdir()
    traced = (
        "tar -C kernel -cf - drivers/net fs | wc -c; find docs -type f | sort | head -1500 | xargs -n2 wc -l"
    )
    strace = ["strace", "-f", "-ttt", "-T", "-o", str(folder / "build.log")]
    subprocess.run([*strace, "sh", "-c", traced], cwd=HOME, check=True, capture_output=True)


def make_dataset(folder: Path) -> None:
    """Programs that write JSON differ in whether they escape what is not ASCII."""
    folder.mkdir()
    for name in "docs", "prose", "world":
        write_json_lines(corpus(name), folder / f"{name}.jsonl", escapes=name != "docs")


def make_mail(folder: Path) -> None:
    folder.mkdir()
    write_mailbox(corpus("docs"), folder / "list.mbox")


RECIPES = {
    "prose": make_prose, "docs": make_docs, "world": make_world, "kernel": make_kernel, "site": make_site,
    "json": make_json, "tables": make_tables, "trace": make_trace, "events": write_postgres_log,
    "dataset": make_dataset, "mail": make_mail,
}  # fmt: skip
HOME = Path(os.environ.get("CORPUS_HOME") or "~/.cache/hufindex-corpora").expanduser().absolute()


def corpus(name: str) -> Path:
    """The corpus's folder, which appears whole or not at all."""
    if not (HOME / name).is_dir():
        HOME.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=HOME) as scratch:
            RECIPES[name](Path(scratch, name))
            Path(scratch, name).rename(HOME / name)
    return HOME / name


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="+", choices=RECIPES)
    for each in parser.parse_args().names:
        print(corpus(each))

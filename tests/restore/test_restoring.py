"""A restore onto an awkward disk, or from a damaged archive, loses nothing that can be kept."""

import errno
import io
import os
import random
import shutil
import stat
import subprocess
import sys
import tarfile
from pathlib import Path
from unicodedata import normalize

import pytest
from durability.forging import forge_row
from durability.support import files_under, prose, write

import hufindex
from hufindex.platform import destination, flushing
from hufindex.restore import extract as extracting
from hufindex.restore import tar as taring
from hufindex.store.format.manifest import FRAME_SIZE
from hufindex.store.rows.connections import damage
from hufindex.store.rows.reader import RowReader

pytestmark = pytest.mark.usefixtures("here")

REFUSING_LIBRARY = """
#include <errno.h>
int fchmod(int file, unsigned mode) { errno = EPERM; return -1; }
"""


def extract(*globs, **options):
    with hufindex.Archive("s.huf") as archive:
        return archive.extract("out", globs, **options)


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="it preloads a C library")
@pytest.mark.slow
def test_a_refused_mode_costs_no_file():
    files = write({f"s/{number}": prose(number) for number in range(5)} | {"s/sparse": bytes(9000)})
    hufindex.build("s", jobs=1)
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-xc", "-", "-o", "refuse.so"],
        input=REFUSING_LIBRARY,
        text=True,
        check=True,
    )
    preloaded = f"{os.environ.get('LD_PRELOAD', '')} {os.path.abspath('refuse.so')}"
    done = subprocess.run(
        [sys.executable, "-m", "hufindex", "extract", "s.huf", "-C", "out"],
        env=os.environ | {"LD_PRELOAD": preloaded, "PYTHONPATH": str(Path(hufindex.__file__).parents[1])},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, files_under("out")) == (0, files)
    assert "s/0: restored, but its mode or time was refused" in done.stderr
    assert ("and 4 more" in done.stderr, "6 documents restored" in done.stdout) == (True, True)
    assert all(os.stat(f"out/{path}").st_mtime == os.stat(path).st_mtime for path in files)


@pytest.fixture
def folding_disk(monkeypatch):
    """`folding_disk(fold)` makes the destination keep each name as `fold` gives it."""

    class FoldingOs:
        def __init__(self, fold):
            self.fold = fold

        def __getattr__(self, name):
            def call(*arguments, **options):
                folded = [
                    self.fold(each.decode()).encode() if isinstance(each, bytes) else each
                    for each in arguments
                ]
                return getattr(os, name)(*(folded if options else arguments), **options)

            return call if callable(getattr(os, name)) else getattr(os, name)

    def install(fold):
        monkeypatch.setattr(extracting, "_HELD_BYTES", -1)  # so that no file is written by C
        monkeypatch.setattr(destination, "os", FoldingOs(fold))

    return install


@pytest.mark.parametrize("force", [False, True])
@pytest.mark.parametrize(
    ("fold", "paths", "renamed"),
    [
        (str.lower, ["README", "readme", "Readme.~1~"], {"readme": "readme.~2~"}),
        (str.lower, ["Docs/a", "docs/a", "docs/b"], {"docs/a": "docs/a.~1~"}),
        (str.lower, ["Build", "build/a"], {"Build": "Build.~1~"}),
        (lambda name: normalize("NFD", name), ["e\u0301", "\u00e9", "A", "a"], {"\u00e9": "\u00e9.~1~"}),
        (lambda name: name.rstrip("."), ["a", "a."], {"a.": "a..~1~"}),
        (str, ["README", "readme", "e\u0301", "\u00e9", "a", "a."], {}),
    ],
)
def test_names_that_the_disk_confuses_are_all_restored(folding_disk, force, fold, paths, renamed):
    write({f"s/{path}": path.encode() for path in paths})
    if len(files_under("s")) < len(paths):
        pytest.skip("this disk confuses them too")
    hufindex.build("s", jobs=1)
    folding_disk(fold)
    report = extract(force=force)
    assert (report.failed, report.renamed) == ([], [(f"s/{old}", f"s/{new}") for old, new in renamed.items()])
    assert files_under("out") == {fold(f"s/{renamed.get(path, path)}"): path.encode() for path in paths}


def test_a_twin_that_is_not_asked_for_takes_no_name(folding_disk):
    write({"s/README": b"one", "s/readme": b"other"})
    hufindex.build("s", jobs=1)
    folding_disk(str.lower)
    assert (extract("readme").renamed, files_under("out")) == ([], {"s/readme": b"other"})


def test_success_is_reported_only_after_a_flush_of_everything(monkeypatch):
    files = write({"s/a": b"first", "s/b/c": b"second"})
    hufindex.build("s", jobs=1)
    seen = []
    monkeypatch.setattr(extracting, "_FEW_FILES", 3)
    monkeypatch.setattr(flushing, "_syncfs", lambda _: 0)
    monkeypatch.setattr(flushing, "_sync_file_system", lambda _: seen.append(files_under("out")))
    assert (extract().failed, files in seen) == ([], True)

    def fail(_):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(flushing, "_sync_file_system", fail)
    assert [cause for _, cause in extract(force=True).failed if "may not all be on the disk" in cause]


@pytest.mark.parametrize("few", [False, True])
def test_few_files_or_no_syncfs_means_a_flush_of_each(monkeypatch, few):
    write({"s/small": b"text", "s/b/sparse": bytes(9000)})
    hufindex.build("s", jobs=1)
    flushed, asked, write_files = set(), [], destination.write_files
    if not few:
        monkeypatch.setattr(extracting, "_FEW_FILES", 0)
        monkeypatch.setattr(flushing, "_syncfs", None)
    monkeypatch.setattr(os, "fsync", lambda descriptor: flushed.add(os.fstat(descriptor).st_ino))
    monkeypatch.setattr(
        destination, "write_files", lambda *given: asked.append(given[3]) or write_files(*given)
    )
    assert (extract().failed, asked) == ([], [True])
    assert flushed == {os.stat(path).st_ino for path in (".", "out", "out/s", "out/s/b", "out/s/b/sparse")}


def test_zeros_become_holes():
    files = write(
        {
            "s/image": b"\1" * 5000 + bytes(3_000_001) + b"\2" + bytes(2_000_000),
            "s/small": bytes(500_000) + b"end",
            "s/mixed": b"".join(bytes(size) + b"\3" for size in (1, 4095, 4096, 4097, 8191, 0)),
        }
    )
    hufindex.build("s", jobs=1)
    assert (extract().failed, files_under("out") == files) == ([], True)
    with open("hole", "wb") as hole:
        hole.truncate(1 << 20)
    if not os.stat("hole").st_blocks:
        assert all(os.stat(f"out/{path}").st_blocks * 512 < 100_000 for path in files)


@pytest.fixture
def lose(monkeypatch):
    """`lose(fraction)` makes one place, so far through each segment or pack, damaged beyond repair."""

    def install(fraction):
        gather = RowReader.gather

        def gather_around(self, extent, bounds, name):
            lost = extent.guarded + (extent.size - extent.guarded) * fraction
            if any(start <= lost < stop for start, stop in zip(bounds[::2], bounds[1::2], strict=True)):
                raise damage("s.huf", "a chunk is lost")
            return gather(self, extent, bounds, name)

        monkeypatch.setattr(RowReader, "gather", gather_around)

    return install


@pytest.mark.parametrize("fraction", [0.01, 0.5, 0.999])
@pytest.mark.parametrize("kind", ["text", "binary"])
@pytest.mark.slow
def test_the_sound_parts_of_a_damaged_file_are_saved(lose, kind, fraction):
    data = prose(1, 5000) if kind == "text" else random.Random(1).randbytes(3 * FRAME_SIZE)
    write({"s/large": data})
    os.chmod("s/large", 0o755)
    hufindex.build("s", jobs=1)
    lose(fraction)
    ((path, cause),) = extract().failed
    start, stop = map(int, cause.partition("are in s/large.damaged, with zeros for bytes ")[2].split(":"))
    assert (path, 0 < stop - start <= len(data) / 3) == ("s/large", True)
    assert files_under("out") == {"s/large.damaged": data[:start] + bytes(stop - start) + data[stop:]}
    assert stat.S_IMODE(os.stat("out/s/large.damaged").st_mode) == 0o644


def test_nothing_is_saved_of_a_file_whose_fault_has_no_place():
    write({"s/large": prose(1, 5000)})
    hufindex.build("s", jobs=1)
    forge_row("s.huf", b"large", digest=1)
    assert ([path for path, _ in extract().failed], files_under("out")) == (["s/large"], {})


@pytest.mark.parametrize("name", ["t.tar", "t.tgz", "t.tar.xz", "t.tar.bz2"])
def test_a_tar_file_holds_what_a_folder_would(name):
    files = write({"s/a/b": b"in", "s/a.txt": prose(1), "s/caf\udce9": b"", f"s/{'n' * 200}": bytes(700)})
    os.symlink("a/b", "s/link")
    os.chmod("s/a.txt", 0o4750)
    os.utime("s/a/b", ns=(0, -1_500_000_000))
    hufindex.build("s", jobs=1)
    with hufindex.Archive("s.huf") as archive:
        assert archive.extract_tar(name).documents == 5
        for taken in name, "s.huf":
            with pytest.raises(hufindex.Error, match=taken):
                archive.extract_tar(taken, force=taken != name)
    with tarfile.open(name, "r:" + {"tar": "", "tgz": "gz"}.get(name[2:], name[6:])) as tar:
        assert tar.getnames()[:4] == ["s", "s/a.txt", "s/a", "s/a/b"]
        assert {each.name: tar.extractfile(each).read() for each in tar if each.isfile()} == files
        found = tar.getmember("s/link").linkname, tar.getmember("s/a.txt").mode, tar.getmember("s/a/b").mtime
    assert (found, sorted(os.listdir())) == (("a/b", 0o750, -1.5), ["s", "s.huf", name])


@pytest.mark.parametrize("held", [0, 1000])
def test_a_tar_stream_leaves_out_what_is_damaged_or_leads_outside(monkeypatch, held):
    monkeypatch.setattr(taring, "_HELD_BYTES", held)
    write({"s/a": b"wrong", "s/b": b"sound", "s/c": b"planted"})
    hufindex.build("s", jobs=1)
    forge_row("s.huf", b"a", digest=1)
    forge_row("s.huf", b"c", name=b"s/c/../../../x")
    stream = io.BytesIO()
    with hufindex.Archive("s.huf") as archive:
        assert len(archive.extract_tar(stream).failed) == 2
    with tarfile.open(fileobj=io.BytesIO(stream.getvalue())) as tar:
        assert tar.getnames() == ["s", "s/b"]

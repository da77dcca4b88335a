import os
import random
import shutil
from pathlib import Path

import pytest
from durability.support import contents, get, prose, write

import hufindex
from hufindex.store.read.snapshot import ArchiveFile

pytestmark = pytest.mark.usefixtures("here")


def tokens_in(path):
    with ArchiveFile(path) as file, file.snapshot() as now:
        segments = [now.segment(batch, entry) for batch in now.batches for entry in batch.segments]
        return {token for each in segments for _, token in each.dictionary.tokens(0, each.pages)}


@pytest.mark.slow
def test_compaction_needs_no_originals_and_comes_near_a_fresh_archive(limits):
    limits(segment_size=400_000)
    files = write({f"s/{number % 7}/{number}": prose(number, 150) for number in range(150)})
    hufindex.build("s")
    for turn in range(3):
        files |= write({path: prose(f"{path} {turn}", 150) for path in [*files][turn::5]})
        hufindex.build("s")
    fresh = hufindex.build("s", "fresh.huf").bytes_out
    shutil.rmtree("s")
    report = hufindex.compact("s.huf", drop_old=True)
    assert (report.dropped, contents("s.huf")) == (90, files)
    assert report.bytes_after <= 1.02 * fresh < report.bytes_before


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_nothing_removed_leaves_a_trace(limits, seed):
    limits(batch_documents=60)
    chance = random.Random(seed)
    noise = b"\0" + chance.randbytes(5000)
    files = write({f"s/{number % 9}/{number}": prose(number, 1) for number in range(100)})
    secrets = [f"s/{number % 9}/{number}SECRET{'x' * chance.randrange(60)}" for number in range(100)]
    write(dict.fromkeys(secrets, b"quetzalcoatl\n") | {"s/SECRETS/noise": noise, "SECRET-source/a": b"a"})
    hufindex.build(["s", "SECRET-source"])
    write({secrets[0]: b"xiuhtecuhtli"})
    hufindex.build("s")
    hufindex.remove("s.huf", [*secrets, "s/SECRETS", "SECRET-source"])
    traces = [b"SECRET", noise[2000:2016]]
    assert all(trace in Path("s.huf").read_bytes() for trace in traces)
    assert {b"quetzalcoatl", b"xiuhtecuhtli"} <= tokens_in("s.huf")

    hufindex.compact("s.huf")
    assert not any(trace in Path("s.huf").read_bytes() for trace in [*traces, b"quetzal", b"xiuhte"])
    assert not {b"quetzalcoatl", b"xiuhtecuhtli"} & tokens_in("s.huf")
    assert contents("s.huf") == files


def test_compaction_keeps_earlier_versions_and_the_file_itself():
    for version in (b"one", b"two"):
        write({"s/log": version})
        hufindex.build("s")
    os.chmod("s.huf", 0o640)
    before = os.stat("s.huf")
    hufindex.compact("s.huf")
    after = os.stat("s.huf")
    assert (after.st_ino, after.st_mode, sorted(os.listdir())) == (
        before.st_ino,
        before.st_mode,
        ["s", "s.huf"],
    )
    with hufindex.Archive("s.huf") as archive:
        assert get(archive, "s/log", 1) == b"one"


def test_an_emptied_archive_can_be_compacted_and_filled_again():
    files = write({"s/a": b"text"})
    hufindex.build("s")
    with pytest.raises(hufindex.DocumentError):
        hufindex.remove("s.huf", ["s/a", "s/unknown"])
    assert hufindex.remove("s.huf", "s") == 1
    hufindex.compact("s.huf")
    assert contents("s.huf") == {}
    hufindex.build("s")
    assert contents("s.huf") == files

import gzip
import os
import random
from pathlib import Path


def test_the_summary_names_follow_and_unpack_until_they_are_given(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("d")
    Path("d/a.gz").write_bytes(gzip.compress(random.Random(1).randbytes(60_000).hex(" ", 4).encode()))
    Path("outside").write_text("heron\n")
    os.symlink("../outside", "d/link")
    summary = cli("index", "d").out
    assert b"1 link leads to nothing in the archive; `index --follow`" in summary
    assert b"`index --unpack`" in summary
    assert b"`index" not in cli("index", "d", "--follow", "--unpack").out
    assert cli("get", "d.huf", "d/link").out == b"heron\n"

"""Archives whose checksums are valid and whose contents are not."""

import gzip
import json
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pytest
from durability.forging import forge_row, forged_manifest, save_manifest
from durability.support import get, matches, prose, write

import hufindex
from hufindex.store.format.manifest import Garbage, Ids
from hufindex.store.format.manifest_coding import deflate, encode_fields
from hufindex.store.read.snapshot import ArchiveFile

pytestmark = pytest.mark.slow

HUGE = (1 << 62) - 1
ENDLESS = (
    "WITH RECURSIVE r AS (SELECT 1 AS id UNION ALL SELECT id + 1 FROM r)"
    " SELECT id, 0 AS checksum, 0 AS data FROM r WHERE id < 0"
)


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("honest"))
        write({"s/a": prose(1), "s/text": prose(2), "s/z.gz": gzip.compress(prose(3))})
        hufindex.build("s")
        write({"s/a": prose(4)})
        hufindex.build("s")
        return Path("s.huf").read_bytes()


@pytest.fixture(autouse=True)
def _archive(image, here):
    Path("s.huf").write_bytes(image)
    write({"t/new": b"kite"})


def use_in_every_way():
    """Each use may work or raise Error. Any other exception, or a hang, is a failure."""
    uses = [
        lambda archive: [(each.format, each.text_size, each.page_of(1)) for each in archive.documents()],
        lambda archive: matches(archive, "kite"),
        lambda archive: list(archive.search("k.te", regex=True, before=1)),
        lambda archive: archive.rank("kite"),
        lambda archive: [get(archive, path) for path in ("s/text", "s/z.gz", "s/a")],
        lambda archive: (list(archive.read("s/text", 5, 50)), archive.lines("s/text", 2, 3)),
        lambda archive: list(archive.page("s/text", 1)),
        lambda archive: archive.extract("out", force=True),
        lambda archive: (archive.verify(), archive.stats(), archive.words()),
    ]
    with suppress(hufindex.Error), hufindex.Archive("s.huf") as archive:
        for use in uses:
            with suppress(hufindex.Error):
                use(archive)
    for change in (
        hufindex.compact,
        lambda path: hufindex.repair(path, "repaired.huf", force=True),
        lambda path: hufindex.build("t", path),
        lambda path: hufindex.remove(path, "s/a"),
    ):
        with suppress(hufindex.Error):
            change(shutil.copy("s.huf", "copy.huf"))


def is_refused():
    try:
        with hufindex.Archive("s.huf") as archive:
            return not archive.verify().ok
    except hufindex.DamageError:
        return True


BAD_DETAILS = [
    [], {"version": "1"}, {"version": -1}, {"text_size": HUGE}, {"text_size": 1 << 70},
    {"restore": "kept", "kept_at": HUGE}, {"restore": "elsewhere"}, {"restore": "encoded", "table": 5},
    {"restore": "encoded", "encoding": "zlib"}, {"restore": "encoded", "bom": "zz"},
    {"restore": "encoded", "checkpoints": [0]}, {"pages": [0]}, {"pages": [9, 2]}, {"pages": ["1"]},
    {"target": "\ud800"}, {"problem": "\ud800"},
]  # fmt: skip
BAD_ROWS = [
    {"size": HUGE}, {"size": -1}, {"size": 3}, {"size": b"1"}, {"mode": 1 << 20}, {"mode": -1}, {"digest": 1},
    {"lines": -1}, {"name": b"s/text/../../x"}, {"name": b"/x"}, {"name": b"s/0"}, {"name": 5},
    {"details": b"[" * 100_000}, {"details": b"\xff"}, {"details": 5},
    *({"details": json.dumps(details).encode()} for details in BAD_DETAILS),
]  # fmt: skip


@pytest.mark.parametrize("columns", BAD_ROWS, ids=lambda columns: str(columns)[:60])
def test_a_forged_row_is_refused(columns):
    forge_row("s.huf", b"text", **columns)
    assert is_refused()
    use_in_every_way()


@pytest.mark.parametrize("columns", [{"lines": HUGE}, {"words": HUGE}, {"words": 0}, {"mode": 1 << 12}])
def test_a_row_with_false_counts_does_no_harm(columns):
    forge_row("s.huf", b"text", **columns)
    use_in_every_way()
    with suppress(hufindex.Error):
        hufindex.remove("s.huf", "s/text")
    with hufindex.Archive("s.huf") as archive:
        assert get(archive, "s/a") == prose(4)


def test_no_number_in_the_manifest_can_crash_or_hang_a_command(image):
    with ArchiveFile("s.huf") as file:
        data = encode_fields(file.read_manifest())
    refused = 0
    for index in range(int.from_bytes(data[:8]) + 1):
        at = 8 * index
        Path("s.huf").write_bytes(image)
        save_manifest("s.huf", deflate(data[:at] + HUGE.to_bytes(8) + data[at + 8 :]))
        refused += is_refused()
        use_in_every_way()
    assert refused > index // 2


@pytest.mark.parametrize("table", range(3))
def test_garbage_may_not_cover_rows_in_use(table):
    with forged_manifest("s.huf") as manifest:
        manifest.garbage.append(
            Garbage(1, Ids(*[range(1, 2) if at == table else range(0) for at in range(3)]))
        )
    forged = Path("s.huf").read_bytes()
    with pytest.raises(hufindex.DamageError):
        hufindex.build("t", "s.huf")
    assert Path("s.huf").read_bytes() == forged


@pytest.mark.parametrize(
    "settings",
    [b"[]", b"{", b'{"sources":[]}', b'{"sources":{"s":{}}}', b'{"sources":{"s":1}}', b'{"tables":1}'],
)
def test_malformed_settings_stop_a_writer(settings):
    with forged_manifest("s.huf") as manifest:
        manifest.settings_json = settings
    with pytest.raises(hufindex.DamageError):
        hufindex.remove("s.huf", "s/a")
    use_in_every_way()


@pytest.mark.parametrize(
    "script",
    [
        f"DROP TABLE chunks; CREATE VIEW chunks AS {ENDLESS}",
        f"DROP TABLE chunks; CREATE VIEW chunks AS {ENDLESS}; PRAGMA writable_schema = ON;"
        "UPDATE sqlite_master SET type = 'table', rootpage = 3 WHERE name = 'chunks'",
        f"DROP TABLE dictionary; CREATE VIEW DICTIONARY AS {ENDLESS}; PRAGMA user_version = 1",
        f"CREATE TRIGGER t AFTER UPDATE ON documents BEGIN {ENDLESS}; END",
    ],
    ids=["view", "view called a table", "view in place of a newer table", "trigger"],
)
def test_a_strangers_sql_is_never_run(script):
    with closing(sqlite3.connect("s.huf")) as database:
        database.executescript(script)
    assert is_refused()
    use_in_every_way()

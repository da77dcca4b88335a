"""A flipped bit loses nothing, and worse damage gives the right answer or an error that names it.

HUFINDEX_TEST_FLIPS sets the number of flips.
"""

import gzip
import os
import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from unittest import mock

import pytest
from durability import format_3
from durability.format_3 import LOG, LOG_LINES, MAILBOX
from durability.support import contents, count_from, files_under, get, matches, prose, write

import hufindex
from hufindex.builder.encode import batching
from hufindex.store.format.manifest import distinct_extents
from hufindex.store.format.manifest_coding import deflate
from hufindex.store.read.snapshot import ArchiveFile

pytestmark = pytest.mark.slow

FLIPS = count_from("HUFINDEX_TEST_FLIPS", 20)
PAGE = 4096
DAMAGED = object()


class Sample:
    """An archive with every kind of row, and the right answers to some questions."""

    def __init__(self):
        files = {f"s/{n % 5}/note {n:03}": prose(n, 12) for n in range(80)}
        files |= {"s/large": prose("large", 3300), "s/noise": b"\0" + random.Random(1).randbytes(40_000)}
        files |= {"s/wide": prose("wide").decode().encode("utf-16"), "s/log.gz": gzip.compress(prose("log"))}
        files |= {LOG: format_3.log(LOG_LINES), MAILBOX: format_3.mailbox(6)}
        write(files)
        hufindex.build("s")
        files |= write({"s/0/note 000": prose("changed")})
        files |= write({LOG: format_3.log(LOG_LINES + 50), MAILBOX: format_3.mailbox(9)})
        hufindex.build("s")
        hufindex.remove("s.huf", "s/1/note 001")
        del files["s/1/note 001"]
        self.files, self.path = files, os.path.abspath("s.huf")
        self.image = Path(self.path).read_bytes()
        rare = files["s/2/note 002"].split(b" w")[1].split()[0].decode()
        self.questions = {
            "ls": lambda archive: [(each.path, each.size, each.mtime_ns) for each in archive.documents()],
            "common": lambda archive: matches(archive, '"red kite"'),
            "rare": lambda archive: matches(archive, f"w{rare}"),
            "regex": lambda archive: [(d.path, n) for d, n in archive.search("r.d k", regex=True).counts()],
            "rank": lambda archive: [(each.document.path, each.score) for each in _rank(archive, "heron")],
            "lines": lambda archive: archive.lines("s/large", 3000, 3002),
            "previous": lambda archive: get(archive, "s/0/note 000", 1),
            "earlier mailbox": lambda archive: get(archive, MAILBOX, 1),
            "message": lambda archive: matches(archive, "letter7"),
            "period": lambda archive: format_3.lines_since(archive, LOG_LINES - 9),
            "updates": lambda archive: archive.updates(),
        }
        for path in [*files][::16] + [*files][-6:]:
            self.questions[path] = lambda archive, path=path: get(archive, path)
        with hufindex.Archive(self.path) as archive:
            self.answers = {name: ask(archive) for name, ask in self.questions.items()}
            format_3.assert_answers_fit(archive, files)
        assert format_3.features_of(self.path) == format_3.EVERYTHING

    def flipped(self, offset, bit):
        image = bytearray(self.image)
        image[offset] ^= 1 << bit
        return image

    def structure_offsets(self):
        """Bytes that SQLite itself interprets, by kind."""
        places = {
            "header": range(100),
            "schema": _used(self.image, 0),
            "pointer map": _used(self.image, PAGE),
        }
        for start in range(2 * PAGE, len(self.image), PAGE):
            if self.image[start] == 5:
                found = {"interior": _used(self.image, start)}
            elif self.image[start] == 13:
                count = int.from_bytes(self.image[start + 3 : start + 5])
                pointers = range(start + 8, start + 8 + 2 * count, 2)
                cells = [start + int.from_bytes(self.image[at : at + 2]) for at in pointers]
                found = {
                    "leaf header": range(start, pointers.stop),
                    "cell header": [cell + at for cell in cells for at in range(8)],
                }
            else:
                found = {"overflow pointer": range(start, start + 4)}
            places |= {kind: [*places.get(kind, ()), *offsets] for kind, offsets in found.items()}
        return places

    def offset_in_row(self, table, row_id):
        with closing(sqlite3.connect(self.path)) as database:
            (data,) = database.execute(f"SELECT data FROM {table} WHERE id = ?", (row_id,)).fetchone()
        return self.image.index(data[:24])


def _rank(archive, word):
    ranking = archive.rank(word)
    if ranking.error:
        raise ranking.error
    return ranking.results


def _used(image, start):
    return [at for at in range(max(start, 100), start + PAGE) if image[at]]


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    with (
        pytest.MonkeyPatch.context() as patch,
        mock.patch.object(batching, "LIMITS", batching.Limits(150_000, 4096)),
        format_3.filters_for_small_archives(),
    ):
        patch.chdir(tmp_path_factory.mktemp("sample"))
        return Sample()


def answer(ask, *arguments):
    try:
        return ask(*arguments)
    except hufindex.ArchiveError as error:
        assert "damaged" in str(error) and "\n" not in str(error)
        return DAMAGED


def assert_is_part(part, path, sample):
    """Of a mailbox, some whole messages; of any other file, its bytes with zeros for some."""
    whole = sample.files[path]
    if path == MAILBOX:
        assert set(part.split(b"From a@")) < set(whole.split(b"From a@"))
    else:
        assert all(found in (0, right) for found, right in zip(part, whole, strict=True))


def examine(sample, image):
    """Holds every command to its promise on a damaged image, and says what became of the documents."""
    Path("x.huf").write_bytes(image)
    shutil.rmtree("out", ignore_errors=True)
    if (archive := answer(hufindex.Archive, "x.huf")) is DAMAGED:
        return "refused"
    with archive:
        answers = {name: answer(ask, archive) for name, ask in sample.questions.items()}
        assert all(found is DAMAGED or found == sample.answers[name] for name, found in answers.items())
        verified, extracted = archive.verify(), archive.extract("out")
        answer(archive.stats)
    saved = files_under("out")
    for path in [path for path in saved if path.endswith(".damaged")]:
        assert_is_part(saved.pop(path), path.removesuffix(".damaged"), sample)
    assert saved.items() <= sample.files.items()
    lost = sample.files.keys() - saved.keys()
    assert not verified.ok or (DAMAGED not in answers.values() and not extracted.failed)
    for named in (verified.affected, [path for path, _ in extracted.failed]):
        # A document whose row is lost has no name left, and is known by its neighbour.
        unnamed = [each for each in named if each.startswith("document ")]
        assert len(lost - set(named)) <= len(unnamed)
    # A converted document can lose its text and keep its original.
    assert saved.keys() & set(verified.affected) <= {"s/log.gz"}
    if verified.ok:
        return "harmless"

    if answer(hufindex.compact, "x.huf") is DAMAGED:
        assert verified.affected and Path("x.huf").read_bytes() == image
        return "some lost"
    with hufindex.Archive("x.huf") as archive:
        assert archive.verify().ok and sample.questions["ls"](archive) == sample.answers["ls"]
    return "repaired"


def examine_flips(sample, offsets, chance):
    """Only a flip in the first page may stop a read, and then `repair` must save all."""
    for offset in offsets:
        bit = chance.randrange(8)
        try:
            image = sample.flipped(offset, bit)
            if examine(sample, image) not in ("harmless", "repaired"):
                assert offset < PAGE
                Path("x.huf").write_bytes(image)
                assert hufindex.repair("x.huf", "y.huf", force=True).ok
                saved = contents("y.huf")
                assert saved == contents(sample.path) and saved.items() >= sample.files.items()
        except Exception as error:
            error.add_note(f"after flipping bit {bit} of byte {offset}")
            raise


def test_a_random_flip_loses_nothing(sample, here):
    chance = random.Random(1)
    examine_flips(sample, chance.sample(range(len(sample.image)), FLIPS), chance)


@pytest.mark.parametrize(
    "kind", ["header", "schema", "pointer map", "interior", "leaf header", "cell header", "overflow pointer"]
)
def test_a_flip_in_sqlites_structure_loses_nothing(sample, here, kind):
    chance = random.Random(kind)
    examine_flips(sample, chance.choices(sample.structure_offsets()[kind], k=FLIPS // 14), chance)


@pytest.mark.parametrize("table", ["parity", "documents", "folders", "chunks", "dictionary", "segments"])
def test_a_table_whose_id_is_no_longer_its_key_loses_nothing(sample, here, table):
    """Only a column of exactly the type INTEGER stands for the row's key."""
    definition = sample.image.index(b"CREATE TABLE %b " % table.encode())
    assert sample.image.index(b"INTEGER", definition) < sample.image.index(b",", definition)
    with mock.patch.object(chance := random.Random(), "randrange", return_value=0):  # to INTEGES
        examine_flips(sample, [sample.image.index(b"INTEGER", definition) + 6], chance)


@pytest.mark.parametrize("bit", range(8))
def test_a_false_key_above_the_documents_never_gives_another_document(sample, here, bit):
    """Such a key hides rows from a look-up, though not from a scan."""
    with closing(sqlite3.connect(sample.path)) as database:
        (root,) = database.execute("SELECT rootpage FROM sqlite_master WHERE name = 'documents'").fetchone()
    assert sample.image[(root - 1) * PAGE] == 5
    Path("x.huf").write_bytes(sample.flipped(root * PAGE - 1, bit))
    with hufindex.Archive("x.huf") as archive:
        assert all(answer(get, archive, path) in (DAMAGED, data) for path, data in sample.files.items())


def test_a_flip_in_shared_tables_or_in_a_summary_loses_nothing_and_compact_repairs_it(sample, here):
    with ArchiveFile(sample.path) as file:
        manifest = file.read_manifest()
    extents = distinct_extents(manifest.batches) + manifest.summary_extents()
    for run in [run for extent in extents for run in (extent.dictionary, extent.chunks) if run.size]:
        assert (
            examine(sample, sample.flipped(sample.offset_in_row(run.table, run.first) + 3, 0)) == "repaired"
        )


MANIFEST_START = deflate(b"")[:26]


@pytest.mark.parametrize("text", [MANIFEST_START, b"unixepoch", b"VIEW files AS SEL", b"TABLE manifest ("])
def test_a_flip_in_one_manifest_or_in_a_spare_definition_loses_nothing(sample, here, text):
    assert examine(sample, sample.flipped(sample.image.index(text) + len(text) - 1, 2)) in (
        "repaired",
        "harmless",
    )


def test_a_lost_row_does_not_hide_documents_elsewhere_in_its_batch(here):
    files = write({f"s/name{number:02}": prose(number, 1) for number in range(31)})
    hufindex.build("s")
    with closing(sqlite3.connect("s.huf")) as database, database:
        database.execute("DELETE FROM documents WHERE name = ?", (b"name15",))
        database.execute("DELETE FROM parity")
    with hufindex.Archive("s.huf") as archive:
        unread = [path for path in files if answer(get, archive, path) != files[path]]
        assert answer(get, archive, "s/name15") is DAMAGED
        assert archive.verify().affected == ["document 17, after s/name14"]
    assert set(unread) <= {"s/name14", "s/name15", "s/name16"}


def test_a_truncated_file_gives_what_is_left(sample, here):
    sizes = [72, 100, PAGE, 3 * PAGE, len(sample.image) // 2, len(sample.image) - PAGE, len(sample.image) - 1]
    outcomes = [examine(sample, sample.image[:size]) for size in sizes]
    assert outcomes[0] == "refused" and outcomes[-3] == "some lost" and outcomes[-2:] == ["repaired"] * 2


def test_nothing_is_written_among_damaged_pages(sample, here):
    pointer = sample.structure_offsets()["overflow pointer"][3]
    image = sample.flipped(pointer, 3)
    Path("x.huf").write_bytes(image)
    write({"t/new": b"text"})
    for change in (lambda: hufindex.build("t", "x.huf"), lambda: hufindex.remove("x.huf", "s/large")):
        with pytest.raises(hufindex.DamageError):
            change()
    assert Path("x.huf").read_bytes() == image


def test_a_damaged_document_can_be_removed_and_indexed_again(here):
    files = write({"s/a": prose(1), "s/noise": b"\0" + random.Random(1).randbytes(60_000)})
    hufindex.build("s")
    image = bytearray(Path("s.huf").read_bytes())
    for start in (20_000, 40_000):  # too far apart for parity
        image[image.index(files["s/noise"][start : start + 8])] ^= 1
    Path("s.huf").write_bytes(image)
    with hufindex.Archive("s.huf") as archive:
        assert archive.verify().affected == ["s/noise"]
    hufindex.remove("s.huf", "s/noise")
    hufindex.compact("s.huf")
    hufindex.build("s")
    assert contents("s.huf") == files

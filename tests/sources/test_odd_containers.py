import base64
import io
import locale
import tarfile
import zipfile

import libarchive
import pytest
from source_files import survey

import hufindex
from hufindex.platform.locales import utf8_in_this_thread

# Two files, a and b, packed by `7z a -pX`.
LOCKED_7Z = base64.b64decode(
    "N3q8ryccAASODYixEAAAAAAAAABmAAAAAAAAAP5gcdRA9/d32apW/pTdh9WczRP3AQQGAAEJEAAHCwEAAiQG8QcBElMPssiXGSAZ"
    "p4b0qEGaBUo7UiEhAQABAAwPCwAIDQIJBgoBSZavE7i/ScUAAAUCGQkAAAAAAAAAAAARCQBhAAAAYgAAABUKAQAggKSBIICkgQAA"
)


def seven_zipped(name, content):
    pieces = []
    with (
        utf8_in_this_thread(),
        libarchive.custom_writer(
            lambda data: pieces.append(bytes(data)) or len(data), "7zip", options="compression=copy"
        ) as archive,
    ):
        archive.add_file_from_memory(name, len(content), content)
    return b"".join(pieces)


@pytest.fixture
def stored(tmp_path):
    """Index some files, and give why each path is not searched."""

    def index(files):
        for name, data in files.items():
            (tmp_path / "d" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "d" / name).write_bytes(data)
        hufindex.build(tmp_path / "d", tmp_path / "d.huf")
        with hufindex.Archive(tmp_path / "d.huf") as archive:
            return {each.path[2:]: each.unsearched for each in archive.documents(members=True)}

    return index


def test_a_7z_member_with_a_wrong_checksum_is_not_read(stored):
    damaged = seven_zipped("n.txt", b"pay 100 euros\n").replace(b"100", b"900")
    assert "checksum" in stored({"a.7z": damaged})["a.7z/n.txt"]


def test_every_member_of_a_locked_7z_is_called_locked(stored):
    reasons = stored({"l.7z": LOCKED_7Z})
    assert [reasons[f"l.7z/{name}"].split()[0] for name in "ab"] == ["locked", "locked"]


def test_names_in_a_7z_do_not_depend_on_the_locale(stored):
    data, before = seven_zipped("café.txt", b"otter\n"), locale.setlocale(locale.LC_CTYPE)
    locale.setlocale(locale.LC_CTYPE, "C")
    try:
        assert "a.7z/café.txt" in stored({"a.7z": data})
    finally:
        locale.setlocale(locale.LC_CTYPE, before)


def test_files_with_no_reader_are_named_as_what_they_are(stored):
    data, pages = seven_zipped("n", bytes(range(256))), io.BytesIO()
    with zipfile.ZipFile(pages, "w") as package:
        package.writestr("Index/Document.iwa", b"\0\1")
    files = {
        "a.7z.001": (data[:100], "split"),
        "a.7z.002": (data[100:], "split"),
        "cut.7z": (data[:100], "truncated"),
        "a.pages": (pages.getvalue(), "Apple Pages"),
        "b.key/Index.zip": (pages.getvalue(), "Apple Keynote"),
        "a.HEIC": (b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "HEIC photo"),
    }
    reasons = stored({name: data for name, (data, _) in files.items()})
    assert [name for name, (_, words) in files.items() if words not in reasons[name]] == []


def test_the_times_of_an_incremental_tar_are_no_folder(tmp_path):
    blocks = b""
    for name, kind in ("s/", b"D"), ("s/x", tarfile.REGTYPE):
        header = tarfile.TarInfo(name)
        header.type = kind
        block = bytearray(header.tobuf(tarfile.GNU_FORMAT))
        block[345:369], block[148:156] = b"14700000000\0" * 2, b" " * 8
        block[148:155] = b"%06o\0" % sum(block)
        blocks += block
    (tmp_path / "i.tar").write_bytes(blocks + bytes(1024))
    assert survey(tmp_path / "i.tar") == ({"s": None, "s/x": b""}, [])


def test_the_label_of_a_tar_is_no_member(tmp_path):
    label = tarfile.TarInfo("backup of May")
    label.type = b"V"
    (tmp_path / "i.tar").write_bytes(label.tobuf() + tarfile.TarInfo("s/x").tobuf() + bytes(1024))
    assert survey(tmp_path / "i.tar") == ({"s": None, "s/x": b""}, [])

import gzip
import io
import random
import stat
import tarfile
import tracemalloc
import zipfile

import pytest
import zstandard
from source_files import survey, walked

from hufindex.sources import resolve_source, streams
from hufindex.sources.containers import tars
from hufindex.sources.walk import container_source

NOISE = random.Random(1).randbytes(200_000)


def pack(path, members):
    """A value is a file's bytes, None for a folder, or a tar type and a link's target."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in members.items():
                archive.writestr(name + "/" * (data is None), data or b"")
        return path
    compression = {".gz": "gz", ".tgz": "gz", ".bz2": "bz2", ".xz": "xz"}.get(path.suffix, "")
    with tarfile.open(path, f"w:{compression}") as tar:
        for name, data in members.items():
            header = tarfile.TarInfo(name)
            if isinstance(data, bytes):
                header.size = len(data)
            else:
                header.type, header.linkname = data or (tarfile.DIRTYPE, "")
            tar.addfile(header, io.BytesIO(data) if header.size else None)
    if path.suffix == ".zst":
        path.write_bytes(zstandard.compress(path.read_bytes()))
    return path


@pytest.mark.parametrize("suffix", ["zip", "tar", "tar.gz", "tgz", "tar.bz2", "tar.xz", "tar.zst"])
def test_a_container_is_the_folder_that_it_holds(tmp_path, suffix):
    members = {"proj": None, "proj/b": b"text", "proj/a/noise": NOISE, "proj/empty": None, "proj/nil": b""}
    path = pack(tmp_path / f"old.{suffix}", members)
    assert survey(path) == (members, [])
    assert survey(path, "new")[0]["new/b"] == b"text"


@pytest.mark.parametrize("suffix", ["zip", "tar.gz"])
@pytest.mark.parametrize("names", [["a/x", "b/y"], ["a"], []])
def test_members_without_one_top_folder_go_under_the_stem(tmp_path, suffix, names):
    found, notices = survey(pack(tmp_path / f"old.{suffix}", dict.fromkeys(names, b"x")))
    assert (found, notices) == ({"old": None} | {f"old/{name}": b"x" for name in names}, [])


def test_a_large_tarball_is_named_from_its_start(tmp_path, monkeypatch):
    monkeypatch.setattr(container_source, "LOOK_AHEAD_BYTES", 1000)
    members = {"./proj/a": NOISE, "./a": b"stray"}
    assert survey(pack(tmp_path / "old.tgz", members))[0].keys() == {"old", "old/proj/a", "old/a"}
    found, [notice] = survey(pack(tmp_path / "proj-1.tgz", members))
    assert (found["proj/a"], found["proj/proj-1.tgz/a"], notice.level) == (NOISE, b"stray", "warning")


@pytest.mark.parametrize("suffix", ["zip", "tar"])
def test_names_that_lead_outside_are_made_safe(tmp_path, suffix):
    found, notices = survey(pack(tmp_path / f"c.{suffix}", {"/etc/a": b"1", "../b": b"2", "b": b"3"}))
    assert found == {"c": None, "c/etc/a": b"1", "c/__/b": b"2", "c/b": b"3"}
    assert [notice.level for notice in notices] == ["warning", "warning"]


def test_links_and_special_members_of_a_tar(tmp_path):
    members = {
        "p/a": b"one",
        "p/b": NOISE,
        "p/hard-b": (tarfile.LNKTYPE, "p/b"),
        "p/hard-a": (tarfile.LNKTYPE, "./p/a"),
        "p/soft": (tarfile.SYMTYPE, "../x"),
        "p/lost": (tarfile.LNKTYPE, "p/none"),
        "p/pipe": (tarfile.FIFOTYPE, ""),
    }
    found, notices = survey(pack(tmp_path / "p.tgz", members))
    assert (found["p/hard-a"], found["p/hard-b"], found["p/soft"]) == (b"one", NOISE, b"../x")
    assert [(notice.path, notice.level) for notice in notices] == [
        ("p/lost", "problem"),
        ("p/pipe", "skipped"),
    ]


def test_excluded_folders_of_a_container_are_reported_once(tmp_path):
    names = ["p/.git/a", "p/.git/b", "p/out/a", "p/out/b/c", "p/keep"]
    found, notices = survey(pack(tmp_path / "p.zip", dict.fromkeys(names, b"x")), exclude=("out/",))
    assert (found.keys(), [notice.path for notice in notices]) == ({"p", "p/keep"}, ["p/.git", "p/out"])


@pytest.mark.slow
def test_passes_over_large_members_do_not_multiply(tmp_path, monkeypatch):
    members = {f"p/{number}": b"line\n" * 500_000 for number in range(8)}
    path, expand, passes = pack(tmp_path / "p.tar.zst", members), tars.expand, []
    monkeypatch.setattr(streams, "WHOLE_BYTES", 10)
    monkeypatch.setattr(tars, "expand", lambda *arguments: passes.append(1) or expand(*arguments))
    assert survey(path)[0] == {"p": None} | members
    assert len(passes) < len(members)


@pytest.mark.parametrize("suffix", ["tar", "tar.gz", "tar.xz", "tar.zst"])
def test_a_truncated_tar_gives_what_it_has_and_the_cause(tmp_path, suffix):
    path = pack(tmp_path / f"p.{suffix}", {"p/a": b"whole", "p/b": NOISE})
    path.write_bytes(path.read_bytes()[:170_000])
    found, [notice] = survey(path)
    assert found["p/a"] == b"whole" and "truncated" in found["p/b"].strerror
    assert notice.level == "problem" and "truncated" in notice.message


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:1024], "truncated"),
        (lambda data: data[:1030] + b"?" + data[1031:], "damaged"),
        (lambda data: data + data, "follows the end"),
    ],
)
def test_a_tar_that_stops_between_members_is_a_problem(tmp_path, damage, cause):
    path = pack(tmp_path / "p.tar", {"p/a": b"1", "p/b": b"2"})
    path.write_bytes(damage(path.read_bytes()))
    found, [notice] = survey(path)
    assert found["p/a"] == b"1" and cause in notice.message


def test_a_truncated_zip_is_a_problem(tmp_path):
    path = pack(tmp_path / "p.zip", {"a": NOISE})
    path.write_bytes(path.read_bytes()[:1000])
    found, [notice] = survey(path)
    assert not found and notice.level == "problem" and "truncated" in notice.message


@pytest.mark.parametrize("suffix", ["zip", "tar", "tar.gz"])
@pytest.mark.slow
def test_damage_anywhere_is_reported_or_harmless(tmp_path, suffix):
    path = pack(tmp_path / f"p.{suffix}", {"p/é" + "a" * 100: b"one " * 50, "p/b": b"two"})
    data, generator = path.read_bytes(), random.Random(2)
    for _ in range(300):
        damaged = bytearray(data)
        damaged[generator.randrange(min(len(data), 3000))] ^= 1 << generator.randrange(8)
        path.write_bytes(damaged)
        found, notices = survey(path)
        assert found or notices


def test_a_locked_member_is_a_problem(tmp_path):
    path = pack(tmp_path / "p.zip", {"a": b"secret", "b": b"open"})
    data = bytearray(path.read_bytes())
    data[data.index(b"PK\1\2") + 8] |= 1
    path.write_bytes(data)
    found, [notice] = survey(path)
    assert (found["p/b"], notice.path, notice.level) == (b"open", "p/a", "problem")
    assert "password" in notice.message


@pytest.mark.parametrize(
    ("name", "encoding", "option"),
    [
        ("Grüße.txt", "cp437", None),
        ("Grüße.txt", "utf-8", None),
        ("Отчёт о работе склада.txt", "cp866", None),
        ("倉庫の鍵について.txt", "cp932", None),
        ("я.txt", "cp866", "cp866"),
    ],
)
def test_zip_names_in_code_pages_are_decoded(tmp_path, name, encoding, option):
    raw = name.encode(encoding)
    path = pack(tmp_path / "p.zip", {"#" * len(raw): b"x"})
    path.write_bytes(path.read_bytes().replace(b"#" * len(raw), raw))
    assert survey(path, encoding=option)[0][f"p/{name}"] == b"x"


def test_a_zip_keeps_modes_and_links(tmp_path):
    with zipfile.ZipFile(tmp_path / "p.zip", "w") as archive:
        for name, mode in [("run", stat.S_IFREG | 0o750), ("link", stat.S_IFLNK | 0o777)]:
            info = zipfile.ZipInfo(name)
            info.external_attr = mode << 16
            archive.writestr(info, b"run")
    run, link, _ = walked(tmp_path / "p.zip")
    assert (run.mode, link.kind, link.link_target) == (0o750, "link", b"run")


@pytest.mark.parametrize("suffix", ["zip", "tar"])
def test_new_content_of_the_same_size_and_time_has_a_new_stamp(tmp_path, suffix):
    paths = [pack(tmp_path / f"{word}.{suffix}", {"p/a": word.encode()}) for word in ("one", "two")]
    first, again, second = (next(walked(path)).stamp for path in (paths[0], *paths))
    assert first == again != second


def test_a_file_that_only_has_a_containers_name_is_a_file(tmp_path):
    (tmp_path / "notes.zip").write_text("just text")
    assert resolve_source(tmp_path / "notes.zip").is_file


def test_a_compressed_member_that_is_cut_off_is_not_stored_short(tmp_path):
    path = pack(tmp_path / "p.tar", {"p/a.gz": gzip.compress(NOISE.hex().encode() * 8, 1)})
    path.write_bytes(path.read_bytes()[:1_500_000])
    assert "truncated" in survey(path)[0]["p/a.gz"].strerror


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
@pytest.mark.slow
def test_a_member_is_expanded_no_further_than_it_is_read(tmp_path, method):
    with zipfile.ZipFile(tmp_path / "p.zip", "w", method) as archive:
        archive.writestr("zeros", bytes(12 << 20))
    members = walked(tmp_path / "p.zip")
    member = next(members).opener()
    tracemalloc.start()
    start, (_, peak) = member.read(100), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert start == bytes(100) and peak < 10 << 20
    assert len(member.read()) == (12 << 20) - 100

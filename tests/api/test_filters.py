"""A Filter chooses the same documents in every call that takes one."""

import datetime
import os
import pickle
import random
import shutil
import time

import pytest

import hufindex
from hufindex import Filter
from hufindex.catalog.choosing.file_types import type_of
from hufindex.catalog.choosing.filters import byte_count, period
from hufindex.catalog.choosing.names import NameQuery
from hufindex.catalog.selection import Selection

# The path, its time of modification in the zone of `tokyo`, and its size.
FILES = [
    ("Tax Return 2019.txt", "2019-12-31T23:59:59.999999", 10),
    ("SCAN.HTM", "2020-01-01T00:00", 1024),
    ("Cafe\u0301/東京タワー.md", "2024-02-29T23:59:59", 1025),
    ("src/max_size.c", "2024-03-01T00:00", 1000),
    ("src/max_size.h", "2024-03-14T09:26:53", 2000),
    ("src/Makefile", "2024-03-15T00:00", 10),
    ("logs/app.log.2", "1969-06-01T00:00", 10),
    ("Annual%20Report", "2025-01-01T00:00", 10),
]


@pytest.fixture(scope="module", autouse=True)
def tokyo():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "JST-9")
        time.tzset()
        yield
    time.tzset()


@pytest.fixture(scope="module")
def archive(tmp_path_factory, tokyo):
    folder = tmp_path_factory.mktemp("filters")
    for path, when, size in FILES:
        file = folder / "d" / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(("<p>heron</p>" if path.endswith("HTM") else "heron").ljust(size))
        moment = datetime.datetime.fromisoformat(when)
        seconds = int(moment.replace(microsecond=0).timestamp())
        os.utime(file, ns=(0, seconds * 10**9 + moment.microsecond * 1000))
    hufindex.build(folder / "d", folder / "d.huf", jobs=1)
    with hufindex.Archive(folder / "d.huf") as opened:
        yield opened


@pytest.mark.parametrize(
    ("conditions", "numbers"),
    [
        ({"name": "return TAX"}, [0]),
        ({"name": "ta"}, []),
        ({"name": "café 東京"}, [2]),
        ({"name": "京東"}, []),
        ({"name": "max-size.c"}, [3]),
        ({"name": '"size max"'}, []),
        ({"name": "src NOT h"}, [3, 5]),
        ({"name": "make* OR retrun~"}, [0, 5]),
        ({"name": "tax - return"}, [0]),
        ({"name": "annual report"}, [7]),
        ({"types": "c"}, [3, 4]),
        ({"types": ".c"}, [3]),
        ({"types": ["make", "markdown"]}, [2, 5]),
        ({"types": "html,LOG"}, [1, 6]),
        ({"types": "c", "not_types": "h"}, [3]),
        ({"not_types": "text"}, [1]),
        ({"until": "2019"}, [0, 6]),
        ({"since": "2020", "until": "2024-02"}, [1, 2]),
        ({"since": "2024-03-01", "until": datetime.date(2024, 3, 14)}, [3, 4]),
        ({"since": "2024-03-14T09:26", "until": "2024-03-14 09:26"}, [4]),
        ({"since": "2024-03-14T00:26:53Z", "until": "2024-03-14T00:26:53+00:00"}, [4]),
        ({"since": "0001", "until": "9999"}, range(8)),
        ({"until": "1d"}, range(8)),
        ({"since": "1d"}, []),
        ({"min_size": "1kB", "max_size": "1k"}, [1, 3]),
        ({"max_size": 0}, []),
        ({"name": "src", "types": "c", "since": "2024-03-02", "min_size": 11, "present": True}, [4]),
    ],
)
def test_every_call_chooses_alike(archive, tmp_path, conditions, numbers):
    wanted = sorted(f"d/{FILES[number][0]}" for number in numbers)
    chosen = pickle.loads(pickle.dumps(Filter(**conditions)))
    assert [document.path for document in archive.documents(filter=chosen)] == wanted
    for pattern in {}, {"regex": True}:
        assert [match.path for match in archive.search("heron", filter=chosen, **pattern)] == wanted
    assert sorted(each.document.path for each in archive.rank("heron", filter=chosen).results) == wanted
    assert archive.explain("heron", filter=chosen).documents == len(wanted)
    if wanted:
        with open(os.devnull, "wb") as nowhere:
            assert archive.extract_tar(nowhere, filter=chosen).documents == len(wanted)


def test_the_types_of_documents_divide_them(archive):
    documents = list(archive.documents())
    assert sorted(map(type_of, documents)) == ["c", "h", "htm", "log", "md", "text", "text", "txt"]
    for kind in map(type_of, documents):
        found = archive.documents(filter=Filter(types=f".{kind}"))
        assert [each.path for each in found] == [each.path for each in documents if type_of(each) == kind]


def test_a_selection_keeps_its_times_in_another_zone(archive, monkeypatch):
    sent = pickle.dumps(Selection(["*.txt"], Filter(until="2019")))
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "XXX-14")
        time.tzset()
        received = pickle.loads(sent)
    time.tzset()
    assert [each.path for each in received.keep(None, list(archive.documents()))] == [f"d/{FILES[0][0]}"]


@pytest.mark.parametrize(
    "conditions",
    [
        *({"since": when} for when in ("soon", "24", "2024-13", "2023-02-29", "7m", "2024-03T10", "-1d", "")),
        *({"min_size": size} for size in ("big", -1, "1q", "", "1.2.3k")),
        *({"types": name} for name in ("", ".", "src/*.c")),
        *({"name": words} for words in ("...", "a NEAR/2 b", "a OR")),
        {"since": "2025", "until": "2024"},
        {"min_size": 2, "max_size": 1},
    ],
)
def test_a_malformed_condition_is_refused_at_once(conditions):
    with pytest.raises(hufindex.Error):
        Filter(**conditions)


def test_sizes_and_ages():
    assert [byte_count(size) for size in ("7", "10k", "1.5M", "2 MB", "1GiB")] == [
        7,
        10240,
        3 << 19,
        2 * 10**6,
        1 << 30,
    ]
    before = time.time_ns()
    assert before <= period("2w")[0] + 14 * 86_400 * 10**9 <= time.time_ns()
    assert period("yesterday")[1] + 1 == period("today")[0]


def test_a_filter_is_a_value():
    assert (Filter(types="PDF"), hash(Filter(max_size="1k"))) == (
        Filter(types=["pdf"]),
        hash(Filter(max_size=1024)),
    )
    assert (bool(Filter(name=" ")), bool(Filter(max_size=0))) == (False, True)
    with pytest.raises(AttributeError):
        Filter().name = "tax"


def test_a_path_matches_as_the_same_text_would(workshop):
    chance = random.Random(1)
    paths = ["".join(chance.choices("aabbÁßSйи東 _./-", k=chance.randint(1, 9))) for _ in range(150)]
    queries = [
        "a",
        "ab",
        "ss",
        "á*",
        "*b",
        "a*b*a",
        "bab~",
        "abab~2",
        "й",
        "и*",
        "東",
        '"a b"',
        "a NOT b",
        "b OR ab",
    ]
    with workshop({f"{number:03}": path for number, path in enumerate(paths)}) as (_, archive):
        for query in queries:
            as_text = [int(each.path[2:]) for each in archive.search(query).documents()]
            assert NameQuery(query).select([path.encode() for path in paths]) == as_text != [], query


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("dump-2025-03-14T09.26.53Z.sql", "2025-03-14"),
        ("host_10.0.7.1.log", "10.*.7.*"),
        ("서울에서.txt", "서울"),
        ("Caf%C3%A9.pdf", "cafe"),
        ("d\u02bcArc Ver\xadtrag", "d'arc vertrag"),
        ("caf\udce9", "café"),
    ],
)
def test_a_name_is_found_as_a_person_would_type_it(path, words):
    assert NameQuery(words).select([b"other", os.fsencode(path), b"more"]) == [1]


def present(shop):
    with shop.open() as archive:
        paths = [document.path for document in archive.documents(filter=Filter(present=True))]
        assert [match.path for match in archive.search("heron", filter=Filter(present=True))] == paths
        return paths, archive.presence().out_of_reach


def test_a_deleted_file_is_gone_and_an_unmounted_folder_is_not(workshop):
    with workshop({"a": "heron", "b/c": "heron", "e": "heron"}) as (shop, _):
        source = shop.folder / "d"
        shutil.rmtree(source / "b")
        assert present(shop) == (["d/a", "d/e"], [])
        source.rename(shop.folder / "disk")
        assert present(shop) == (["d/a", "d/b/c", "d/e"], [os.path.realpath(source)])
        source.mkdir()
        (source / ".DS_Store").touch()
        assert present(shop) == (["d/a", "d/b/c", "d/e"], [os.path.realpath(source)])


def test_a_source_is_gone_if_another_shows_that_this_is_its_machine(workshop):
    with workshop({"a": "heron"}) as (shop, _):
        (shop.folder / "other.txt").write_text("heron")
        hufindex.build(shop.folder / "other.txt", shop.path, jobs=1)
        shutil.rmtree(shop.folder / "d")
        assert present(shop) == (["other.txt"], [])


def test_a_list_of_archives_is_read_as_a_folder_is(workshop, monkeypatch):
    with workshop({"a": "heron", "b": "heron"}) as (one, _), workshop({"b": "egret heron"}) as (two, _):
        monkeypatch.chdir(one.folder)
        with hufindex.Archive(["d.huf", two.folder, one.path]) as both:
            monkeypatch.chdir("/")
            labels = [document.label.decode() for document in both.search("heron").documents()]
            assert labels == ["d/a", f"{two.path}:d/b", "d.huf:d/b"]
            assert [both.lines(label) for label in labels] == [["heron"], ["egret heron"], ["heron"]]
        with (
            hufindex.Archive([one.path, "absent.huf"]) as partly,
            pytest.raises(hufindex.ArchiveError, match="absent"),
        ):
            list(partly.search("heron"))

"""Equal, moved and grown files cost only what is new, and are found and restored like any other."""

import os
import random
import re
from unittest import mock

import pytest
from reference import reader

import hufindex
from hufindex.builder.dedup import candidates
from hufindex.builder.encode import batching
from hufindex.store.format.manifest import distinct_extents
from hufindex.store.read.snapshot import ArchiveFile

BLOCK = 256


def prose(seed, lines):
    choose = random.Random(seed)
    return "".join(" ".join(f"w{choose.randrange(300)}" for _ in range(6)) + "\n" for _ in range(lines))


def stored(shop):
    """The bytes of text, and of originals, that the archive has encoded."""
    with ArchiveFile(str(shop.path)) as file:
        batches = file.read_manifest().batches
    sizes = dict.fromkeys((extent.first for extent in distinct_extents(batches)), 0)
    for batch in batches:
        for entry in batch.segments:
            sizes[entry.extent.first] = max(sizes[entry.extent.first], entry.text_size)
        sizes |= {pack.extent.first: pack.original_size for pack in batch.packs}
    return sum(sizes.values())


def compact(shop, **options):
    with mock.patch.object(batching, "LIMITS", shop.limits):
        hufindex.compact(shop.path, jobs=1, **options)


def move(shop, old, new):
    os.renames(shop.folder / "d" / old, shop.folder / "d" / new)
    shop.files = {re.sub(f"^d/{old}", f"d/{new}", path): data for path, data in shop.files.items()}


def assert_whole(shop, archive, words=("w7", "heron")):
    assert {each.path: b"".join(archive.read(each)) for each in archive.documents()} == shop.files
    assert archive.verify().faults == []
    texts = {path: data.decode() for path, data in sorted(shop.files.items()) if b"\0" not in data}
    for word in words:
        lines = [
            (path, number, line)
            for path, text in texts.items()
            for number, line in enumerate(text.split("\n"), 1)
            if word in line.split()
        ]
        for search in (archive.search(word), archive.search(rf"\b{word}\b", regex=True)):
            assert [(each.path, each.line_number, each.line) for each in search] == lines
        assert archive.rank(word).total == len({path for path, _, _ in lines})
        counts = [each.count for each in archive.words(word)]
        assert sum(counts) == sum(line.split().count(word) for _, _, line in lines)
    for path, text in texts.items():
        document = archive.document(path)
        assert (document.lines, document.words) == (len(text.splitlines()), len(text.split()))


FOLDER = {f"a/{number}.txt": prose(number, 8) for number in range(6)}
FOLDER["a/noise.bin"] = b"\0" + random.Random(1).randbytes(3000)
WEIGHT = sum(map(len, FOLDER.values()))
COPY = {name.replace("a/", "b/"): content for name, content in FOLDER.items()}


def test_a_folder_and_its_copy_are_stored_once_in_one_run(workshop):
    with workshop(FOLDER | COPY, block_size=BLOCK) as (shop, archive):
        assert stored(shop) == WEIGHT
        assert_whole(shop, archive)
        assert archive.document("d/b/3.txt").bit_offset == archive.document("d/a/3.txt").bit_offset > 0
        assert archive.folder("d").folders == ["d/a/", "d/b/"]
        live = reader.Archive(shop.path).live()
        assert {path: live[path.encode()].original for path in shop.files} == shop.files


def test_a_moved_folder_outlives_its_old_name(workshop):
    with workshop(FOLDER | {"other.txt": "secret heron\n"}, block_size=BLOCK) as (shop, archive):
        before = stored(shop)
        move(shop, "a", "z")
        shop.index({}, prune=True)
        assert stored(shop) == before
        assert_whole(shop, archive)
        shop.remove("d/other.txt")
        compact(shop)
        assert stored(shop) == WEIGHT
        assert_whole(shop, archive)


def test_copies_in_another_order_keep_path_order(workshop):
    files = {f"a/{number}": prose(number, 30) for number in range(5)}
    with workshop(files, block_size=BLOCK) as (shop, archive):
        shop.index({f"b/{4 - number}": prose(number, 30) for number in range(5)})
        assert stored(shop) == sum(map(len, files.values()))
        assert_whole(shop, archive)


def test_compaction_finds_what_was_stored_twice(workshop):
    with mock.patch.object(candidates.DuplicateCandidates, "meet", return_value=False):
        context = workshop(FOLDER | COPY, block_size=BLOCK)
        shop, archive = context.__enter__()
    try:
        assert stored(shop) == 2 * WEIGHT
        compact(shop)
        assert stored(shop) == WEIGHT
        assert_whole(shop, archive)
    finally:
        context.__exit__(None, None, None)


def test_the_bytes_decide(workshop):
    text = "<p>" + prose(1, 100)
    with workshop({"a": text, "b": text[:-2] + "x\n", "c.html": text}, block_size=BLOCK) as (shop, archive):
        shop.index(
            {"a": text.replace("\n", " ", 50).replace(" ", "\n", 1) + "heron\n", "e": text[:-9] + "y" * 20}
        )
        assert {each.path: b"".join(archive.read(each)) for each in archive.documents()} == shop.files
        assert archive.document("d/c.html").lines == 1
        assert archive.verify().ok


@pytest.mark.parametrize("segment_size", [1 << 20, 2000])
@pytest.mark.slow
def test_a_log_grows_and_is_rotated(workshop, segment_size):
    log = prose(1, 200) + "her"
    with workshop(
        {"app.log": log, "a": "w7\n", "z": "w7\n"}, block_size=BLOCK, segment_size=segment_size
    ) as (
        shop,
        archive,
    ):
        versions = [log]
        for day in range(3):
            versions.append(log := log + "on w1\nw2 " + prose(day + 2, 10) + "her")
            shop.index({"app.log": log})
        versions.append(log := log + "on\n")
        shop.index({"app.log.1": log, "app.log": "new\n"})
        for _ in range(2):
            assert stored(shop) < len(log) + 100
            assert_whole(shop, archive)
            assert len(list(archive.search('"heron w1 w2"'))) == 6
            earlier = [b"".join(archive.read("d/app.log", previous=back)).decode() for back in (4, 3, 2, 1)]
            assert earlier == versions[:4]
            assert reader.Archive(shop.path).live()[b"d/app.log.1"].original == log.encode()
            compact(shop)
        compact(shop, drop_old=True)
        assert stored(shop) == len(log) + len("w7\nw7\nnew\n")
        assert_whole(shop, archive)


def test_a_phrase_runs_from_the_old_part_into_the_new(workshop):
    log = prose(1, 100) + "grey\n"
    with workshop({"log": log}, block_size=BLOCK) as (shop, archive):
        shop.index({"log": log + "heron\n"})
        assert stored(shop) == len(log) + 6
        assert [match.line_number for match in archive.search('"grey heron"')] == [101, 102]


def test_numbers_are_found_in_a_log_that_has_grown(workshop):
    choose = random.Random(1)
    numbers = [choose.randrange(10**8, 10**9) for _ in range(23000)]
    log, other = (
        "".join(f"request {each} done\n" for each in some) for some in (numbers[:20000], numbers[20000:])
    )
    with workshop({"a.log": log, "b.log": other}) as (shop, archive):
        shop.index({"a.log": log + "request 5 done\n"})
        assert stored(shop) < 1.5 * len(log)
        for line in 1, 10_000, 20_000:
            for query in f"{numbers[line - 1]}", f'"request {numbers[line - 1]}"':
                assert [(each.path, each.line_number) for each in archive.search(query)] == [
                    ("d/a.log", line)
                ]
        assert len(list(archive.search("14*"))) == sum(str(each).startswith("14") for each in numbers)


@pytest.mark.slow
def test_a_binary_file_grows(workshop):
    data = b"\0" + random.Random(2).randbytes(5000)
    with workshop({"a.bin": data[::-1], "b.bin": data, "c.bin": data[1:] + b"\0"}, block_size=BLOCK) as (
        shop,
        archive,
    ):
        before = stored(shop)
        for more in (b"12345", b"678"):
            shop.index({"b.bin": (data := data + more)})
        for _ in range(2):
            assert stored(shop) == before + 8
            assert_whole(shop, archive)
            assert b"".join(archive.read("d/b.bin", 4990, 5007)) == data[4990:5007]
            compact(shop)


def test_very_many_copies_of_one_file_make_few_batches(workshop):
    with workshop({f"{number:03}": prose(1, 6) for number in range(200)}, block_size=BLOCK) as (
        shop,
        archive,
    ):
        with ArchiveFile(str(shop.path)) as file:
            assert len(file.read_manifest().batches) < 20
        assert archive.rank(prose(1, 1).split()[0]).total == 200


@pytest.mark.parametrize("seed", range(int(os.environ.get("HUFINDEX_TEST_HISTORIES", "2"))))
@pytest.mark.slow
def test_any_history_of_copies_moves_and_growth(workshop, seed):
    choose = random.Random(seed)
    limits = {"block_size": choose.choice([64, BLOCK]), "segment_size": choose.choice([3000, 1 << 20])}
    with workshop({f"f{number}": prose(number, 40) for number in range(3)}, **limits) as (shop, archive):
        for step in range(10):
            path = choose.choice(sorted(shop.files))
            name, data, fresh = path.removeprefix("d/"), shop.files[path], f"{choose.choice('agz')}{step}x"
            match choose.choice(["copy", "move", "grow", "grow", "fork", "remove", "compact"]):
                case "copy":
                    shop.index({fresh: data})
                case "move":
                    move(shop, name, fresh)
                    shop.index({}, prune=True)
                case "grow" | "fork" as kind:
                    more = choose.choice(["n", " heron", prose(step, 5)]).encode()
                    shop.index({name if kind == "grow" else fresh: data + more})
                case "remove" if len(shop.files) > 1:
                    shop.remove(path)
                case _:
                    compact(shop, drop_old=choose.random() < 0.5)
            assert_whole(shop, archive, ["w7"])


@pytest.mark.slow
def test_a_page_is_compressed_against_its_own_text(workshop):
    choose = random.Random(3)
    page = "<html><body>" + "".join(f"<p>{choose.randbytes(40).hex(' ', 4)}</p>" for _ in range(500))
    with workshop({"a.txt": "first\n", "b.html": page}) as (shop, archive):
        parts = archive.stats().parts
        assert parts["originals"] < parts["text"] / 2
        assert b"".join(archive.read("d/b.html")) == page.encode()
        assert reader.Archive(shop.path).live()[b"d/b.html"].original == page.encode()

"""Any document, and any part of one, comes back as it went in."""

import io
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import texts

from hufindex.store.segments.segment import Segment

any_bytes = st.binary() | texts.texts | st.builds(bytes.__mul__, st.binary(max_size=6), st.integers(0, 1000))
fewer = settings(max_examples=settings().max_examples // 6)


def check_byte_ranges(archive, path, original, rng, places=()):
    assert b"".join(archive.read(path)) == original
    starts = [0, 1, 2, 3, len(original), len(original) + 5, *places]
    for start in starts + [rng.randint(0, len(original)) for _ in range(6)]:
        stop = start + rng.choice([0, 1, 2, 50, 3000])
        assert b"".join(archive.read(path, start, stop)) == original[start:stop], (path, start, stop)


def check_line_ranges(archive, path, text, rng):
    lines = texts.lines_of(text)
    assert archive.document(path).lines == len(lines)
    assert archive.lines(path) == [line.decode() for _, line, _ in lines]
    for first in [1, len(lines) or 1, len(lines) + 1, *(rng.randint(1, len(lines) + 1) for _ in range(6))]:
        last = first + rng.choice([0, 0, 1, 40])
        expected = b"".join(line + ending for _, line, ending in lines[first - 1 : last])
        assert b"".join(archive.text(path, first, last)) == expected, (path, first, last)


@fewer
@given(st.dictionaries(texts.names, any_bytes, min_size=1), texts.limits, texts.seeds)
def test_any_bytes_and_any_range_of_them_come_back(workshop, files, limits, seed):
    with workshop(files, **limits) as (shop, archive):
        assert not archive.extract(shop.folder / "out").failed
        for path, original in shop.files.items():
            assert (shop.folder / "out" / path).read_bytes() == original
            check_byte_ranges(archive, path, original, random.Random(seed))
        assert archive.verify().ok


@fewer
@given(texts.folders, texts.limits, texts.seeds)
def test_any_range_of_lines_is_the_slice(workshop, files, limits, seed):
    with workshop(files, **limits) as (shop, archive):
        for path, original in shop.files.items():
            check_line_ranges(archive, path, original, random.Random(seed))


def long_text(vocabulary, line_end):
    """Long enough to pass two of the checkpoints that tie the text to the original."""
    rng = random.Random(1)
    return "".join(" ".join(rng.choices(vocabulary, k=9)) + line_end for _ in range(6000))


WIDE = ["kite", "café", "图书馆", "🚀", "κήπος", "the"]
WESTERN = ["le", "café", "était", "fermé", "très", "“déjà”", "garçon"]
JAPANESE = ["これは", "東京の", "図書館です", "ありがとう", "kite"]


@pytest.mark.parametrize("segment_size", [1 << 24, 100_000])
@pytest.mark.parametrize(
    ("encoding", "mark", "vocabulary", "line_end"),
    [
        ("utf-8", "\ufeff", WIDE, "\n"),
        ("utf-8", "", WIDE, "\r"),
        ("utf-16-le", "\ufeff", WIDE, "\r\n"),
        ("utf-16-be", "\ufeff", WIDE, "\r"),
        ("utf-32-le", "\ufeff", WIDE, "\n"),
        ("cp1252", "", WESTERN, "\r\n"),
        ("shift_jis", "", JAPANESE, "\n"),
    ],
    ids=lambda value: ascii(value) if isinstance(value, str) else "",
)
@pytest.mark.slow
def test_ranges_of_other_encodings(workshop, segment_size, encoding, mark, vocabulary, line_end):
    text = long_text(vocabulary, line_end)
    original = (mark + text).encode(encoding)
    options = {} if encoding.startswith("utf") else {"encoding": encoding}
    with workshop({"a": original}, options=options, segment_size=segment_size, block_size=4000) as (
        _,
        archive,
    ):
        checkpoints = archive.document("d/a").details.get("checkpoints", [])[1::2]
        places = [max(0, place + step) for place in checkpoints for step in range(-2, 7)]
        check_byte_ranges(archive, "d/a", original, random.Random(2), places)
        check_line_ranges(archive, "d/a", text.encode(), random.Random(3))


@pytest.mark.parametrize("segment_size", [1 << 24, 300_000])
def test_ranges_of_binary_files_that_share_or_span_packs(workshop, segment_size):
    rng = random.Random(4)
    files = {
        name: b"\0\1\0\0" + rng.randbytes(size) for name, size in [("a", 70), ("b", 1_400_000), ("c", 9)]
    }
    with workshop(files, segment_size=segment_size) as (shop, archive):
        for path, original in shop.files.items():
            check_byte_ranges(archive, path, original, rng, range(65_400, len(original), 65_536))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_an_open_document_seeks_like_a_file(workshop, encoding):
    original, rng = long_text(WIDE, "\n")[:30_000].encode(encoding), random.Random(5)
    with workshop({"a": original}, segment_size=9000, block_size=500) as (_, archive):
        model = io.BytesIO(original)
        with archive.open("d/a") as file:
            for _ in range(60):
                seek = rng.choice(
                    [
                        (rng.randint(0, len(original) + 9), 0),
                        (rng.randint(0, 99), 1),
                        (-rng.randint(0, 99), 2),
                    ]
                )
                size = rng.choice([0, 1, 100, 20_000, -1])
                assert file.seek(*seek) == model.seek(*seek)
                assert (file.read(size), file.readline()) == (model.read(size), model.readline())
                assert file.tell() == model.tell()
        with pytest.raises(ValueError, match="closed"):
            file.read()


@pytest.mark.parametrize("segment_size", [1 << 24, 20_000])
def test_only_the_blocks_that_hold_a_range_are_decoded(workshop, monkeypatch, segment_size):
    decoded = []
    block_text = Segment.block_text
    monkeypatch.setattr(Segment, "block_text", lambda *asked: decoded.append(asked) or block_text(*asked))
    original = "".join(f"line {number}\n" for number in range(1, 10_000))
    with workshop({"a": original}, segment_size=segment_size, block_size=1000) as (_, archive):
        for number in range(1, 10_000, 331):
            decoded.clear()
            assert archive.lines("d/a", number, number) == [f"line {number}"]
            assert 1 <= len(decoded) <= 2
            decoded.clear()
            assert b"".join(archive.read("d/a", 9 * number, 9 * number + 1)) == original[9 * number].encode()
            assert len(decoded) == 1

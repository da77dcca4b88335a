"""The plain reader, which follows docs/internals/format.md, reads what hufindex writes."""

import codecs
import gzip
import json
import os
import random
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from hashlib import sha256
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from reference import reader, texts, words
from reference.reader_bits import CorruptError
from reference.reader_segment import WORD, Segment, measure

import hufindex
from hufindex import codec

documents = st.lists(st.binary(max_size=40) | texts.texts, min_size=1, max_size=4).map(tuple)
block_sizes = st.sampled_from([64, 1, 700, 65536])
MANY_PAGES = b" ".join(b"%s%d" % (case, n) for n in range(300) for case in (b"ab", b"Ab", b"AB", b"aB"))


def position_after(text):
    return measure(text, len(words.split(words.decode(text))))


def test_the_reader_imports_nothing_of_hufindex():
    check = "import sys, reference.reader; assert 'hufindex' not in sys.modules"
    subprocess.run([sys.executable, "-c", check], cwd=Path(__file__).parents[1], check=True)


@settings(max_examples=50)
@given(documents, block_sizes, st.booleans())
@example((b"",), 64, True)
@example((b"a " * 5000, MANY_PAGES), 700, True)
def test_texts_and_their_bits_are_where_the_encoder_says(originals, block_size, finished):
    finished = finished or not originals[-1]
    sections, extents, _ = codec.encode(originals, finished, block_size)
    segment = Segment(sections)
    assert segment.texts() == [*originals, *[b""] * finished]
    assert segment.bit_ranges()[: len(originals)] == [extent[1:] for extent in extents]


@settings(max_examples=30)
@given(texts.texts, st.sampled_from([64, 700]))
@example(MANY_PAGES, 64)
def test_the_tables_describe_the_blocks(text, block_size):
    segment = Segment(codec.encode((text,), True, block_size)[0])
    key_of = {word: words.fold(words.decode(segment.spellings[word])).encode() for word in segment.blocks_of}
    blocks_of_key = {key: set() for key in key_of.values()}
    for number, block in enumerate(segment.blocks):
        inside = segment.words_in(block)
        assert (block.first_word, block.last_word) == ((inside[0], inside[-1]) if inside else (-1, -1))
        before = measure(text[: block.start.offset], block.start.word)
        assert block.start == before
        assert text.startswith(block.texts[0], block.start.offset)
        assert block.opaque or not words.TERMINAL_ESCAPE.search(words.decode(block.texts[0]))
        for word in inside:
            blocks_of_key[key_of[word]].add(number)
    for word, blocks in segment.blocks_of.items():
        assert set(blocks) >= blocks_of_key[key_of[word]]

    pages = [page for page in segment.pages if page.level == WORD]
    keys = [key_of[word] for page in pages for word in page.tokens]
    assert keys == sorted(keys)
    for before, page in pairwise(pages):
        last, first = key_of[before.tokens[-1]], key_of[page.tokens[0]]
        assert last < page.key <= first or last == page.key == first


@settings(max_examples=12)
@given(texts.folders, texts.texts, texts.limits)
def test_an_updated_archive_is_read_whole(workshop, files, new_text, limits):
    changed, removed, *_ = files
    with workshop(files, **limits | {"block_size": max(limits["block_size"], 24)}) as (shop, _):
        shop.index({changed: new_text + b"."})
        shop.remove(f"d/{removed}")
        archive = reader.Archive(shop.path)
    live = {path.decode(): document for path, document in archive.live().items() if document.kind == "file"}
    assert {path: document.original for path, document in live.items()} == shop.files
    for batch in archive.batches:
        for document in batch.documents:
            row, end = document.row, position_after(document.text)
            assert row["lines"] == end.line + (end.column > 0)
            assert row["words"] == end.word
        counts = [each.row["words"] for each in batch.documents if each.state == "live" and each.row["words"]]
        assert (batch.live_texts, batch.live_words) == (len(counts), sum(counts))
        for segment in batch.segments[1:]:
            start = segment.blocks[0].start
            assert start == position_after(batch.documents[0].text[: start.offset])


def test_originals_come_back_by_every_method(workshop):
    prose = "Le cœur déçu mais l'âme plutôt naïve, il rêva d'être à la fenêtre en été.\n"
    files = {
        "plain": prose.encode(),
        "wide": codecs.BOM_UTF16_LE + (prose * 4000).encode("utf-16-le"),
        "marked": codecs.BOM_UTF8 + prose.replace("\n", "\r").encode(),
        "western": (prose * 20).encode("cp1252"),
        "notes.gz": gzip.compress(b"red kite"),
        "zeros": bytes(reader.FRAME + 5),
    }
    with workshop(files) as (shop, _):
        os.symlink("plain", shop.folder / "d/link")
        shop.index({})
        archive = reader.Archive(shop.path)
    found = {path.decode().removeprefix("d/"): document for path, document in archive.live().items()}
    assert {name: found[name].original for name in files} == files
    methods = [found[name].details.get("restore", "text") for name in files]
    assert methods == ["text", "encoded", "encoded", "encoded", "kept", "kept"]
    assert (found["link"].kind, found["link"].original) == ("link", b"plain")
    wide = found["wide"]
    text_offset, offset = wide.details["checkpoints"][-2:]
    assert archive.encode(wide.text[text_offset:], wide.details) == files["wide"][2 + offset :]


def test_a_text_only_document_has_text_and_no_original(workshop):
    with workshop({"notes.gz": gzip.compress(b"red kite")}, options={"text_only": True}) as (shop, _):
        notes = reader.Archive(shop.path).live()[b"d/notes.gz"]
    assert (notes.text, notes.original) == (b"red kite", None)


def lose(path, *rows):
    with closing(sqlite3.connect(path)) as database, database:
        for each in rows:
            assert database.execute(f"DELETE FROM {each}").rowcount


@pytest.mark.parametrize("table", ["dictionary", "chunks", "documents", "folders"])
def test_parity_and_the_spare_manifest_stand_in_for_lost_rows(workshop, table):
    text = random.Random(1).randbytes(6000).hex(" ", 20).encode()
    with workshop({"hex": text, "more": "words"}) as (shop, _):
        lose(shop.path, "manifest", f"{table} WHERE id = (SELECT min(id) FROM {table})")
        assert reader.Archive(shop.path).live()[b"d/hex"].original == text
        lose(shop.path, "parity")
        with pytest.raises(CorruptError, match="lost"):
            reader.Archive(shop.path)


@pytest.mark.parametrize("is_mixed", [False, True])
def test_format_1_is_read_alone_and_beside_the_latest(tmp_path, is_mixed):
    frozen = Path(__file__).parents[1] / "frozen/format-1.huf"
    path = shutil.copy(frozen, tmp_path)
    digests = {
        name: file["sha256"] for name, file in json.loads(frozen.with_suffix(".json").read_text()).items()
    }
    if is_mixed:
        (tmp_path / "new").write_bytes(b"more words")
        hufindex.build(tmp_path / "new", path)
        digests["new"] = sha256(b"more words").hexdigest()
    lose(path, "chunks WHERE id = 1")
    archive = reader.Archive(path)
    files = [each for each in archive.live().values() if each.kind == "file"]
    assert {os.fsdecode(each.path): sha256(each.original).hexdigest() for each in files} == digests
    assert archive.format == (3 if is_mixed else 1)

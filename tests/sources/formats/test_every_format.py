import random

import documents
import pytest

from hufindex.sources.formats import convert, detect

FORMATS = ["pdf", "docx", "pptx", "xlsx", "odt", "epub", "rtf", "html", "eml", "mbox"]


@pytest.mark.parametrize("format", FORMATS)
def test_text_comes_back_a_paragraph_a_line(format, lines):
    paragraphs = ["Müsli & <oats> {raw}", "倉庫 сыр 😀"]
    data = getattr(documents, format)("\n".join(paragraphs))
    assert detect(f"a.{format}".encode(), data[:8192]) == format
    assert lines(format, data)[-2:] == paragraphs


@pytest.mark.parametrize("format", [format for format in FORMATS if format != "pdf"])
def test_soft_hyphens_vanish(format, lines):
    assert lines(format, getattr(documents, format)("mar\xadmalade"))[-1] == "marmalade"


@pytest.mark.parametrize("format", ["pdf", "docx", "pptx", "xlsx", "odt", "epub", "rtf"])
def test_half_a_document_is_called_corrupt(format):
    data = getattr(documents, format)("otter pond " * 20)
    assert convert(format, data[: len(data) // 2]).problem.startswith("corrupt")


@pytest.mark.parametrize("format", FORMATS)
def test_damage_gives_well_formed_results(format):
    rng = random.Random(1)
    data = getattr(documents, format)("otter pond\nred kite")
    for _ in range(40):
        damaged = bytearray(data)
        for _ in range(3):
            damaged[rng.randrange(len(data))] = rng.randrange(256)
        converted = convert(format, bytes(damaged))
        assert converted.text.decode()[-1:] in ("", "\n")
        assert all(1 <= start <= converted.text.count(b"\n") for start in converted.page_starts)
        assert (converted.problem or "").isprintable()

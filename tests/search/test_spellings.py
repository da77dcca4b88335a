"""Words are found as programs write them into plain text."""

import html
import json
from html.entities import codepoint2name
from itertools import product

import pytest

from hufindex.query.parser import parse
from hufindex.query.spellings import spellings

PHRASES = [
    *("AT&T", "don't", "don’t", "café", "École", "Kraków", "Łódź", "María", "aquí", "voilà", "Straße"),
    *("привет", "шкаф", "图书馆", "🎉", "Tom & Zoë's café", "<b>bold", 'say "hi"', "Ærø"),
]
# So many separators that they fill several pages of the dictionary.
SIGNS = "".join(f"w{''.join(signs)}w{''.join(signs)}\n" for signs in product("!#$&(-;<=@[|", repeat=3))
OFFERS = {"cafe": "café", "ecole": "École", "lodz": "Łódź", "strasse": "Straße", '"x maria"': '"x María"'}
WRITERS = {
    "escaped": html.escape,
    "xml": lambda text: html.escape(text).replace("&#x27;", "&apos;"),
    "decimal": lambda text: html.escape(text, False).encode("ascii", "xmlcharrefreplace").decode(),
    "hex": lambda text: "".join(c if c.isascii() and c not in "&<>'" else f"&#x{ord(c):X};" for c in text),
    "named": lambda text: "".join(
        f"&{codepoint2name[ord(c)]};" if ord(c) in codepoint2name else c for c in text
    ),
    "latin": lambda text: text.encode().decode("latin-1"),
    "windows": lambda text: "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in text.encode()),
    "bytes": lambda text: "".join(
        f"\\xc{2 + b // 0xC0}\\x{b & 0xBF:02x}" if b > 0x7F else chr(b) for b in text.encode()
    ),
    "chat": lambda text: json.dumps(text.encode().decode("latin-1")),
}


@pytest.fixture(scope="module")
def archive(workshop):
    files = {name: "".join(f"x {write(each)} y\n" for each in PHRASES) for name, write in WRITERS.items()}
    with workshop(files | {"signs": SIGNS, "others": "aqua tao sa 233 amp\nAT T\n"}) as (_, opened):
        yield opened


def places(archive, query, **options):
    return {(match.path[2:], match.line_number) for match in archive.search(query, **options)}


@pytest.mark.parametrize("phrase", PHRASES)
def test_a_phrase_is_found_however_it_was_written(archive, phrase):
    query = '"x {} y"'.format(phrase.replace('"', '\\"'))
    expected = {(name, PHRASES.index(phrase) + 1) for name in WRITERS}
    assert places(archive, query, case_sensitive=True) >= expected
    assert places(archive, query.lower()) >= expected


def test_case_counts_only_when_asked(archive):
    assert len(places(archive, "école")) == len(places(archive, "Éco*")) == len(WRITERS)
    assert places(archive, "école", case_sensitive=True) == set()


@pytest.mark.parametrize("query", ["aquí", "tú", "sí", "é", "AT&T"])
def test_a_spelling_is_not_taken_for_a_plain_word(archive, query):
    assert not list(archive.search(query, globs=["others"]))


def test_the_whole_spelling_is_marked(archive):
    [match] = archive.search("Kraków", globs=["decimal"])
    assert [match.line[start:end] for start, end in match.spans] == ["Krak&#243;w"]


def test_a_plain_word_has_no_other_spelling():
    assert spellings(parse('"red kite"'), exact=False) == []


@pytest.mark.parametrize("writer", ["decimal", "hex", "named", "latin", "windows", "chat"])
def test_a_word_typed_without_its_accents_is_offered_with_them(workshop, writer):
    with workshop({"a": WRITERS[writer]("x María, Straße\nŁódź <café> École\n")}) as (_, opened):
        for typed, offered in OFFERS.items():
            assert not places(opened, typed)
            assert [(hint.cause, hint.query) for hint in opened.hints(typed)] == [("accents", offered)]


def test_a_spelling_whose_signs_are_absent_reads_no_block(workshop):
    with workshop({"a": "a cat\n" * 50 + "å\n"}) as (_, opened), opened.search("内存") as search:
        assert (list(search), search.stats.blocks_read) == ([], 0)


def test_a_spelling_is_found_at_the_end_of_a_line(workshop):
    with workshop({"a": "cafÃ©\n", "signs": SIGNS}) as (_, opened):
        assert places(opened, "café") == {("a", 1)}

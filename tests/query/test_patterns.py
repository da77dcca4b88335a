import pickle
import re
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hufindex.errors import QueryError
from hufindex.regex.engines import matcher
from hufindex.regex.expression import Expression
from hufindex.regex.scan.required import required_text

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=400)


def compiled(pattern, fixed=False, case_sensitive=False):
    return matcher.Pattern(Expression([pattern], fixed=fixed, case_sensitive=case_sensitive))


def matches(pattern, text, **options):
    data = text.encode()
    lines = compiled(pattern, **options).find_lines(data)
    return [data[start + a : start + b].decode() for start, _, spans in lines for a, b in spans]


@pytest.mark.parametrize(
    ("pattern", "text", "expected"),
    [
        (r"^a\w{3}$", "açaí\nab c", ["açaí"]),
        (r"\d+", "a ४२ 7", ["४२", "7"]),
        (r"a\sb", "a\u00a0b a\nb a\r\nb", ["a\u00a0b"]),
        (r"a[^x]+", "ab\r\nc\na\rb", ["ab", "a\rb"]),
        (r"(?s)a.*\z", "ab\r\nc", ["ab"]),
        (r"\bé\w*", "café été", ["été"]),
        (r"\bcaf\b", "café\ncaf\né caf", ["caf", "caf"]),
        (r"(?-u:\b)caf(?-u:\w|\b)", "café", ["caf"]),
        (r"\B.", "κή ab", ["ή", "b"]),
        (r"\<a|b\>", "ab ba", ["a", "b"]),
        (r"\p{Greek}+", "a κήπος", ["κήπος"]),
        (r"\p{Script=Greek}\P{Lowercase_Letter}", "κ1", ["κ1"]),
        (r"[[:alpha:]]+[[:^alpha:]]", "ab1", ["ab1"]),
        (r"[^\W\d]+", "é1a_", ["é", "a_"]),
        (r"[a-z&&[^aeiou]]+", "STRing", ["STR", "ng"]),
        (r"[]a-]+", "]-a", ["]-a"]),
        (r"\x{1F680}\u00e9\x41", "🚀Éa", ["🚀Éa"]),
        (r"a(?-i)b|c", "Ab AB C c", ["Ab", "c"]),
        (r"(?x) a \  b  # comment", "a b", ["a b"]),
        (r"(?U)a.+b", "a1b2b", ["a1b"]),
        (r"(?P<w>\w+) \k<w> (?<x>.)\2", "é é aA", ["é é aA"]),
        (r"(?<=é)a(?!b)", "éab éac a", ["a"]),
        (r"(?>a+)a|b", "aab", ["b"]),
        (r"f{|a{,2}b", "f{ aaab", ["f{", "aab"]),
        (r"^.{1500,}", "a" * 1499 + "\n" + "é" * 1500, ["é" * 1500]),
        ("m\udcfcsli", "müsli", ["müsli"]),
    ],
)
def test_syntax(pattern, text, expected):
    assert matches(pattern, text) == expected


def test_a_fixed_string_has_no_syntax():
    assert matches("É.[\\", "é.[\\ éx[\\", fixed=True) == ["é.[\\"]
    assert matches("É", "é É", fixed=True, case_sensitive=True) == ["É"]


@pytest.mark.parametrize("pattern", ["", "^", "x*", "$", "(?!x)"])
def test_an_empty_match_shows_each_line_once(pattern):
    lines = [(0, 2, ()), (4, 4, ()), (5, 6, ())]
    for text in ("é\r\n\nb", "é\r\n\nb\n", "é\r\n\nb\r\n"):
        assert list(compiled(pattern).find_lines(text.encode())) == lines
    assert list(compiled(pattern).find_lines(b"")) == []


@pytest.mark.parametrize(
    ("pattern", "position"),
    [
        ("a(b", 1),
        ("ab)", 2),
        ("a[b", 1),
        ("*.txt", 0),
        ("a\\", 1),
        (r"C:\Users", 2),
        (r"a\q", 1),
        (r"a\nb", 1),
        ("a[z-b]", 2),
        ("a{3,1}", 1),
        (r"a\p{Nonsense}", 1),
        ("[[:nope:]]", 1),
        (r"(a)\2", 3),
        ("(?z)", 2),
        (r"(?-u:\xc3)", 5),
        (r"(?-u)[\x7f-\xff]", 11),
        ("(a{1000}){1000}", 0),
        ("(" * 30 + "a" + ")+" * 30, 0),
        ("(" * 33 + ")" * 33, 32),
        ("a" * 4097, 4096),
    ],
)
def test_a_malformed_pattern_names_the_place(pattern, position):
    with pytest.raises(QueryError) as caught:
        compiled(pattern)
    assert (caught.value.query, caught.value.position) == (pattern, position)


@pytest.mark.parametrize("pattern", ["(a+)+$", r"\b(a|aa)+$", r"(\w*)*b"])
def test_patterns_that_stall_a_backtracker_answer(pattern):
    assert matches(pattern, "é\n" + "a" * 50_000 + "!") == []


@pytest.mark.parametrize(("pattern", "length"), [(r"^(a|aa)+\1(?=b)", 200), ("a.*b|a", 100_000)])
def test_a_hopeless_pattern_ends_in_an_error(monkeypatch, pattern, length):
    monkeypatch.setattr(matcher, "RESERVE_SECONDS", 0.05)
    monkeypatch.setattr(matcher, "SECONDS_PER_BYTE", 0)
    with pytest.raises(QueryError, match="too long"):
        matches(pattern, "a" * length)


def test_a_pattern_can_be_sent_to_another_process():
    pattern = pickle.loads(pickle.dumps(compiled("b+")))
    assert list(pattern.find_lines(b"a\nabb")) == [(2, 5, ((1, 3),))]


@pytest.mark.parametrize(
    ("pattern", "required"),
    [
        (r"\bkite\b", "kite"),
        ("red.*kite", ("and", ["red", "kite"])),
        ("colou?r", ("or", ["color", "colour"])),
        ("gr[ae]y", ("or", ["gray", "grey"])),
        ("kites?", "kite"),
        ("ab+c", ("and", ["ab", "bc"])),
        (r"(red\d|blue)+ (?!x)sky", ("and", [("or", ["red", "blue"]), " sky"])),
        (r"kite|\d", None),
        ("(kite)*", None),
    ],
)
def test_required_text(pattern, required):
    assert required_text(Expression([pattern], case_sensitive=False).tree) == required


def holds(required, text):
    if isinstance(required, tuple):
        return {"and": all, "or": any}[required[0]](holds(part, text) for part in required[1])
    return required is None or required.lower() in text.lower()


def grow(parts):
    return st.one_of(
        st.lists(parts, min_size=2, max_size=4).map("".join),
        st.builds("({}|{})".format, parts, parts),
        st.builds("(?:{}){}".format, parts, st.sampled_from(["*", "+", "?", "+?", "{2}", "{1,2}", "{2,}"])),
        st.builds("(?{}{})".format, st.sampled_from(["=", "!", "i:", "-i:"]), parts),
    )


LEAVES = [*"aabbAéÉ .^$", "ab", "[ab]", "[^a]", r"\w", r"\W", r"\s", r"\b", r"[^\W\d]"]
patterns = st.recursive(st.sampled_from(LEAVES), grow, max_leaves=7)
texts = st.lists(st.sampled_from([*"aabbABéÉ1 \r", "\n", "\r\n"]), max_size=30).map("".join)


@seeded
@given(patterns, texts, st.booleans())
def test_lines_are_those_of_a_plain_scan_and_hold_the_required_text(source, text, case_sensitive):
    plain = re.compile(source, 0 if case_sensitive else re.IGNORECASE)
    lines = [found[1] for found in re.finditer(r"(?!\Z)(.*?)(?:\r?\n|\Z)", text)]
    expected = [line for line in lines if plain.search(line)]
    pattern = compiled(source, case_sensitive=case_sensitive)
    data = text.encode()
    assert [data[start:end].decode() for start, end, _ in pattern.find_lines(data)] == expected
    required = required_text(Expression([source], case_sensitive=case_sensitive).tree)
    assert all(holds(required, found[0]) for line in expected for found in plain.finditer(line))


FRAGMENTS = [*"ab1()[]{}|*+?.^$-,:<>=!\\ é\n\udcfc", "(?", "&&", "--", r"\p", r"\b", r"\W", r"\1", "[:", ":]"]


@seeded
@given(st.lists(st.sampled_from(FRAGMENTS), max_size=10).map("".join))
def test_any_text_gives_lines_or_a_query_error(source):
    try:
        lines = list(compiled(source).find_lines("ab é\n".encode()))
    except QueryError as error:
        assert 0 <= error.position < len(source)
    else:
        assert [line[:2] for line in lines] in ([], [(0, 5)])


@pytest.mark.skipif(not shutil.which("rg"), reason="ripgrep is not installed")
@pytest.mark.parametrize(
    "pattern",
    [
        r"\w+",
        r"\W+",
        r"\b\S\S\b",
        r"\pL\p{Nd}",
        r"[\w--\d]+",
        "[[:punct:]]+",
        "σ|ß|k",
        r"[^\s\p{Lu}]+",
    ],
)
def test_matches_are_ripgreps(pattern):
    text = "ΚΗΠΟΣ κήπος straße ẞ \u212a\nदिन४ x²_1 (ⓐ) 图书\u00a0ab, cd!\n"
    command = ["rg", "--no-config", "-io", "-e", pattern]
    output = subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout
    assert matches(pattern, text) == output.decode().split("\n")[:-1]

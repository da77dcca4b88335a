"""A pattern finds in the compressed bits the lines that Python's `re` finds in the files.

HUFINDEX_PATTERN_SEEDS=1000 makes a long sweep of it.
"""

import os
import random
import re

import pytest

from hufindex.regex.automaton import program
from hufindex.regex.engines.matcher import Pattern
from hufindex.regex.expression import Expression
from hufindex.regex.scan import prefilter, segment_scan

SEEDS = int(os.environ.get("HUFINDEX_PATTERN_SEEDS", "12"))
# All that a tokenizer might treat specially: escapes, long numbers and words, joiners, other scripts.
PIECES = [
    *["red", "kite", "Kite", "mutex", "lock", "new", "café", "ſtra", "\u212aite", "привет", "图", "书", "🚀"]
    * 2,
    *["7", "10", "404", "20240314", "1234567", "0x1f", "x" * 300, "a\u00adb", "a\u200db", "ʼ"],
    *[" "] * 14,
    *["\n"] * 6,
    *[
        "\r\n",
        "\r",
        "\n\n",
        "\t",
        "_",
        "_",
        ".",
        ".",
        "(&",
        "=>",
        "-",
        "\\",
        "%",
        " " * 255,
        "\x1b[31m",
        "\x1b[0;",
        r"\u001b[",
    ],
    *[r"\n", r"\t", r"\u00e9", r"\x2c", "%20", "%2C", "%C3%A9"],
]
ATOMS = [
    ".",
    ".{0,9}",
    "^",
    "$",
    "[a-k]",
    "[^ ]{1,3}",
    "[0-9]{3}",
    r"\d+",
    "(red|lock)",
    " ?",
    "|",
    "(?<!e)",
    "(?=k.)",
]


def make_text(rng):
    pieces = [*rng.sample(PIECES, 30), " ", "\n"]
    habits = ["".join(rng.choices(pieces, k=rng.randint(2, 9))) for _ in range(6)]  # which become phrases
    numbers = [f" {rng.randrange(10**9)}" for _ in range(rng.choice([0, 200]))]
    return "\n" + "".join(rng.choices(pieces * 3 + habits * 8 + numbers, k=rng.choice([0, 5, 300, 900])))


def make_pattern(rng, text):
    def passage():
        start = rng.randrange(len(text))
        return re.escape(text[start : start + rng.choice([1, 2, 4, 7, 12])].strip("\n").partition("\n")[0])

    return "".join(
        rng.choice([passage(), passage(), rng.choice(ATOMS)]) for _ in range(rng.choice([1, 1, 2, 3]))
    )


def plain_scan(files, pattern, case_sensitive):
    search = re.compile(pattern, 0 if case_sensitive else re.IGNORECASE).search
    return [
        (f"d/{name}", number, line[1])
        for name, text in sorted(files.items())
        for number, line in enumerate(re.finditer(r"(?!\Z)(.*?)(?:\r?\n|\Z)", text), 1)
        if search(line[1])
    ]


def check(archive, files, pattern, case_sensitive=True):
    expected = plain_scan(files, pattern, case_sensitive)
    search = archive.search(pattern, regex=True, case_sensitive=case_sensitive)
    for spans in False, True:
        excerpts = search.excerpts(spans=spans)
        found = [(each.path, line.number, line.text.decode()) for each, lines in excerpts for line in lines]
        assert found == expected, pattern
    paths = [path for path, _, _ in expected]
    assert [each.path for each, count in search.counts() for _ in range(count)] == paths, pattern
    assert [each.path for each in search.documents()] == sorted(set(paths)), pattern
    return expected


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.slow
def test_lines_are_those_of_a_plain_scan(workshop, monkeypatch, seed):
    rng = random.Random(seed)
    files = {name: make_text(rng) for name in "abcd"}
    if seed % 4 == 3:
        monkeypatch.setattr(
            segment_scan, "_SYMBOLS_FOR_A_BLOCK", 1
        )  # so that blocks are decoded, and have no effects
    monkeypatch.setattr(segment_scan, "_BYTES_FOR_A_PAGE", rng.choice([0, 1000]))  # 0 soon drops a sieve
    monkeypatch.setattr(segment_scan, "_WORTH_FLATTENING", (0, 1 << 20)[seed % 2])
    limits = {
        "segment_size": rng.choice([1 << 20, 1 << 20, 3000]),
        "block_size": rng.choice([30, 400, 65536]),
    }
    with workshop(files, **limits) as (_, archive):
        for _ in range(20):
            check(archive, files, make_pattern(rng, "".join(files.values())), rng.random() < 0.6)


@pytest.mark.parametrize("seed", range(SEEDS // 2))
@pytest.mark.slow
def test_rare_lines_are_found_among_many(workshop, seed):
    """Here few symbols matter to a pattern, so the scan skims for those and passes over whole blocks."""
    rng = random.Random(seed)
    filler = ["".join(rng.choices("pqsvwyz", k=3)) + rng.choice([" ", " ", ", ", "\n"]) for _ in range(150)]
    filler += ["\n" * 20, "q\n" * 40]  # phrases with more line ends than a byte of traits counts
    rare = [make_text(rng)[:40] for _ in range(12)]
    files = {
        name: "".join(rng.choices(filler * 20 + rare, k=rng.choice([3, 4000]))) + rng.choice(rare)
        for name in "abcd"
    }
    with workshop(files, block_size=rng.choice([400, 65536])) as (_, archive):
        for _ in range(12):
            pattern = "|".join(make_pattern(rng, "".join(rare) + " ") for _ in range(rng.choice([1, 1, 3])))
            check(archive, files, pattern, rng.random() < 0.6)


@pytest.mark.parametrize(("pattern", "lines"), [("^return kite", 1), ("^kite", 0), ("n kite;$", 1)])
def test_a_line_may_start_inside_a_phrase(workshop, pattern, lines):
    words = random.Random(0).choices([f"{first}{second}" for first in "pqsvw" for second in "aou"], k=2000)
    files = {"a": "".join(f"return {word};\n" for word in [*words[:900], "kite", *words[900:]])}
    with workshop(files) as (_, archive):
        assert len(check(archive, files, pattern)) == lines


@pytest.mark.parametrize(
    "pattern",
    ["a.{20}b", "(a|b)*a(a|b){14} ", "^.{300,}$", r"(a+)b\1 ", "(?>a+)b{3}", "a(?!b b)", "b.{9}a.{9} $"],
)
def test_patterns_beyond_a_small_automaton(workshop, pattern):
    rng = random.Random(1)
    lines = ["".join(rng.choices("aaabbb ", k=rng.choice([5, 40, 310]))) for _ in range(150)]
    files = {"a": "\n".join(lines)}
    with workshop(files) as (_, archive):
        assert 0 < len(check(archive, files, pattern)) < len(lines)


def test_a_pattern_with_no_automaton_at_all(workshop, monkeypatch):
    monkeypatch.setattr(program, "_FEW_STATES", 8)
    monkeypatch.setattr(program, "_MOST_STATES", 8)
    files = {"a": "red kite\nblue tit\n\nkite"}
    with workshop(files) as (_, archive):
        assert len(check(archive, files, "kite|i.{9}t")) == 2


def random_pattern(rng, depth):
    if not depth:
        return rng.choice(["a", "b", "ab", "aba", "abb", "A", "é", ".", "[ab]", " ", "^", "$"])
    shape = rng.choice(
        ["{}{}", "(?:{}|{}|{})", "(?:{}|{}|{})", "(?:{}a)*", "(?:b{})+?", "(?:{}){{1,2}}", "(?:{})??"]
    )
    return shape.format(*[random_pattern(rng, rng.randrange(depth)) for _ in range(3)])


@pytest.mark.slow
def test_the_scanner_and_the_engines_agree_on_spans(workshop):
    rng = random.Random(3)
    text = "".join(rng.choices(["a", "b", "ab", "A", "é", " ", "\n"], k=120)).encode()
    with workshop({"a": text}) as (_, archive):
        for _ in range(25 * SEEDS):
            pattern, case_sensitive = random_pattern(rng, 3), rng.random() < 0.7
            matcher = Pattern(Expression([pattern], case_sensitive=case_sensitive))
            search = archive.search(pattern, regex=True, case_sensitive=case_sensitive)
            found = [line.spans for _, lines in search.excerpts() for line in lines]
            assert found == [spans for _, _, spans in matcher.find_lines(text)], pattern


def test_signs_are_found_where_a_long_separator_is_cut(workshop):
    files = {"a": "".join(f"a{'-' * length}=>b\n" for length in range(250, 260))}
    with workshop(files, block_size=30) as (_, archive):
        assert len(check(archive, files, "=>")) == 10


def test_only_matching_lines_are_spelled(workshop):
    rng = random.Random(2)
    lines = [" ".join(rng.choices(["red", "kite", "a->b", "x=1", "10.2"], k=9)) for _ in range(2000)]
    lines[1234] += " a=>10.0.0.1"
    with workshop({"a": "\n".join(lines)}) as (_, archive):
        for pattern in "=>", r"\d+\.\d+\.\d+":
            search = archive.search(pattern, regex=True)
            assert [match.line_number for match in search] == [1235]
            assert search.stats.bytes_decoded < 500


@pytest.mark.parametrize("seed", range(SEEDS // 2))
@pytest.mark.slow
def test_a_list_of_words_finds_the_lines_of_a_plain_scan(workshop, monkeypatch, seed):
    monkeypatch.setattr(prefilter, "_WORD_LIST", 1)
    rng = random.Random(seed)
    filler = "".join(f"pq{number % 50} sv w\n" for number in range(600))  # so that few lines are let through
    files = {name: filler + make_text(rng)[:300] + filler for name in "abcd"}
    words = [
        "kite",
        "ite",
        "ute",
        "lock",
        "red",
        "caf",
        "afé",
        "new",
        "иве",
        "xxx",
        "mre",
        "mki",
        "31m",
        "nre",
    ]
    with workshop(files, block_size=rng.choice([400, 65536])) as (_, archive):
        for _ in range(15):
            branches = [
                rng.choice(["{}", "{}", "^{}", "{} ", r"\.{}", "{}.?_"]).format(w)
                for w in rng.sample(words, 3)
            ]
            check(archive, files, "|".join(branches), rng.random() < 0.6)


@pytest.mark.slow
def test_thousands_of_words_need_no_other_engine_and_only_their_lines_are_spelled(workshop, monkeypatch):
    rng = random.Random(5)
    words = ["".join(rng.choices("abcdefghijklmnopqrstuvwxyz", k=12)) for _ in range(8000)]
    filler = "".join(f"{' '.join(rng.choices(['red', 'kite', 'wren'], k=9))}\n" for _ in range(2000))
    line = f"{'pad ' * 30}in{words[7]}side {words[-1]}"
    monkeypatch.delattr(Pattern, "find_lines")
    with workshop({"a": f"{filler}{line}\n{filler}"}) as (_, archive):
        search = archive.grep(words)
        assert [(match.line, match.spans) for match in search] == [(line, ((122, 134), (139, 151)))]
        assert search.stats.bytes_decoded < 500


@pytest.mark.parametrize(
    ("shape", "lines", "is_settled_by_words"),
    [("{}", 3, True), ("^{}", 1, False), (r"{}\b", 2, False), ("{}(?! x)", 2, False), ("{} x", 1, False)],
)
def test_a_listed_word_settles_its_line_unless_its_surroundings_count(
    workshop, shape, lines, is_settled_by_words
):
    words = [f"kite{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"]
    filler = "".join(f"pq{number % 50} sv w\n" for number in range(600))
    with workshop({"a": f"{filler}kiteb\n{filler}a kitec x\n{filler}a kited_y\n{filler}"}) as (_, archive):
        search = archive.grep([shape.format(word) for word in words])
        assert [count for _, count in search.counts()] == [lines]
        assert (search.stats.bytes_decoded == 0) == is_settled_by_words


def test_decoded_text_is_counted_once(workshop):
    with workshop({"a": "red kite\n" * 100}) as (_, archive):
        search = archive.grep("kite")
        assert len(list(search)) == 100
        assert search.stats.bytes_decoded == search.stats.bytes_total == 900

"""Any search gives what a naive scan of the originals gives."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import evaluator, strategies, texts, words

from hufindex.globs import GlobSet
from hufindex.query.parser import parse
from hufindex.regex.engines.matcher import Pattern
from hufindex.regex.expression import Expression

views = st.just({}) | st.fixed_dictionaries(
    {},
    optional={
        "max_count": st.integers(0, 3),
        "before": st.sampled_from([1, 2, 500]),
        "after": st.sampled_from([1, 2, 500]),
        "offsets": st.just(True),
        "globs": st.sampled_from([["*.txt"], ["!*.txt"], ["a"], ["z", "B"]]),
    },
)
word_options = st.fixed_dictionaries(
    {}, optional={"case_sensitive": st.just(True), "stem": st.just("english")}
)
growth = st.tuples(texts.names, texts.texts)
changes = st.lists(
    st.dictionaries(texts.names, texts.texts, min_size=1, max_size=2) | texts.names | growth, max_size=3
)

PARTS_OF_WORDS = [
    "xxx",
    "ite",
    "afé",
    "nning",
    "w12",
    "31m",
    "0m",
    "ß",
    "ſtra",
    "\u212aite",
    "\u0301",
    "\u093f",
    *("00e9", "A9", "20k", "x2e", "\u0640"),
]
fragments = st.sampled_from(strategies.RARER_WORDS + PARTS_OF_WORDS) | st.sampled_from(
    [*strategies.COMMON_WORDS, " ", ", ", "-", "’", "=>", "\x1b[0m", "[", *strategies.ESCAPES]
)
fixed_strings = st.lists(fragments, min_size=1, max_size=3).map("".join)
regex_parts = fixed_strings.map(lambda text: text.replace("\\", r"\\").replace("[", r"\[")) | st.sampled_from(
    [".", ".*", r"\w+", r"\b", "^", "$", r"\W", "(red|kite)", "(the )?", "[kK]it[es]", r"w\d\d", "|", "(?!a)"]
)
patterns = st.one_of(
    st.tuples(fixed_strings, st.just("fixed")),
    st.tuples(st.lists(regex_parts, min_size=1, max_size=3).map("".join), st.just("regex")),
)


def apply(shop, changes):
    for change in changes:
        if isinstance(change, dict):
            shop.index(change)
        elif isinstance(change, tuple):
            name, more = change
            shop.index({name: shop.files.get(f"d/{name}", b"") + more})
        elif f"d/{change}" in shop.files:
            shop.remove(f"d/{change}")


def word_spans(data, query, case_sensitive=False, stem=None):
    document = evaluator.Document(words.decode(data), case_sensitive, stem)
    spans = document.spans(parse(query))
    return spans and {
        number: tuple(tuple(len(document.lines[number - 1][:at].encode()) for at in span) for span in found)
        for number, found in spans.items()
    }


def pattern_spans(data, pattern):
    found = {
        number: spans
        for number, (_, text, ending) in enumerate(texts.lines_of(data), 1)
        for _, _, spans in pattern.find_lines(text + (ending or b"" if text else b"\n"))
    }
    return found or None


def shown_lines(data, spans, max_count=None, before=0, after=0, offsets=False, globs=()):
    matching = sorted(spans)[:max_count]
    ranges = evaluator.merge_overlaps((number - before, number + after + 1) for number in matching)
    shown = {number for start, end in ranges for number in range(start, end)}
    matching = set(matching)
    return [
        (
            number,
            text,
            spans[number] if number in matching else (),
            number in matching,
            at if offsets else -1,
            end,
        )
        for number, (at, text, end) in enumerate(texts.lines_of(data), 1)
        if number in shown
    ]


def check(shop, archive, query, options, view, spans_of):
    expected = []
    for path in sorted(shop.files, key=str.encode):
        is_wanted = view.get("max_count") != 0 and GlobSet(view.get("globs", ["*"])).matches(path.encode())
        if is_wanted and (spans := spans_of(shop.files[path])) is not None:
            expected.append((path, shown_lines(shop.files[path], spans, **view)))

    search = archive.search(query, **options, **view)
    found = []
    for document, lines in search.excerpts():
        if not found or found[-1][0] != document.path:
            found.append((document.path, []))
        found[-1][1].extend(lines)
    asked = query, options, view
    assert found == expected, asked
    counts = [(path, sum(line[3] for line in lines)) for path, lines in expected]
    assert [(document.path, count) for document, count in search.counts()] == counts, asked
    assert [document.path for document in search.documents()] == [path for path, _ in expected], asked


@settings(max_examples=settings().max_examples // 4)
@given(
    texts.folders,
    texts.limits,
    changes,
    st.lists(st.tuples(strategies.queries(), word_options, views), min_size=8, max_size=8),
)
def test_a_query_finds_what_the_naive_evaluator_finds(workshop, files, limits, changes, searches):
    with workshop(files, **limits) as (shop, archive):
        apply(shop, changes)
        for query, options, view in searches:
            check(shop, archive, query, options, view, lambda data: word_spans(data, query, **options))  # noqa: B023


@settings(max_examples=settings().max_examples // 8)
@given(
    texts.folders,
    texts.limits,
    changes,
    st.lists(st.tuples(patterns, st.booleans(), views), min_size=8, max_size=8),
)
def test_the_prefilter_drops_no_line_of_an_unfiltered_scan(workshop, files, limits, changes, searches):
    with workshop(files, **limits) as (shop, archive):
        apply(shop, changes)
        for (text, kind), case_sensitive, view in searches:
            pattern = Pattern(Expression([text], fixed=kind == "fixed", case_sensitive=case_sensitive))
            options = {kind: True, "case_sensitive": case_sensitive}
            check(shop, archive, text, options, view, lambda data: pattern_spans(data, pattern))  # noqa: B023


def quoted_passage(rng, document, at):
    """A phrase of the words and signs from item `at` on, with some signs left out and some spaces put in."""
    phrase, after_word = "", False
    for item in document.items[at : at + rng.randint(1, 11)]:
        spelling = document.text[item.start : item.end]
        if item.kind == evaluator.WORD:
            phrase += " " * (after_word or rng.random() < 0.2) + words.plain(spelling)
        elif item.kind == evaluator.VISIBLE and not item.signs[0].isalpha() and rng.random() < 0.7:
            phrase += "\\" + item.signs[0]
        else:
            continue
        after_word = item.kind == evaluator.WORD
    return f'"{phrase or "kite"}"'


@settings(max_examples=settings().max_examples // 12)
@given(texts.seeds, texts.limits)
def test_any_passage_of_the_text_is_found(workshop, seed, limits):
    """Unlike random queries, these are long, rare and sure to match, so that most blocks are skipped."""
    rng = random.Random(seed)
    files = {name: texts.make_text(rng.random(), rng.choice([300, 2500, 4500])) for name in "abc"}
    with workshop(files, **limits) as (shop, archive):
        for data in rng.choices(list(files.values()), k=10):
            document = evaluator.Document(words.decode(data), False, None)
            at = rng.randint(0, len(document.items))
            query = quoted_passage(rng, document, at)
            if rng.random() < 0.4:
                query += f" NEAR/{rng.randint(0, 9)} {quoted_passage(rng, document, at + rng.randint(1, 20))}"
            check(shop, archive, query, {}, {}, lambda data: word_spans(data, query))  # noqa: B023

            start = rng.randrange(len(document.text))
            text = document.text[start : start + rng.randint(3, 24)].strip("\r\n").partition("\n")[0]
            pattern = Pattern(Expression([text], fixed=True, case_sensitive=False))
            check(shop, archive, text, {"fixed": True}, {}, lambda data: pattern_spans(data, pattern))  # noqa: B023


EDGE_QUERIES = [
    *("kite", '"red kite"', '"the the the"', '"a * kite"', "red,", ",red", "red,kite", '"- red"', '"kite -"'),
    *("=>", "--", "red NEAR/0 kite", "red NEAR/3 red", '"a a" NEAR/2 -the', "= NEAR/1 a", "w1* NEAR/9 the"),
    *("red NOT w7", "NOT w7", '(w5 OR "the a") kite', '"w* w*"', "图书", "cafe’"),
    *("red,*", "*,red", "a,*,*", '"a,* the"', "ed", "09:53", "a\\n", "%20", "\\"),
]


@pytest.mark.parametrize(("segment_size", "block_size"), [(1 << 20, 1), (120, 7), (400, 90)])
@pytest.mark.slow
def test_matches_run_across_blocks_and_segments(workshop, segment_size, block_size):
    files = {f"{seed}": texts.make_text(seed + block_size, 3500) for seed in range(3)}
    with workshop(files, segment_size=segment_size, block_size=block_size) as (shop, archive):
        for query in EDGE_QUERIES:
            check(shop, archive, query, {}, {}, lambda data: word_spans(data, query))  # noqa: B023


@pytest.mark.parametrize("limits", [{}, {"block_size": 3000, "segment_size": 20_000}])
def test_common_words_in_a_rare_order_are_found(workshop, limits):
    """Nearly every anchor is a false alarm here, so the scanner sieves them."""
    rng = random.Random(1)
    usual = ["a b c d\n", "b a, c c\n", "d d a\n"] * 30
    text = "".join(rng.choice([*usual, " ".join(rng.choices("abcd", k=6)) + "\n"]) for _ in range(5000))
    queries = [
        '"c b"',
        '"a d b"',
        '"b b" OR "c a c"',
        '"d c" NEAR/2 "b d"',
        '"a b c d d c"',
        "c,a",
        '"b b b"',
    ]
    with workshop({"a": text, "b": text[:9000] + "c b"}, **limits) as (shop, archive):
        for query in queries:
            check(shop, archive, query, {}, {}, lambda data: word_spans(data, query))  # noqa: B023

import pickle

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from reference import strategies

from hufindex.errors import QueryError
from hufindex.query.arguments import join_arguments
from hufindex.query.parser import parse, parse_alternatives
from hufindex.query.tree import LOOSE, TIGHT, TOUCHING, And, Near, Not, Or, QueryWord, Sign, Star, Term

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)
A, B, C = (Term((QueryWord(text),)) for text in "abc")
FRAGMENTS = [
    *'()"“”\\*~ \n.?-/12aé图🚀\u0301\u200b\x1b\0\udcfc\ud800',
    *(" ", " ", "AND", " OR ", "NOT ", "NEAR", " NEAR/2 ", "kite", "to:", 'to:"', ":", ">="),
]
noise = st.lists(st.sampled_from(FRAGMENTS), max_size=12).map("".join) | st.text(max_size=12)


@pytest.mark.parametrize(
    ("query", "tree"),
    [
        ("a b AND c", And((A, B, C))),
        ("a OR b c", Or((A, And((B, C))))),
        ("a NOT b OR c", Or((And((A, Not(B))), C))),
        ("(a OR b) c", And((Or((A, B)), C))),
        ("( a OR b ) c", And((Or((A, B)), C))),
        ('(("a") OR “b”) c', And((Or((A, B)), C))),
        ("a NOT(b OR c)", And((A, Not(Or((B, C)))))),
        ("NOT a NEAR/0 b", Not(Near((A,), (B,), 0))),
        ("(a OR b) NEAR/3 c", Near((A, B), (C,), 3)),
        ("a NEAR/1 b NEAR/2 c", And((Near((A,), (B,), 1), Near((B,), (C,), 2)))),
    ],
)
def test_operators_and_groups(query, tree):
    assert parse(query) == tree


@pytest.mark.parametrize(
    ("query", "atoms", "links"),
    [
        ('"a, b"', [QueryWord("a"), Sign(","), QueryWord("b")], [TIGHT, LOOSE]),
        ("C++", [QueryWord("C"), Sign("+"), Sign("+")], [TIGHT, TIGHT]),
        ("图书*", [QueryWord("图"), QueryWord("书")], [TIGHT]),
        ('"= >"', [Sign("="), Sign(" "), Sign(">")], [TOUCHING, TOUCHING]),
        ("k**e", [QueryWord("k*e", ("k", "e"))], []),
        ('"*ite kit*"', [QueryWord("*ite", ("", "ite")), QueryWord("kit*", ("kit", ""))], [LOOSE]),
        ("*.c", [Star(), Sign("."), QueryWord("c")], [TOUCHING, TIGHT]),
        ("c.\\*", [QueryWord("c"), Sign("."), Sign("*")], [TIGHT, TIGHT]),
        ('"c *,"', [QueryWord("c"), Sign("*"), Sign(",")], [LOOSE, TIGHT]),
        ("3.14", [QueryWord("3"), Sign("."), QueryWord("14")], [TOUCHING, TOUCHING]),
        ("a\\b", [QueryWord("a"), Sign("\\"), QueryWord("b")], [TIGHT, TIGHT]),
        ("a\\OR", [QueryWord("a"), Sign("\\"), QueryWord("OR")], [TIGHT, TIGHT]),
        ("a\\*", [QueryWord("a"), Sign("*")], [TIGHT]),
        ("kyte~", [QueryWord("kyte", edits=1)], []),
        ("kyte~2,", [QueryWord("kyte", edits=2), Sign(",")], [TIGHT]),
        ("a~b", [QueryWord("a"), Sign("~"), QueryWord("b")], [TIGHT, TIGHT]),
        ("a\\ b", [QueryWord("a"), QueryWord("b")], [LOOSE]),
        ("\\AND", [QueryWord("AND")], []),
        ("m\udcfcsli", [QueryWord("müsli")], []),
    ],
)
def test_terms(query, atoms, links):
    assert parse(query) == Term(tuple(atoms), tuple(links))


@pytest.mark.parametrize(
    "query", ["f()", ":)", "(a", "()", "(int)x", 'a="b"', '"name":', '5"', "~/a", "*", "C:\\", "and", "NEAR"]
)
def test_punctuation_that_is_not_syntax_is_searched_as_typed(query):
    atoms = parse(query).atoms
    assert "".join(atom.text if isinstance(atom, QueryWord) else atom.character for atom in atoms) == query


def test_a_group_may_hold_terms_with_parentheses():
    assert parse("(f() OR g(x))") == Or((parse("f()"), parse("g(x)")))
    assert parse("(a OR :))") == Or((A, parse(":)")))
    assert parse('(a OR "b)")') == Or((A, parse("b)")))


@pytest.mark.parametrize(
    ("query", "position", "message"),
    [
        (" ", 0, "empty"),
        ('a "b c', 2, "never closed"),
        ('a ""', 2, "empty"),
        ("a ( )", 2, "empty"),
        ("a OR", 2, "after"),
        ("(a AND) b", 3, "after"),
        ("OR a", 0, "before"),
        ("a NEAR b", 2, "NEAR/3"),
        ("a NEAR/x b", 2, "NEAR/3"),
        ("a NEAR/1001 b", 2, "1,000"),
        ("(a b) NEAR/1 c", 6, "each side"),
        ("\\( HEAD~3", 7, "1 or 2"),
        ("kit*~", 4, "both"),
        ('"a b"~2', 5, "NEAR"),
        ("a " + "é" * 129, 2, "-F"),
        ("a\x1b[0m", 1, "-F"),
        ("a " * 2049, 4096, "4,096"),
        ("(" * 33 + "a" + ")" * 33, 32, "32"),
        ("NOT " * 33 + "a", 128, "32"),
    ],
)
def test_a_malformed_query_names_the_place(query, position, message):
    with pytest.raises(QueryError, match=message) as caught:
        parse(query)
    assert (caught.value.query, caught.value.position) == (query, position)


def test_queries_at_the_limits_are_read():
    assert parse("(" * 32 + "a" + ")" * 32) == A
    assert len(parse("a " * 2048).parts) == 2048
    assert parse("é" * 128) == Term((QueryWord("é" * 128),))


@pytest.mark.parametrize(
    ("question", "query"),
    [
        ("a b a", "a OR b OR a"),
        ("a, b: c?!", "a OR b OR c"),
        ("a b NOT c", "(a OR b) NOT c"),
        ("a NOT c b", "(a OR b) NOT c"),
        ("a b AND NOT c", "(a OR b) NOT c"),
        ("a b AND c", "a OR (b c)"),
        ('is "a b"? C++.', 'is OR "a b" OR C++'),
        ("a - b (?) . c", "a OR b OR c"),
        ('a "b c', "a OR b OR c"),
        ("a (b c). 'd' e) f()", "a OR b OR c OR d OR e OR f()"),
        ("¿a (b", "a OR b"),
        ('a "=>" ""', "a OR =>"),
        ("a NOT =>", "a NOT =>"),
        ("?", "?"),
        ("a NEAR b HEAD~3", "a OR \\NEAR OR b OR HEAD\\~3"),
    ],
)
def test_a_question_is_read_as_alternatives(question, query):
    assert parse(question, ranked=True) == parse(query)


@seeded
@given(strategies.queries())
def test_a_tree_survives_printing_and_pickling(query):
    tree = parse(query)
    assert {parse(str(tree)), pickle.loads(pickle.dumps(tree))} == {tree}


@settings(seeded, max_examples=1000)
@example(['"\u0301 OR "图'], True)
@example(['"to:', '"('], True)
@given(st.lists(noise, max_size=2), st.booleans())
def test_any_text_gives_a_tree_or_a_query_error(arguments, ranked):
    query, _ = join_arguments(arguments, ranked)
    try:
        tree = parse(query, ranked)
    except QueryError as error:
        assert 0 <= error.position < max(1, len(query))
        assert str(error).isprintable()
    else:
        assert parse(str(tree)) == tree


@pytest.mark.parametrize(
    ("arguments", "query"),
    [
        (["red", "OR", "kite"], "red OR kite"),
        (["out of memory", "NOT", "swap"], '"out of memory" NOT swap'),
        (["call f() :)"], '"call f() :)"'),
        (['"red kite" NOT blue'], '"red kite" NOT blue'),
        (['say \\"hi\\"'], '"say \\"hi\\""'),
        (["in C:\\", "a"], '"in C:\\\\" a'),
    ],
)
def test_an_argument_with_spaces_is_a_phrase(arguments, query):
    assert join_arguments(arguments, ranked=False) == (query, None)


def test_an_argument_with_operators_is_pointed_out():
    assert join_arguments(["a", "404 NOT FOUND"], ranked=False) == ("a 404 NOT FOUND", "404 NOT FOUND")


def test_alternatives_carry_their_tree_and_are_not_parsed_again():
    query = parse_alternatives(["a b", "c"], ranked=False)
    assert query == "a b OR c"
    assert parse(query) is parse(query) == parse(str(query)) == Or((And((A, B)), C))
    assert parse(query, ranked=True) == Or((A, B, C))


def test_ranked_arguments_are_not_phrases():
    assert join_arguments(["why red", "kites?"], ranked=True) == ("why red kites?", None)

import doctest
import math
from fractions import Fraction
from itertools import combinations_with_replacement

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hufindex import huffman
from hufindex.errors import Error
from hufindex.huffman import Code

TEXTBOOK = {"a": 45, "b": 13, "c": 12, "d": 16, "e": 9, "f": 5}

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)
symbols = st.none() | st.integers() | st.text(max_size=2) | st.tuples(st.binary(max_size=1))
counts = st.integers(1, 5) | st.integers(1, 10**12)
tables = st.dictionaries(symbols, counts, min_size=2, max_size=30)


def test_textbook_code():
    code = Code.from_weights(TEXTBOOK)
    assert code.codewords == {"a": "0", "b": "101", "c": "100", "d": "111", "e": "1101", "f": "1100"}
    assert code.cost(TEXTBOOK) == 224
    assert huffman.fixed_length(6) * 100 == 300
    assert code.encode("abc") == "0101100"
    assert code.decode("001011101") == list("aabe")


def test_canonical_codewords_count_up_from_the_shortest():
    code = Code.from_weights(TEXTBOOK).canonical()
    assert code.codewords == {"a": "0", "b": "100", "c": "101", "d": "110", "e": "1110", "f": "1111"}


@pytest.mark.parametrize(
    ("weights", "cost"),
    [
        ([0.60, 0.25, 0.10, 0.05], 1.55),
        ([0.30, 0.25, 0.24, 0.21], 2.0),
        ([25, 20, 15, 15, 10, 8, 8, 4, 4], 324),
    ],
)
def test_known_costs(weights, cost):
    table = dict(enumerate(weights))
    assert Code.from_weights(table).cost(table) == pytest.approx(cost)


def test_handing_out_codewords_in_order_costs_more():
    in_order = Code(dict(enumerate(["0", "10", "110", "111"])))
    assert in_order.cost(dict(enumerate(Fraction(n, 100) for n in (30, 25, 24, 21)))) == Fraction("2.15")


def test_fibonacci_counts_make_a_ladder():
    code = Code.from_weights(dict(enumerate([1, 1, 2, 3, 5, 8, 13, 21])))
    assert list(code.lengths().values()) == [7, 7, 6, 5, 4, 3, 2, 1]


def test_one_symbol_gets_one_bit():
    code = Code.from_weights({"a": 3})
    assert code.codewords == code.canonical().codewords == {"a": "0"}
    assert code.decode("000") == list("aaa")
    assert huffman.entropy({"a": 3}) == 0


def test_steps_show_the_queue_in_the_order_it_is_taken():
    steps = list(huffman.merge_steps(TEXTBOOK, shown=4))
    assert [[node.weight for node in step.queue] for step in steps] == [
        [5, 9, 12, 13],
        [12, 13, 14, 16],
        [14, 16, 25, 45],
        [25, 30, 45],
        [45, 55],
    ]
    assert [step.merged.weight for step in steps] == [14, 25, 30, 55, 100]


def test_a_tree_may_be_deeper_than_the_recursion_limit():
    weights = {n: 2**n for n in range(3000)}
    code = Code.from_weights(weights)
    assert code.lengths()[0] == 2999
    assert code.decode(code.encode([0, 2999, 1])) == [0, 2999, 1]
    assert huffman.entropy(weights) == pytest.approx(2)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Code.from_weights({}), "no symbols"),
        (lambda: Code.from_lengths({}), "no symbols"),
        (lambda: huffman.entropy({}), "no symbols"),
        (lambda: Code.from_weights({"a": 0}), "'a'.*positive"),
        (lambda: Code.from_weights({"a": 1, "b": -1}), "'b'.*positive"),
        (lambda: Code.from_weights({"a": math.nan}), "positive"),
        (lambda: Code.from_weights({"a": math.inf}), "positive"),
        (lambda: Code.from_weights(TEXTBOOK).encode("az"), "'z'.*no such symbol"),
        (lambda: Code.from_weights(TEXTBOOK).decode("0110"), "end inside a codeword, after '110'"),
        (lambda: Code.from_weights(TEXTBOOK).decode("02"), "bit 2.*not a bit"),
        (lambda: Code.from_weights({"a": 1}).decode("01"), "bit 2.*no codeword"),
        (lambda: Code.from_lengths({"a": 1, "b": 1, "c": 2}), "'c'.*is left"),
        (lambda: Code.from_lengths({"a": 0}), "at least 1 bit"),
        (lambda: Code({"a": "0", "b": "01"}), "starts with"),
        (lambda: Code({"a": "0x1"}), "no codeword"),
    ],
)
def test_faults_are_named(attempt, message):
    with pytest.raises(Error, match=message):
        attempt()


def test_the_example_in_the_module_runs():
    result = doctest.testmod(huffman)
    assert result.attempted and not result.failed


@seeded
@given(tables, st.data())
def test_decoding_undoes_encoding(weights, data):
    message = data.draw(st.lists(st.sampled_from(list(weights))))
    code = Code.from_weights(weights)
    for form in (code, code.canonical()):
        assert form.decode(form.encode(message)) == message


@seeded
@given(tables)
def test_the_code_is_complete_and_its_canonical_form_has_the_same_lengths(weights):
    code = Code.from_weights(weights)
    assert sum(Fraction(1, 2**length) for length in code.lengths().values()) == 1
    assert code.canonical().lengths() == code.lengths()


@seeded
@given(tables)
def test_the_cost_is_the_sum_of_the_merges_and_within_a_bit_of_the_entropy(weights):
    cost = Code.from_weights(weights).cost(weights)
    assert cost == sum(step.merged.weight for step in huffman.merge_steps(weights))
    assert -1e-9 <= cost / sum(weights.values()) - huffman.entropy(weights) <= 1


@seeded
@given(st.lists(counts, min_size=2, max_size=7))
def test_no_prefix_code_costs_less(weights):
    size = len(weights)
    least = min(
        sum(weight * length for weight, length in zip(sorted(weights, reverse=True), lengths, strict=True))
        for lengths in combinations_with_replacement(range(1, size), size)
        if sum(2.0**-length for length in lengths) <= 1
    )
    table = dict(enumerate(weights))
    assert Code.from_weights(table).cost(table) == least

import pickle
from math import inf

import pytest

from hufindex.query.arguments import join_arguments
from hufindex.query.parser import parse
from hufindex.query.tree import And, Bounds, Field, Not, Or, Term


@pytest.mark.parametrize(
    ("query", "name", "value"),
    [
        ("Level:error", "level", parse("error")),
        ('from:"garden (club"', "from", parse('"garden (club"')),
        ("from:“garden club”", "from", parse('"garden club"')),
        ("req.path:/api*", "req.path", parse("/api*")),
        ("@timestamp:12:30", "@timestamp", parse("12:30")),
        ("message-id:<a@b>", "message-id", parse('"<a@b>"')),
        ("города:Київ", "города", parse("Київ")),
        ('"Unit price":"on request"', "unit price", parse('"on request"')),
        ('size:">5"', "size", parse(">5")),
        ("note:*", "note", None),
        ("status:>=500", "status", Bounds(500, inf, True)),
        ("status>500", "status", Bounds(500, inf, False)),
        ('"2024"<=-1.5', "2024", Bounds(-inf, -1.5, True)),
        ("status:200..299", "status", Bounds(200, 299, True)),
    ],
)
@pytest.mark.parametrize("ranked", [False, True])
def test_a_field_has_a_name_and_a_value(query, name, value, ranked):
    field = parse(query, ranked)
    assert (field.name, field.value) == (name, value)
    assert parse(str(field)) == pickle.loads(pickle.dumps(field)) == field


@pytest.mark.parametrize(
    "query", ["std::vector", "12:30", "a>=b", "http://x", "note:", 'a:""', '"a:b"', "a\\:b", ":a", "a<b>"]
)
def test_other_terms_with_those_signs_are_no_fields(query):
    assert type(parse(query)) is type(parse(str(parse(query)))) is Term


@pytest.mark.parametrize("query", ["a:b", "a:b*", "a:*", "a>=5", "a:1..2", "C:\\Users", "main.c:12"])
def test_a_field_is_also_the_text_as_typed(query):
    assert parse(query).typed == parse(f'"{query}"')


def test_fields_take_operators_and_groups():
    a, b = parse('to:"a b"'), parse("n>1")
    assert parse('(to:"a b" OR n>1) NOT (to:"a b")') == And((Or((a, b)), Not(a)))
    assert parse('n>1, to:"a b"?', ranked=True) == Or((b, a))


def test_bounds_are_exact_for_long_ids():
    bounds = parse("id>9007199254740992").value
    assert (9007199254740992 in bounds, 9007199254740993 in bounds) == (False, True)


def test_a_value_whose_quotes_the_shell_took_is_still_a_phrase():
    field = parse(join_arguments(["from:garden club :)"], ranked=False)[0])
    assert isinstance(field, Field)
    assert (field.value, field.typed) == (parse('"garden club :)"'), parse('"from:garden club :)"'))


def test_an_argument_of_fields_alone_is_no_phrase():
    assert join_arguments(["level:error status>=500"], ranked=False) == ("level:error status>=500", None)
    assert join_arguments(["error at main.c:12"], ranked=False) == ('"error at main.c:12"', None)

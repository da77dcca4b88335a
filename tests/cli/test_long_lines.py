"""A line of megabytes, such as minified JSON, with very many matches."""

import pytest

MATCHES = 50_000


@pytest.fixture(scope="module")
def minified(make_archive, tmp_path_factory):
    line = "".join(f"user{number % 7}{'-' * 400}" for number in range(MATCHES))
    return make_archive(tmp_path_factory.mktemp("minified"), {"a.json": line + "\n"})


@pytest.mark.parametrize(
    ("options", "mark"),
    [("-o", b"user"), ("-ob --column", b"user"), ("--json", b'"start"'), ("-o --replace ${1}x", b"x\n")],
)
def test_a_match_does_not_cost_the_length_of_its_line(spawn, minified, options, mark):
    """If it did, this would copy a terabyte."""
    with spawn("grep", *options.split(), r"user(\d)", minified) as process:
        try:
            assert process.communicate(timeout=40)[0].count(mark) == MATCHES
        finally:
            process.kill()


def test_a_ranked_line_is_cut_round_its_rarest_word(on_terminal, make_archive, tmp_path):
    line = "http " + " ".join(f"w{number}" for number in range(40_000)) + " http zanzibar\n"
    archive = make_archive(tmp_path, {"other": "http\n", "long": "http here\n" * 5 + line})
    assert "w39999 http zanzibar (+1)" in on_terminal(
        "search", archive, "--rank", "zanzibar", "http", NO_COLOR="1"
    )

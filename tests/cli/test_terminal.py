"""What a person sees."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hufindex.cli.output.display import duration, escape, size, width
from hufindex.cli.output.progress import describe_progress
from hufindex.cli.printers import window
from hufindex.cli.printers.harmless import harmless_pieces

DANGEROUS = "\x1b\x07\x9b\u202e"


@pytest.fixture(scope="module")
def hostile(make_archive, tmp_path_factory):
    files = {"a\x1b[2J\u202e.txt": "owl \x1b]0;title\x07 \x9b \u202e\n"}
    return make_archive(tmp_path_factory.mktemp("hostile"), files)


def test_documents_have_headings_and_groups_have_gaps(on_terminal, notes):
    assert on_terminal("search", notes, "-A1", "wren OR sang OR stalled", NO_COLOR="1").splitlines()[1:] == [
        "notes/birds.txt",
        "   2: wren",
        "   3- robin",
        "  --",
        "   5: The blue tit sang.",
        "   6- ",
        "",
        "notes/logs/pump.log",
        "   2: pump -v stalled",
        "   3- out of memory",
    ]


def test_matches_are_coloured_unless_that_is_refused(on_terminal, notes):
    assert "\x1b[31mwren\x1b[0m" in on_terminal("search", notes, "wren")
    assert "\x1b" not in on_terminal("search", notes, "wren", "--color", "never")
    assert "\x1b" in on_terminal("search", notes, "wren", "--color", "always", NO_COLOR="1")


def test_an_absent_word_gets_a_suggestion(on_terminal, notes):
    assert "'herron' is in no document; did you mean 'heron'" in on_terminal("search", notes, "herron")


@pytest.mark.slow
def test_a_word_found_in_a_name_or_an_earlier_version_is_not_called_absent(
    on_terminal, make_archive, tmp_path
):
    make_archive(tmp_path, {"wasteland.txt": "hello", "a.txt": "old kite"})
    archive = make_archive(tmp_path, {"a.txt": "new"})
    for arguments, absent in [
        ("--rank wasteland zebra", ["zebra"]),
        ("--history kite", []),
        ("kite", ["kite"]),
    ]:
        shown = on_terminal("search", archive, *arguments.split())
        assert re.findall(r"'(\w+)' is in no document", shown) == absent


def test_operators_in_one_argument_are_pointed_out(on_terminal, notes):
    assert "read as" in on_terminal("search", notes, "404 NOT FOUND")


def test_a_ranking_says_how_much_it_left_out(on_terminal, notes):
    rows = on_terminal("search", notes, "--rank", "--limit", "1", "kite", NO_COLOR="1").splitlines()
    assert rows[0].startswith("1. notes/kites.md  score ")
    assert rows[-1] == "The best 1 of 3 documents; --limit shows more."


@pytest.mark.slow
def test_a_ranking_does_not_scan_for_a_common_word_only_to_count(on_terminal, make_archive, tmp_path):
    files = {f"a{number}.txt": "owl bird\n" for number in range(120)}
    files |= {f"b{number}.txt": "bird " + "tree " * 300 for number in range(1000)}
    archive = make_archive(tmp_path, files)
    note = on_terminal("search", archive, "--rank", "owl bird", NO_COLOR="1").splitlines()[-1]
    seen = re.fullmatch(r"The best 10 of at least (\d+) documents; --limit shows more\.", note)
    assert 120 <= int(seen[1]) < 1120
    rows = on_terminal("search", archive, "--rank", "owl owls", NO_COLOR="1").splitlines()
    assert "The best 10 of 120 documents; --limit shows more." in rows


@pytest.mark.parametrize(
    "words",
    [
        ("search", "owl"),
        ("search", "owl", "-l"),
        ("search", "owl", "--vimgrep"),
        ("search", "owl", "--json"),
        ("get", "notes/a\x1b[2J\u202e.txt"),
        ("get", "notes/a\x1b[2J.txt"),
        ("ls",),
    ],
)
@pytest.mark.slow
def test_stored_text_cannot_command_the_terminal(on_terminal, hostile, words):
    shown = on_terminal(words[0], hostile, *words[1:], NO_COLOR="1")
    assert "\\u202e" in shown
    assert not set(DANGEROUS) & set(shown)


@pytest.mark.slow
def test_progress_shows_on_a_terminal_only(on_terminal, cli, notes):
    assert "Verifying" in on_terminal("verify", notes)
    result = cli("verify", notes, "--json")
    assert (result.err, json.loads(result.out)["ok"]) == ("", True)


def test_a_long_line_is_cut_at_spaces_round_its_first_match():
    text = b"alpha " * 5000 + b"quince " + b"omega " * 5000 + b"quince"
    runs = window.fit(text, [(30000, 30006), (len(text) - 6, len(text))], 40)
    assert "".join(shown for shown, _ in runs) == "…alpha quince omega omega omega… (+1)"
    assert ("quince", window.MATCH) in runs


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.data(), st.integers(24, 100))
def test_a_window_fits_and_shows_the_match(data, columns):
    filler = st.builds(str.__mul__, st.text(f"ab \t图é\u0301{DANGEROUS}", max_size=12), st.integers(0, 200))
    before, after = data.draw(filler).encode(), data.draw(filler).encode()
    text = before + b"owl" + after + b"owl"
    runs = window.fit(text, [(len(before), len(before) + 3), (len(text) - 3, len(text))], columns)
    row = "".join(shown for shown, _ in runs)
    assert width(row) <= columns
    assert any(role == window.MATCH and shown.startswith("owl") for shown, role in runs)
    assert not set(DANGEROUS) & set(row)


def test_a_stream_may_break_inside_a_character_or_a_line_end():
    pieces = [b"caf\xc3", b"\xa9\r", b"\n\tx\ry\xff\xc3"]
    assert b"".join(harmless_pieces(pieces)).decode() == "café\n\tx\\ry\\xff\\xc3"


def test_escaping_leaves_ordinary_text_alone():
    assert escape("a\u00a0b\u200dc\\n") == "a\u00a0b\u200dc\\n"
    assert escape("a\nb\udcfc") == "a\\nb\\xfc"


def test_sizes_round_into_the_next_unit():
    assert [size(count) for count in (0, 999, 1000, 999_999, 2 * 10**12)] == [
        *("0 B", "999 B", "1.0 kB", "1.0 MB", "2.0 TB")
    ]


@pytest.mark.parametrize(
    ("done", "total", "shown"),
    [
        (0, None, ""),
        (0, 80_000_000, "80.0 MB"),
        (20_000_000, None, "20.0 MB, 5.0 MB/s"),
        (20_000_000, 80_000_000, f"25% of 80.0 MB, 5.0 MB/s, {duration(12)} left"),
    ],
)
def test_progress_shows_only_the_figures_that_are_known(done, total, shown):
    assert describe_progress(done, total, 4.0) == shown

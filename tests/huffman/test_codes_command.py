import json
import os
import tempfile
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest
import typer
from typer.testing import CliRunner

from hufindex.cli.codes import symbols
from hufindex.cli.codes.frequencies import parse_frequencies
from hufindex.cli.commands.codes import codes
from hufindex.errors import Error

TEXTBOOK = ("--freq", "a=45,b=13,c=12,d=16,e=9,f=5")

app = typer.Typer()
app.command()(codes)


def run(*arguments, stdin=b"", charset="utf-8"):
    """What the command writes to descriptor 1."""
    saved = os.dup(1)
    with tempfile.TemporaryFile() as output:
        os.dup2(output.fileno(), 1)
        try:
            result = CliRunner(charset).invoke(app, list(map(str, arguments)), stdin, catch_exceptions=False)
        finally:
            os.dup2(saved, 1)
            os.close(saved)
        assert result.exit_code == 0, result.output
        output.seek(0)
        return output.read().decode()


def report(*arguments, stdin=b""):
    return json.loads(run(*arguments, "--json", stdin=stdin))


def column(name, *arguments, stdin=b""):
    return {row["symbol"]: row[name] for row in report(*arguments, stdin=stdin)["symbols"]}


def texts(picture, role):
    return [element.text for element in ElementTree.parse(picture).iterfind(f".//*[@class='{role}']")]


def test_textbook_table():
    assert list(column("codeword", *TEXTBOOK).values()) == ["0", "101", "100", "111", "1101", "1100"]
    totals = report(*TEXTBOOK)
    assert (totals["bits"], totals["fixed_bits"], totals["saving"]) == (224, 300, 76 / 300)
    assert totals["entropy"] == pytest.approx(2.21988)


@pytest.mark.parametrize(
    ("table", "bits"),
    [
        ("a=60%,b=25%,c=10%,d=5%", 1.55),
        ("30% 25% 24% 21%", 2),
        ("a=0.6, b=1/4, c=.1, d=5e-2", 1.55),
        ("A=25 B=20 C=15 D=15 E=10 F=8 G=8 H=4 I=4", 324),
        ("only=7", 7),
    ],
)
def test_known_costs(table, bits):
    assert report("--freq", table)["bits"] == bits


def test_bare_numbers_are_given_names():
    lengths = column("length", "--freq", "1 1 2 3 5 8 13 21")
    assert lengths == dict(zip("abcdefgh", [7, 7, 6, 5, 4, 3, 2, 1], strict=True))


def test_a_backslash_makes_any_character_a_symbol():
    assert parse_frequencies(r"\,=1,\==2,\ =3,\n=1/3,\\=5") == {
        ",": 1,
        "=": 2,
        " ": 3,
        "\n": Fraction(1, 3),
        "\\": 5,
    }


def test_encoding_and_decoding_print_only_the_answer():
    assert run(*TEXTBOOK, "--encode", "abc") == "0101100\n"
    assert run(*TEXTBOOK, "--decode", "0 0 101 1101") == "aabe\n"
    assert report(*TEXTBOOK, "--canonical", "--encode", "abc")["encoded"] == "0100101"
    assert run("--freq", "red=2,kite=1", "--decode", "10") == "red kite\n"


def test_json_steps_refer_to_earlier_merges():
    steps = report(*TEXTBOOK, "--steps")["steps"]
    assert steps[2]["queue"][:2] == [{"step": 1, "count": 14}, {"symbol": "d", "count": 16}]
    assert [step["queue_size"] for step in steps] == [6, 5, 4, 3, 2]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_characters_are_counted_not_bytes(tmp_path, encoding):
    (tmp_path / "text").write_text("ééé日", encoding)
    assert column("count", tmp_path / "text") == {"é": 3, "日": 1}


def test_words_are_the_archives_tokens():
    counts = column("count", "--unit", "word", stdin="to be, to 日本\n".encode())
    assert counts == {"to": 2, "be": 1, ", ": 1, " ": 1, "日": 1, "本": 1, "\n": 1}


@pytest.mark.parametrize("text", ["to be,  or not\nto be 日本 x", f"a {'é' * 300} b c"])
def test_decoding_words_restores_the_implied_spaces(text):
    bits = report("--unit", "word", "--encode", text, stdin=text.encode())["encoded"]
    assert report("--unit", "word", "--decode", bits, stdin=text.encode())["decoded"] == text


def test_output_is_utf8_whatever_the_locale():
    assert "日:2" in run("--freq", "日=2,本=1", "--tree", charset="ascii")


def test_controls_and_markup_stay_text(tmp_path):
    picture = tmp_path / "tree.svg"
    output = run(
        "--freq", "\x1b[2J=1,<b>&=2,[red]=4,\u202e=8,\udcff=16", "--tree", "--steps", "--svg", picture
    )
    labels = [r"'\x1b[2J'", "<b>&", "[red]", r"'\u202e'", r"'\udcff'"]
    assert output.replace("\n", "").isprintable()
    assert all(label in output for label in labels)
    assert texts(picture, "symbol") == labels


def test_a_large_picture_is_cut_to_its_top(tmp_path):
    picture = tmp_path / "tree.svg"
    run("--freq", ",".join(["1000", *["1"] * 499]), "--svg", picture)
    hidden = [int(size.split()[0]) for size in texts(picture, "size")]
    assert texts(picture, "symbol") == ["a"]
    assert (len(hidden), sum(hidden)) == (31, 499)


def test_a_limit_cuts_the_views_but_not_the_totals():
    output = run(*TEXTBOOK, "--tree", "--limit", "2")
    assert "55  … 5 symbols" in output
    assert "… and 4 more symbols" in output
    assert "224 bits" in output


@pytest.mark.slow
def test_a_tree_may_be_deeper_than_the_recursion_limit(tmp_path):
    table = ",".join(str(2**n) for n in range(1100))
    output = run("--freq", table, "--tree", "--svg", tmp_path / "tree.svg", "--limit", 1100)
    assert f"a:1  = {'0' * 1099}\n" in output
    assert len(texts(tmp_path / "tree.svg", "symbol")) == 1100


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--freq", ""], "no symbols"),
        (["--freq", "a=1,b=0"], "'b'.*positive"),
        (["--freq", "a=-1"], "'a'.*positive"),
        (["--freq", "a=1,a=2"], "repeats"),
        (["--freq", "a=1,000"], "no symbol"),
        (["--freq", "a=60%,b=40"], "among percentages"),
        (["--freq", ",=1"], "comma"),
        (["--freq", "a=" + "9" * 5000], "shorten"),
        *((["--freq", table], "not SYMBOL=NUMBER") for table in ["a", "a=", "a=1/0", "a=nan", "a=1e999999"]),
        ([*TEXTBOOK, "--encode", "az"], "'z'.*no such symbol"),
        ([*TEXTBOOK, "--decode", "011"], "end inside a codeword"),
        ([*TEXTBOOK, "text"], "only one"),
        ([*TEXTBOOK, "--svg", "missing/tree.svg"], "missing/tree.svg: No such file"),
        (["missing\n"], r"missing\\n: No such file"),
        (["."], "Is a directory"),
        ([], "standard input: it is empty"),
        (["text", "--svg", "./text"], "text being read"),
    ],
)
def test_faults_are_named_in_one_line(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    Path("text").write_text("kept")
    with pytest.raises(Error, match=message) as fault:
        run(*arguments)
    assert str(fault.value).isprintable()
    assert Path("text").read_text() == "kept"


def test_input_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(symbols, "MAX_INPUT_MB", 1)
    with pytest.raises(Error, match="over 1 MB"):
        run(stdin=b"a" * (2**20 + 1))

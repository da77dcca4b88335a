"""The launcher's parser and Typer's must be interchangeable, and the help complete."""

import re
import subprocess

import pytest
import typer
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hufindex.cli import launcher
from hufindex.cli.app import app
from hufindex.cli.commands import GROUPS, WRITERS, load
from hufindex.cli.options.parameters import MalformedError, UsageError
from hufindex.cli.options.search import SearchOptions
from hufindex.cli.options.typer_bridge import takes

VALUES = st.sampled_from(
    ["3", "0", "1:2", "never", "kite", "a b", "", "-", "--", "-l", "=3", "x=y", "é", "\udcfc"]
)
COMMANDS = sorted(typer.main.get_command(app).commands)


def command_lines(kind):
    names = [name for declared in kind.parameters().values() for name in declared.names + declared.off]
    letters = [name[1] for name in names if len(name) == 2] or ["x"]
    cluster = st.lists(st.sampled_from(letters), min_size=1, max_size=3).map(lambda some: "-" + "".join(some))
    name = st.sampled_from(names)
    piece = st.one_of(
        st.tuples(name),
        st.tuples(name, VALUES),
        st.tuples(st.tuples(name, VALUES).map("=".join)),
        st.tuples(cluster),
        st.tuples(st.tuples(cluster, VALUES).map("".join)),
        st.tuples(VALUES),
        st.tuples(st.sampled_from(["--", "--col", "-z"])),
    )
    pieces = st.lists(piece, max_size=4).flatmap(lambda some: st.permutations([("a.huf",), ("b",), *some]))
    return pieces.map(lambda chosen: [word for piece in chosen for word in piece])


def needs_quick_parser(kind, words):
    """Typer knows neither `-3` nor rival flags. It is never given a well-formed line that has them."""
    clusters = "".join(word for word in words if re.match("-[^-]", word))
    named = {word for word in words if word.startswith("--")} | {f"-{letter}" for letter in clusters}
    rivals = [each.rivals for each in kind.parameters().values() if each.rivals and named & {*each.names}]
    return len(set(rivals)) < len(rivals) or bool(kind.DIGITS_OPTION and re.search("[1-9]", clusters))


def outcome(parse):
    try:
        options = parse()
    except UsageError as error:
        return str(error)
    except (typer.TyperException, MalformedError):
        return None
    return vars(options)


@pytest.mark.parametrize("name", [name for name in COMMANDS if hasattr(load(name), "OPTIONS")])
def test_both_parsers_read_a_command_line_alike(name):
    kind = load(name).OPTIONS

    def echo(options):
        return options

    single = typer.Typer(add_completion=False)
    single.command()(takes(kind)(echo))
    command = typer.main.get_command(single)

    @settings(max_examples=80, derandomize=True, deadline=None, database=None)
    @given(command_lines(kind))
    def check(words):
        assume(not needs_quick_parser(kind, words))
        assert outcome(lambda: kind.parse(words)) == outcome(
            lambda: command.main(words, standalone_mode=False)
        )

    check()


def test_the_quick_parser_reads_clusters_attached_values_and_late_options():
    options = SearchOptions.parse(["-slA3", "a.huf", "red", "--glob=*.c", "-g", "!x", "--", "-v", "--rank"])
    assert (options.case_sensitive, options.paths_only, options.after, options.rank) == (True, True, 3, False)
    assert (options.archive, options.query, options.globs) == (
        "a.huf",
        ["red", "-v", "--rank"],
        ["*.c", "!x"],
    )


def test_the_last_of_s_and_i_wins():
    assert not SearchOptions.parse(["a.huf", "x", "-s", "-i"]).case_sensitive
    assert SearchOptions.parse(["a.huf", "x", "-is"]).case_sensitive


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example(cli, command):
    result = cli(command, "--help")
    assert result.status == 0
    assert f"hufindex {command} " in result.out.decode().split("Example")[1]


def test_version(cli):
    assert cli("--version").lines[0].startswith("hufindex 0.")


def test_no_command_shows_the_help(cli):
    result = cli()
    assert result.status == 2
    assert all(command.encode() in result.out for command in COMMANDS)


def test_each_command_is_in_one_group_of_the_help(cli):
    listed = [row.split()[0].rstrip(",") for row in cli("--help").lines if re.match(r"  \w+(, \w+)?  ", row)]
    assert sorted(listed) == COMMANDS
    assert listed == [name for names in GROUPS.values() for name in names]


@pytest.fixture
def complete(monkeypatch, capfd):
    """What bash is offered at the end of a command line."""

    def ask(line):
        monkeypatch.setenv("_HUFINDEX_COMPLETE", "complete_bash")
        monkeypatch.setenv("COMP_WORDS", f"hufindex {line}")
        monkeypatch.setenv("COMP_CWORD", str(line.count(" ") + 1))
        with pytest.raises(SystemExit):
            launcher.run([])
        return list(filter(None, capfd.readouterr().out.splitlines()))

    return ask


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        (
            "get {} ",
            ["notes/100%d.txt", "notes/birds.txt", "notes/kites.md", "notes/logs/", "notes/plain.txt"],
        ),
        ("get {} notes/birds.txt notes/l", ["notes/logs/pump.log"]),
        ("history {} notes/birds.txt", ["notes/birds.txt"]),
        ("ls -l {} notes/k", ["notes/kites.md"]),
        ("remove {} notes/p", ["notes/plain.txt"]),
        ("grep kite {} notes/b", ["notes/birds.txt"]),
        ("get {} notes/absent/", []),
        ("get absent.huf n", []),
        ("hist", ["history"]),
    ],
)
def test_the_shell_completes_stored_paths(notes, complete, line, offered):
    assert complete(line.format(notes)) == offered


def test_a_completed_path_is_one_word_and_runs_nothing(make_archive, tmp_path, complete):
    names = ["$(date) `id`;.txt", 'it\'s \\ "é" *.txt']
    offered = complete(f"get {make_archive(tmp_path, dict.fromkeys(names, ''))} ")
    shell = subprocess.run(
        ["sh", "-c", f"printf '%s\\n' {' '.join(offered)}"], capture_output=True, check=True
    )
    assert shell.stdout.decode().splitlines() == [f"notes/{name}" for name in names]


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("rg x a.huf", "hufindex grep"),
        ("list a.huf", "hufindex ls"),
        ("-tvf a.huf", "hufindex ls"),
        ("xzf a.huf", "hufindex extract"),
        ("unzip a.huf", "hufindex extract"),
        ("log a.huf", "hufindex history"),
        ("check a.huf", "hufindex verify"),
        ("a.huf kite", "hufindex search a.huf"),
        ("Search a.huf x", "hufindex search"),
        ("search a.huf x -E", "hufindex grep"),
        ("search a.huf x -rn", "drop it"),
        ("search a.huf x -v", "NOT"),
        ("search a.huf x --include=*.c", "-g GLOB"),
        ("search a.huf x -x", "hufindex grep"),
        ("grep x a.huf --rank", "hufindex search"),
        ("ls a.huf --newer 2024", "--since"),
        ("ls a.huf --rever", "--reverse"),
        ("extract a.huf -d out", "-C DIR"),
        ("index x -f a.huf", "-o ARCHIVE"),
        ("verify a.huf --newer 2024", "hufindex verify --help"),
    ],
)
def test_another_tools_word_names_its_equivalent(cli, words, named):
    assert named in cli(*words.split()).refusal()


def test_nothing_that_writes_is_suggested(cli):
    slips = [slip for name in WRITERS for slip in (name[:-1], name + "s", name[1] + name[0] + name[2:])]
    lines = [[word, "a.huf"] for word in (*slips, "compare", "rm", "czf", "indexes", "cut")]
    lines += [["extract", "a.huf", "--forc"], ["index", "a", "--prun"], ["compact", "a.huf", "--drop"]]
    for words in lines:
        advice = cli(*words).refusal().partition(";")[2].replace(f"hufindex {words[0]} --help", "")
        assert not set(re.findall(r"[-\w]+", advice)) & {*WRITERS, "--force", "--prune", "--drop-old"}, words


def test_the_shell_completes_options(spawn):
    asked = {"_HUFINDEX_COMPLETE": "complete_bash", "COMP_WORDS": "hufindex search --vim", "COMP_CWORD": "2"}
    assert spawn(env=asked).communicate()[0].split() == [b"--vimgrep"]


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("serch", "search"),
        ("grep -3 x a.huf --colr", "--colr"),
        ("grep -n3% x a.huf", "-%"),
        ("grep -3 x a.huf --count=1", "--count"),
        ("grep -3 x a.huf -A", "-A"),
        ("search", "ARCHIVE"),
        ("search a.huf", "no query"),
        ("search a.huf x --colour", "--color"),
        ("search a.huf x -A", "-A"),
        ("search a.huf x -A many", "whole number"),
        ("search a.huf x --color blue", "always"),
        ("search a.huf x -e y", "-e"),
        ("search a.huf x --regex -F", "choose one"),
        ("search a.huf x -F --stem english", "--stem"),
        ("search a.huf x --json -l", "--json"),
        ("search a.huf x --limit 3", "--rank"),
        ("search a.huf x --rank --limit 0", "1 or more"),
        ("search a.huf x --rank --regex", "--rank"),
        ("search a.huf x --rank -C1", "context"),
        ("get a.huf", "PATH"),
        ("get a.huf x --lines 0", "from 1"),
        ("get a.huf x --lines 5:2", "not before"),
        ("get a.huf x --bytes 7", "A:B"),
        ("get a.huf x --bytes -3:", "A:B"),
        ("get a.huf x --lines 1 --tail 1", "only one"),
        ("get a.huf x --text --bytes 1:2", "--lines"),
        ("get a.huf x --page 3:2", "not before"),
        ("extract a.huf", "-C"),
        ("extract a.huf -C out --tar t.tar", "either"),
        ("extract a.huf --tar - --json", "stdout"),
        ("ls a.huf --sort name", "path, date or size"),
        ("ls a.huf --since friday", "2024-03-14"),
        ("ls a.huf --max-size big", "10k"),
        ("sql a.huf x --json --csv", "choose one"),
        ("index x -j 0", "1 or more"),
        ("stats", "hufindex stats --help"),
        ("ls a.huf -l0", "-0"),
    ],
)
def test_a_usage_error_is_one_line(cli, words, named):
    assert named in cli(*words.split()).refusal()

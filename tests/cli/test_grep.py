"""What `grep` does beyond ripgrep's output, and the arguments that it shares with `search`."""

import json
import shutil

import pytest

import hufindex


@pytest.fixture(scope="module")
def logs(make_archive, tmp_path_factory):
    files = {"a.log": "ERROR timeout\nERROR disk\r\n\nkite\n", "old/b.txt": "a kite\n", "c.bin": b"\0\1kite"}
    return make_archive(tmp_path_factory.mktemp("logs"), files, "logs")


@pytest.mark.parametrize(
    ("habit", "meaning"),
    [
        ("-rnE kite", "-n kite"),
        ("-P -uu --sort path kite", "kite"),
        ("-1 heron", "-C1 heron"),
        ("-n12i HERON", "-n -C12 -i HERON"),
        ("--include *.md kite", "-g *.md kite"),
        ("--exclude *.md --exclude-dir logs i", "-g !*.md -g !logs i"),
    ],
)
def test_the_habits_of_grep_are_understood(cli, notes, habit, meaning):
    expected = cli("grep", *meaning.split(), notes)
    assert expected.status == 0
    assert cli("grep", *habit.split(), notes) == expected


def test_patterns_come_from_files(cli, notes, tmp_path):
    (tmp_path / "some").write_text("wren\r\n(r)ob\\w+")
    (tmp_path / "many").write_text("".join(f"word{number}x\n" for number in range(3000)) + "heron\n")
    (tmp_path / "none").write_text("")
    assert cli("grep", "-I", "-f", tmp_path / "some", "-e", r"(l)\1", notes).lines == [
        "fully a kite", "wren", "robin", "pump -v stalled",
    ]  # fmt: skip
    assert cli("grep", "-Io", "-f", tmp_path / "many", notes).lines == ["heron"]
    assert cli("grep", "-f", tmp_path / "none", notes)[:2] == (1, b"")
    assert "-f takes a file" in cli("grep", "-f", tmp_path / "absent", notes).refusal()


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["^", "--replace", "> "], ["> a kite"]),
        (["$", "--column"], ["1:7:a kite"]),
        (["a*", "--replace", "-"], ["- -k-i-t-e-"]),
        (["", "-c"], ["1"]),
        (["-w", "-o", "-b", "a|kit|kite"], ["0:a", "2:kite"]),
        (["-w", "--replace", "[$0]", r"\S+"], ["[a] [kite]"]),
        (["-o", r"(?<=a )k\w"], ["ki"]),
    ],
)
def test_empty_matches_whole_words_and_look_around(cli, logs, words, expected):
    assert cli("grep", *words, logs, "logs/old/b.txt").lines == expected


def test_files_without_text_are_listed_but_not_searched(cli, logs):
    assert cli("grep", "--files", logs).lines == ["logs/a.log", "logs/c.bin", "logs/old/b.txt"]
    assert cli("grep", "--files", logs, "logs/old/../old").lines == ["logs/old/b.txt"]
    assert cli("grep", "--files-without-match", "ERROR", logs).lines == ["logs/old/b.txt"]
    assert "no text" in cli("grep", "kite", logs, "logs/c.bin").refusal()
    assert "comes first" in cli("grep", logs, "kite").refusal()
    assert cli("grep", "-lv", "ERROR", logs).lines == ["logs/a.log", "logs/old/b.txt"]


@pytest.mark.parametrize(
    "words", [[], ["kite"], ["-f", "A.none", "A"], ["--json", "--files", "A"], ["x", "absent.huf"]]
)
def test_a_bad_command_line_is_refused(cli, logs, words):
    cli("grep", *[logs if word == "A" else word for word in words]).refusal()


def test_leading_archives_are_all_searched(cli, notes, logs, tmp_path):
    unmarked = shutil.copy(logs, tmp_path / "backup")
    expected = ["logs/old/b.txt", "notes/100%d.txt"]
    assert cli("grep", "-l", "a kite", notes, unmarked).lines == expected
    assert cli("grep", "-l", "a kite", notes, logs, "notes").lines == expected[1:]
    assert cli("search", notes, logs, "-l", "a kite").lines == expected
    assert cli("search", notes, logs, "-l", "-e", '"a kite"').lines == expected
    assert cli("search", notes, "-l", logs)[:2] == (1, b"")  # the last word is the query


def test_search_takes_lines_filters_and_history(cli, make_archive, tmp_path):
    archive = make_archive(tmp_path, {"a.log": "ERROR timeout\nERROR disk\n", "b.md": "ERROR\n"})
    assert cli("search", archive, "--by-line", "-tlog", "ERROR", "NOT", "timeout").lines == [
        "notes/a.log:2:ERROR disk"
    ]
    (tmp_path / "notes/a.log").unlink()
    assert cli("search", archive, "-l", "--present", "error").lines == ["notes/b.md"]
    messages = map(json.loads, cli("search", archive, "--json", "error").lines)
    assert [each["data"].get("gone") for each in messages if each["type"] == "begin"] == [True, None]
    make_archive(tmp_path, {"b.md": "all is well\n"})
    assert cli("search", archive, "-l", "--history", "error").lines == ["notes/a.log", "notes/b.md@1"]
    assert "--rank" in cli("search", archive, "--rank", "--by-line", "error").refusal()


def test_a_terminal_gets_headings_numbers_and_no_escapes(on_terminal, make_archive, tmp_path):
    archive = make_archive(tmp_path, {"a": "kite \x1b]0;title\x07\r\n", "b": "x\nkite\n"})
    shown = on_terminal("grep", "kite", archive, NO_COLOR="1")
    assert shown == "notes/a\n1:kite \\x1b]0;title\\x07\n\nnotes/b\n2:kite\n"


def test_the_library_greps(logs):
    with hufindex.Archive(logs) as archive:
        found = archive.grep([r"error (?P<what>\w+)"], "logs", case_sensitive=None, replace="$what!")
        assert [(match.line_number, match.line.strip()) for match in found] == [(1, "timeout!"), (2, "disk!")]
        assert [document.path for document in found.unmatched()] == ["logs/old/b.txt"]


def test_the_library_tells_of_a_path_that_it_cannot_search_and_searches_the_rest(logs):
    paths, errors = ["logs/absent", "logs/c.bin", "logs/old"], []
    with hufindex.Archive(logs) as archive:
        with pytest.warns(UserWarning) as warnings:
            assert [match.path for match in archive.grep("kite", paths)] == ["logs/old/b.txt"]
        assert len(list(archive.grep("kite", paths, on_error=errors.append))) == 1
    assert [str(each.message) for each in warnings] == list(map(str, errors))
    assert [str(error)[:25] for error in errors] == ["logs/absent: no such file", "logs/c.bin: has no text t"]
    assert warnings[0].filename == __file__

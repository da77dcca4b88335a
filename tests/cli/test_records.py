import json

import pytest

LOG = [
    "2024-01-10T09:00:00Z INFO user=ann started\n",
    '2024-01-10T11:00:00Z ERROR user="=cmd()\\tx" \x1b[2Jfailed\n\tat Main.run\n',
    "2024-01-10T10:00:00Z ERROR user=ann late",
]


@pytest.fixture(scope="module")
def logs(tmp_path_factory, make_archive):
    files = {"a.log": "".join(LOG), "b.jsonl": '{"ts":1704879000,"user":"bo"}\nbroken\n'}
    return make_archive(tmp_path_factory.mktemp("logs"), files, "logs")


def test_records_are_printed_as_they_are_stored(cli, logs):
    assert cli("records", logs, "level:error").out.decode() == LOG[1] + LOG[2] + "\n"
    assert cli("records", logs, "failed", "run", "-H").out.decode() == "logs/a.log:2:" + LOG[1]
    assert cli("get", logs, "logs/a.log", "--record", "3").out.decode() == LOG[1]
    assert cli("records", logs, "-c", "level:fatal") == (1, b"0\n", "")


def test_files_are_merged_by_time(cli, logs):
    def lines(*options):
        return cli("records", logs, "--sort", "time", "--fields", "line", "-H", *options).lines

    places = ["logs/a.log:1:1", "logs/b.jsonl:1:1", "logs/a.log:4:4", "logs/a.log:2:2", "logs/b.jsonl:2:2"]
    assert lines() == places
    assert lines("--reverse", "--limit", "2") == [places[3], places[2]]


def test_values_stay_text_in_every_form(cli, logs):
    assert cli("records", logs, "failed", "--fields", "user,level").lines == ["=cmd()\\tx\terror"]
    assert cli("records", logs, "failed", "--fields", "user", "--csv").lines == ["user", "'=cmd()\tx"]
    assert json.loads(cli("records", logs, "failed", "--json").out)["fields"] == {
        "user": "=cmd()\tx",
        "level": "error",
    }


def test_counts_say_what_they_leave_out(cli, logs):
    result = cli("records", logs, "--count-by", "level")
    assert result.lines == ["error\t2", "info\t1"]
    assert result.err == "hufindex: 2 records have no level, and are not counted\n"
    assert cli("records", logs, "--histogram", "year", "--json").lines == ['{"value":"2024","count":4}']


@pytest.mark.slow
def test_a_terminal_gets_bars_and_no_commands(on_terminal, logs):
    assert "error  2  " + "█" * 49 + "\n" in on_terminal("records", logs, "--count-by", "level")
    assert "\\x1b[2Jfailed\n\tat Main.run\n" in on_terminal("records", logs, "failed")


@pytest.mark.parametrize(
    "options",
    [
        ["-c", "--count-by", "a"],
        ["--rank"],
        ["--reverse"],
        ["--histogram", "week"],
        ["--fields", "a,"],
        ["--csv", "--json"],
    ],
)
def test_what_makes_no_sense_is_refused(cli, logs, options):
    cli("records", logs, *options).refusal()

import json

import pytest

from hufindex.cli.printers.records import units_between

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


@pytest.fixture(scope="module")
def visits(tmp_path_factory, make_archive):
    times = "10/Jan/2024:09", "10/Jan/2024:10", "11/Jan/2024:10"
    lines = [f'::1 - - [{time}:00:00] "GET / HTTP/1.1" 404 5\n' for time in times]
    return make_archive(tmp_path_factory.mktemp("visits"), {"access.log": "".join(lines)}, "visits")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["status=404"], "try status:404\n"),
        (["status:404", "--since", "7d"], "run from 2024-01-10T09:00 to 2024-01-11T10:00\n"),
        (["status=500"], "status has values such as 404\n"),
        (["status!=200", "method=GET"], "try NOT status:200 method:GET\n"),
        (["heron"], "no record matches\n"),
    ],
)
def test_a_terminal_is_told_why_nothing_matched(cli, on_terminal, visits, arguments, cause):
    assert on_terminal("records", visits, *arguments).endswith(cause)
    assert cli("records", visits, *arguments) == (1, b"", "")


@pytest.mark.slow
def test_only_a_terminal_shows_the_gaps_in_a_histogram(cli, on_terminal, visits):
    shown = on_terminal("records", visits, "--histogram", "hour").splitlines()
    assert (len(shown), shown[2]) == (4, "  ⋮ 23 hours with none")
    assert len(cli("records", visits, "--histogram", "hour").lines) == 3


@pytest.mark.parametrize(
    ("earlier", "later", "unit", "gap"),
    [
        ("2021", "2024", "year", 2),
        ("2023-12", "2024-02", "month", 1),
        ("2024-02-28", "2024-03-01", "day", 1),
        ("2024-01-10T09:59", "2024-01-10T10:00", "minute", 0),
    ],
)
def test_a_gap_is_counted_in_its_unit(earlier, later, unit, gap):
    assert units_between(earlier, later, unit) == gap


def test_another_programs_name_for_a_field_leads_to_this_ones(cli, visits):
    assert cli("records", visits, "--count-by", "ip").err.endswith("did you mean client?\n")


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

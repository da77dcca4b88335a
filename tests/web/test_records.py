import csv
import io
from datetime import datetime
from itertools import pairwise

import pytest

from hufindex.catalog.choosing.filters import period
from hufindex.web.calls import Abandonment
from hufindex.web.endpoints.timeline import MOST_BARS, count_over_time

EVENTS = {"in": "events"}


def test_records_come_in_pages_with_the_columns_asked_for(office):
    found, skip = [], 0
    while skip is not None:
        answer = office.api("records", q="level:error", field=["level", "line"], skip=skip, limit=4, **EVENTS)
        found, skip = found + [each["values"] for each in answer["records"]], answer["next"]
    assert found == [["error", str(line)] for line in range(7, 121, 12)]


def test_a_minus_sign_excludes_and_type_is_a_field(office):
    [record] = office.api("records", q="level:error -timeout -type:login")["records"]
    assert record["text"].endswith("disk full\n  at write\n  at flush")


def test_records_are_sorted_by_time(office):
    [newest] = office.api("records", sort="time", reverse=1, limit=1, **EVENTS)["records"]
    assert newest["time"].startswith("2024-01-10T09:09:55")


def test_a_bar_counts_what_its_range_finds(office):
    times = office.api("record_times", **EVENTS)
    assert (times["total"], times["multiple"], times["unit"], len(times["bars"])) == (120, 5, "second", 120)
    bars = office.api("record_times", **{"in": "logs"})["bars"]
    for bar in bars[0], bars[1], bars[-1]:
        found = office.api("records", since=bar["since"], until=bar["until"], limit=200, **{"in": "logs"})
        assert len(found["records"]) == bar["count"]
    assert sum(bar["count"] for bar in bars) == 123


class TwoRecords:
    def __init__(self, *times):
        self.times = times

    def histogram(self, unit):
        width = {"second": 19, "minute": 16, "hour": 13, "day": 10, "month": 7, "year": 4}[unit]
        labels = [time[:width] for time in self.times]
        return [(label, labels.count(label)) for label in sorted(set(labels))]


@pytest.mark.parametrize("is_asked", [False, True])
@pytest.mark.parametrize(
    "last",
    ["2023-12-31T23:59:59", "2024-01-01T02:00:00", "2024-01-03T11:00:00", "2024-06-01T00:00:00",
     "2026-02-28T00:00:00", "2051-01-01T00:00:00", "9999-12-29T00:00:00"],
)  # fmt: skip
def test_bars_of_any_width_leave_no_gap_and_hold_every_record(last, is_asked):
    times = ("2023-12-31T23:59:58", last)
    asked = tuple(map(datetime.fromisoformat, times)) if is_asked else None
    bars = count_over_time(TwoRecords(*times), asked)["bars"]
    assert (bars[0]["count"], bars[-1]["count"]) == (1, 1) and len(bars) <= MOST_BARS
    assert bars[0]["since"] <= times[0] and last[: len(bars[-1]["until"])] <= bars[-1]["until"]
    for one, other in pairwise(bars):
        assert period(one["until"])[1] + 1 == period(other["since"])[0]


def test_fields_have_their_commonest_values(office):
    answer = office.api("record_fields", **EVENTS)
    values = next(field["values"] for field in answer["fields"] if field["name"] == "level")
    assert [(each["value"], each["count"]) for each in values] == [("info", 110), ("error", 10)]
    assert answer["is_complete"]
    assert office.api("record_values", field="level", **EVENTS) == {"values": values, "distinct": 2}


def test_choosing_a_value_finds_as_many_records_as_it_counts(index, serve):
    values = ["/", "/", "/a", "-", "a-b", 'say "hi"', "a*", "OR", "two\nlines", "=1+2", "é"]
    table = io.StringIO()
    csv.writer(table).writerows([["n", "Share=%"], *enumerate(values, 100)])
    site = serve(index({"t.csv": table.getvalue()}))
    facet = site.api("record_values", field="Share=%25")["values"]
    assert {each["value"] for each in facet} == set(values)
    for each in facet:
        choice = each["choice"].replace("%", "%25")
        counts = [len(site.api("records", **{name: choice})["records"]) for name in ("is", "is_not")]
        assert counts == [each["count"], len(values) - each["count"]], choice


def test_a_record_comes_with_the_lines_round_it(office):
    record = office.api("record", path="o/logs/server.log", line=3)
    assert (record["line"], record["fields"][0]["choice"].startswith("level=")) == (2, True)
    assert [line["line"] for line in record["before"] + record["after"]] == [1, 5]


def test_notices_name_a_file_without_times_and_an_unknown_field(office):
    assert any("o/plan.txt" in each["message"] for each in office.api("record_times", q="paint")["notices"])
    [notice] = office.api("records", q="levle:error")["notices"]
    assert "did you mean level" in notice["message"]


def test_in_a_csv_file_text_stays_text(office):
    response = office.get("/api/records_csv?in=events&field=level&field=message")
    rows = list(csv.reader(io.StringIO(response.body.decode())))
    assert (rows[:2], len(rows)) == ([["level", "message"], ["info", "'=1+0 <i>x</i>"]], 121)
    assert response.headers["content-disposition"].startswith("attachment")


@pytest.mark.parametrize("endpoint", ["records", "record_times", "record_fields", "records_csv"])
@pytest.mark.parametrize("fields", [{"q": "a AND"}, {"since": "soon"}, {"date_order": "x"}, {"is": "x"}])
def test_bad_input_is_refused_before_any_answer(office, endpoint, fields):
    assert office.api(endpoint, 400, **fields)["error"]


@pytest.mark.parametrize(
    ("q", "asked"),
    [
        ("level:error", {"q": "level:error", "since": "", "until": ""}),
        ("disk -timeout", {"q": "disk NOT timeout", "since": "", "until": ""}),
        ("disk before:2024-02", {"q": "disk", "since": "", "until": "2024-01-31T23:59:59"}),
    ],
)
def test_a_search_of_logs_that_finds_nothing_leads_to_records(office, q, asked):
    assert office.api("find", q=q)["total"] == 0
    assert asked in [hint["records"] for hint in office.api("hints", q=q)["hints"]]
    assert office.api("records", **asked)["records"]


def test_hanging_up_stops_the_work_that_asked_to_be_told():
    abandonment, stopped = Abandonment(), []
    abandonment.then(lambda: stopped.append(abandonment.has_happened()))
    assert not stopped
    abandonment.announce()
    assert stopped == [True]


def test_a_fields_name_need_not_be_utf8(office):
    assert office.api("records", field="%E9", limit=1)["fields"] == ["é"]

"""Ranges of time, and what is said when they cannot be trusted."""

import os
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

import hufindex
from hufindex import Filter
from hufindex.builder.summaries import time_bounds
from hufindex.layouts.bounds import LOCAL, Bounds
from hufindex.records import notices


def causes(records):
    return [(notice.cause, notice.subject) for notice in records.notices()]


def long_log(form, start, step, count=4000):
    return "".join(f"{start + number * step:{form}} INFO entry {number} of many\n" for number in range(count))


def test_a_time_with_no_year_is_not_after_its_file(here, zone):
    zone("JST-9")
    Path("d").mkdir()
    Path("d/a").write_text(
        "Dec 31 23:59:60 a b: c\nFeb 29 01:00:00 a b: c\nJan  2 09:00:00 a b: c\nJan  2 09:00:01 a b: c\n"
    )
    os.utime("d/a", (0, datetime(2023, 1, 2, tzinfo=UTC).timestamp()))
    hufindex.build("d")
    with hufindex.Archive("d.huf") as archive:
        assert [f"{each.time:%F}" for each in archive.records()] == [
            "2022-12-31",
            "2020-02-29",
            "2023-01-02",
            "2022-01-02",
        ]


@pytest.mark.parametrize("form", ["%FT%TZ", "%F %T", "%b %d %T"])
def test_a_range_reads_only_its_blocks(workshop, zone, form):
    zone("UTC")
    text = long_log(form, datetime(2023, 1, 1), timedelta(hours=1))
    with workshop({"a.log": text}, block_size=1024, segment_size=50_000) as (_, archive):
        records = archive.records(filter=Filter(since="2023-03-02", until="2023-03-02"))
        assert records.count() == 24
        assert records.stats.bytes_decoded < len(text) / 20


def test_words_choose_what_is_decoded_though_one_is_in_every_line(workshop):
    lines = [
        f'{{"error_kind":"{"error" if number == 700 else "none"}","n":{number}}}\n'
        for number in range(20_000)
    ]
    with workshop({"a": "".join(lines)}, block_size=4096) as (_, archive):
        records = archive.records("error_kind:error")
        assert [each.line_number for each in records] == [701]
        assert records.stats.bytes_decoded < records.stats.bytes_total / 5


@pytest.mark.parametrize(
    ("dates", "order", "days", "is_guessed"),
    [
        (["20231231", "202411", "2024110"], None, ["2023-12-31", "2024-01-01", "2024-01-10"], False),
        (["2024110", "2024111"], None, ["2024-01-10", "2024-01-11"], True),
        (["20241031"] * 3000 + ["2024111"], None, ["2024-10-31", "2024-11-01"], True),
        (["2024121"], "dmy", ["2024-12-01"], False),
    ],
)
def test_a_date_with_no_padding_that_may_be_two_days(workshop, zone, dates, order, days, is_guessed):
    zone("UTC")
    with workshop({"a": "".join(f"{date}-9:5:3:60|Step|7|up\n" for date in dates)}) as (_, archive):
        records = archive.records(date_order=order)
        assert [day for day, _ in records.histogram("day")] == days
        assert causes(records) == [("date-order", "d/a")] * is_guessed
        last_day = Filter(since=days[-1], until=days[-1])
        assert archive.records(filter=last_day, date_order=order).count() == 1


def test_bounds_that_were_made_under_other_rules_are_not_trusted(workshop, zone, monkeypatch):
    zone("UTC")
    text = long_log("%F %T", datetime(2023, 1, 1), timedelta(hours=1))
    with workshop({"b": "first"}, block_size=1024) as (shop, archive):
        with monkeypatch.context() as patch:
            patch.setattr(time_bounds, "RULES", time_bounds.RULES + 1)
            patch.setattr(
                time_bounds, "block_bounds", lambda _, __, cuts, ___: [Bounds(LOCAL, 0, 0)] * len(cuts)
            )
            shop.index({"a.log": text})
        for is_renewed in False, True:
            records = archive.records(filter=Filter(since="2023-03-02", until="2023-03-02"))
            assert records.count() == 24
            assert (records.stats.bytes_decoded < len(text) / 20) == is_renewed
            shop.index({"a.log": text, "b": "second"})


def test_files_without_times_and_guessed_dates_are_named(workshop, zone):
    zone("UTC")
    files = {
        "a.log": "01/02/2023 09:00:00 up\n",
        "b.txt": "up\n",
        "c.jsonl": '{"up":1}\n',
        "d.log": "2023-02-01 09:00:00 up\n",
    }
    with workshop(files) as (_, archive):
        february = Filter(since="2023-02", until="2023-02")
        records = archive.records("up", filter=february)
        assert records.count() == 1
        assert causes(records) == [
            ("no-times", "d/b.txt"),
            ("no-times", "d/c.jsonl"),
            ("date-order", "d/a.log"),
        ]
        settled = archive.records(filter=february, globs=["*.log"], date_order="dmy")
        assert (settled.count(), causes(settled)) == (2, [])
        everything = archive.records()
        assert (everything.count(), causes(everything)) == (4, [])


def test_many_texts_without_times_get_one_notice_and_only_if_they_bear_on_the_answer(workshop):
    files = {f"{number}.txt": "up\n" for number in range(5)} | {"z.log": "up\ndown\n"}
    with workshop(files) as (_, archive):
        records = archive.records("up", filter=Filter(until="2001"))
        assert (records.count(), causes(records)) == (0, [("no-times", "d/z.log"), ("no-times", "")])
        assert records.notices()[1].message.startswith("d/0.txt, d/1.txt, d/2.txt and 2 more: no time")
        records = archive.records("NOT up")
        assert (len(records.histogram("day")), causes(records)) == (1, [("no-times", "d/z.log")])


def test_the_fields_of_a_log_are_offered_though_much_else_comes_first(workshop, monkeypatch):
    monkeypatch.setattr(notices, "_MOST_FINDINGS_OF_A_KIND", 4)
    files = {f"{number}.csv": f"name\n{number}\n" for number in range(5)}
    with workshop(files | {"z.log": "2024-01-10 09:00:00 client=::1\n"}) as (_, archive):
        records = archive.records()
        assert records.count_by("ip") == []
        assert [each.message for each in records.notices()] == [
            "no record has a field ip; did you mean client?"
        ]


def test_a_late_date_settles_the_order_of_the_early_ones(workshop, zone):
    zone("UTC")
    text = (
        long_log("%d/%m/%Y %T", datetime(2023, 2, 1), timedelta(seconds=1))
        + "13/02/2023 09:00:00 INFO late\n"
    )
    with workshop({"a.log": text}) as (_, archive):
        records = archive.records(filter=Filter(since="2023-02-01", until="2023-02-01"))
        assert (records.count(), causes(records)) == (4000, [])


@pytest.mark.parametrize("line", ["ERROR:root:lost\n", "09:00:00.120 [main] ERROR Pay - lost\n"])
def test_a_log_without_dates_is_named_where_it_may_hide_a_level(workshop, line):
    files = {"dated.log": "2024-01-10 09:00:00 ERROR lost\n", "plain.log": line, "notes.txt": "an error\n"}
    with workshop(files) as (_, archive):
        by_level, by_word = archive.records("Level:error"), archive.records("error")
        assert (by_level.count(), causes(by_level)) == (1, [("no-levels", "d/plain.log")])
        assert (by_word.count(), causes(by_word)) == (3, [])


def test_only_a_field_that_is_nowhere_gets_the_nearest_names(workshop):
    with workshop({"a": '{"status":1,"note":"kind:red"}\n{"rare":2}\n'}) as (_, archive):
        records = archive.records("status:1 OR rare:3 OR kind:red OR stauts:1")
        assert records.count() == 1
        assert [each.message for each in records.notices()] == [
            "no record has a field stauts; did you mean status?"
        ]


@pytest.mark.parametrize("name", ["format-1.huf", "format-2.huf"])
def test_older_archives_give_the_lines_of_a_search(tmp_path, name):
    with hufindex.Archive(shutil.copy(Path(__file__).parents[1] / "frozen" / name, tmp_path)) as archive:
        for query in "the", "kit*", "café":
            lines = {(each.path, each.line_number) for each in archive.search(query)}
            holding = {(path, archive.record(path, line).line_number) for path, line in lines}
            assert {(each.document.path, each.line_number) for each in archive.records(query)} == holding
        assert archive.records("the").count() > 0


def test_a_guessed_order_rules_no_archive_out(workshop, zone):
    zone("UTC")
    text = long_log("%d/%m/%Y %T", datetime(2023, 2, 5), timedelta(seconds=1))
    fifth = Filter(since="2023-02-05", until="2023-02-05")
    with workshop({"a.log": text}) as (shop, archive):
        records = archive.records(filter=fifth)
        assert (records.count(), causes(records)) == (0, [("date-order", "d/a.log")])
        shop.index({"a.log": text + "13/02/2023 09:00:00 INFO late\n"})
        assert (records.count(), causes(records)) == (4000, [])

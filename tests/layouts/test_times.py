"""The timestamps that common programs write. The lines are made up, in each program's form."""

from datetime import datetime, timedelta

import pytest

from hufindex.layouts.bounds import LOCAL, UNKNOWN, YEARLESS, ZONED, Bounds, block_bounds
from hufindex.layouts.detection import layout_of
from hufindex.layouts.layout import Layout


def time_of(text, name="a"):
    """As ISO 8601, with Z if it is in UTC and no year if it has none."""
    data = text.encode() + b"\n"
    [(clocks, earliest, _)] = block_bounds(layout_of(data, name.encode()), data, [0], True)
    written = (datetime(1970, 1, 1) + timedelta(milliseconds=earliest)).isoformat(" ", "milliseconds")
    written = written.removesuffix(".000")
    return {0: None, ZONED: written + "Z", LOCAL: written, YEARLESS: written[5:]}[clocks]


@pytest.mark.parametrize(
    ("line", "time"),
    [
        ("2024-03-14T09:26:53Z up", "2024-03-14 09:26:53Z"),
        ("2024-03-14T09:26:53.123456789+05:30 up", "2024-03-14 03:56:53.123Z"),
        ("2024-03-14 09:26:53,120 - kiln - INFO - up", "2024-03-14 09:26:53.120"),
        ("2024-03-14 09:26:53.015 CET [7] LOG:  up", "2024-03-14 08:26:53.015Z"),
        ("2024-03-14 09:26:53.015 -03 [7] LOG:  up", "2024-03-14 12:26:53.015Z"),
        ("2024-03-14 09:26:53 -1.5 degrees", "2024-03-14 09:26:53"),
        ("2024-03-14 09:26:53, Info    CBS    up", "2024-03-14 09:26:53"),
        ("2024-03-14  9:26:53 0 [Note] up", "2024-03-14 09:26:53"),
        ("2024/03/14 09:26:53 [error] 7#7: up", "2024-03-14 09:26:53"),
        ("20240314T092653Z up", "2024-03-14 09:26:53Z"),
        ("20240314-9:6:3:83|Step|7|up", "2024-03-14 09:06:03.083"),
        ("202434-9:6:3:83|Step|7|up", "2024-03-04 09:06:03.083"),
        ("2024314-9:6:3:83|Step|7|up", "2024-03-14 09:06:03.083"),
        ("2024104-9:6:3:83|Step|7|up", "2024-10-04 09:06:03.083"),
        ("2024-03-14 09:26:53.015 +10 [7] LOG:  up", "2024-03-13 23:26:53.015Z"),
        ("2024-03-14 09:26:53 +1000 gate kiln[7]: up", "2024-03-13 23:26:53Z"),
        ("2024-03-14 09:26:53 -10 degrees", "2024-03-14 09:26:53"),
        ("2024-03-14 09:26:53,120-12-root-INFO-up", "2024-03-14 09:26:53.120"),
        ("2024-03-14 09:26-10:30 a meeting", "2024-03-14 09:26:00"),
        ("2024-03-14T09:26-10:00 up", "2024-03-14 19:26:00Z"),
        ("2024-03-14 09:26:53 (UTC) up", "2024-03-14 09:26:53Z"),
        ("2024-03-14 09:26:53 EST_TIME is 5", "2024-03-14 09:26:53"),
        ("Thu Mar 14 09:26:53 PM EDT 2024", "2024-03-15 01:26:53Z"),
        ("Thu Mar 14 09:26:53 ACST 2024", "2024-03-13 23:56:53Z"),
        ("Thu Mar 14 09:26:53 -10 2024", "2024-03-14 19:26:53Z"),
        ("Thu Mar 14 09:26:53 2024 +0100", "2024-03-14 08:26:53Z"),
        ("Thu Mar 14 09:26:53 CST 2024", "2024-03-14 09:26:53"),
        ("Thu Mar 14 09:26:53 CHADT 2024", "2024-03-14 09:26:53"),
        ("3/14/2024 9:26:53 p.m. up", "2024-03-14 21:26:53"),
        ('{"TimeCreated":"\\/Date(1710408413000)\\/"}', "2024-03-14 09:26:53Z"),
        ("Mar  4 09:26:53 2001:db8::1 sshd[7]: up", "03-04 09:26:53"),
        ("240314 092653 148 INFO dfs.Node: up", "2024-03-14 09:26:53"),
        ("24/03/14 09:26:53 INFO executor.Task: up", "2024-03-14 09:26:53"),
        ("api.log.1.2024-03-15_13:53:08 2024-03-14 09:26:53.008 7 INFO up", "2024-03-14 09:26:53.008"),
        ("- 1710408413 2024.03.14 R02-M1 2024-03-14-02.26.53.675872 RAS INFO up", "2024-03-14 09:26:53Z"),
        ("72 node-29 unix.hw state.up 1710408413 1 up", "2024-03-14 09:26:53Z"),
        ("1234567890 2024-03-14 09:26:53 an id comes first", "2024-03-14 09:26:53"),
        ("type=LOGIN msg=audit(1710408413.243:24): up", "2024-03-14 09:26:53.243Z"),
        ("Mar  4 09:26:53 gate sshd[7]: up", "03-04 09:26:53"),
        ("<34>1 2024-03-14T09:26:53.003Z gate su - - - up", "2024-03-14 09:26:53.003Z"),
        ("03-14 09:26:53.811  17  23 D Window: up", "03-14 09:26:53.811"),
        ("[03.14 09:26:53] browser.exe - up", "03-14 09:26:53"),
        ("E0314 09:26:53.123456   7 main.go:9] up", "03-14 09:26:53.123"),
        ("W20240314 09:26:53.123456 7 main.cc:9] up", "2024-03-14 09:26:53.123"),
        ("[Thu Mar 14 09:26:53.5 2024] [core:error] up", "2024-03-14 09:26:53.500"),
        ("Thu Mar 14 09:26:53 UTC 2024 up", "2024-03-14 09:26:53Z"),
        ("Thu, 14 Mar 2024 09:26:53 GMT+1 up", "2024-03-14 08:26:53Z"),
        ('::1 - - [14/Mar/2024:09:26:53 -0700] "GET / HTTP/1.1" 200 5', "2024-03-14 16:26:53Z"),
        ("7:M 14 Mar 2024 09:26:53.123 * up", "2024-03-14 09:26:53.123"),
        ("14-Mar-2024 09:26:53.123 SEVERE [main] up", "2024-03-14 09:26:53.123"),
        ("Mar 14, 2024 12:26:53 AM org.Kiln fire", "2024-03-14 00:26:53"),
        ("3/14/2024 9:26:53 PM up", "2024-03-14 21:26:53"),
        ("10.0.0.1, -, 03/14/24, 9:26:53, W3SVC2, up", "2024-03-14 09:26:53"),
        ("04.03.2024 09:26 up", "2024-03-04 09:26:00"),
        ("\x1b[2m2024-03-14T09:26:53Z\x1b[0m up", "2024-03-14 09:26:53Z"),
        ('level=info msg="all is up now" ts=2024-03-14T09:26:53Z', "2024-03-14 09:26:53Z"),
        ("INFO:root:2024-03-14 09:26:53 up", "2024-03-14 09:26:53"),
        ("date=2024-03-14 time=09:26:53 action=deny", "2024-03-14 09:26:53"),
        ('{"ts":1.7104084135e+09}', "2024-03-14 09:26:53.500Z"),
        ('{"time":0.25,"@timestamp":1710408413500000000}', "2024-03-14 09:26:53.500Z"),
        ('{"born_at":"1990-01-01","timestamp":"14\\/Mar\\/2024:09:26:53 +0000"}', "2024-03-14 09:26:53Z"),
        ('{"t":{"$date":"2024-03-14T09:26:53.000+00:00"}}', "2024-03-14 09:26:53Z"),
        ('{"date":"2024-03-14","time":"09:26:53"}', "2024-03-14 09:26:53"),
        ('{"response_time":1710408413,"note":"2024-03-14 09:26:53"}', None),
        ("2024-02-30 09:26:53 no such day", None),
        ("version 1.2.3 4.5.6", None),
    ],
)
def test_a_lines_time_is_read(line, time):
    assert time_of(line) == time


def hours_of(*endings):
    text = "".join(f"1970-01-02 00:00:00 {ending}\n" for ending in endings).encode()
    return [time.value // 3_600_000_000 - 24 for time in layout_of(text, b"a").times(text)]


def test_what_may_start_a_message_is_a_zone_only_in_a_log_that_has_zones():
    assert hours_of("-10 C", "up", "WEST gate", "-1000 credits", "-0500 up") == [0, 0, 0, 0, 5]
    assert hours_of("-10 C", "-12 C", "+11 C") == [0, 0, 0]
    assert hours_of("-04 [7] up", "-04 [7] up", "-03 [7] up") == [4, 4, 3]


def test_a_zone_that_is_beyond_doubt_vouches_for_its_summer_time():
    layout = layout_of(b"1970-01-01 00:00:00 +00 [7] up\n", b"a")
    assert [time.value for time in layout.times(b"1970-01-01 01:00:00 +01 [7] up\n")] == [0]


def test_a_request_of_rails_is_one_entry():
    request = b'Started GET "/a" for ::1 at 1970-01-01 00:00:01 +0000\nProcessing by A\nCompleted 200 OK\n\n'
    times = layout_of(3 * request, b"development.log").times(3 * request)
    assert [time.offset for time in times] == [0, len(request), 2 * len(request)]


def test_a_thread_with_a_long_name_does_not_hide_its_entry():
    names = ["main", "main", "Kiln pool worker 2", "main"]
    text = "".join(f"INFO  [{name}] 2024-03-14 09:26:53,120 up\n" for name in names).encode()
    text += b"Caused by: [it was due at 2024-03-01 00:00:00]\n"
    assert len(layout_of(text, b"a.log").splitter.times(text)) == len(names)


def test_a_table_may_have_its_date_and_time_apart():
    assert time_of('Note;Date;Time\n"a;b";14.03.2024;09:26', "a.csv") == "2024-03-14 09:26:00"


@pytest.mark.parametrize(
    ("table", "time"),
    [
        ("Id,Date,Time\n1,240314,092653", "2024-03-14 09:26:53"),
        ("Id,Date,Time\n1,03-14,09:26:53.811", "03-14 09:26:53.811"),
        ("Id,Month,Date,Time\n1,Mar,14,09:26:53", "03-14 09:26:53"),
        ("Id,Day,Time\n1,3,09:26:53", None),
        ("Date,Time\n2024-03-14,203615", "2024-03-14 20:36:15"),
        ("Date,Time\n20240314,93615", "2024-03-14 09:36:15"),
        ("Time,Date\n2036,14/03/2024", "2024-03-14 20:36:00"),
        ("Date,Time\n2024-03-14 00:00:00,20:36:15", "2024-03-14 20:36:15"),
        ("Datum;Uhrzeit\n14.03.2024;20:36", "2024-03-14 20:36:00"),
        ("Wait Time,Order Date,Order Time\n00:05:00,2024-03-14,20:36", "2024-03-14 20:36:00"),
        ("Date,Time\n2024-03-14,125ms", "2024-03-14 00:00:00"),
    ],
)
def test_a_time_may_be_spread_over_columns(table, time):
    assert time_of(table, "a.csv") == time


def test_bounds_go_by_the_block_in_which_a_record_starts():
    lines = [b"1970-01-01 00:00:05 b\n", b"1970-01-01 00:00:03 a\n", b"\tat Main\n", b"1970-01-01 00:00:0"]
    text = b"".join(lines)
    cuts = [0, len(lines[0]) + 4, len(text) - len(lines[-1])]
    layout = layout_of(text, b"a")
    assert block_bounds(layout, text, cuts, True) == [Bounds(LOCAL, 3000, 5000), (0, 0, 0), (UNKNOWN, 0, 0)]
    assert block_bounds(layout, text, cuts, False)[0] == Bounds(LOCAL, 3000, 3000)


def test_bounds_hold_for_a_table_that_is_cut_inside_quotes():
    layout = layout_of(b"note,time\na,1970-01-01 00:00:01\n", b"a.csv")
    [bounds] = block_bounds(layout, b'end,",1970-01-01 00:00:02\nb",1970-01-01 00:00:09\n', [0], True)
    assert bounds.latest == 9000


def test_a_layout_survives_as_bytes():
    layout = layout_of("Title\n\nDate;Größe\n01/02/2024;1,5\n".encode(), b"a.csv")
    assert (layout.order_is_guessed, layout.decimal_commas, layout.body) == (True, True, 20)
    assert Layout.from_bytes(layout.to_bytes()) == layout

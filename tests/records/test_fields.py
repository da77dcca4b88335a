"""The fields of each kind of record. The lines are made up, in each program's form."""

import pytest

from hufindex import DocumentError


@pytest.fixture
def archive_of(workshop, request):
    def make(text, name="a.log"):
        shop = workshop({name: text})
        request.addfinalizer(lambda: shop.__exit__(None, None, None))
        return shop.__enter__()[1]

    return make


LEVELS = [
    ("2024-01-10 09:00:00,1 - WARN  [main] - an ERROR may follow", "warning"),
    ("2024-01-10 09:00:00, Info    CBS    Warning: odd", "info"),
    ("2024/01/10 09:00:00 [error] 7#7: gone", "error"),
    ("[Wed Jan 10 09:00:00 2024] [proxy:warn] [pid 3] slow", "warning"),
    ("E0110 09:00:00.123456   7 main.go:9] gone", "error"),
    ("01-10 09:00:00.811  17  23 E Window: gone", "error"),
    ("[2024-01-10 09:00:00] app.ERROR: gone", "error"),
    ("2024-01-10 09:00:00 \x1b[31mERR\x1b[0m gone", "error"),
    ('time=2024-01-10T09:00:00Z msg="INFO" lvl=eror', "error"),
    ("Jan 10 09:00:00 gate sshd[7]: error: gone", "error"),
    ("Jan 10, 2024 9:00:00 AM org.Kiln fire\nWARNING: hot", "warning"),
    ("<11>Jan 10 09:00:00 gate kiln: gone", "error"),
    ("7:M 10 Jan 2024 09:00:00.123 # low on memory", "warning"),
    ("2024-01-10 09:00:00 Log rotated with no error", None),
    ("01-10 09:00:00.811  17  23 W Battery: now level=50", "warning"),
    ("01-10 09:00:00.811  17  23 I chatty  : two lines", "info"),
    ("2024-01-10 09:00:00 INFO set level=ERROR", "info"),
    ('time=2024-01-10T09:00:00Z msg="an ERROR is past" level=info', "info"),
    ("Jan 10 09:00:00 gate kiln[7]: I/O is slow", None),
    ("Jan 10 09:00:00 gate kiln[7]: E-mail sent", None),
    ("2024-01-10 09:00:00,1 - kiln - pool one - a - b - ERROR - gone", "error"),
    ("2024-01-10 09:00:00 I am up", None),
    ("2024-01-10 09:00:00.015 UTC [7] ann@kiln DEBUG2:  an ERROR is past", "debug"),
    ("2024-01-10 09:00:00 [Server thread/WARN]: slow", "warning"),
    ("2024-01-10 09:00:00 fail: Kiln.Pay[0]", "error"),
    ("2024-01-10 09:00:00 fail over to the other", None),
    ("[10-Jan-2024 09:00:00 Europe/Berlin] PHP Fatal error:  gone", "error"),
    ("2024-01-10 09:00:00.811 17-23/org.kiln E/Window: gone", "error"),
    ("2024-01-10 09:00:00.811  17-23  Window   org.kiln    W  slow", "warning"),
    ("2024-01-10 09:00:00 plan E is slow at I/O: yes", None),
]


def test_levels_are_read_alike(archive_of):
    archive = archive_of("".join(f"{line}\n" for line, _ in LEVELS))
    assert [(each.text, *each.values) for each in archive.records().read(["level"])] == LEVELS
    for spelling, level in ("E", "error"), ("warn", "warning"), ("err*", "error"):
        found = [each.text for each in archive.records(f"level:{spelling}")]
        assert found == [line for line, own in LEVELS if own == level]


@pytest.mark.parametrize(
    ("text", "levels"),
    [
        ('{"__CURSOR":"s=1","PRIORITY":"3"}\n{"__CURSOR":"s=2","PRIORITY":"6"}\n', ["error", "info"]),
        ('{"t":{"$date":"2024-01-10T09:00:00Z"},"s":"E"}\n{"s":"D2"}\n', ["error", "debug"]),
        ('{"error_severity":"ERROR"}\n{"error_severity":"DEBUG5"}\n', ["error", "debug"]),
        ('{"EntryType":"Error"}\n{"priority":3,"s":"E"}\n', ["error", None]),
    ],
)
def test_levels_of_json_under_other_names(archive_of, text, levels):
    archive = archive_of(text)
    assert [each.values[0] for each in archive.records().read(["level"])] == levels
    assert [each.line_number for each in archive.records("level:error")] == [1]


def test_a_level_that_is_a_grade_is_shown_as_written(archive_of):
    archive = archive_of("name,level\nkiln,E\nmill,40\n", "a.csv")
    assert archive.records().count_by("level") == [("40", 1), ("E", 1)]


@pytest.mark.parametrize(
    ("line", "fields"),
    [
        (
            r'::1 - ann [10/Jan/2024:09:00:00 +0000] "GET /a b?c=1 HTTP/1.1" 404 - "-" "Kiln \"2\""',
            {"client": "::1", "user": "ann", "method": "GET", "url": "/a b?c=1", "status": "404"}
            | {"bytes": "-", "referrer": "-", "agent": r"Kiln \"2\""},
        ),
        (
            "Jan 10 09:00:00 gate Word Helper[7]: failure; uid=0, rhost=10.0.0.1 (tty=ssh)",
            {
                "host": "gate",
                "program": "Word Helper",
                "pid": "7",
                "uid": "0",
                "rhost": "10.0.0.1",
                "tty": "ssh",
            },
        ),
        (
            '::1 - Ann B Lee [10/Jan/2024:09:00:00 +0000] "GET /"a" b;O=A HTTP/1.0" 200 5 "-" "K; id=3" rt=2',
            {"client": "::1", "user": "Ann B Lee", "method": "GET", "url": '/"a" b;O=A', "status": "200"}
            | {"bytes": "5", "referrer": "-", "agent": "K; id=3", "rt": "2"},
        ),
        (
            '[10/Jan/2024 09:00:00] "GET / HTTP/1.1" 200 5',
            {"method": "GET", "url": "/", "status": "200", "bytes": "5"},
        ),
        (
            "#separator \\x09\n#fields\tts\tagent\tstatus\n#types\ttime\tstring\tcount\n"
            + "1704877200.5\tKiln 2\t404\n" * 4,
            {"ts": "1704877200.5", "agent": "Kiln 2", "status": "404"},
        ),
        ("Jan 10 09:00:00 #3# kiln[7]: up", {"host": "#3#", "program": "kiln", "pid": "7"}),
        ("2024-01-10 09:00:00 fetched /files/?C=N;O=A took=2", {"took": "2"}),
        ('2024-01-10 09:00:00 sent to="a \\"b\\"" {"n":{"m":5}}', {"to": 'a "b"', "n.m": "5"}),
        (
            "#Fields: date time sc-status\n2024-01-10 09:00:00 404",
            {"date": "2024-01-10", "time": "09:00:00", "sc-status": "404"},
        ),
        ('{"a":"\\ud83d\\ude80\\t","b":[{"c":null}],"cut":"sho', {"a": "🚀\t", "b.c": "null", "cut": "sho"}),
    ],
)
def test_a_records_fields(archive_of, line, fields):
    start = '{"first":1}\n' if line.startswith("{") else ""
    *_, record = archive_of(f"{start}{line}\n").records()
    assert record.fields == {name: [value] for name, value in fields.items()}


def test_lists_names_and_the_fields_of_every_record(archive_of):
    archive = archive_of('{"tags":["eu","b","eu"],"Gr\\u00f6\\u00dfe":2}\n\n{"tags":"b","line":"own"}\n', "a")
    assert archive.records().count_by("TAGS") == [("b", 2), ("eu", 1)]
    assert [each.values for each in archive.records().read(["tags", "größe", "line", "file"])] == [
        ('["eu","b","eu"]', "2", "1", "d/a"),
        ("b", None, "own", "d/a"),
    ]
    assert archive.records('tags:"eu b"').count() == 0
    assert archive.records("file:a line<2").count() == 1


def test_where_takes_only_an_equal_value(archive_of):
    records = archive_of(b"url,n\n/,1\n/a,2\n/caf\xe9,3\n", "a.csv").records()
    assert [records.where("url", value).count() for value in ("/", "/café", "a")] == [1, 1, 0]
    assert records.count() == 3


@pytest.mark.parametrize(
    ("separator", "cell", "bounds"),
    [
        (",", '"$1,234.50"', "1234.5..1234.5"),
        (";", "1.234,5 €", "1234.5..1234.5"),
        (";", "1,234", "1.234..1.234"),
        (",", "(7)", "-7..-7"),
        (",", "12ms", "12..12"),
        (",", "-1.5e-3", "-0.0015..-0.0015"),
        (",", "9007199254740993", ">9007199254740992"),
    ],
)
def test_numbers_as_people_write_them(archive_of, separator, cell, bounds):
    rows = [("Unit price", "b"), (cell, "x"), ("10.0.0.1", "x"), ("2024-01-10", "x"), ("", "x")]
    archive = archive_of("".join(separator.join(row) + "\n" for row in rows), "a.csv")
    assert [each.line_number for each in archive.records(f"unit_price:{bounds}")] == [2]
    assert archive.records("unit_price:>-100").count() == 1


def test_a_stray_quote_swallows_no_rows(archive_of):
    archive = archive_of('a,b\n"odd,1\nplain,2\n"two\nlines",3\n', "a.csv")
    assert [each.values for each in archive.records().read(["b"])] == [("1",), ("2",), ("3",)]
    assert archive.record("d/a.csv", 5).line_number == 4
    with pytest.raises(DocumentError, match="in no record"):
        archive.record("d/a.csv", 1)


def test_a_line_that_docker_split_inside_a_word_is_one_record(archive_of):
    pieces = ['{\\"level\\":50,\\"msg\\":\\"le', 'mur\\"}\\n', "WARN user=ann\\n"]
    line = '{{"log":"{}","stream":"stdout","time":"2024-01-10T09:00:00Z"}}\n'
    archive = archive_of("".join(map(line.format, pieces)))
    assert [each.data.count(b"\n") for each in archive.records("level:error msg:lemur")] == [2]
    assert archive.records("level:warn user:ann").count() == 1


def test_a_message_is_a_record(archive_of):
    message = "From a Wed Jan 10 09:00:00 2024\nFrom: {}@a.org\nDate: {} Jan 2024 09:00 +0000\n\nFrom: b\n\n"
    records = archive_of(message.format("ann", 10) + message.format("bo", 12), "Inbox.mbox").records()
    assert records.count_by("from") == [("ann@a.org", 1), ("bo@a.org", 1)]
    assert [each.time.timestamp() for each in records] == [1704877200, 1705050000]


LIST = "From ann at example.org  Wed Jan 10 09:00:00 2024\nFrom: ann at example.org (Ann)\n\nHot.\n"


def test_an_address_matches_as_a_mailing_list_writes_it(archive_of):
    archive = archive_of(LIST, "list.mbox")
    counts = [archive.records(f"{name}:ann@example.org").count() for name in ("from", "to")]
    assert counts == [1, 0]


def test_a_mailbox_has_no_record_of_its_own(archive_of):
    with pytest.raises(DocumentError, match="its records are its messages"):
        archive_of(LIST, "list.mbox").record("d/list.mbox", 2)

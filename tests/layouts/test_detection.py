from datetime import UTC, datetime

import pytest

from hufindex.layouts.detection import layout_of
from hufindex.layouts.layout import DateOrder, Kind

CODE = "".join(f"x{number} = call(a, b)\n" for number in range(50))


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("a", '{"a":1}\nbroken\n', Kind.JSON_LINES),
        ("a", 'starting\n{"a":1}\n{"a":2}\n', Kind.JSON_LINES),
        ("a.json", '{\n  "a": 1,\n  "made": "2024-01-10 09:00:00"\n}\n', Kind.LINES),
        ("a", "name,town\nkiln,Leeds\nmill,York\n", Kind.TABLE),
        (
            "a",
            "Dear friend, it is far too late now, and\nwe are, I think, done\nYours, as ever, me\n",
            Kind.LINES,
        ),
        ("a", "2024-01-10 09:00:00,100 a\n" * 5, Kind.LOG),
        ("a.csv", "2024-01-10 09:00:00,a,b\n" * 5, Kind.LOG),
        ("a", "2024-01-10 09:00:00 failed\n" + "\tat Main\n" * 200, Kind.LOG),
        ("a.py", "# made 2024-01-10 09:00:00\n" + CODE, Kind.LINES),
        ("a.log", CODE + "2024-01-10 09:00:00 up\n", Kind.LOG),
        ("a", "2024-01-10T09:00:00.1Z stdout F up\n", Kind.CRI),
        ("a", '{"log":"up\\n","stream":"stdout","time":"2024-01-10T09:00:00Z"}\n', Kind.DOCKER),
        ("a", '{"log":"up","stream":"stdout"}\n' * 3, Kind.JSON_LINES),
        ("a.c", '{"No such file", ENOENT},\n' * 3, Kind.LINES),
        ("a.json", '{\n"errors": [\n' + '  {"shape":"Gone"},\n' * 9, Kind.LINES),
        ("a.h", "#define one(a, b)\n#define two(a, b)\n#define six(a, b)\n", Kind.LINES),
        ("a.h", "04-30-07  02.00.00  First version\n" * 3, Kind.LINES),
        ("a", "Kilns\tof the north\n\tLeeds\n\tYork\n", Kind.LINES),
        ("a.csv", "name,town\rkiln,Leeds\r", Kind.LINES),
        ("a", "", Kind.LINES),
    ],
)
def test_the_kind_of_a_text(name, text, kind):
    assert layout_of(text.encode(), name.encode()).kind == kind


def test_numbers_in_a_stack_trace_are_not_taken_for_times():
    text = b"2024-01-10 09:00:00 failed\n" + b"\tat order 1704877200123\n" * 5
    assert len(layout_of(text, b"a.log").splitter.times(text)) == 1


@pytest.mark.parametrize(
    "text",
    [
        "name,town\nkiln,Leeds\n",
        "\ufeffname;town\r\nkiln;Leeds, West, Upper\r\n",
        '"name"\t"town"\n"kiln"\t"Leeds"\n',
        "name | town\nkiln | Leeds\n",
        "sep=;\nname;town\nkiln;Leeds\n",
        "Kilns of the north\n\nname,town\nkiln,Leeds\n",
        "Kilns of the north,\n,\nname,town\nkiln,Leeds\n",
        "Kilns, mills, and more\nname;town\nkiln;Leeds\n",
    ],
)
def test_a_tables_header_is_found(text):
    layout = layout_of(text.encode(), b"a.csv")
    assert layout.columns == (b"name", b"town")
    assert text.encode()[layout.body :].lstrip(b'"').startswith(b"kiln")


@pytest.mark.parametrize(
    ("dates", "order", "is_guessed"),
    [
        (["01/02/2024", "13/02/2024"], DateOrder.DMY, False),
        (["01/02/2024", "01/13/2024"], DateOrder.MDY, False),
        (["01/02/2024"], DateOrder.MDY, True),
        (["01/02/2024", "02/02/2024"], DateOrder.DMY, True),
    ],
)
def test_day_and_month_are_told_apart_or_said_to_be_guessed(dates, order, is_guessed):
    layout = layout_of("".join(f"{date} 09:00:00 up\n" for date in dates).encode(), b"a")
    assert (layout.order, layout.order_is_guessed) == (order, is_guessed)


@pytest.mark.parametrize(
    ("dates", "order"),
    [
        (["17/06/09", "17/06/09"], DateOrder.YMD),
        (["17/06/09", "17/06/10"], DateOrder.YMD),
        (["13/02/24", "14/02/24"], DateOrder.DMY),
        (["02/10/24", "02/11/24"], DateOrder.MDY),
    ],
)
def test_lines_like_those_of_spark_only_break_a_tie(dates, order):
    layout = layout_of("".join(f"{date} 09:00:00 INFO Main: up\n" for date in dates).encode(), b"a")
    assert (layout.order, layout.order_is_guessed) == (order, True)


@pytest.mark.parametrize(
    ("dates", "first"),
    [
        (["01.02.2024", "01.03.2024"], "02-01"),
        (["01.02.2024", "13.02.2024"], "02-01"),
        (["01.02.2024", "01.13.2024"], "01-02"),
        (["01.02.2024", "13.02.2024", "14.02.2024", "02.15.2024"], "02-01"),
        (["01-02", "02-02"], "01-02"),
        (["01-02", "13-02"], "02-01"),
    ],
)
def test_a_customary_order_gives_way_to_dates_that_do_not_fit_it(dates, first):
    text = "".join(f"{date} 09:00:00 up\n" for date in dates).encode()
    layout = layout_of(text, b"a")
    read = datetime.fromtimestamp(layout.times(text)[0].value // 1_000_000, UTC)
    assert (f"{read:%m-%d}", layout.order_is_guessed) == (first, False)

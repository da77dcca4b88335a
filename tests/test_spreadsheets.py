"""In CSV, text stays text."""

import csv

import pytest

from hufindex.spreadsheets import csv_line


@pytest.mark.parametrize(
    "text", ["=1+1", "+SUM(A1)", "-2+3", "@A1", " =1", "\t1", "\r=1", "\n=1", "＝1", '=1,"2"']
)
def test_what_looks_like_a_formula_is_marked_as_text(text):
    assert list(csv.reader([csv_line(["a", text])])) == [["a", f"'{text}"]]


def test_numbers_and_other_text_are_left_alone():
    assert csv_line(["-5", "+1.5e-3", "-", "a=b", "", "it's"]) == "-5,+1.5e-3,-,a=b,,it's\n"

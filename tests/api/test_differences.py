"""The hunks between two texts turn one into the other."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hufindex.catalog.versions.differences import hunks_between

LINES = st.lists(st.integers(0, 12).map(b"%d\n".__mod__), max_size=40)


@given(LINES, LINES)
def test_hunks_apply(old, new):
    text = list(old)
    for hunk in reversed(list(hunks_between(old, new))):
        before, after = (
            [f"{line[1:]}\n".encode() for line in hunk.lines if line[0] != sign] for sign in "+-"
        )
        assert before == old[hunk.old.start - 1 : hunk.old.stop - 1]
        assert after == new[hunk.new.start - 1 : hunk.new.stop - 1]
        text[hunk.old.start - 1 : hunk.old.stop - 1] = after
    assert text == new


@pytest.mark.slow
def test_many_changes_in_a_long_text_are_each_found():
    old = [b"%d\n" % number for number in range(30_000)]
    new = [b"changed\n" if number % 10 == 5 else line for number, line in enumerate(old)]
    assert [len(hunk.lines) for hunk in hunks_between(old, new)] == [8] * 3000

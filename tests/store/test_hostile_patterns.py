"""A search for a pattern in a segment that lies ends in the right answer or in DamageError."""

import pytest
from reference.reader_example import assemble
from store.test_hostile_segments import LIES, archive_of  # noqa: F401 (a fixture)

from hufindex.errors import DamageError

PATTERNS = ["o n", ", no", r"\w+,", ","]
RIGHT = (["no not, no not"], 1)


def answers(archive):
    """For each pattern, its lines and their count, or None if the archive is called damaged."""
    for pattern in PATTERNS:
        try:
            lines = [match.line for match in archive.grep(pattern)]
            yield lines, sum(count for _, count in archive.grep(pattern).counts())
        except DamageError:
            yield None


def test_the_honest_example_is_searched(archive_of):  # noqa: F811
    with archive_of(assemble()) as (_, archive):
        assert list(answers(archive)) == [RIGHT] * len(PATTERNS)


@pytest.mark.parametrize("lie", LIES)
def test_a_lie_is_refused_unless_the_search_has_no_need_of_that_part(archive_of, lie):  # noqa: F811
    allowed = (None, RIGHT) if "directory_book" in LIES[lie] else (None,)
    with archive_of(assemble(**LIES[lie])) as (_, archive):
        assert all(answer in allowed for answer in answers(archive))

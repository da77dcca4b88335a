"""A search for a pattern in a segment that lies ends in an answer or in DamageError."""

from contextlib import suppress

import pytest
from reference.reader_example import assemble
from store.test_hostile_segments import BAD_RULES, LIES, archive_of  # noqa: F401 (a fixture)

from hufindex.errors import DamageError

PATTERNS = ["o n", ", no", r"\w+,", ","]


@pytest.mark.parametrize("lie", LIES)
def test_a_lie_is_refused_or_does_no_harm(archive_of, lie):  # noqa: F811
    with archive_of(assemble(**LIES[lie])) as (_, archive):
        for pattern in PATTERNS:
            with suppress(DamageError):
                lines = list(archive.grep(pattern))
                assert not (lie in BAD_RULES and lines)
                assert sum(count for _, count in archive.grep(pattern).counts()) == len(lines)

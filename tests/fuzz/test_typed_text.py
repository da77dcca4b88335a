"""A short seeded run of the checks that the fuzzer makes on typed text."""

import random
from pathlib import Path

import pytest
from fuzz import typed

DICTIONARY = Path(__file__).with_name("queries.dict").read_text().splitlines()[1:]
PIECES = [line[1:-1].encode().decode("unicode_escape").encode("latin-1") for line in DICTIONARY]
PLAIN = [b"a", b"kite", b" ", b"-", b"/", b"]", b")", b"\0", b"\n", b"\xff"]


@pytest.mark.parametrize("kind", range(4))
def test_any_mix_of_syntax_works_or_is_refused(kind):
    rng = random.Random(kind)
    for _ in range(300):
        text = b"".join(rng.choices(PIECES + 5 * PLAIN, k=rng.randint(1, 8)))
        typed.check(bytes([kind + 4 * rng.randrange(8)]) + text)

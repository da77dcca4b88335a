"""A short seeded run of the checks that the fuzzer makes on mailboxes."""

import random
from pathlib import Path

from fuzz import mail_checks

DICTIONARY = Path(__file__).with_name("mailboxes.dict").read_text().splitlines()[1:]
PIECES = [line[1:-1].encode().decode("unicode_escape").encode("latin-1") for line in DICTIONARY]


def mutated(rng):
    data = bytearray(rng.choice(mail_checks.SEEDS))
    for _ in range(rng.randrange(6)):
        at = rng.randint(0, len(data))
        data[at : at + rng.choice([0, 1, 20])] = b"".join(rng.choices(PIECES, k=rng.randrange(4)))
    return rng.randbytes(1) + data[1:]


def test_any_mailbox_is_split_and_made_again():
    rng = random.Random(0)
    for _ in range(300):
        mail_checks.check(mutated(rng))

"""The digest of a file's original bytes."""

from xxhash import xxh3_64, xxh3_64_digest

# With no seed, XXH3 ignores the bytes beside a word of its published secret, which real files do contain.
_SEED = 0x48554649


def new_digest() -> xxh3_64:
    return xxh3_64(seed=_SEED)


def digest_of(data: bytes) -> bytes:
    return xxh3_64_digest(data, _SEED)

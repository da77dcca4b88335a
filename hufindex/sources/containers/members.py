"""A container's member, as the tar, zip and 7z readers describe it."""

from dataclasses import dataclass

from hufindex.sources.model import Entry


@dataclass(slots=True)
class Omission:
    """A member that cannot be stored."""

    path: bytes
    cause: str
    is_problem: bool = True


# Its path is the member's name as written, which may be absolute or hold `..`.
Member = Entry | Omission


def safe_parts(name: bytes) -> list[bytes]:
    """A member's name as folders and a file, none of which leads out of the container."""
    parts = name.replace(b"\0", b"_").split(b"/")
    return [b"__" if part == b".." else part for part in parts if part not in (b"", b".")]

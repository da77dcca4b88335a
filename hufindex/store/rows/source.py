"""What a reader of rows needs of the place where an archive is kept: a file here, or an object at a URL."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Protocol

    from hufindex._native import Pages
    from hufindex.store.format.header import Header
    from hufindex.store.format.tables import Row
    from hufindex.store.rows.mending import Mender

    class Tables(Protocol):
        """The slow and general way to rows, none of which it checks. `Database` describes the methods."""

        roots: dict[str, int]

        def rows(self, table: str, ids: Sequence[int]) -> list[Row]: ...
        def documents(self, ids: Sequence[int]) -> list[Row]: ...
        def parity_index(self) -> list[Row]: ...
        def parity_size(self) -> int: ...
        def documents_size(self) -> int: ...

    class Source(Protocol):
        path: str  # for messages, and so with no secret
        is_remote: bool

        @property
        def location(self) -> str:
            """What another process opens."""

        @property
        def tables(self) -> Tables: ...
        @property
        def size(self) -> int: ...
        @property
        def is_open(self) -> bool: ...
        def header(self) -> Header: ...

        @property
        def is_fresh(self) -> bool:
            """Whether it has only just been opened, and it would take a round trip to ask `is_at`."""

        def state(self) -> object:
            """Differs once the archive has been written."""

        def is_at(self, location: str) -> bool:
            """Whether opening that would give this archive again."""

        def pages(self, wanted: Iterable[Wanted]) -> Pages:
            """At least the pages on which these rows most likely lie."""

        def traffic(self) -> Traffic:
            """Since it was opened, or last asked `is_at`. It goes on counting."""

        def mender(self) -> Mender: ...
        def pin(self, generation: int) -> None: ...
        def unpin(self, generation: int) -> None: ...
        def close(self) -> None: ...


class Wanted:
    """Some rows of a table, by ascending id. `row_size` is given for consecutive rows of an extent.

    Rows that are `bulk` hold text or originals, which another search is unlikely to want. Rows that are
    only `likely` are not fetched, but the way to them is.
    """

    __slots__ = ("bulk", "ids", "likely", "row_size", "table")

    def __init__(
        self, table: str, ids: Sequence[int], row_size: int = 0, *, bulk: bool = False, likely: bool = False
    ) -> None:
        self.table = table
        self.ids = ids
        self.row_size = row_size
        self.bulk = bulk
        self.likely = likely


class Traffic:
    """What has gone over the network."""

    __slots__ = ("bytes", "requests")

    def __init__(self, requests: int = 0, bytes: int = 0) -> None:
        self.requests = requests
        self.bytes = bytes

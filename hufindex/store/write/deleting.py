"""Deleting rows that no manifest lists, in transactions that stay small."""

from collections.abc import Iterator

from sqlalchemy import Table, delete, select

from hufindex.store.format import schema
from hufindex.store.format.manifest import Ids
from hufindex.store.format.tables import TABLES_OF_EXTENTS
from hufindex.store.rows.connections import NoRoomError
from hufindex.store.write import inserting
from hufindex.store.write.transactions import Transactions

_TABLES_BY_SEQUENCE = Ids(TABLES_OF_EXTENTS, ("documents",), ("folders",))
_ROWS_AT_ONCE = 2048  # deleted in one transaction, which bounds the journal and the readers' wait


def _joined(owned: list[Ids]) -> Iterator[Ids]:
    """The same rows in fewer ranges, since deleting each takes several commits."""
    for sequence in Ids._fields:
        runs: list[range] = []
        for ids in sorted(
            filter(None, [getattr(rows, sequence) for rows in owned]), key=lambda ids: ids.start
        ):
            is_next = runs and runs[-1].stop == ids.start
            runs.append(range(runs.pop().start, ids.stop) if is_next else ids)
        yield from (Ids(range(0), range(0), range(0))._replace(**{sequence: ids}) for ids in runs)


def _delete_range(transactions: Transactions, rows: Ids) -> None:
    for tables, ids in zip(_TABLES_BY_SEQUENCE, rows, strict=True):
        for table in reversed(tables) if ids else ():
            _delete(transactions, schema.metadata.tables[table], ids.start, ids.stop)
    with transactions.begin() as connection:
        inserting.delete_parity(connection, rows)


def _delete(transactions: Transactions, table: Table, first: int, end: int) -> None:
    # From the end, where the file shrinks with the fewest pages moved.
    ids = select(table.c.id).where(table.c.id.between(first, end - 1)).order_by(table.c.id.desc())
    step = _ROWS_AT_ONCE
    while True:
        try:
            with transactions.begin() as connection:
                deleted = connection.execute(delete(table).where(table.c.id.in_(ids.limit(step))))
            if deleted.rowcount < step:
                return
        except NoRoomError:
            # Deleting needs room for its journal, and on a full disk fewer rows may still fit.
            if step == 1:
                raise
            step = max(step // 8, 1)


def delete_rows(transactions: Transactions, owned: list[Ids]) -> None:
    for rows in _joined(owned) if len(owned) > 1 else owned:
        _delete_range(transactions, rows)

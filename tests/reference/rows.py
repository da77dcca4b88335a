"""The plain reader's rows: checksums, extents and parity, as docs/internals/format.md has them."""

import json
from io import BytesIO
from itertools import zip_longest

from reference.reader_bits import require

FORMAT_1_CHUNK, FORMAT_1_GROUP = 16327, 64
COVERED = [
    "name",
    "mode",
    "size",
    "mtime_ns",
    "stamp",
    "digest",
    "lines",
    "words",
    "bit_offset",
    "bit_length",
    "details",
]
INTEGER_SIZES = [0, 1, 2, 3, 4, 6, 8]  # by serial type


def _crc_of_byte(crc):
    for _ in range(8):
        crc = crc >> 1 ^ 0x82F63B78 * (crc & 1)
    return crc


CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def _tagged(value):
    if value is None:
        return b"n" + bytes(8)
    if isinstance(value, int):
        return b"i" + value.to_bytes(8, signed=True)
    return b"b" + len(value).to_bytes(8) + value


def checksum(*values):
    crc = 0xFFFFFFFF
    for byte in b"".join(map(_tagged, values)):
        crc = crc >> 8 ^ CRC_TABLE[crc & 255 ^ byte]
    return int.from_bytes((crc ^ 0xFFFFFFFF).to_bytes(4), signed=True)


def ceiling(size, unit):
    return (size + unit - 1) // unit


def xor(pieces):
    result = bytearray()
    for column in zip_longest(*pieces, fillvalue=0):
        result.append(0)
        for byte in column:
            result[-1] ^= byte
    return bytes(result)


def _varint(number, more=0):
    return (_varint(number >> 7, 128) if number > 127 else b"") + bytes([number & 127 | more])


def _field(value):
    if isinstance(value, bytes):
        return 12 + 2 * len(value), value
    if value in (None, 0, 1):
        return 0 if value is None else 8 + value, b""
    kind = next(at for at, size in enumerate(INTEGER_SIZES) if -(256**size) <= 2 * value < 256**size)
    return kind, value.to_bytes(INTEGER_SIZES[kind], signed=True)


def record(values):
    fields = [_field(value) for value in values]
    types = b"".join(_varint(kind) for kind, _ in fields)
    return bytes([1 + len(types)]) + types + b"".join(data for _, data in fields)


def read_record(stream):
    values, kind = [], 0
    for byte in stream.read(stream.read(1)[0] - 1):
        kind = kind << 7 | byte & 127
        if byte > 127:
            continue
        if kind >= 12:
            values.append(stream.read((kind - 12) // 2))
        elif kind in (0, 8, 9):
            values.append(kind - 8 if kind else None)
        else:
            values.append(int.from_bytes(stream.read(INTEGER_SIZES[kind]), signed=True))
        kind = 0
    return values


class Tables:
    """Rows, each a dict. Those that are missing are got from parity; one that is wrong is an error."""

    def __init__(self, database):
        self._database = database
        database.text_factory = bytes
        self._has_parity = database.execute("PRAGMA user_version").fetchone()[0] > 1

    def _columns(self, table):
        names = [
            name.decode()
            for (name,) in self._database.execute("SELECT name FROM pragma_table_info(?)", [table])
        ]
        return names[: names.index("listed")] if table == "documents" else names

    def _stored(self, table, number):
        columns = self._columns(table)
        found = self._database.execute(
            f"SELECT {', '.join(columns)} FROM {table} WHERE id = ?", [number]
        ).fetchone()
        return found and dict(zip(columns, found, strict=True))

    def _from_parity(self, table, number):
        for stripe in self._database.execute("SELECT * FROM parity").fetchall() if self._has_parity else ():
            keys = [
                (name, each)
                for name, first, end in json.loads(stripe["covers"])
                for each in range(first, end)
            ]
            if (table, number) in keys:
                return self._fill_gap(stripe, keys)[table, number]
        return None

    def _fill_gap(self, stripe, keys):
        require(checksum(stripe["id"], *stripe[2:]) == stripe["checksum"], "a row of parity is lost")
        rows = [self._stored(*key) for key in keys]
        missing = [at for at, row in enumerate(rows) if not row]
        start, stop, width = missing[0], missing[-1] + 1, len(stripe["data"])
        before, after = (
            b"".join(record((row | {"id": None}).values()) for row in part)
            for part in (rows[:start], rows[stop:])
        )
        size = stripe["size"] - len(before) - len(after)
        holed = before + bytes(size) + after
        rest = xor([stripe["data"], *(holed[at : at + width] for at in range(0, len(holed), width))])
        gap = bytes(rest[at % width] for at in range(len(before), len(before) + size))
        require(checksum(before + gap + after) == stripe["digest"], "too many rows are lost")
        stream = BytesIO(gap)
        return {
            (table, number): dict(zip(self._columns(table), [number, *read_record(stream)[1:]], strict=True))
            for table, number in keys[start:stop]
        }

    def _row(self, table, number):
        return self._stored(table, number) or self._from_parity(table, number)

    def _data(self, table, number):
        if row := self._row(table, number):
            _, stored, *values = row.values()
            require(checksum(number, *values) == stored, "a row fails its checksum")
        return row and row["data"]

    def _joined(self, table, first, size, row_size):
        pieces = [self._data(table, first + index) for index in range(ceiling(size, row_size))]
        require(all(pieces), "a chunk is lost")
        return b"".join(pieces)

    def _format_1_extent(self, first, size, guarded):
        chunks = [self._data("chunks", first + index) for index in range(ceiling(size, FORMAT_1_CHUNK))]
        covered = chunks[: ceiling(guarded, FORMAT_1_CHUNK)]
        for start in range(0, len(covered), FORMAT_1_GROUP):
            group = covered[start : start + FORMAT_1_GROUP]
            parity = self._data("chunks", first + len(chunks) + start // FORMAT_1_GROUP)
            if parity and group.count(None) == 1:
                chunks[start + group.index(None)] = xor([parity, *filter(None, group)])
        require(all(chunks), "a chunk is lost")
        return b"".join(chunks)[:size]

    def chunks(self, first, size, guarded, chunk_size):
        if chunk_size:
            return self._joined("chunks", first, size, chunk_size)
        return self._format_1_extent(first, size, guarded)

    def sections(self, first, sizes, chunk_size, row_size):
        if not chunk_size:
            extent = BytesIO(self._format_1_extent(first, sum(sizes), sum(sizes[:4])))
            return [extent.read(size) for size in sizes]
        dictionary = self._joined("dictionary", first, sizes[2], row_size)
        rest = BytesIO(
            self._joined("chunks", first + ceiling(sizes[2], row_size), sum(sizes) - sizes[2], chunk_size)
        )
        head, phrases, bitstream, directory = (rest.read(sizes[section]) for section in (0, 1, 4, 3))
        return [head, phrases, dictionary, directory, bitstream]

    def document(self, number):
        row = self._row("documents", number)
        folder = row and self._row("folders", row["folder_id"])
        require(folder, "a row is lost")
        require(
            checksum(number, folder["path"], *map(row.get, COVERED)) == row["checksum"],
            "a row fails its checksum",
        )
        return row | {"path": folder["path"]}

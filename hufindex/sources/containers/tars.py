"""The members of a tar file, compressed or not, read in place."""

import io
import os
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from typing import BinaryIO, cast

from hufindex.sources.compression import compression_of, expand, too_far
from hufindex.sources.containers.members import Member, Omission, safe_parts
from hufindex.sources.encodings.sniffing import HEAD_BYTES, is_tar_header
from hufindex.sources.exclusion import SPECIAL_CAUSE
from hufindex.sources.model import Entry, Opener
from hufindex.sources.stamps import member_stamp
from hufindex.sources.streams import CHUNK_BYTES, WHOLE_BYTES, ChunkFile, Corrupt, read_chunks

_MAX_CURSORS = 6  # the passes that judging one large member can take
_TRUNCATED = "truncated: the tar data ends early"
_FAR = Decimal(10**12)  # seconds; a header can hold a number of any length
_GNU_SIGNATURE = b"ustar  \0"
_VOLUME_LABEL = b"V"  # the type of the header that `tar --label` writes
_END_BLOCK = bytes(tarfile.BLOCKSIZE)

_Extent = tuple[int, int, object]  # of a member's data: offset, size, the map of a sparse file


def is_tar(opener: Opener) -> bool:
    """Whether a file that is named as a tar file is one, compressed or not."""
    try:
        block = _Stream(opener).read(tarfile.BLOCKSIZE)
    except Corrupt:
        return True  # the walk reports the damage
    return block == _END_BLOCK or is_tar_header(block)


class _Stream(io.RawIOBase):
    """The uncompressed bytes of a tar file, seekable.

    A compressed stream only runs forward. Going back is left to a cursor that trails behind, so that
    reading each of many members twice costs two passes in all, not one for each member.
    """

    def __init__(self, opener: Opener, most_bytes: int | None = None) -> None:
        self._open = opener
        self._most_bytes = most_bytes
        with opener() as file:
            self.compression = compression_of(file.read(HEAD_BYTES))
        self.last_read = b""
        self._position = 0
        self._cursors: list[ChunkFile] = []

    def tell(self) -> int:
        return self._position

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset
        return offset

    def read(self, size: int = -1) -> bytes:
        if not 0 <= size <= 2 * WHOLE_BYTES:  # data is read in chunks, so this is a forged header
            raise Corrupt("corrupt: a tar header has an impossible size")
        if self.compression and self._most_bytes is not None and self._position > self._most_bytes:
            raise Corrupt(too_far(self._most_bytes))
        cursor = self._cursor()
        pieces = []
        while size and (piece := cursor.read(size)):
            pieces.append(piece)
            size -= len(piece)
        self.last_read = b"".join(pieces)
        self._position += len(self.last_read)
        return self.last_read

    def _cursor(self) -> ChunkFile:
        behind = [cursor for cursor in self._cursors if cursor.position <= self._position]
        cursor = max(behind, key=lambda cursor: cursor.position, default=None)
        if cursor is None or (not self.compression and self._position - cursor.position > CHUNK_BYTES):
            cursor = self._new_cursor()
            self._cursors = [*self._cursors[1 - _MAX_CURSORS :], cursor]
        while cursor.position < self._position and cursor.read(self._position - cursor.position):
            pass
        return cursor

    def _new_cursor(self) -> ChunkFile:
        if self.compression:
            return ChunkFile(expand(self.compression, read_chunks(self._open)))
        cursor = ChunkFile(read_chunks(self._open, self._position))
        cursor.position = self._position
        return cursor


class _Header(tarfile.TarInfo):
    """Where POSIX has the start of a long name, GNU tar's incremental dumps have times. tarfile takes those
    for a folder."""

    def _proc_member(self, tar: tarfile.TarFile) -> tarfile.TarInfo:
        block = cast(_Stream, tar.fileobj).last_read
        if block.startswith(_GNU_SIGNATURE, 257):
            name = block[:100].partition(b"\0")[0].decode("utf-8", "surrogateescape")
            self.name = name.rstrip("/") if self.isdir() else name
        return cast(tarfile.TarInfo, super()._proc_member(tar))  # type: ignore[misc]


class _TarMember(io.BufferedIOBase):
    def __init__(self, tar: tarfile.TarFile, header: tarfile.TarInfo) -> None:
        self._file = cast(BinaryIO, tar.extractfile(header))
        self._size = header.size

    def read(self, size: int | None = -1) -> bytes:
        wanted = self._size if size is None or size < 0 else min(size, self._size)
        with _faults_as_corrupt():
            steps = range(0, wanted, CHUNK_BYTES)
            return b"".join(self._file.read(min(CHUNK_BYTES, wanted - done)) for done in steps)


@contextmanager
def _faults_as_corrupt() -> Iterator[None]:
    try:
        yield
    except (tarfile.TarError, ValueError, ArithmeticError, IndexError, RecursionError) as error:
        is_cut = str(error) in ("unexpected end of data", "empty header", "truncated header")
        raise Corrupt(_TRUNCATED if is_cut else f"corrupt tar data: {error}") from None


class TarReader:
    """`stamp` is the container's. With `most_bytes`, no more than that is expanded."""

    def __init__(self, opener: Opener, stamp: int, most_bytes: int | None = None) -> None:
        self._stream = _Stream(opener, most_bytes)
        self._stamp = stamp
        with _faults_as_corrupt():
            file = cast(BinaryIO, self._stream)
            self._tar = tarfile.TarFile(fileobj=file, tarinfo=_Header, encoding="utf-8")

    def names(self, budget: int) -> Iterator[bytes | None]:
        """Members' names, a folder's with a slash; then None if more than `budget` must be expanded."""
        for header in self._headers():
            yield _raw(header.name) + (b"/" if _is_folder(header) else b"")
            if self._stream.compression and self._tar.offset > budget:
                yield None
                return

    def members(self) -> Iterator[Member]:
        """Hard links come last and in the order of their data, which then takes one more pass at most."""
        extents: dict[bytes, _Extent] = {}
        links: dict[bytes, tarfile.TarInfo] = {}
        try:
            for header in self._headers():
                key = _key(header.name)
                links.pop(key, None)
                if header.islnk() and (extent := extents.get(_key(header.linkname))):
                    header.type = tarfile.REGTYPE
                    header.offset_data, header.size, header.sparse = extent  # type: ignore[assignment]
                    links[key] = header
                else:
                    yield self._describe(header)
                if header.isreg():
                    extents[key] = header.offset_data, header.size, header.sparse
            self._check_end()
        except Corrupt:
            yield from self._linked(links)
            raise
        yield from self._linked(links)

    def _linked(self, links: dict[bytes, tarfile.TarInfo]) -> Iterator[Member]:
        offset, data = -1, b""
        for header in sorted(links.values(), key=lambda header: header.offset_data):
            member = self._describe(header)
            if isinstance(member, Entry) and header.size <= WHOLE_BYTES:
                if header.offset_data != offset:
                    offset, data = header.offset_data, _TarMember(self._tar, header).read()
                member.opener = partial(io.BytesIO, data)
            yield member

    def _headers(self) -> Iterator[tarfile.TarInfo]:
        while True:
            with _faults_as_corrupt():
                header = self._tar.next()
            if header is None:
                return
            if header.size < 0:
                raise Corrupt("corrupt: a tar header has a negative size")
            self._tar.members.clear()  # type: ignore[attr-defined]  # or it keeps every header
            if header.type != _VOLUME_LABEL:
                yield header

    def _check_end(self) -> None:
        """tarfile takes a cut or damaged header for the end. Reading on also checks the stream's checksum."""
        block = self._stream.last_read
        if len(block) < tarfile.BLOCKSIZE:
            raise Corrupt(_TRUNCATED)
        if block != _END_BLOCK:
            raise Corrupt(f"corrupt: the tar header at byte {self._tar.offset} is damaged")
        while rest := self._stream.read(CHUNK_BYTES):
            if rest.strip(b"\0"):
                raise Corrupt("data follows the end of the tar; unpack it with tar --ignore-zeros")

    def _describe(self, header: tarfile.TarInfo) -> Member:
        name = _raw(header.name)
        if header.islnk():
            return Omission(name, f"a hard link to {header.linkname!r}, which is not in the container")
        if header.isdev():
            return Omission(name, SPECIAL_CAUSE, is_problem=False)
        stamp = member_stamp(self._stamp, header.offset)
        entry = Entry(name, "file", header.size, header.mode & 0o7777, _mtime_ns(header), stamp)
        if _is_folder(header):
            entry.kind, entry.size = "folder", 0
        elif header.issym():
            entry.link_target = _raw(header.linkname)
            entry.kind, entry.size = "link", len(entry.link_target)
        else:
            entry.opener = lambda: cast(BinaryIO, _TarMember(self._tar, header))
        return entry


def _is_folder(header: tarfile.TarInfo) -> bool:
    return header.isdir() or header.type == b"D"  # as an incremental dump has them


def _mtime_ns(header: tarfile.TarInfo) -> int:
    try:
        return int(min(max(Decimal(header.pax_headers.get("mtime", header.mtime)), -_FAR), _FAR) * 10**9)
    except (ArithmeticError, ValueError):
        return 0


def _raw(name: str) -> bytes:
    return name.encode("utf-8", "surrogateescape")


def _key(name: str) -> bytes:
    return b"/".join(safe_parts(_raw(name)))

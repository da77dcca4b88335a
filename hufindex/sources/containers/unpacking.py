"""The files inside a container that is stored whole, and inside the containers among them, within limits."""

import errno
import io
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from hufindex.sources.compression import (
    MAX_LAYERS,
    compression_of,
    expand,
    expansion_cost,
    expansion_limit,
    without_suffix,
)
from hufindex.sources.containers.members import Member, Omission, safe_parts
from hufindex.sources.containers.tars import TarReader
from hufindex.sources.containers.zips import ZipReader
from hufindex.sources.detection.documents import detect
from hufindex.sources.encodings.sniffing import HEAD_BYTES, container_format
from hufindex.sources.model import Entry, Opener
from hufindex.sources.stamps import UNSETTLED
from hufindex.sources.streams import WHOLE_BYTES, Corrupt, Spool, read_chunks

MAX_DEPTH = 5  # of containers, the outermost included
_MEMBER_COST = 4096  # bytes of the limit that a member takes beside its own, which bounds their number


@dataclass(frozen=True)
class _Packing:
    """How a container's bytes are to be read."""

    format: str
    compressions: tuple[str, ...]  # the outermost first


class Unpacker:
    """Walks one container of `size` bytes. All that it holds, at any depth, shares one limit on expansion.

    No member is given a path in `taken`. Only the members for which `is_wanted` holds are read.
    """

    def __init__(
        self,
        size: int,
        encoding: str | None = None,
        taken: Iterable[bytes] = (),
        is_wanted: Callable[[bytes], bool] = lambda path: True,
    ) -> None:
        self._limit = self._room = expansion_limit(size)
        self._encoding = encoding
        self._uses = dict.fromkeys(taken, 1)
        self._is_wanted = is_wanted

    def files(self, path: bytes, opener: Opener, around: tuple[int, ...] = ()) -> Iterator[Entry]:
        """Each file under `path`, an inner container after its own files. One that cannot be read is empty,
        and says why. Raises Corrupt, after the files before it, at a fault of the container itself."""
        containers = (*around, len(path))
        for member in self._members(path, opener):
            self._spend(_MEMBER_COST)
            is_file = member.is_problem if isinstance(member, Omission) else member.kind == "file"
            if is_file and self._is_wanted(placed := self._place(path, member.path)):
                yield from self._read(member, placed, containers)

    def _members(self, path: bytes, opener: Opener) -> Iterator[Member]:
        packing = _packing(path, opener)
        if packing is None:
            raise Corrupt("it is no longer a zip, tar or 7z file")
        # A tar is read as it is expanded. The others need a file in which to seek.
        for compression in packing.compressions[: -1 if packing.format == "tar" else None]:
            opener = Spool(self._paid_for(expand(compression, read_chunks(opener)))).open
        if packing.format == "tar":
            return TarReader(opener, UNSETTLED, self._limit).members()
        if packing.format == "zip":
            return ZipReader(opener, UNSETTLED, self._encoding).members()
        from hufindex.sources.containers.sevenzips import seven_zip_members

        return seven_zip_members(path, opener, self._room)

    def _place(self, container: bytes, name: bytes) -> bytes:
        """A second member with one name is `name~2`."""
        first = path = b"/".join([container, *(safe_parts(name) or [b"unnamed"])])
        while path in self._uses:
            self._uses[first] += 1
            path = b"%s~%d" % (first, self._uses[first])
        self._uses[path] = 1
        return path

    def _read(self, member: Member, path: bytes, containers: tuple[int, ...]) -> Iterator[Entry]:
        unread = Entry(path, "file", 0, 0o644, 0, UNSETTLED, containers=containers)
        if isinstance(member, Omission):
            yield replace(unread, unsearched=member.cause)
            return
        unread = replace(unread, size=member.size, mode=member.mode, mtime_ns=member.mtime_ns)
        try:
            spool = self._copy(member)
        except Corrupt as error:
            yield replace(unread, unsearched=str(error))
            return
        entry = replace(unread, size=spool.size)
        if spool.size <= WHOLE_BYTES:
            entry.data = spool.read_at(0, spool.size)
        else:
            entry.opener = spool.open
        if _packing(path, spool.open):
            try:
                if len(containers) >= MAX_DEPTH:
                    raise Corrupt(f"nested too deeply: it is inside {MAX_DEPTH} containers")
                yield from self.files(path, spool.open, containers)
            except OSError as error:
                entry.unsearched = fault_of(error)
        yield entry

    def _copy(self, member: Entry) -> Spool:
        assert member.opener
        if member.size > self._room:
            raise self._too_far()
        spool = Spool(self._paid_for(read_chunks(member.opener)))
        # What a compressed member holds counts too, or a zip of many small bombs would be a large one.
        compressions = _compressions(spool.open)
        for layers in range(len(compressions)):
            deque(self._paid_for(_expanded(spool.open, compressions[: layers + 1])), maxlen=0)
        return spool

    def _paid_for(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            self._spend(expansion_cost(chunk))
            yield chunk

    def _spend(self, size: int) -> None:
        self._room -= size
        if self._room < 0:
            raise self._too_far()

    def _too_far(self) -> Corrupt:
        return Corrupt(f"expands too far: over the container's limit of {self._limit >> 20:,} MB")


def fault_of(error: OSError) -> str:
    """What is wrong with a container. An error of this machine's, such as a full disk, is raised again."""
    if not isinstance(error, Corrupt) and error.errno != errno.EINVAL:  # as for a seek before the start
        raise error
    return str(error.strerror)


def _expanded(opener: Opener, compressions: tuple[str, ...]) -> Iterator[bytes]:
    """As much as can be had. Whoever reads it for its content reports the fault."""
    chunks = read_chunks(opener)
    for compression in compressions:
        chunks = expand(compression, chunks)
    try:
        yield from chunks
    except Corrupt:
        return


def _head(opener: Opener, compressions: tuple[str, ...]) -> bytes:
    if compressions:
        return next(_expanded(opener, compressions), b"")[:HEAD_BYTES]
    with opener() as file:
        return file.read(HEAD_BYTES)


def _compressions(opener: Opener) -> tuple[str, ...]:
    found: tuple[str, ...] = ()
    while len(found) < MAX_LAYERS and (compression := compression_of(_head(opener, found))):
        found += (compression,)
    return found


def _packing(name: bytes, opener: Opener) -> _Packing | None:
    compressions = _compressions(opener)
    head = _head(opener, compressions)
    for _ in compressions:
        name = without_suffix(name)
    format = container_format(name, head)
    return _Packing(format, compressions) if format and (format == "tar" or not detect(name, head)) else None


@dataclass(frozen=True)
class Unpacked:
    name: bytes
    data: bytes
    problem: str | None = None  # why `data` is empty


def unpack(name: bytes, data: bytes) -> Iterator[Unpacked] | None:
    """The files in an attachment that is a container or is compressed; None if it is neither.

    Inner containers are opened and not given themselves, and compressed files are given expanded.
    """
    opener = partial(io.BytesIO, data)
    if _packing(name, opener):
        return _attached_files(name, opener, len(data))
    return iter([_as_unpacked(name, opener, len(data))]) if compression_of(data[:HEAD_BYTES]) else None


def _attached_files(name: bytes, opener: Opener, size: int) -> Iterator[Unpacked]:
    try:
        for entry in Unpacker(size).files(name, opener):
            inner_name, inner = (
                entry.path[len(name) + 1 :],
                entry.opener or partial(io.BytesIO, entry.data or b""),
            )
            if entry.unsearched:
                yield Unpacked(inner_name, b"", entry.unsearched)
            elif not _packing(inner_name, inner):
                yield _as_unpacked(inner_name, inner, entry.size)
    except OSError as error:
        yield Unpacked(name, b"", fault_of(error))


def _as_unpacked(name: bytes, opener: Opener, size: int) -> Unpacked:
    chunks, data = read_chunks(opener), bytearray()
    for compression in _compressions(opener):
        name, chunks = without_suffix(name), expand(compression, chunks)
    try:
        for chunk in chunks:
            data += chunk
            if len(data) > expansion_limit(size):
                raise Corrupt(f"expands too far: over the limit of {expansion_limit(size) >> 20:,} MB")
    except Corrupt as error:
        return Unpacked(name, b"", str(error))
    return Unpacked(name, bytes(data))

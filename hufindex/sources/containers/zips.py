"""The members of a zip file, read in place."""

import bz2
import copy
import io
import lzma
import stat
import struct
import sys
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, cast

from hufindex.sources.compression import one_stream
from hufindex.sources.containers.members import Member, Omission
from hufindex.sources.encodings.charsets import codec_name, decode
from hufindex.sources.encodings.guessing import WESTERN, guess
from hufindex.sources.encodings.sniffing import ZIP_SIGNATURES
from hufindex.sources.exclusion import SPECIAL_CAUSE
from hufindex.sources.model import Entry, Opener
from hufindex.sources.stamps import member_stamp
from hufindex.sources.streams import ChunkFile, Corrupt, read_chunks

_ENCRYPTED_FLAG = 1
_UTF8_FLAG = 1 << 11
_UNIX = 3
_UNIX_TIME_FIELD = 0x5455
_UNICODE_PATH_FIELD = 0x7075
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_METHOD_NAMES = {9: "Deflate64", 93: "Zstandard", 95: "xz", 98: "PPMd"}
_MAX_LINK_BYTES = 4096


@contextmanager
def _faults_as_corrupt() -> Iterator[None]:
    try:
        yield
    except EOFError:
        raise Corrupt("truncated: the member's data ends early") from None
    except MemoryError:  # LZMA asks for as large a dictionary as its header says
        raise Corrupt("there is not enough memory to expand it") from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        RuntimeError,
        ValueError,
        OverflowError,
        struct.error,
        OSError,
    ) as error:
        if getattr(error, "errno", None):
            raise
        if "not a zip file" in str(error):
            raise Corrupt("truncated: the zip's list of members is missing; try zip -FF") from None
        raise Corrupt(f"corrupt zip data: {error}") from None


class _ZipMember(io.BufferedIOBase):
    def __init__(self, archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> None:
        self._content = ChunkFile(_content(archive, info))

    def read(self, size: int | None = -1) -> bytes:
        wanted = sys.maxsize if size is None or size < 0 else size
        pieces = []
        while wanted and (piece := self._content.read(wanted)):
            pieces.append(piece)
            wanted -= len(piece)
        return b"".join(pieces)


def _content(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Iterator[bytes]:
    with _faults_as_corrupt():
        if info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            yield from read_chunks(lambda: cast(BinaryIO, archive.open(info)))
            return
        size = crc = 0
        for piece in _expanded(archive, info):
            piece = piece[: info.file_size - size]
            size, crc = size + len(piece), zlib.crc32(piece, crc)
            if piece:
                yield piece
            if size == info.file_size:
                break
        if (size, crc) != (info.file_size, info.CRC):
            raise zipfile.BadZipFile("a member does not match its checksum")


def _expanded(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Iterator[bytes]:
    """zipfile expands all that a read of bzip2 or LZMA data holds, so it is asked for the data as stored."""
    stored = copy.copy(info)
    stored.compress_type, stored.file_size = zipfile.ZIP_STORED, info.compress_size
    del stored.CRC  # which is of the content
    file = ChunkFile(read_chunks(lambda: cast(BinaryIO, archive.open(stored))))
    if info.compress_type == zipfile.ZIP_BZIP2:
        return one_stream(bz2.BZ2Decompressor(), b"", file)
    # After a version and a length come the five bytes that start an .lzma file, whose size may be left open.
    header = file.read(9)[4:] + b"\xff" * 8
    return one_stream(lzma.LZMADecompressor(lzma.FORMAT_ALONE), header, file)


def is_zip(opener: Opener) -> bool:
    with opener() as file:
        return file.read(4) in ZIP_SIGNATURES or zipfile.is_zipfile(file)


class ZipReader:
    """`stamp` is the container's. `encoding` is that of names which are not Unicode."""

    def __init__(self, opener: Opener, stamp: int, encoding: str | None = None) -> None:
        self._stamp = stamp
        with _faults_as_corrupt():
            self._zip = zipfile.ZipFile(opener())
        self._infos = self._zip.infolist()
        legacy = [_raw_name(info) for info in self._infos if _unicode_name(info) is None]
        self.name_encoding = None
        if legacy:
            self.name_encoding = codec_name(encoding or "") or _guess_name_encoding(legacy)

    def names(self, budget: int) -> Iterator[bytes | None]:
        """Members' names, a folder's with a slash. They are listed in one place, so `budget` is ample."""
        return map(self._name, self._infos)

    def members(self) -> Iterator[Member]:
        with self._zip:
            yield from map(self._describe, self._infos)

    def _name(self, info: zipfile.ZipInfo) -> bytes:
        name = _unicode_name(info)
        if name is None:
            assert self.name_encoding
            try:
                name = decode(_raw_name(info), self.name_encoding)
            except UnicodeError:
                name = info.filename  # cp437 has a character for every byte, so no two names merge
        return (name if info.create_system == _UNIX else name.replace("\\", "/")).encode("utf-8", "replace")

    def _describe(self, info: zipfile.ZipInfo) -> Member:
        name = self._name(info)
        unix_mode = info.external_attr >> 16 if info.create_system == _UNIX else 0
        is_folder = name.endswith(b"/") or stat.S_ISDIR(unix_mode)
        mode = stat.S_IMODE(unix_mode) or (0o755 if is_folder else 0o644)
        stamp = member_stamp(self._stamp, info.header_offset)
        entry = Entry(name, "folder", 0, mode, _mtime_ns(info), stamp)
        if is_folder:
            return entry
        if cause := _cause_unreadable(info):
            return Omission(name, cause)
        if stat.S_ISCHR(unix_mode) or stat.S_ISBLK(unix_mode) or stat.S_ISSOCK(unix_mode):
            return Omission(name, SPECIAL_CAUSE, is_problem=False)
        entry.size = info.file_size
        if stat.S_ISLNK(unix_mode) and info.file_size <= _MAX_LINK_BYTES:
            try:
                entry.kind, entry.link_target = "link", _ZipMember(self._zip, info).read(_MAX_LINK_BYTES)
            except OSError as error:
                return Omission(name, str(error.strerror))
        else:
            entry.kind, entry.opener = "file", lambda: cast(BinaryIO, _ZipMember(self._zip, info))
        return entry


def _cause_unreadable(info: zipfile.ZipInfo) -> str | None:
    if info.flag_bits & _ENCRYPTED_FLAG:
        return "locked with a password; unpack the zip and index the folder"
    if info.compress_type not in _METHODS:
        method = _METHOD_NAMES.get(info.compress_type, f"method {info.compress_type}")
        return f"compressed with {method}, which is not supported; unpack the zip and index the folder"
    return None


def _raw_name(info: zipfile.ZipInfo) -> bytes:
    return info.orig_filename.encode("cp437")


def _unicode_name(info: zipfile.ZipInfo) -> str | None:
    """None if the name is in some code page. Many programs write UTF-8 without saying so."""
    if info.flag_bits & _UTF8_FLAG:
        return info.orig_filename
    raw = _raw_name(info)
    field = _extra_field(info, _UNICODE_PATH_FIELD)
    try:
        return (field[5:] if field[1:5] == struct.pack("<I", zlib.crc32(raw)) else raw).decode()
    except UnicodeDecodeError:
        return None


def _guess_name_encoding(names: list[bytes]) -> str:
    """Windows writes names in its DOS code page, so the Western one is cp437 here."""
    name, is_sure = guess(b"\n".join(names)[:32768].replace(b"\0", b" "))
    return "cp437" if name == WESTERN and not is_sure else name


def _mtime_ns(info: zipfile.ZipInfo) -> int:
    field = _extra_field(info, _UNIX_TIME_FIELD)
    if len(field) >= 5 and field[0] & 1:
        return int.from_bytes(field[1:5], "little") * 10**9
    return int(time.mktime((*info.date_time, 0, 0, -1))) * 10**9


def _extra_field(info: zipfile.ZipInfo, wanted: int) -> bytes:
    at = 0
    while at + 4 <= len(info.extra):
        tag, size = struct.unpack_from("<HH", info.extra, at)
        at += 4 + size
        if tag == wanted:
            return info.extra[at - size : at]
    return b""

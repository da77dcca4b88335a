"""What a SOURCE argument stands for, and whether the options that go with it make sense."""

import os
import re
import stat
from dataclasses import replace
from typing import BinaryIO

from hufindex.errors import Error, SourceError
from hufindex.platform.source_files import SourceFile
from hufindex.sources.compression import SUFFIXES, without_suffix
from hufindex.sources.encodings.charsets import codec_name
from hufindex.sources.formats import check_ocr
from hufindex.sources.model import Source, SourceOptions
from hufindex.sources.read.rereading import compiled_glob
from hufindex.sources.read.unpacked_files import whole_content
from hufindex.sources.streams import CHUNK_BYTES, Corrupt, Spool
from hufindex.sources.walk.links import link_to

_CONTAINER_NAME = re.compile(rb"(.+?)\.(zip|tar|tar\.(?:gz|bz2|xz|zstd?)|t(?:gz|bz2?|xz|zst))", re.I | re.S)
_NAME_OF_ROOT = b"root"


def has_container_name(path: bytes) -> bool:
    return bool(_CONTAINER_NAME.fullmatch(os.path.basename(path)))


def resolve_source(
    path: str | bytes | os.PathLike[str], name: str | bytes | None = None, as_container: bool | None = None
) -> Source:
    """The source at `path`, stored under `name` if that is given. A link is followed. A zip or tar file is
    walked as a folder if it is named as one, unless `as_container` decides."""
    given = os.fsencode(path)
    chosen = None if name is None else _checked_name(os.fsencode(name))
    is_folder = _check_readable(given)
    location = os.path.realpath(given)
    link = link_to(given, location)
    own_name = os.path.basename(given.rstrip(b"/"))
    if own_name in (b"", b".", b".."):
        own_name = os.path.basename(location) or _NAME_OF_ROOT
    named = _CONTAINER_NAME.fullmatch(own_name)
    if not is_folder and (named if as_container is None else as_container):
        from hufindex.sources.walk import container_source

        if container_source.is_container(location):
            stem = named[1] if named and named[1].strip(b".") else own_name
            top = container_source.find_top_folder(location, stem)
            return Source(chosen or top or stem, location, is_container=True, top_folder=top, link=link)
    return Source(chosen or own_name, location, is_file=not is_folder, link=link)


def stream_source(stream: BinaryIO, name: str | None, folder: str, unpack: bool = False) -> Source:
    """A stream as one document. It is read to its end now, into a nameless file in `folder` if it is long."""
    if name is None:
        raise SourceError("standard input has no name; give it one with --as NAME")
    checked = _checked_name(os.fsencode(name))
    try:
        spool = Spool(iter(lambda: stream.read(CHUNK_BYTES), b""), folder)
        if unpack and (content := _content_of_stream(spool, folder)):
            bare = without_suffix(checked)
            spool, checked = content, checked if bare in (b"", b".", b"..") else bare
    except OSError as error:
        raise SourceError(f"{name}: the input could not be copied into {folder}: {error.strerror}") from None
    return Source(checked, b"", is_file=True, opener=spool.open)


def _content_of_stream(spool: Spool, folder: str) -> Spool | None:
    """None if it is not compressed, or cannot be had whole. It is then stored as it is."""
    try:
        return Spool(whole_content(spool.open, spool.size), folder)
    except Corrupt:
        return None


def check_options(options: SourceOptions) -> None:
    if options.encoding is not None and codec_name(options.encoding) is None:
        raise SourceError(
            f"--encoding {options.encoding!r} is not a known text encoding; "
            "use a name such as cp1252, koi8-r, shift_jis or gbk"
        )
    if options.exclude:
        _check_globs(options.exclude)
    for glob, _ in options.convert:
        try:
            compiled_glob(glob)
        except Error as error:
            raise SourceError(f"--convert: {error}") from None
    if options.ocr is not None:
        check_ocr(options.ocr)


def joined(earlier: tuple[bytes, ...], source: Source) -> Source | None:
    """`source` as further parts of the containers at `earlier`, which have its name; None if it is not that.

    A large export comes as several zips, each of which holds some of one top folder.
    """
    own = source.parts or (source.location,)
    if not (source.is_container and all(map(has_container_name, earlier))):
        return None
    if not source.top_folder and not set(own) <= set(earlier):
        return None
    names = set(map(os.path.basename, own))
    unmoved = [part for part in earlier if os.path.basename(part) not in names or os.path.exists(part)]
    parts = tuple(dict.fromkeys([*unmoved, *own]))
    return replace(source, parts=parts if len(parts) > 1 else ())


def is_gone(source: Source, stored_path: bytes, options: SourceOptions | None = None) -> bool:
    """Whether a file of a source on disk no longer exists, as opposed to being excluded or unreadable."""
    if source.is_container:
        return False
    # What lies behind a link that has replaced a folder is gone, unless links are followed.
    status_of = os.stat if options and options.follow else os.lstat
    location = source.location
    try:
        for part in stored_path.removeprefix(source.name).split(b"/")[1:]:
            if not stat.S_ISDIR(status_of(location).st_mode):
                return True
            location = os.path.join(location, part)
        os.lstat(location)
    except (FileNotFoundError, NotADirectoryError):
        return not (options and options.unpack and any(os.path.lexists(location + end) for end in SUFFIXES))
    except OSError:
        pass
    return False


def _check_globs(patterns: tuple[str, ...]) -> None:
    from hufindex.globs import GlobSet

    try:
        GlobSet(patterns)
    except Error as error:
        raise SourceError(f"--exclude: {error}") from None
    if all(pattern.startswith("!") for pattern in patterns):
        raise SourceError(f"--exclude {patterns[0]!r} is an exception to nothing; put a glob without ! first")


def _checked_name(name: bytes) -> bytes:
    bare = name.rstrip(b"/")
    if bare in (b"", b".", b"..") or b"/" in bare or b"\0" in bare or len(bare) > 255:
        raise SourceError(f"--as {os.fsdecode(name)!r} is not a name; give one name with no / in it")
    return bare


def _check_readable(path: bytes) -> bool:
    """Whether `path` is a folder; it is a regular file if not."""
    text = os.fsdecode(path)
    label = text if text and text.isprintable() else repr(text)
    try:
        mode = os.stat(path).st_mode
        if not (stat.S_ISDIR(mode) or stat.S_ISREG(mode)):
            raise SourceError(f"{label} is a pipe, socket or device; save its data to a file and index that")
        SourceFile(os.path.realpath(path)).close()
    except (FileNotFoundError, ValueError):
        cause = "is a link to nothing" if os.path.islink(path) else "does not exist"
        raise SourceError(f"{label} {cause}; give a folder or a file to index") from None
    except OSError as error:
        raise SourceError(
            f"{label} cannot be read: {error.strerror}; check the path and its permissions"
        ) from None
    return stat.S_ISDIR(mode)

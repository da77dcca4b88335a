"""What the walkers and readers hand to the builder."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import BinaryIO, Literal

Opener = Callable[[], BinaryIO]  # each call gives a new file, at its start
OnPage = Callable[[int, int], None]  # told how many of how many scanned pages have been read


@dataclass(frozen=True)
class Source:
    """A folder, a file, a stream, or a container that is walked as a folder."""

    name: bytes  # every stored path is this, or starts with this and a slash
    location: bytes  # absolute, with no links in it
    is_container: bool = False
    is_file: bool = False
    top_folder: bytes | None = None  # the folder inside a container that `name` stands for
    parts: tuple[bytes, ...] = ()  # the locations of several containers that hold one folder between them
    opener: Opener | None = None  # a copy of a stream, whose location is empty
    link: bytes = b""  # the absolute path by which it was named, if that leads through a link


@dataclass(frozen=True)
class SourceOptions:
    """How one source is walked and read."""

    exclude: tuple[str, ...] = ()
    gitignore: bool = False
    encoding: str | None = None
    plain: bool = False
    text_only: bool = False
    ocr: str | None = None
    follow: bool = False
    unpack: bool = False
    convert: tuple[tuple[str, str], ...] = ()  # globs and commands, which are never remembered
    is_watched: bool = False  # this run is one of a watch's many


@dataclass(frozen=True)
class Notice:
    """Something that the user should hear about one path."""

    path: str
    message: str
    level: Literal["skipped", "warning", "problem"]


@dataclass(slots=True)
class Entry:
    """A file, link or folder of a source, before it is read."""

    path: bytes  # as stored
    kind: Literal["file", "link", "folder"]
    size: int
    mode: int  # permission bits
    mtime_ns: int
    stamp: int  # 47 bits that change when the content may have: from ctime and inode, or a member's header
    location: bytes | None = None  # the absolute path of a file on disk, which any worker can open
    link_target: bytes | None = None
    packed_path: bytes | None = None  # of the compressed file, if this is its content
    data: bytes | None = None  # a container's member, once loaded
    opener: Opener | None = None  # a container's member; valid until the walk moves on
    # For a member of a stored container: how much of `path` names each container round it, outermost first.
    containers: tuple[int, ...] = ()
    unsearched: str | None = None  # why such a member, or some of what it holds, cannot be read
    is_message: bool = False  # of a mailbox

    @property
    def is_readable(self) -> bool:
        return self.data is not None or bool(self.opener or self.location)


@dataclass(slots=True)
class Content:
    """A file as it is to be stored. Every field but `pieces` is final only once `pieces` is exhausted."""

    # (searchable text, original bytes to keep), either of which may be empty, cut anywhere.
    pieces: Iterable[tuple[bytes, bytes]] = ()
    # Where the original comes back from: the text as it is, the text encoded again, the kept bytes, the
    # kept recipe and the text, a mailbox's messages, nowhere.
    restore: Literal["text", "encoded", "kept", "recipe", "messages", "nothing"] = "text"
    format: str = "text"
    is_mailbox: bool = False  # then what stands for its text is its bytes, to be cut into messages
    encoding: str | None = "utf-8"
    size: int = 0  # of the original as it was read
    digest: bytes = b""  # of the same bytes
    bom: bytes = b""  # for "encoded": the original is `bom`, then the text in `encoding`
    table: str | None = None  # for "encoded" in a single-byte code page: the character of each byte
    cr_lines: bool = False  # for "encoded": each LF of the text is a CR in the original
    page_starts: list[int] = field(default_factory=list)  # the line, from 1, on which each page starts
    page_labels: list[str] = field(default_factory=list)
    unread_pages: int = 0
    title: str | None = None
    date: int | None = None  # of a message, in seconds since 1970
    problem: str | None = None  # why the text is missing or partial
    warning: str | None = None
    unsearched: str | None = None  # why there is no text, or not all, where that is no fault
    # The options that shaped this reading, and the version of its reader.
    depends_on: dict[str, str | int | None] = field(default_factory=dict)

"""The text of a file that is no document: which encoding it is in, or that it is binary."""

from collections.abc import Iterable, Iterator
from itertools import dropwhile

from hufindex.sources.encodings.deciding import Encoding, detect_encoding, wide_encoding
from hufindex.sources.encodings.mixed_widths import Unmixer, is_mixed, starting_width
from hufindex.sources.encodings.sniffing import HEAD_BYTES, HOLE_BYTES, is_all_nuls, is_binary, start_of_text
from hufindex.sources.encodings.transcoding import Transcoder
from hufindex.sources.model import Content
from hufindex.sources.streams import Replay

# How the text is had: by transcoding the original, from somewhere else, or (binary) not at all.
Text = Transcoder | Iterable[bytes] | None


def plain_text(data: Replay, content: Content, forced: str | None) -> Text:
    """Notes the encoding in `content`. `forced` is that of --encoding."""
    start, has_hole = start_of_text(data.chunks())
    head, has_nuls = start[:HEAD_BYTES], False

    def noting_nuls() -> Iterator[bytes]:
        nonlocal has_nuls
        for chunk in data.chunks():
            has_nuls = has_nuls or 0 in chunk
            yield chunk

    def lines() -> Iterator[bytes]:
        return _after_hole(data.chunks()) if has_hole else data.chunks()

    encoding = wide_encoding(head)
    # Narrow lines have any length, so in a mixed log the text may start at an odd place after the hole.
    first_lines = head.lstrip(b"\0") if has_hole else head
    wide = wide_encoding(first_lines) if has_hole else encoding
    first_width = starting_width(first_lines, wide.name if wide else None)
    if encoding:
        may_be_mixed = True
        encoding = Encoding(encoding.name) if has_hole else encoding
    elif is_binary(b"\0" * has_hole + start):
        may_be_mixed = bool(wide) or _is_mixed_head(first_lines)
    else:
        encoding = detect_encoding(noting_nuls, forced=forced)
        may_be_mixed = has_nuls
    if may_be_mixed and is_mixed(lines, first_width):
        content.encoding = "utf-8+utf-16"
        return Unmixer(first_width).convert(lines())
    if not encoding:
        content.format, content.encoding = "binary", None
        return None
    transcoder = Transcoder(encoding, data.chunks)
    content.encoding = encoding.name
    if encoding.is_legacy:
        content.depends_on["encoding"] = forced
    content.warning = _warning_about(transcoder)
    return transcoder


def is_surely_not_text(start: bytes) -> bool:
    """Whether the start of a file is enough to show that `plain_text` would find it binary."""
    head = start[:HEAD_BYTES]
    if len(start.lstrip(b"\0")) < HEAD_BYTES or start.startswith(bytes(HOLE_BYTES)):  # text may follow a hole
        return False
    return is_binary(start) and not (wide_encoding(head) or _is_mixed_head(head))


def _after_hole(chunks: Iterator[bytes]) -> Iterator[bytes]:
    rest = dropwhile(is_all_nuls, chunks)
    yield next(rest, b"").lstrip(b"\0")
    yield from rest


def _is_mixed_head(head: bytes) -> bool:
    """For a head that has too many NULs to be narrow text, and too few to be UTF-16."""
    return b"\0\0\0" not in head and is_mixed(lambda: [head], None)


def _warning_about(transcoder: Transcoder) -> str | None:
    encoding = transcoder.encoding
    if encoding.has_strays:
        return None if encoding.is_sure else "mixed encodings: read as UTF-8, and its other bytes as cp1252"
    if not transcoder.is_valid:
        remedy = "; if it is in another encoding, use --encoding" if encoding.is_legacy else ""
        return f"some bytes are not valid {encoding.name} and are not searchable{remedy}"
    if not encoding.is_sure:
        return f"encoding unsure, read as {encoding.name}; if that is wrong, use --encoding"
    return None

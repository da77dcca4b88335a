"""Stored text on its way to a terminal: laid out as it was, but unable to give commands."""

from __future__ import annotations

import codecs

from hufindex.cli.output.display import escape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator


def harmless_text(text: str) -> str:
    """Escapes every control character but tabs and line ends."""
    lines = text.replace("\r\n", "\n").split("\n")
    return "\n".join("\t".join(map(escape, line.split("\t"))) for line in lines)


def harmless_pieces(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """The same for a stream, whose pieces may end inside a character or between CR and LF."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    held = ""
    for piece in pieces:
        text = held + decoder.decode(piece)
        held = "\r" if text.endswith("\r") else ""
        yield harmless_text(text.removesuffix(held)).encode()
    yield harmless_text(held + decoder.decode(b"", final=True)).encode()

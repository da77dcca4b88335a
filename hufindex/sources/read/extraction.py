"""Decide what a file's bytes are (text, a document, compressed, binary) and draw the text out of them."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice

from hufindex.codec.digests import new_digest
from hufindex.sources import formats
from hufindex.sources.compression import (
    MAX_LAYERS,
    SUFFIXES,
    compression_of,
    expand,
    expansion_cost,
    expansion_limit,
    suffix_of,
    too_far,
    without_suffix,
)
from hufindex.sources.detection.unread_kinds import unread_kind
from hufindex.sources.encodings.plain_text import Text, is_surely_not_text, plain_text
from hufindex.sources.encodings.sniffing import (
    HEAD_BYTES,
    container_format,
)
from hufindex.sources.encodings.transcoding import Transcoder
from hufindex.sources.model import Content, OnPage, SourceOptions
from hufindex.sources.read.rereading import fingerprint
from hufindex.sources.streams import Corrupt, Replay, read_chunks

# These may be in an encoding that they do not name.
_ENCODED_FORMATS = formats.TEXTUAL - {"rtf"} | {"msg", "tnef"}
_PLAIN_CAUSE = "not opened, because of --plain"
_MB = 1 << 20


@dataclass(slots=True)
class Method:
    """How one file is to be read."""

    options: SourceOptions
    command: str | None = None  # the user's own converter for it
    on_page: OnPage | None = None


def is_clean_text(name: bytes, data: bytes) -> bool:
    """The quick test for the common case: UTF-8 that is stored just as it is."""
    head = data[:HEAD_BYTES]
    if 0 in data or (0x1B in head and b"\x1b$" in head) or (0x0A not in data and 0x0D in data):
        return False
    if not data.isascii():
        try:
            if data.decode().startswith("\ufeff"):
                return False
        except UnicodeDecodeError:
            return False
    return _document_format(name, head) is None


def is_plainly_binary(name: bytes, start: bytes, how: Method) -> bool:
    """Whether the start of a file is enough to show that no text can be drawn from it."""
    head = start[:HEAD_BYTES]
    if how.command or (how.options.ocr and formats.is_image(head)) or container_format(name, head):
        return False
    return is_surely_not_text(start) and not (compression_of(head) or _document_format(name, head))


def _document_format(name: bytes, head: bytes) -> str | None:
    is_lock_file = b"~$" in name and name.rpartition(b"/")[2].startswith(b"~$")
    return None if is_lock_file else formats.detect(name, head)


def extract(name: bytes, original: Replay, size: int, how: Method) -> Content:
    content = Content(restore="kept")
    extractor = _Extractor(content, how, expansion_limit(size))
    text = extractor.run_command(name, original) if how.command else extractor.find_text(name, original)
    if isinstance(text, Transcoder):
        _choose_restore(content, text)
    if content.restore == "kept" and how.options.text_only:
        content.restore = "nothing"
        content.depends_on["text_only"] = True
    chunks = _measured(original.chunks(), content)
    if content.format == "mbox" and content.is_mailbox:
        # In one pass, so that the messages are those of the bytes that were measured.
        content.restore = "nothing" if how.options.text_only else "messages"
        content.pieces = ((chunk, b"") for chunk in chunks)
    else:
        content.pieces = _pieces(content, chunks, text)
    return content


def _choose_restore(content: Content, transcoder: Transcoder) -> None:
    if transcoder.is_identity:
        content.restore = "text"
    elif transcoder.is_reversible:
        content.restore = "encoded"
        content.bom = transcoder.encoding.bom
        content.table = transcoder.table
        content.cr_lines = transcoder.cr_lines


def _pieces(content: Content, chunks: Iterator[bytes], text: Text) -> Iterator[tuple[bytes, bytes]]:
    keep = content.restore == "kept"
    if isinstance(text, Transcoder):
        for piece, chunk in text.convert(chunks):
            yield piece, chunk if keep else b""
        return
    for chunk in chunks:
        if keep:
            yield b"", chunk
    for piece in text or ():
        yield piece, b""


def _measured(chunks: Iterator[bytes], content: Content) -> Iterator[bytes]:
    digest = new_digest()
    for chunk in chunks:
        digest.update(chunk)
        content.size += len(chunk)
        yield chunk
    content.digest = digest.digest()


class _Extractor:
    """Finds one file's text, and notes in `content` what it learns on the way."""

    def __init__(self, content: Content, how: Method, expansion_limit: int) -> None:
        self._content = content
        self._how = how
        self._options = how.options
        self._expansion_limit = expansion_limit
        self._layers = 0

    def run_command(self, name: bytes, data: Replay) -> Text:
        """If the command fails, the file is read as usual, and the next run tries the command again."""
        from hufindex.sources.read.user_commands import CommandError, run_command

        content, command = self._content, self._how.command
        assert command
        try:
            spool = run_command(command, data.chunks())
            printed = Replay(lambda: read_chunks(spool.open))
            text = _text_alone(self._from_plain(printed), printed)
            if text is None:
                raise CommandError("its --convert command printed binary data, not text")
        except CommandError as error:
            content.format, content.encoding = "text", "utf-8"
            usual = self.find_text(name, data)
            content.problem = str(error)
            return usual
        content.format, content.encoding = "converted", None
        content.depends_on["convert"] = fingerprint(command)
        return text

    def find_text(self, name: bytes, data: Replay) -> Text:
        head = data.first_chunk()[:HEAD_BYTES]
        if compression := compression_of(head):
            return self._from_compressed(name, data, compression)
        if format := format_of(name, data):
            return self._from_document(data, format)
        if cause := unread_kind(name, head):
            self._mark_binary()
            self._content.unsearched = cause
            return None
        if format := container_format(name, head):
            self._mark_container(format)
            return None
        if (0 in head or not head.isascii()) and formats.is_image(head):
            self._mark_binary()
            return self._from_image(data)
        text = self._from_plain(data)
        if text is None and (claimed := SUFFIXES.get(suffix_of(name))):
            self._content.depends_on["plain"] = self._options.plain
            if not self._options.plain:
                self._content.problem = f"corrupt, or misnamed: it does not start as {claimed} data does"
        return text

    def _from_plain(self, data: Replay) -> Text:
        return plain_text(data, self._content, self._options.encoding)

    def _from_image(self, data: Replay) -> Text:
        self._content.depends_on["ocr"] = self._options.ocr
        if self._options.ocr:
            return self._from_document(data, "image")
        self._content.unsearched = "a picture; --ocr reads any text in it"
        return None

    def _mark_container(self, format: str) -> None:
        """Its members are read later, from the stored copy."""
        content = self._content
        self._mark_binary()
        content.depends_on["plain"] = self._options.plain
        if self._options.plain:
            content.unsearched = _PLAIN_CAUSE
            return
        content.format = format
        if format == "zip":  # for its members' names
            content.depends_on["encoding"] = self._options.encoding

    def _from_document(self, data: Replay, format: str) -> Text:
        content = self._content
        content.depends_on["plain"] = self._options.plain
        if self._options.plain:
            if format in formats.TEXTUAL:
                return self._from_plain(data)
            self._mark_binary()
            content.unsearched = _PLAIN_CAUSE
            return None
        if format == "mbox":
            return self._from_mailbox(data)
        converted = self._convert(data, format)
        note_gaps(content, converted, self._options)
        if converted.problem and not converted.text and format in formats.TEXTUAL:
            return self._from_plain(data)
        content.format = converted.format or format
        if version := formats.reader_version(content.format):
            content.depends_on["reader"] = version
        content.encoding = converted.encoding
        content.page_starts, content.page_labels = converted.page_starts, converted.page_labels
        content.title, content.unread_pages = converted.title, converted.unread_pages
        content.warning = converted.warning
        if content.format in ("eml", "msg"):
            from hufindex.sources.formats.mail.headers import date_in_text

            content.date = date_in_text(converted.text)
        if content.format in _ENCODED_FORMATS and not (converted.encoding or "").startswith("utf"):
            content.depends_on["encoding"] = self._options.encoding
        return [converted.text]

    def _from_mailbox(self, data: Replay) -> Text:
        content = self._content
        content.format, content.encoding, content.is_mailbox = "mbox", None, True
        content.depends_on |= shaping_mail(self._options)
        return data.chunks()

    def _convert(self, data: Replay, format: str) -> formats.Converted:
        # Measured first, so that an oversized document is never held in memory.
        size = 0
        for chunk in data.chunks():
            size += len(chunk)
            if size > formats.MAX_DOCUMENT_BYTES:
                limit = formats.MAX_DOCUMENT_BYTES // _MB
                return formats.Converted(problem=f"too large to convert: over {limit} MB")
        options = self._options
        return formats.convert(
            format, b"".join(data.chunks()), options.encoding, ocr=options.ocr, progress=self._how.on_page
        )

    def _from_compressed(self, name: bytes, data: Replay, compression: str) -> Text:
        content = self._content
        self._layers += 1
        if self._options.plain or self._layers > MAX_LAYERS:
            content.depends_on["plain"] = self._options.plain
            self._mark_binary()
            content.unsearched = (
                _PLAIN_CAUSE if self._options.plain else f"compressed over {MAX_LAYERS} times"
            )
            return None
        inner = Replay(lambda: self._expand(compression, data))
        text = self.find_text(without_suffix(name), inner)
        if text is not None or content.problem:
            content.depends_on["plain"] = False
        if text is not None:
            content.format = compression if content.format == "text" else f"{content.format}+{compression}"
        return _text_alone(text, inner)

    def _expand(self, compression: str, data: Replay) -> Iterator[bytes]:
        """As much of the content as can be had; why not more becomes the file's problem."""
        size = cost = 0
        try:
            for chunk in expand(compression, data.chunks()):
                if cost >= self._expansion_limit:
                    self._content.problem = too_far(size)
                    return
                size, cost = size + len(chunk), cost + expansion_cost(chunk)
                yield chunk
        except Corrupt as error:
            self._content.problem = str(error)

    def _mark_binary(self) -> None:
        self._content.format = "binary"
        self._content.encoding = None


def note_gaps(content: Content, converted: formats.Converted, options: SourceOptions) -> None:
    """What a conversion has left unread, and why."""
    if converted.was_interrupted:
        content.depends_on["interrupted"] = True
    if converted.depends_on_ocr:
        content.depends_on["ocr"] = options.ocr
        if not options.ocr:
            content.unsearched = "it holds pictures, scans or unmapped letters, which --ocr reads"
    if files := converted.unread_files:
        more = f" and {len(files) - 1:,} more" if len(files) > 1 else ""
        cause = f"there is no reader for its attachment {files[0][:200]}{more}"
        content.unsearched = "; ".join(filter(None, [content.unsearched, cause]))
    content.problem = content.problem or converted.problem


def shaping_mail(options: SourceOptions) -> dict[str, str | int | None]:
    """What the text of a mailbox's messages depends on."""
    reader = formats.reader_version("mbox")
    return {"plain": False, "ocr": options.ocr, "encoding": options.encoding, "reader": reader}


def format_of(name: bytes, data: Replay) -> str | None:
    format = _document_format(name, data.first_chunk()[:HEAD_BYTES])
    if format == "mbox" and name.lower().endswith(b".eml"):
        from hufindex.sources.formats.mail.mbox import split

        # A message that is saved from a mailbox may keep the line with which it began there.
        return "mbox" if any(islice(split(data.chunks()), 1, 2)) else "eml"
    return format


def mailbox_in(name: bytes, data: Replay) -> Replay | None:
    """The bytes of the mailbox that a file is, or that it holds compressed."""

    def expanded(compression: str, data: Replay) -> Iterator[bytes]:
        with suppress(Corrupt):  # which is reported when the file itself is read
            yield from expand(compression, data.chunks())

    for _ in range(MAX_LAYERS):
        if compression := compression_of(data.first_chunk()[:HEAD_BYTES]):
            name, data = without_suffix(name), Replay(partial(expanded, compression, data))
    return data if format_of(name, data) == "mbox" else None


def _text_alone(text: Text, data: Replay) -> Iterable[bytes] | None:
    """For text that was found in `data`, where that is not the original."""
    return (piece for piece, _ in text.convert(data.chunks())) if isinstance(text, Transcoder) else text

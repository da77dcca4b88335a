"""The content of messages: those of a mailbox, and those that are files."""

import io
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise

from hufindex.codec import recipes
from hufindex.codec.digests import digest_of
from hufindex.sources.formats import Converted, pool, reader_version
from hufindex.sources.formats.result import Conversion, Interrupted, Unreadable
from hufindex.sources.model import Content, Entry, SourceOptions
from hufindex.sources.read.extraction import mailbox_in, note_gaps, shaping_mail
from hufindex.sources.read.rereading import command_for
from hufindex.sources.streams import Replay, read_chunks


def with_messages(members: Iterable[Entry], options: SourceOptions) -> Iterator[Entry]:
    """A container's members, and before each mailbox among them its messages, which are members too."""
    for member in members:
        opener = member.opener or partial(io.BytesIO, member.data or b"")
        data = mailbox_in(member.path, Replay(partial(read_chunks, opener)))
        if data and not command_for(member.path, options):
            from hufindex.sources.formats.mail.mbox import message_entries, split

            yield from message_entries(member, split(data.chunks()))
        yield member


def read_messages(entries: Sequence[Entry], options: SourceOptions) -> list[Content]:
    """Of a mailbox."""
    contents = _contents([entry.data or b"" for entry in entries], options)
    for entry, content in zip(entries, contents, strict=True):
        if len(entry.containers) > 1:
            content.depends_on |= shaping_mail(options)
        else:  # the mailbox's own row records that, for all of its messages
            content.depends_on.pop("ocr", None)
    return contents


def read_message_file(message: bytes, options: SourceOptions) -> Content:
    from hufindex.sources.formats.mail.headers import date_in_text

    (content,) = _contents([message], options)
    content.depends_on |= {"plain": False, "encoding": options.encoding, "reader": reader_version("eml")}
    content.date = date_in_text(b"".join(text for text, _ in content.pieces))
    return content


def _contents(messages: list[bytes], options: SourceOptions) -> list[Content]:
    converted = _convert(messages, Conversion("eml", options.encoding, options.ocr))
    return [_content(message, *pair, options) for message, pair in zip(messages, converted, strict=True)]


def _convert(messages: list[bytes], conversion: Conversion) -> list[tuple[Converted, bytes]]:
    try:
        header, body = pool.ask_for_messages(conversion, messages)
    except Unreadable as error:
        if len(messages) > 1:  # so that only the message that is to blame is affected
            return [pair for message in messages for pair in _convert([message], conversion)]
        return [(Converted(problem=str(error), was_interrupted=isinstance(error, Interrupted)), b"")]
    pieces = [body[start:end] for start, end in pairwise(accumulate(header["sizes"], initial=0))]
    answers = zip(header["conversions"], pieces[::2], pieces[1::2], strict=True)
    return [(Converted(text, **fields), recipe) for fields, text, recipe in answers]


def _content(message: bytes, converted: Converted, recipe: bytes, options: SourceOptions) -> Content:
    content = Content(restore="recipe", format="eml", encoding=None, warning=converted.warning)
    content.size, content.digest = len(message), digest_of(message)
    note_gaps(content, converted, options)
    text = converted.text
    if not text:  # it is searched as it stands, with no fields
        text, recipe = b"\n" + message.decode(errors="replace").replace("\0", " ").encode(), b""
        text += b"" if text.endswith(b"\n") else b"\n"
    if options.text_only:
        content.restore, content.depends_on["text_only"] = "nothing", True
    content.pieces = [(text, b"" if options.text_only else recipe or recipes.literal(message))]
    return content

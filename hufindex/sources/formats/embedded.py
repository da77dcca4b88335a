"""Files inside documents: attachments, embedded objects, and the members of containers among them."""

import re
from collections.abc import Iterator
from dataclasses import replace

from hufindex.sources.containers.unpacking import Unpacked, unpack
from hufindex.sources.detection.documents import OLE_SIGNATURE, detect, is_image
from hufindex.sources.encodings.deciding import wide_encoding
from hufindex.sources.encodings.sniffing import HEAD_BYTES, is_binary
from hufindex.sources.formats import decoding, limits, pool
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.readers import read_document
from hufindex.sources.formats.result import Converted

# Size and kind; label; path; a marker of content; and the size of a temporary path, which follows.
_PACKAGER_HEADER = re.compile(rb".{4}\x02\0([^\0]*)\0[^\0]*\0..\x03\0(.{4})", re.DOTALL)


def embedded_format(name: str, data: bytes) -> str | None:
    return detect(name.encode("utf-8", "replace"), data[:HEAD_BYTES])


def add_attachment(name: str, data: bytes, draft: Draft) -> None:
    """Add a file of any kind: its name, then its text."""
    draft.add_line(f"Attachment: {name}")
    if format := embedded_format(name, data):
        add_document(name, data, format, draft)
    elif add_container_or_picture(name, data, draft):
        return
    elif _is_text(data):
        draft.add_lines(decoding.decode(data, None, draft)[0])
    else:
        draft.unread_files.append(name)


def add_object(name: str, data: bytes, draft: Draft) -> None:
    """Add to the appendix what an Office document embeds, under a name that its author never saw."""
    format = "ole" if data.startswith(OLE_SIGNATURE) else embedded_format(name, data)
    if format:
        with draft.appendix():
            add_document(name, data, format, draft)


def add_packaged_file(package: bytes, draft: Draft) -> None:
    """Add the file that Windows has wrapped, with its name, so that it can be dropped into a document."""
    if header := _PACKAGER_HEADER.match(package):
        name = decoding.decode_labelled(header[1], draft.conversion.encoding or "cp1252")
        start = header.end() + int.from_bytes(header[2], "little") + 4
        size = int.from_bytes(package[start - 4 : start], "little")
        add_attachment(name, package[start : start + size], draft)


def add_container_or_picture(name: str, data: bytes, draft: Draft) -> bool:
    """Add the text of `data` if it is one of these, and say whether it is."""
    if is_image(data):
        draft.depends_on_ocr = True
        if draft.conversion.ocr:
            add_document(name, data, "image", draft)
        return True
    members = unpack(name.encode("utf-8", "replace"), data)
    if members is not None:
        try:
            _add_members(name, members, draft)
        except MemoryError:
            draft.problems.append(f"attachment {name}: it needs more than the memory limit")
    return members is not None


def add_document(name: str, data: bytes, format: str, draft: Draft, *, is_copy: bool = False) -> None:
    """With `is_copy`, `data` is the outer file itself with another root, and so adds nothing to its size."""
    if draft.conversion.depth >= limits.MAX_ATTACHMENT_DEPTH:
        draft.problems.append(f"files attached more than {limits.MAX_ATTACHMENT_DEPTH} deep are not read")
        return
    if not _pay_for(name, 0 if is_copy else len(data), draft):
        return
    converted = _convert(format, data, draft)
    draft.attachment_bytes += converted.attachment_bytes
    draft.depends_on_ocr |= converted.depends_on_ocr
    draft.was_interrupted |= converted.was_interrupted
    draft.unread_files += converted.unread_files
    body_size = len(converted.text) - converted.appendix_size
    draft.add_lines(converted.text[:body_size].decode())
    with draft.appendix():
        draft.add_lines(converted.text[body_size:].decode())
    if converted.problem:
        draft.problems.append(f"attachment {name}: {converted.problem}")
    if converted.warning:
        draft.warnings.append(f"attachment {name}: {converted.warning}")


def _convert(format: str, data: bytes, draft: Draft) -> Converted:
    """The outermost document has its attachments read by a further worker, so that a crash spares it."""
    outer = draft.conversion
    inner = replace(outer, format=format, depth=outer.depth + 1, attachment_room=_room(draft))
    if outer.depth:
        return read_document(inner, data, draft.supervisor)
    seconds = limits.seconds_for(min(len(data), draft.size)) // 3  # the outermost must outlast it
    return pool.submit(inner, data, draft.supervisor, seconds)


def _add_members(container: str, members: Iterator[Unpacked], draft: Draft) -> None:
    for member in members:
        inner_name = member.name.decode("utf-8", "replace")
        name = container if inner_name == container else f"{container}/{inner_name}"
        if member.problem:
            draft.problems.append(f"attachment {name}: {member.problem}")
        is_document = embedded_format(name, member.data) is not None  # paid for when it is converted
        if not is_document and not _pay_for(name, len(member.data), draft):
            return
        add_attachment(name, member.data, draft)


def _room(draft: Draft) -> int:
    granted = draft.conversion.attachment_room
    return (limits.expansion_for(draft.size) if granted is None else granted) - draft.attachment_bytes


def _pay_for(name: str, size: int, draft: Draft) -> bool:
    """All that a document holds, at any depth, shares one limit on its size."""
    cost = size + limits.ATTACHMENT_COST
    if cost > _room(draft):
        draft.problems.append(f"attachment {name}: too large: the attachments expand beyond their limit")
        return False
    draft.attachment_bytes += cost
    return True


def _is_text(data: bytes) -> bool:
    return not is_binary(data[:HEAD_BYTES]) or wide_encoding(data[:HEAD_BYTES]) is not None

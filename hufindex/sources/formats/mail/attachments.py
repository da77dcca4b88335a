"""The files that are attached to a message, as a mail program would save them."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from mimetypes import MimeTypes

from hufindex.sources.detection.documents import OLE_SIGNATURE
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.limits import MAX_ATTACHMENT_DEPTH
from hufindex.sources.formats.mail.fields import file_name
from hufindex.sources.formats.mail.parts import ENCLOSED, WRAPPED, Part, parse
from hufindex.sources.formats.mail.signed import signed_content
from hufindex.sources.formats.result import Conversion
from hufindex.sources.formats.supervision import RootSupervisor

_BODIES = ("text/plain", "text/html")
_UNKNOWN = "application/octet-stream"


@dataclass(frozen=True)
class AttachedFile:
    name: str
    media_type: str  # as its sender says
    data: bytes


def attached_files(message: bytes, encoding: str | None) -> list[AttachedFile]:
    """Each with a name of its own that can end a path. Those of attached messages are among them."""
    draft = Draft(Conversion("eml", encoding), len(message), RootSupervisor())
    files: dict[str, AttachedFile] = {}
    is_outlook = message.startswith(OLE_SIGNATURE)
    for file in _of_outlook(message, draft) if is_outlook else _of_part(parse(message), draft, 0):
        first = name = _safe_name(file)
        count = 1
        while name in files:
            count += 1
            stem, dot, extension = first.rpartition(".") if "." in first else (first, "", "")
            name = f"{stem}~{count}{dot}{extension}"
        files[name] = AttachedFile(name, file.media_type, file.data)
    return list(files.values())


def _safe_name(file: AttachedFile) -> str:
    name = "".join(filter(str.isprintable, file.name.replace("\\", "/").rpartition("/")[2])).strip()
    return name if name.strip(".") else "unnamed" + (MimeTypes().guess_extension(file.media_type) or "")


def _of_part(part: Part, draft: Draft, depth: int) -> Iterator[AttachedFile]:
    kind, name = part.about.kind, file_name(part, draft)
    if kind in WRAPPED and depth < MAX_ATTACHMENT_DEPTH and (content := signed_content(part.content())):
        yield from _of_part(parse(content), draft, depth + 1)
    elif kind in ENCLOSED or not (part.children or (kind in _BODIES and not name)):
        yield AttachedFile(name, kind, part.content())
    for child in part.children:
        yield from _of_part(child, draft, depth)


def _of_outlook(message: bytes, draft: Draft) -> Iterator[AttachedFile]:
    from olefile import OleFileIO

    from hufindex.sources.formats.mail import mapi, msg
    from hufindex.sources.formats.office.ole import as_file

    file = OleFileIO(io.BytesIO(message))
    loaded = msg.load(file, file.root, [], lambda storage: as_file(message, file, storage))
    for name, media_type, data in mapi.attached_files(loaded, draft):
        yield AttachedFile(name, media_type or _UNKNOWN, data)

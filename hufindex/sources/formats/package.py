"""ZIP packages of XML, the container of Office, OpenDocument and EPUB files."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Collection, Iterator
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from hufindex.sources.detection.documents import MEDIA_TYPES
from hufindex.sources.formats.limits import MB, expansion_for
from hufindex.sources.formats.result import LOCKED, Unreadable
from hufindex.sources.formats.xml_stream import CHUNK_BYTES, stream_elements

_OFFICE_FORMATS = {"document": "docx", "workbook": "xlsx", "presentation": "pptx"}
_USUAL_MAIN_PARTS = ("word/document.xml", "xl/workbook.xml", "ppt/presentation.xml")


class Relationship(NamedTuple):
    """One of an Office part's relationships."""

    kind: str  # the last word of its type, which strict and transitional files share
    part: str


class Package:
    """Parts are found by name in any case."""

    def __init__(self, data: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            cause = "it is cut short or damaged" if data.startswith(b"PK") else "it is not a ZIP package"
            raise Unreadable(f"corrupt: {cause}") from None
        self.data = data
        self._members = {_key(member.filename): member for member in self._zip.infolist()}
        self._limit = expansion_for(len(data))
        self._expanded = 0
        self._listings: dict[str, list[Element]] = {}

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._members

    def names(self) -> list[str]:
        return self._zip.namelist()

    def check_size(self) -> None:
        """For a reader that unpacks the parts by itself."""
        self._require_room(sum(member.file_size for member in self._members.values()))

    def format(self) -> str:
        if "mimetype" in self:
            declared = self.read("mimetype").strip()
            for media_type, format in MEDIA_TYPES.items():
                if declared.startswith(media_type):
                    return format
        if "META-INF/container.xml" in self:
            return "epub"
        if "content.xml" in self:
            return "odt"
        main = self.main_part()
        if main.endswith(".bin"):
            return "xlsb"
        for root in self.elements(main, (), openings=_OFFICE_FORMATS):
            return _OFFICE_FORMATS[root.tag]
        raise Unreadable("the package holds no document, workbook or presentation")

    def main_part(self) -> str:
        for part in (*self.linked("", "officeDocument"), *_USUAL_MAIN_PARTS):
            if part in self:
                return part
        raise Unreadable("corrupt: the ZIP package holds no document")

    def links(self, part: str) -> dict[str, Relationship]:
        """An Office part's relationships to other parts, by id."""
        return {
            link.get("Id", ""): Relationship(
                link.get("Type", "").rpartition("/")[2], resolve(part, link.get("Target", ""))
            )
            for link in self._relationships(part)
            if link.get("TargetMode") != "External"
        }

    def hyperlinks(self, part: str) -> list[str]:
        links = self._relationships(part)
        return [
            link.get("Target", "")
            for link in links
            if link.get("TargetMode") == "External" and link.get("Type", "").endswith("/hyperlink")
        ]

    def linked(self, part: str, *kinds: str) -> list[str]:
        """The parts of these kinds that `part` refers to and that exist, in the order of `kinds`."""
        links = self.links(part).values()
        found = (link.part for kind in kinds for link in links if link.kind == kind and link.part in self)
        return list(dict.fromkeys(found))

    def read(self, part: str) -> bytes:
        return b"".join(self._chunks(part))

    def elements(self, part: str, tags: Collection[str], openings: Collection[str] = ()) -> Iterator[Element]:
        """Stream the outermost elements named in `tags`; those in `openings` come as they open, empty."""
        return stream_elements(part, self._chunks(part), tags, openings)

    def _relationships(self, part: str) -> list[Element]:
        if part not in self._listings:
            folder, name = posixpath.split(part)
            listing = posixpath.join(folder, "_rels", name + ".rels")
            self._listings[part] = list(self.elements(listing, {"Relationship"})) if listing in self else []
        return self._listings[part]

    def _chunks(self, part: str) -> Iterator[bytes]:
        member = self._members.get(_key(part))
        if member is None:
            raise Unreadable(f"corrupt: {part} is missing")
        if member.flag_bits & 1:
            raise Unreadable(LOCKED)
        # With these two methods zipfile never unpacks more than the size declared.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unreadable(f"corrupt: {part} is compressed by a method that documents do not use")
        self._require_room(member.file_size)
        try:
            with self._zip.open(member) as stream:
                while chunk := stream.read(CHUNK_BYTES):
                    self._expanded += len(chunk)
                    yield chunk
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError):
            raise Unreadable(f"corrupt: {part} cannot be unpacked") from None

    def _require_room(self, size: int) -> None:
        if self._expanded + size > self._limit:
            raise Unreadable(f"too large: it expands to more than the limit of {self._limit // MB} MB")


def resolve(part: str, reference: str) -> str:
    """The name of the part that a relative URL in `part` means."""
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(part), reference)).lstrip("/")


def _key(part: str) -> str:
    return unquote(part).replace("\\", "/").lstrip("/").lower()

"""ZIP packages of XML, the container of Office, OpenDocument and EPUB files."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from hufindex.sources.formats.detection import MEDIA_TYPES
from hufindex.sources.formats.limits import MB, expansion_for
from hufindex.sources.formats.result import Unreadable

_CHUNK = 1 << 18
_OFFICE_FORMATS = {"document": "docx", "workbook": "xlsx", "presentation": "pptx"}
_USUAL_MAIN_PARTS = ("word/document.xml", "xl/workbook.xml", "ppt/presentation.xml")


class Link(NamedTuple):
    """One of an Office part's relationships."""

    kind: str  # the last word of its type, which strict and transitional files share
    part: str


class Package:
    """Parts are found by name in any case. XML comes with local names only, in every dialect alike."""

    def __init__(self, data: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            cause = "it is cut short or damaged" if data.startswith(b"PK") else "it is not a ZIP package"
            raise Unreadable(f"corrupt: {cause}") from None
        self._members = {_key(member.filename): member for member in self._zip.infolist()}
        self._limit = expansion_for(len(data))
        self._expanded = 0

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._members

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
            raise Unreadable("binary Excel workbooks (.xlsb) are not converted; save it as .xlsx")
        for root in self.elements(main, (), openings=_OFFICE_FORMATS):
            return _OFFICE_FORMATS[root.tag]
        raise Unreadable("the package holds no document, workbook or presentation")

    def main_part(self) -> str:
        for part in (*self.linked("", "officeDocument"), *_USUAL_MAIN_PARTS):
            if part in self:
                return part
        raise Unreadable("corrupt: the ZIP package holds no document")

    def links(self, part: str) -> dict[str, Link]:
        """An Office part's relationships to other parts, by id."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", name + ".rels")
        if listing not in self:
            return {}
        return {
            link.get("Id", ""): Link(
                link.get("Type", "").rpartition("/")[2], resolve(part, link.get("Target", ""))
            )
            for link in self.elements(listing, {"Relationship"})
            if link.get("TargetMode") != "External"
        }

    def linked(self, part: str, *kinds: str) -> list[str]:
        """The parts of these kinds that `part` refers to and that exist, in the order of `kinds`."""
        links = self.links(part).values()
        found = (link.part for kind in kinds for link in links if link.kind == kind and link.part in self)
        return list(dict.fromkeys(found))

    def read(self, part: str) -> bytes:
        return b"".join(self._chunks(part))

    def elements(self, part: str, tags: Collection[str], openings: Collection[str] = ()) -> Iterator[Element]:
        """Stream the outermost elements named in `tags`; those in `openings` come as they open, empty."""
        collector = _Collector(tags, openings)
        try:
            for chunk in self._chunks(part):
                collector.parser.Parse(chunk, False)
                yield from collector.take()
            collector.parser.Parse(b"", True)
        except expat.ExpatError as error:
            yield from collector.take()
            raise Unreadable(f"corrupt: {part} is not well-formed XML ({error})") from None
        yield from collector.take()

    def _chunks(self, part: str) -> Iterator[bytes]:
        member = self._members.get(_key(part))
        if member is None:
            raise Unreadable(f"corrupt: {part} is missing")
        if member.flag_bits & 1:
            raise Unreadable("locked with a password; index a copy saved without it")
        # With these two methods zipfile never unpacks more than the size declared.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unreadable(f"corrupt: {part} is compressed by a method that documents do not use")
        if self._expanded + member.file_size > self._limit:
            raise Unreadable(f"too large: it expands to more than the limit of {self._limit // MB} MB")
        try:
            with self._zip.open(member) as stream:
                while chunk := stream.read(_CHUNK):
                    self._expanded += len(chunk)
                    yield chunk
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError):
            raise Unreadable(f"corrupt: {part} cannot be unpacked") from None


def resolve(part: str, reference: str) -> str:
    """The name of the part that a relative URL in `part` means."""
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(part), reference)).lstrip("/")


def _key(part: str) -> str:
    return unquote(part).replace("\\", "/").lstrip("/").lower()


class _Collector:
    """Builds trees for the wanted elements only, so that memory does not grow with a part's size."""

    def __init__(self, tags: Collection[str], openings: Collection[str]) -> None:
        self._tags = tags
        self._openings = openings
        self._builder = TreeBuilder()
        self._depth = 0
        self._finished: list[Element] = []
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._data
        self.parser.EntityDeclHandler = self._refuse_entity

    def take(self) -> list[Element]:
        finished, self._finished = self._finished, []
        return finished

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = _local_name(name)
        if attributes:
            attributes = {_local_name(key): value for key, value in attributes.items()}
        if self._depth or tag in self._tags:
            self._depth += 1
            self._builder.start(tag, attributes)
        elif tag in self._openings:
            self._finished.append(Element(tag, attributes))

    def _end(self, name: str) -> None:
        if self._depth:
            self._depth -= 1
            self._builder.end(_local_name(name))
            if not self._depth:
                self._finished.append(self._builder.close())
                self._builder = TreeBuilder()

    def _data(self, text: str) -> None:
        if self._depth:
            self._builder.data(text)

    def _refuse_entity(self, *declaration: object) -> None:
        raise Unreadable("refused: its XML declares entities, which can expand without limit")


@lru_cache(maxsize=4096)
def _local_name(name: str) -> str:
    """A name without its namespace, except for "r:id", which can stand beside a plain "id"."""
    return "r:id" if name.endswith("/relationships id") else name.rpartition(" ")[2]

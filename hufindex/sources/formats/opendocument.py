"""OpenDocument text, spreadsheets and presentations. Cells carry the text that they show."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from hufindex.sources.formats.package import Package
from hufindex.sources.formats.result import Draft, Unreadable

_MANIFEST = "META-INF/manifest.xml"
_CONTENT = "content.xml"
_STYLES = "styles.xml"
_PARAGRAPHS = frozenset({"p", "h"})
_UNSEEN = frozenset({"tracked-changes", "note-citation", "page-number", "binary-data"})
# These stand beside their paragraph; only the paragraphs inside them are text.
_ASIDES = frozenset({"note", "annotation", "frame", "custom-shape", "g", "ruby-text", *_PARAGRAPHS})
_CHARACTERS = {"s": " ", "tab": "\t", "line-break": " "}
_WHITE_SPACE = re.compile(r"[ \t\r\n]+")


def read(package: Package, draft: Draft) -> None:
    if _is_locked(package):
        raise Unreadable("locked with a password; index a copy saved without it")
    {"odt": _add_text, "ods": _add_sheets, "odp": _add_slides}[draft.format](package, draft)


def _is_locked(package: Package) -> bool:
    return _MANIFEST in package and bool(list(package.elements(_MANIFEST, {"encryption-data"})))


def _add_text(package: Package, draft: Draft) -> None:
    for element in package.elements(_CONTENT, _PARAGRAPHS | _UNSEEN):
        for line in _lines(element):
            draft.add_line(line)
    if _STYLES in package:  # headers and footers
        margins = [line for page in package.elements(_STYLES, {"master-page"}) for line in _lines(page)]
        for line in dict.fromkeys(margins):
            draft.add_unless_blank(line)


def _add_sheets(package: Package, draft: Draft) -> None:
    for element in package.elements(_CONTENT, {"table-row", "shapes", *_UNSEEN}, openings={"table"}):
        if element.tag == "table":
            draft.add_line(element.get("name", ""))
        elif element.tag not in _UNSEEN:
            draft.add_unless_blank("\t".join(filter(None, (" ".join(_lines(cell)) for cell in element))))


def _add_slides(package: Package, draft: Draft) -> None:
    for slide in package.elements(_CONTENT, {"page"}):
        draft.start_page()
        for line in _lines(slide):
            draft.add_unless_blank(line)


def _lines(element: Element) -> Iterator[str]:
    if element.tag in _PARAGRAPHS or element.tag == "ruby-text":
        inner: list[Element] = []
        yield "".join(_runs(element, inner)).strip(" ")
    else:
        inner = [] if element.tag in _UNSEEN else list(element)
    for child in inner:
        yield from _lines(child)


def _runs(element: Element, asides: list[Element]) -> Iterator[str]:
    yield _WHITE_SPACE.sub(" ", element.text or "")
    for child in element:
        if child.tag in _CHARACTERS:
            yield _CHARACTERS[child.tag]
        elif child.tag in _ASIDES:
            asides.append(child)
        elif child.tag not in _UNSEEN:
            yield from _runs(child, asides)
        yield _WHITE_SPACE.sub(" ", child.tail or "")

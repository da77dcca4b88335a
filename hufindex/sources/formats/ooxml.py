"""Paragraphs of Office Open XML. Word's text, drawings and formulas use the same local names."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from hufindex.sources.formats.package import Package
from hufindex.sources.formats.result import Draft

# Parts with text of their own that a page, a slide or a sheet shows.
_FIGURES = ("drawing", "chart", "diagramData")
_UNSEEN = frozenset({"del", "moveFrom", "pPr", "rPr"})
_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": " ", "cr": " ", "sym": " ", "noBreakHyphen": "-"}
# Text boxes and ruby stand beside their paragraph, and must not cut into its words.
_ASIDES = frozenset({"p", "rt"})
_FORMULA_PARTS = frozenset({"oMath", "e", "num", "den", "sub", "sup", "deg", "fName"})


def paragraphs(package: Package, part: str) -> Iterator[str]:
    for element in package.elements(part, {"p", "AlternateContent", "del", "moveFrom", "strCache"}):
        if element.tag == "strCache":  # a chart's labels
            yield "\t".join(label.text or "" for label in element.iter("v"))
        elif element.tag not in _UNSEEN:
            yield from _lines(element)


def add_paragraphs(package: Package, part: str, draft: Draft) -> None:
    """Add the paragraphs of a part whose empty ones are mere placeholders."""
    for paragraph in paragraphs(package, part):
        draft.add_unless_blank(paragraph)


def add_figures(package: Package, part: str, draft: Draft) -> None:
    for figure in package.linked(part, *_FIGURES):
        for piece in (figure, *package.linked(figure, *_FIGURES)):
            add_paragraphs(package, piece, draft)


def _lines(element: Element) -> Iterator[str]:
    runs: list[str] = []
    asides: list[Element] = []
    _gather(element, runs, asides)
    if runs or element.tag == "p":
        yield "".join(runs)
    for aside in asides:
        yield from _lines(aside)


def _gather(element: Element, runs: list[str], asides: list[Element]) -> None:
    for child in _rendition(element) if element.tag == "AlternateContent" else element:
        if child.tag == "t":
            runs.append(child.text or "")
        elif child.tag in _CHARACTERS:
            runs.append(_CHARACTERS[child.tag])
        elif child.tag in _ASIDES:
            asides.append(child)
        elif child.tag not in _UNSEEN:
            if child.tag in _FORMULA_PARTS and runs and not runs[-1].endswith(" "):
                runs.append(" ")
            _gather(child, runs, asides)


def _rendition(alternatives: Element) -> list[Element]:
    """The first that has text: a text box is stored twice, for new readers and for old."""
    return [choice for choice in alternatives if choice.find(".//t") is not None][:1]

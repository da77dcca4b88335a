"""Word documents: the body, then its figures, notes, comments, headers and footers."""

from hufindex.sources.formats import ooxml
from hufindex.sources.formats.embedded import add_embedded, embedded_format
from hufindex.sources.formats.package import Package
from hufindex.sources.formats.result import Draft


def read(package: Package, draft: Draft) -> None:
    body = package.main_part()
    for paragraph in ooxml.paragraphs(package, body):
        draft.add_line(paragraph)
    for part in package.linked(body, "aFChunk"):  # HTML or RTF that Word imports on opening the file
        data = package.read(part)
        add_embedded(part, data, embedded_format(part, data) or "html", draft)
    ooxml.add_figures(package, body, draft)
    for part in package.linked(body, "footnotes", "endnotes", "comments"):
        ooxml.add_paragraphs(package, part, draft)
    margins = [
        line for part in package.linked(body, "header", "footer") for line in ooxml.paragraphs(package, part)
    ]
    for line in dict.fromkeys(margins):  # sections repeat them
        draft.add_unless_blank(line)

"""PowerPoint presentations: a page for each slide, with its notes and comments."""

from hufindex.sources.formats import ooxml
from hufindex.sources.formats.package import Package
from hufindex.sources.formats.result import Draft, Unreadable


def read(package: Package, draft: Draft) -> None:
    presentation = package.main_part()
    links = package.links(presentation)
    # Sections list the slides again, without r:id.
    ids = [
        slide.attrib["r:id"] for slide in package.elements(presentation, {"sldId"}) if "r:id" in slide.attrib
    ]
    for number, id in enumerate(ids, 1):
        draft.start_page()
        try:
            if id not in links:
                raise Unreadable("corrupt: it is missing")
            _add_slide(package, links[id].part, draft)
        except Unreadable as error:
            draft.problems.append(f"slide {number}: {error}")


def _add_slide(package: Package, slide: str, draft: Draft) -> None:
    ooxml.add_paragraphs(package, slide, draft)
    ooxml.add_figures(package, slide, draft)
    for part in package.linked(slide, "notesSlide", "comments"):
        ooxml.add_paragraphs(package, part, draft)
    for part in package.linked(slide, "comments"):  # the older kind has no paragraphs
        for comment in package.elements(part, {"text"}):
            draft.add_lines(comment.text or "")

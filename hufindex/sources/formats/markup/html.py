"""HTML as a browser lays it out: blocks are lines, inline runs join, and <pre> keeps its lines."""

import re

from selectolax.lexbor import LexborHTMLParser, SelectolaxError

from hufindex._native import lay_out_html
from hufindex.sources.formats import decoding
from hufindex.sources.formats.draft import Draft

_SWALLOWING_TAG = re.compile(r"<(title|script|style|iframe|textarea|template|pre)\b[^<>]*", re.I)
# A number raised after a word is no part of it, unlike those of m² and 1st. The layout marks it with a NUL.
_FOOTNOTE_MARK = re.compile(r"\0(?<=[^\W\d_]{3}\0)")


def read(data: bytes, draft: Draft) -> None:
    markup, draft.encoding = decoding.decode_markup(data, draft)
    add_markup(markup, draft, title=True)


def add_markup(markup: str, draft: Draft, *, title: bool) -> None:
    try:
        page = LexborHTMLParser(_close_empty_elements(markup))
    except SelectolaxError as error:  # any text is valid to an HTML parser, so only memory can have failed
        raise MemoryError from error
    if title and not draft.title and (element := page.css_first("title:not(svg *)")):
        draft.title = element.text()
    framed = page.css("iframe[srcdoc]") if "srcdoc" in markup else []
    inner_pages = [frame.attributes["srcdoc"] or "" for frame in framed]
    page.strip_tags(["script"])  # a script may hold its own end tag, so C cannot skip it
    if (top := page.root if title else page.body) is not None:
        # Walking the tree from Python takes six times as long as parsing it; C reads it serialized.
        text = lay_out_html((top.html or "").encode()).decode()
        draft.add_whole_lines(_FOOTNOTE_MARK.sub(" ", text).replace("\0", "") if "\0" in text else text)
    for inner_page in inner_pages:
        add_markup(inner_page, draft, title=False)


def _close_empty_elements(markup: str) -> str:
    """XHTML's <title/> or <script/> would stay open in an HTML parser and swallow the page."""
    *pieces, rest = markup.split("/>")
    for index, piece in enumerate(pieces):
        tag = _SWALLOWING_TAG.fullmatch(piece, piece.rfind("<"))
        pieces[index] += f"></{tag[1]}>" if tag else "/>"
    return "".join([*pieces, rest])

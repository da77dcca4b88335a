"""HTML as a browser lays it out: blocks are lines, inline runs join, and <pre> keeps its lines."""

import re

from selectolax.lexbor import LexborHTMLParser, LexborNode, SelectolaxError

from hufindex.sources.formats import decoding
from hufindex.sources.formats.result import Draft

_BLOCK_TAGS = """
    address article aside blockquote body caption center dd details dialog dir div dl dt fieldset
    figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li main menu nav ol optgroup
    option p section summary table text title tr ul
"""
_BLOCKS = frozenset(_BLOCK_TAGS.split())
_PREFORMATTED = frozenset({"pre", "listing", "plaintext", "textarea", "xmp"})
_UNSEEN = frozenset({"script", "style", "template", "iframe", "noembed", "noframes", "rp", "annotation"})
_GAPS = {"td": "\t", "th": "\t", "button": " ", "img": " ", "input": " ", "label": " ", "svg": " "}

_DECLARATION = re.compile(
    rb"""<(?:meta\b[^>]*?charset|\?xml\b[^>]*?encoding)\s*=\s*["']?\s*([\w:.-]+)""", re.I
)
_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.S)
_DECLARATION_WITHIN = 16384
# XHTML's <title/> or <script/> would stay open in an HTML parser and swallow the page.
_SELF_CLOSED = re.compile(r"<(title|script|style|iframe|textarea|template|pre)\b([^<>]*)/>", re.I)
_WHITE_SPACE = re.compile(r"[ \t\r\n\f]+")
_SPACES = re.compile(r"  +")
_CELL_GAP = re.compile(r" ?\t[ \t]*")


def read(data: bytes, draft: Draft) -> None:
    markup, draft.encoding = decode(data, draft)
    add_markup(markup, draft, title=True)


def decode(data: bytes, draft: Draft, declared: str | None = None) -> tuple[str, str]:
    """The markup and its encoding. `declared`, from a mail header, outranks the page's own declaration."""
    if not declared and (found := _DECLARATION.search(_COMMENT.sub(b"", data[:_DECLARATION_WITHIN]))):
        declared = found[1].decode()
    return decoding.decode(data, declared, draft)


def add_markup(markup: str, draft: Draft, *, title: bool) -> None:
    try:
        page = LexborHTMLParser(_SELF_CLOSED.sub(r"<\1\2></\1>", markup))
    except SelectolaxError as error:  # any text is valid to an HTML parser, so only memory can have failed
        raise MemoryError from error
    top = page.root if title else page.body
    if top is not None:
        _Layout(draft).add(top)


class _Layout:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._runs: list[str] = []
        self._readings: list[str] = []  # ruby, which would cut into the words that it stands over
        self._preformatted = 0

    def add(self, top: LexborNode) -> None:
        """Walk the tree without recursion: unclosed tags nest thousands deep in old pages."""
        ancestors: list[tuple[LexborNode, str]] = []
        node = top.first_child
        while node is not None or ancestors:
            if node is None:
                node, tag = ancestors.pop()
                self._close(tag)
            elif node.is_text_node:
                self._add_text(node.text_content or "")
            elif (tag := node.tag or "") == "rt":
                self._readings.append(node.text())
            elif node.is_element_node and tag not in _UNSEEN:
                if tag == "sup" and self._is_footnote_mark(node):
                    self._runs.append(" ")
                self._open(tag)
                ancestors.append((node, tag))
                node = node.first_child
                continue
            node = node.next
        self._end_line()

    def _is_footnote_mark(self, superscript: LexborNode) -> bool:
        """A number raised after a word is no part of it, unlike those of m² and 1st."""
        before = "".join(self._runs[-3:])[-3:]
        return len(before) == 3 and before.isalpha() and superscript.text()[:1].isdigit()

    def _open(self, tag: str) -> None:
        if tag in _BLOCKS or tag in _PREFORMATTED or tag == "br":
            self._end_line()
            self._preformatted += tag in _PREFORMATTED
        elif tag in _GAPS:
            self._runs.append(_GAPS[tag])

    def _close(self, tag: str) -> None:
        if tag in _BLOCKS or tag in _PREFORMATTED:
            self._end_line()
            self._preformatted -= tag in _PREFORMATTED
        elif tag in _GAPS:
            self._runs.append(_GAPS[tag])

    def _add_text(self, text: str) -> None:
        if not self._preformatted:
            self._runs.append(_WHITE_SPACE.sub(" ", text))
            return
        *lines, rest = text.split("\n")
        for line in lines:
            self._draft.add_line("".join(self._runs) + line)
            self._runs.clear()
        self._runs.append(rest)

    def _end_line(self) -> None:
        line = "".join(self._runs)
        self._runs.clear()
        if line.strip():
            self._draft.add_line(line if self._preformatted else _tidy(line))
        if self._readings:
            self._draft.add_unless_blank(" ".join(self._readings))
            self._readings.clear()


def _tidy(line: str) -> str:
    line = _SPACES.sub(" ", line.strip())
    return _CELL_GAP.sub("\t", line) if "\t" in line else line

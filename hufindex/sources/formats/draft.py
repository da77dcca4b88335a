"""The `Draft`, in which a format's reader builds a document's text."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from hufindex.sources.formats import limits
from hufindex.sources.formats.result import Conversion, Converted, Interrupted, Unreadable
from hufindex.sources.formats.supervision import Supervisor

_MAX_CAUSES = 3
_MAX_CAUSE_LENGTH = 300
_MAX_TITLE_LENGTH = 200
_MAX_LABEL_LENGTH = 40
# What programs put in place of a title that the author did not give.
_NO_TITLE = re.compile(
    r"(untitled|unknown|no title|powerpoint presentation|presentation|slide|document)( document)?[ -]?\d*"
    r"|microsoft (word|powerpoint) - .*|\S+\.(docx?|pptx?|xlsx?|dvi|tex|indd|qxd|rtf|tiff?|tmp)",
    re.IGNORECASE,
)
# Soft hyphens, word joiners and BOMs are invisible, so they must not split a word.
_INVISIBLE = "\xad\u2060\ufeff"
_BLANKS = "\r\0\v\f\x85\u2028\u2029"
_PROPERTY_LABELS = {
    "title": "Title",
    "subject": "Subject",
    **dict.fromkeys(["author", "creator", "initial-creator"], "Author"),
    **dict.fromkeys(["keyword", "keywords"], "Keywords"),
    "description": "Description",
}
_ADDRESS = re.compile(rb"""(?:https?|ftp)://[^\s<>"]*[^\s<>".,;:!?)]""")
_GROUPED_NUMBER = re.compile(
    r"""(?<![\d.,]) \d{1,3} (?:
        (,) \d{3} (?:,\d{3})* (?:\.\d+)?
      | (\.) \d{3} (?:\.\d{3})* ,\d+
      | (['’\xa0\u202f]) \d{3} (?:\3\d{3})* (?:[.,]\d+)?
      | (,) (?:\d\d,)+ \d{3} (?:\.\d+)?  # as in India
    ) (?![.,]?\d)""",
    re.VERBOSE,
)


class Draft:
    """The text read so far, which is kept if the reader fails further on.

    The body is what a reader sees. After it comes the appendix: properties, the targets of links, embedded
    files and the like. Whatever more is read from a format goes there, so that the body's lines keep their
    numbers from one release to the next.
    """

    def __init__(self, conversion: Conversion, size: int, supervisor: Supervisor) -> None:
        self.conversion = conversion
        self.size = size
        self.supervisor = supervisor
        self.format = conversion.format
        self.encoding: str | None = None
        self.problems: list[str] = []
        self.warnings: list[str] = []
        self.depends_on_ocr = False
        self.unread_files: list[str] = []
        self.attachment_bytes = 0
        self.title: str | None = None
        self.page_labels: list[str] = []
        self.unread_pages = 0
        self.was_interrupted = False
        self._max_bytes = limits.text_for(size)
        self._body = self._text = bytearray()  # lines go to `_text`, which is the body or the appendix
        self._appendix = bytearray()
        self._page_offsets: list[int] = []
        self._properties: dict[tuple[str, str], None] = {}
        self._links: dict[str, None] = {}

    def add_line(self, line: str) -> None:
        """Add exactly one line, whatever `line` holds."""
        if len(self._text) + len(line) > self._max_bytes:
            raise Unreadable(f"too large: its text is over the limit of {self._max_bytes // limits.MB} MB")
        self._text += _encoded(line) + b"\n"

    def add_unless_blank(self, line: str) -> None:
        if line.strip():
            self.add_line(line)

    def add_lines(self, text: str) -> None:
        if text.strip():
            lines = text.replace("\r\n", "\n").replace("\r", "\n").rstrip().split("\n")
            self.add_whole_lines("\n".join(map(str.rstrip, lines)) + "\n")

    def add_whole_lines(self, text: str) -> None:
        """Add lines that each end with LF and have no space before it, all at once if they are plain."""
        too_long = len(self._text) + len(text) > self._max_bytes
        if too_long or any(character in text for character in _INVISIBLE + _BLANKS):
            for line in text.split("\n")[:-1]:
                self.add_line(line)
        else:
            self._text += text.encode("utf-8", "replace")

    def add_row(self, cells: list[str]) -> None:
        """Add a sheet's row. A number shown as 12,345.50 is also given as 12345.50, in the appendix."""
        row = "\t".join(filter(None, cells))
        self.add_unless_blank(row)
        if numbers := [n[0].replace(n[n.lastindex or 0], "") for n in _GROUPED_NUMBER.finditer(row)]:
            with self.appendix():
                self.add_line("\t".join(numbers))

    def add_property(self, name: str, value: str | None) -> None:
        """Note a title, an author and so on, under any of the names that formats have for it."""
        if value and value.strip() and (label := _PROPERTY_LABELS.get(name.lower())):
            self._properties[label, value.strip()] = None
            if label == "Title" and not self.title:
                self.title = value

    def add_link(self, target: str | None) -> None:
        if target and target.strip() and not target.startswith("#"):
            self._links[target.strip()] = None

    def add_failure(self, error: Unreadable, where: str = "") -> None:
        self.problems.append(f"{where}{error}")
        self.was_interrupted |= isinstance(error, Interrupted)

    @contextmanager
    def appendix(self) -> Iterator[None]:
        """Within this, lines go to the appendix."""
        outer, self._text = self._text, self._appendix
        try:
            yield
        finally:
            self._text = outer

    def has_text(self) -> bool:
        return bool(self._body) and not self._body.isspace()

    def start_page(self) -> None:
        self._fill_empty_page()
        self._page_offsets.append(len(self._body))

    def finish(self) -> Converted:
        self._fill_empty_page()
        appendix = b"".join(self._property_lines()) + b"".join(self._link_lines()) + self._appendix
        return Converted(
            text=b"".join([self._body, appendix]),
            page_starts=list(self._page_starts()),
            problem=_summary(self.problems),
            warning=_summary(self.warnings),
            encoding=self.encoding,
            format=self.format,
            depends_on_ocr=self.depends_on_ocr,
            unread_files=[_printable(name) for name in dict.fromkeys(self.unread_files)],
            appendix_size=len(appendix),
            attachment_bytes=self.attachment_bytes,
            title=_as_title(self.title or ""),
            page_labels=[_printable(label)[:_MAX_LABEL_LENGTH].strip() for label in self.page_labels],
            unread_pages=self.unread_pages,
            was_interrupted=self.was_interrupted,
        )

    def _fill_empty_page(self) -> None:
        if self._page_offsets[-1:] == [len(self._body)]:
            self._body += b"\n"

    def _page_starts(self) -> Iterator[int]:
        line, counted = 1, 0
        for offset in self._page_offsets:
            line += self._body.count(b"\n", counted, offset)
            counted = offset
            yield line

    def _property_lines(self) -> Iterator[bytes]:
        """Less those that the body has as a line of their own, which a search would find twice."""
        for label, value in self._properties:
            line = _encoded(value) + b"\n"
            if not self._body.startswith(line) and b"\n" + line not in self._body:
                yield f"{label}: ".encode() + line

    def _link_lines(self) -> Iterator[bytes]:
        """Less the addresses that the body spells out."""
        shown = set(_ADDRESS.findall(bytes(self._body))) if self._links else set()
        for target in map(_encoded, self._links):
            if target not in shown and target.rstrip(b"/") not in shown:
                yield b"Link: " + target + b"\n"


def _encoded(line: str) -> bytes:
    if not line.isprintable():
        for character in _INVISIBLE:
            line = line.replace(character, "")
        for character in "\n" + _BLANKS:
            line = line.replace(character, " ")
    return line.rstrip().encode("utf-8", "replace")


def _as_title(text: str) -> str | None:
    title = " ".join(_printable(_encoded(text).decode()).split())
    if len(title) > _MAX_TITLE_LENGTH:
        title = title[: _MAX_TITLE_LENGTH - 1] + "…"
    return None if _NO_TITLE.fullmatch(title) else title or None


def _summary(causes: list[str]) -> str | None:
    """One printable line: causes may quote names from inside the document."""
    distinct = list(dict.fromkeys(causes))
    shown = [cause[:_MAX_CAUSE_LENGTH] for cause in distinct[:_MAX_CAUSES]]
    if len(distinct) > _MAX_CAUSES:
        shown.append(f"and {len(distinct) - _MAX_CAUSES} more")
    return _printable("; ".join(shown)) or None


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)

"""Mend the text that PDFium reads from a page, by looking at where its characters stand.

A PDF holds placed glyphs, not words. PDFium misses the spaces of tightly set lines, leaves TeX's accents
beside their letters, and turns right-to-left text round only in part.
"""

import re
import unicodedata
from itertools import groupby, pairwise
from statistics import median

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from hufindex.sources.formats.pdf.baselines import follow_baselines

_HYPHEN_AT_BREAK = "\ufffe"  # PDFium's stand-in for a hyphen and the line break after it
# Word for Mac maps its space glyph to all four of these characters, and the CR would end the line.
_MAC_SPACE = re.compile("\t\r ?\xa0")
_ACCENTS = dict(
    zip(
        "`´ˆ^˜~¯˘˙¨˚˝ˇ¸˛",
        "\u0300\u0301\u0302\u0302\u0303\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328",
        strict=True,
    )
)
_ACCENT = re.compile(f"[{re.escape(''.join(_ACCENTS))}]")
_DIGIT_AFTER_WORD = re.compile(r"\d(?<=[^\W\d_]{3}.)")
# A digit before a word, or a lone small letter before a capitalised one.
_MARK_BEFORE_WORD = re.compile(r"\d(?=[^\W\d_]{3})|[A-Z](?<=\b[a-z].)(?=[a-z]{2})")
_LINE = re.compile(f"[^\r\n{_HYPHEN_AT_BREAK}]+")
_SPACE_BETWEEN_WORDS = re.compile(r"(?<=[^\W_fj]) (?=[^\W_fj])")  # f and j overhang their boxes
_RIGHT_TO_LEFT = "[\u0590-\u065f\u066e-\u06ef\u06fa-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"
_RIGHT_TO_LEFT_RUN = re.compile(f"{_RIGHT_TO_LEFT}+(?:[ ,.:;\"'-]+{_RIGHT_TO_LEFT}+)*")
_RIGHT_TO_LEFT_WORD = re.compile(f"{_RIGHT_TO_LEFT}+")
# PDFium itself takes these presentation forms apart, and in the right order.
_DECOMPOSED = re.compile("ل[اآأإ]|الله|.[\u0591-\u05c7\u064b-\u065f]+")
# In heights of a character's box. PDFium sees all spaces wider than the first; kerning is below the second.
_TIGHT_SPACE = 0.2
_LEAST_SPACE = 0.08

_OTHER_HYPHEN_AT_BREAK = re.compile(r"(?<=[^\W\d_])[-\u2010\xad] ?\r\n(?=[^\W\d_])")
_BROKEN_WORD = re.compile(rf"\b(\w+){_HYPHEN_AT_BREAK}(\w*)([^\s{_HYPHEN_AT_BREAK}]*)( *\r\n| +)?")
_COMPOUND = re.compile(r"\b(?=(\w+-\w+))")


def page_text(page: pdfium.PdfTextPage) -> str:
    glyphs = _Glyphs(page)
    for line in _LINE.finditer(glyphs.text):
        glyphs.restore_spaces(line.start(), line.end())
    for accent in _ACCENT.finditer(glyphs.text):
        glyphs.place_accent(accent.start())
    for digit in _DIGIT_AFTER_WORD.finditer(glyphs.text):
        glyphs.detach_footnote_mark(digit.start())
    for mark in _MARK_BEFORE_WORD.finditer(glyphs.text):
        glyphs.detach_leading_mark(mark.start() if mark[0].isdigit() else mark.start() - 1)
    for run in _RIGHT_TO_LEFT_RUN.finditer(glyphs.text):
        glyphs.order_right_to_left(run.start(), run.end())
    follow_baselines(page, glyphs.text, glyphs.mended)
    text = _MAC_SPACE.sub(" ", "".join(glyphs.mended))
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def join_hyphenated(pages: list[str]) -> list[str]:
    """Finish each broken word on its first line. The hyphen stays in "BX-417", in "non-European", and in
    "well-known" if the document also spells it so within a line."""
    pages = [_OTHER_HYPHEN_AT_BREAK.sub(_HYPHEN_AT_BREAK, page) for page in pages]
    if not any(_HYPHEN_AT_BREAK in page for page in pages):
        return pages
    compounds = {compound for page in pages for compound in _COMPOUND.findall(page.lower())}

    def join(match: re.Match[str]) -> str:
        first, second, rest, space = match.groups()
        one_word = (
            first[-1].isalpha() and second[:1].isalpha() and (not second[0].isupper() or first.isupper())
        )
        hyphen = "" if one_word and f"{first}-{second}".lower() not in compounds else "-"
        return first + hyphen + second + rest + ("\n" if space else "")

    return [_BROKEN_WORD.sub(join, page).replace(_HYPHEN_AT_BREAK, "") for page in pages]


class _Glyphs:
    """`text` has a character for each of PDFium's; `mended` has what is to stand in its place."""

    def __init__(self, page: pdfium.PdfTextPage) -> None:
        self._page = page
        self.text: str = page.get_text_range()
        if len(self.text) != (count := page.count_chars()):
            codes = (min(raw.FPDFText_GetUnicode(page, index), 0x10FFFF) for index in range(count))
            self.text = "".join(map(chr, codes)).replace("\2", _HYPHEN_AT_BREAK)
        self.mended = list(self.text)

    def restore_spaces(self, start: int, end: int) -> None:
        """In a tightly set line, a gap as wide as the line's known spaces is a space too."""
        spaces = [space.start() for space in _SPACE_BETWEEN_WORDS.finditer(self.text, start, end)][:3]
        if not spaces:
            return
        space = median(_gap(self._box(index - 1), self._box(index + 1)) for index in spaces)
        if not _LEAST_SPACE < space < _TIGHT_SPACE:
            return
        boxes = [self._box(index) for index in range(start, end)]
        gaps = {
            index: _gap(*pair)
            for index, pair in enumerate(pairwise(boxes), start)
            if self.text[index : index + 2].isalnum()
        }
        if gaps and median(gaps.values()) < space / 4:  # or else the letters themselves are spaced out
            for index, gap in gaps.items():
                if gap > 0.7 * space:
                    self.mended[index] += " "

    def place_accent(self, index: int) -> None:
        """Put an accent on the letter that it is printed over, if any."""
        accent = self._box(index)
        centre = (accent.left + accent.right) / 2
        for neighbour in (index + 1, index - 1):
            if neighbour < 0 or not self.text[neighbour : neighbour + 1].isalpha():
                continue
            letter = self._box(neighbour)
            margin = (letter.right - letter.left) / 8
            if self._is_upright(index) and letter.left + margin < centre < letter.right - margin:
                base = self.text[neighbour].replace("ı", "i")
                accented = unicodedata.normalize("NFC", base + _ACCENTS[self.text[index]])
                self.mended[neighbour] = accented + self.mended[neighbour][1:]
                self.mended[index] = ""
                self._drop_false_space(index + 1, letter)
                return

    def detach_footnote_mark(self, index: int) -> None:
        """A number raised after a word is no part of it."""
        if self._is_raised(index, beside=index - 1):
            self.mended[index - 1] = self.mended[index - 1].rstrip() + " "

    def detach_leading_mark(self, index: int) -> None:
        """Nor is a mark raised before it, as at the start of a footnote or of an author's address."""
        if self._is_raised(index, beside=index + 1):
            self.mended[index] = self.mended[index].rstrip() + " "

    def order_right_to_left(self, start: int, end: int) -> None:
        words = [word.span() for word in _RIGHT_TO_LEFT_WORD.finditer(self.text, start, end)]
        for word in words:
            self._order_ligatures(*word)
        first, last = self._box(start), self._box(end - 1)
        # In a line that is mostly left-to-right, PDFium leaves the words in the order of their positions.
        if len(words) > 1 and _gap(first, last) > 0 and self._is_upright(start):
            edges = [edge for word in words for edge in word]
            self.mended[start:end] = [c for a, b in reversed(list(pairwise(edges))) for c in self.mended[a:b]]

    def _order_ligatures(self, start: int, end: int) -> None:
        """PDFium also reverses the letters of one glyph, which were in reading order already."""
        for _, same_glyph in groupby(range(start, end), self._page.get_charbox):
            indices = list(same_glyph)
            span = slice(indices[0], indices[-1] + 1)
            if len(indices) > 1 and not _DECOMPOSED.fullmatch(self.text[span]):
                self.mended[span] = self.mended[span][::-1]

    def _drop_false_space(self, index: int, letter: raw.FS_RECTF) -> None:
        """The step forward from an accent can look like a space."""
        is_space = self.text[index : index + 1] == " " and index + 1 < len(self.text)
        if is_space and abs(_gap(letter, self._box(index + 1))) < _LEAST_SPACE / 2:
            self.mended[index] = ""

    def _is_raised(self, index: int, beside: int) -> bool:
        mark, letter = self._box(index), self._box(beside)
        return mark.bottom - letter.bottom > (letter.top - letter.bottom) / 4 and self._is_upright(index)

    def _is_upright(self, index: int) -> bool:
        matrix = raw.FS_MATRIX()
        raw.FPDFText_GetMatrix(self._page.raw, index, matrix)
        return bool(abs(matrix.b) < matrix.a / 20)

    def _box(self, index: int) -> raw.FS_RECTF:
        box = raw.FS_RECTF()
        raw.FPDFText_GetLooseCharBox(self._page.raw, index, box)
        return box


def _gap(left: raw.FS_RECTF, right: raw.FS_RECTF) -> float:
    return float((right.left - left.right) / max(left.top - left.bottom, right.top - right.bottom, 1e-3))

"""The rules of docs/words.md in slow, plain Python, to check the C against.

This asks the running Python about characters, while archives use Unicode 15.0. Tests should therefore
avoid characters that only one of the two has: those of category Cn here, and any added after 15.0.
"""

import codecs
import unicodedata
from functools import cache

import regex

PUNCTUATION, SPACE, LETTER, MARK, SOLO = range(5)
MAX_WORD = 256

# Extended_Pictographic from U+2190 up, spelled out because later versions of Unicode shrank it.
PICTOGRAPH_RANGES = """
    2194-2199 21A9-21AA 231A-231B 2328 2388 23CF 23E9-23F3 23F8-23FA 24C2 25AA-25AB 25B6 25C0 25FB-25FE
    2600-2605 2607-2612 2614-2685 2690-2705 2708-2712 2714 2716 271D 2721 2728 2733-2734 2744 2747 274C
    274E 2753-2755 2757 2763-2767 2795-2797 27A1 27B0 27BF 2934-2935 2B05-2B07 2B1B-2B1C 2B50 2B55 3030
    303D 3297 3299 1F000-1F0FF 1F10D-1F10F 1F12F 1F16C-1F171 1F17E-1F17F 1F18E 1F191-1F19A 1F1AD-1F1E5
    1F201-1F20F 1F21A 1F22F 1F232-1F23A 1F23C-1F23F 1F249-1F3FA 1F400-1F53D 1F546-1F64F 1F680-1F6FF
    1F774-1F77F 1F7D5-1F7FF 1F80C-1F80F 1F848-1F84F 1F85A-1F85F 1F888-1F88F 1F8AE-1F8FF 1F90C-1F93A
    1F93C-1F945 1F947-1FAFF 1FC00-1FFFD
"""
PICTOGRAPHS = regex.sub(r"\s*(\w+)\s*", lambda code: chr(int(code[1], 16)), PICTOGRAPH_RANGES)
EMOJI = regex.compile(rf"[{PICTOGRAPHS}\p{{Regional_Indicator}}\p{{Emoji_Modifier}}]")
UNSPACED = regex.compile(r"[\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]")
BLANK = regex.compile(r"[\p{White_Space}\xad\u200b\u2060\ufeff]")
LATIN_OR_GREEK = regex.compile(r"[\p{Latin}\p{Greek}]")
SELECTOR = regex.compile(r"\p{Variation_Selector}")
ESCAPE = regex.compile(r"\x1b\[[\x20-\x3f]{0,64}[A-Za-z]")

codecs.register_error(
    "reference-stray-byte",
    lambda error: (stray_byte(error.object[error.start]), error.start + 1),
)


def stray_byte(byte):
    return bytes([byte]).decode("cp1252", "ignore") or chr(byte)


def decode(data):
    """UTF-8, with each invalid byte read as cp1252, or as Latin-1 where that has a gap."""
    return data.decode("utf-8", "reference-stray-byte")


@cache
def classify(char):
    category = unicodedata.category(char)
    if category[0] == "M" or char in "\uff9e\uff9f":
        return MARK
    if EMOJI.match(char):
        return SOLO
    if category[0] in "LN":
        return SOLO if category != "Nd" and UNSPACED.match(char) else LETTER
    return SPACE if BLANK.match(char) else PUNCTUATION


def fold(word, exact=False):
    """The decomposed key under which a word is matched."""
    key = unicodedata.normalize("NFKD", SELECTOR.sub("", word) or word)
    if exact:
        return key
    kept = ""
    for char in unicodedata.normalize("NFKD", key.casefold()):
        if not (classify(char) == MARK and kept and kept[-1].isalpha() and LATIN_OR_GREEK.match(kept[-1])):
            kept += char
    return kept


def split(text):
    """The (start, end) of each word, in characters. Sizes are those of the text as UTF-8."""
    text = ESCAPE.sub(lambda escape: " " * len(escape[0]), text)
    classes = "".join(".-LMS"[classify(char)] for char in text)
    spans = (word.span() for word in regex.finditer(r"SM*|[LM]+", classes))
    return [(start, end) for start, end in spans if len(text[start:end].encode()) <= MAX_WORD]

"""The rules of docs/internals/words.md in slow, plain Python, to check the C against.

This asks the running Python about characters, while archives use Unicode 15.0. Tests should therefore
avoid characters that only one of the two has: those of category Cn here, and any added after 15.0.
"""

import codecs
import unicodedata
from collections import namedtuple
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
TERMINAL_ESCAPE = regex.compile(r"(?:\x1b|\\{1,2}u001[bB])\[[\x20-\x3f]{0,64}[A-Za-z]")
UTF16_ESCAPE = regex.compile(r"(?:\\{1,2}u([0-9a-fA-F]{4})){1,2}")
UTF8_ESCAPES = [regex.compile(rf"(?:{prefix}([0-9a-fA-F]{{2}})){{1,4}}") for prefix in ("%25", "%", r"\\x")]
REMAINDER = regex.compile(r"%(?!20)[0-9]{2}(?![0-9A-Za-z%\\\x80-\U0010ffff])")
CONTROL_ESCAPES = {r"\n": "\n", r"\r": "\r", r"\t": "\t"}
JOINERS = "\xad\u200d\u2060\ufeff"
APOSTROPHE_LETTERS = "\u02b9\u02ba\u02bb\u02bc\u02bd\u02be\u02bf"

TATWEEL = "\u0640"
OPTIONAL_MARK = regex.compile(
    r"\u0640|(?=\p{M})[\u0590-\u074f\u0870-\u08ff\ufb1e]"
    r"|(?<=(?!\p{M})[\u0400-\u052f]\p{M}*)\u0300|(?<=(?![\p{M}\u0433\u043a])[\u0400-\u052f]\p{M}*)\u0301"
    r"|(?<=\u0435\p{M}*)\u0308"
)
MARKED_LETTER = regex.compile(r"LATIN SMALL LETTER (?:BARRED )?([A-Z])(?: BAR| WITH .*)?")
TYPED_AS = {
    "æ": "ae",
    "œ": "oe",
    "ð": "d",
    "\u0131": "i",
    "\u0671": "\u0627",
    "\u06cc": "\u064a",
    "\u06a9": "\u0643",
}

# A character, an escape that stands for one, or a terminal escape, whose `character` is empty.
Unit = namedtuple("Unit", "start end character")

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


def read_escape(text, at):
    """The unit of the escape at this place, or None."""
    if text[at : at + 2] in CONTROL_ESCAPES:
        return Unit(at, at + 2, CONTROL_ESCAPES[text[at : at + 2]])
    for pattern, encoding in (UTF16_ESCAPE, "utf-16-be"), *[(each, "utf-8") for each in UTF8_ESCAPES]:
        found = pattern.match(text, at)
        for count, end in enumerate(found.ends(1) if found else [], 1):
            try:
                character = bytes.fromhex("".join(found.captures(1)[:count])).decode(encoding)
            except UnicodeDecodeError:
                continue
            is_plain = character.isalnum() or not (character.isprintable() or character in "\t\n\r")
            if not (encoding == "utf-8" and character.isascii() and is_plain):
                return Unit(at, end, character)
            break
    return None


def escapes(text):
    """The units that are more than one character long."""
    end = 0
    for sign in regex.finditer(r"[\x1b\\%]", text):
        if (at := sign.start()) >= end and not REMAINDER.match(text, at):
            terminal = TERMINAL_ESCAPE.match(text, at)
            if unit := Unit(at, terminal.end(), "") if terminal else read_escape(text, at):
                yield unit
                end = unit.end


def units(text):
    longer = {unit.start: unit for unit in escapes(text)}
    at = 0
    while at < len(text):
        yield (unit := longer.get(at) or Unit(at, at + 1, text[at]))
        at = unit.end


def lead_size(word):
    escape = read_escape(word, 0)
    return escape.end if escape and escape.end <= 4 and escape.end < len(word) else 0


def plain(word):
    """The word with no lead and no joiners, and with its escapes read."""
    return "".join(unit.character for unit in units(word[lead_size(word) :]) if unit.character not in JOINERS)


def joins(word):
    """Whether a space is implied between this word and a neighbour of which the same is true."""
    return not lead_size(word) and classify(next(units(word)).character) != SOLO


def plain_letter(char):
    named = MARKED_LETTER.fullmatch(unicodedata.name(char, ""))
    return named[1].lower() if named else TYPED_AS.get(char, char)


def fold(word, exact=False, format=2):
    """The decomposed key under which a word is matched."""
    word = word if format == 1 else plain(word)
    key = unicodedata.normalize("NFKD", SELECTOR.sub("", word) or word)
    if exact:
        return key
    kept = ""
    for char in unicodedata.normalize("NFKD", key.casefold()):
        if not (classify(char) == MARK and kept and kept[-1].isalpha() and LATIN_OR_GREEK.match(kept[-1])):
            kept += char
    if format == 1 or kept.isascii():
        return kept
    return unicodedata.normalize("NFD", "".join(map(plain_letter, OPTIONAL_MARK.sub("", kept)))) or TATWEEL


@cache
def role(character):
    """One letter for each kind of character: Letter, Mark, Solo, Joiner, or a dot for the rest."""
    if not character or character in APOSTROPHE_LETTERS:
        return "."
    return "J" if character in JOINERS else "..LMS"[classify(character)]


def split(text):
    """The (start, end) of each word with its lead, in characters. Sizes are those of the text as UTF-8."""
    roles = list(map(role, text))
    for start, end, character in escapes(text):  # E may be a lead, and _ is the rest of an escape
        roles[start:end] = ("E" if character and end - start <= 4 else role(character)).ljust(
            end - start, "_"
        )
    found = regex.finditer(r"S_*(M_*)*|(E_*)?[LM][LM_]*(J_*[LM][LM_]*)*", "".join(roles))
    return [word.span() for word in found if len(text[word.start() : word.end()].encode()) <= MAX_WORD]

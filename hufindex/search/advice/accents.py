"""The accents that a word has in the text, where a program wrote them as codes: `caf&#233;` or `cafÃ©`.

A search finds such a word only if it is typed with its accents, since any letter might have one.
"""

import html
import re
from collections.abc import Iterator

from hufindex.codec import word_spans
from hufindex.query.keys import key_of
from hufindex.search.advice.trials import AS_PATTERN, Trials

_MOST_LINES = 200
_LONGEST_WORD = 30
_LETTERS = re.compile("ss|ae|oe|.")  # as which one accented letter may be typed
_GARBLED = "(?:[Ã-È]|á[¸-»])[^ -~]"
# An accented Latin letter: as it is, by its number, or as UTF-8 that was encoded twice and perhaps escaped.
_ACCENTED = (
    r"[À-ɏ]|&#0*(?:[1-5]|7[6-9])[0-9]{2};|&#x0*(?:[c-f]|[12][0-9a-f]|1e[0-9a-f])[0-9a-f];"
    rf"|{_GARBLED}|(?:\\u00c[3-8]|\\u00e1\\u00b[89ab])\\u00[89ab][0-9a-f]"
)
_ESCAPED_BYTE = re.compile(r"\\u00([0-9a-fA-F]{2})")
_BYTE_OF = {bytes([byte]).decode("cp1252", "ignore"): chr(byte) for byte in range(0x80, 0xA0)}


def accented_forms(trials: Trials, word: str) -> Iterator[str]:
    key = key_of(word)
    if not (key.isalnum() and len(key) <= _LONGEST_WORD):
        return
    letters = "".join(map(_pattern_of, _LETTERS.findall(key.decode())))
    options = AS_PATTERN | {"regex": True, "case_sensitive": False}
    for match in trials.first_matches(rf"(?:^|\W|\\[nrt]){letters}(?:\W|$)", _MOST_LINES, **options):
        for start, end in match.spans:
            text = _decoded(match.line[start:end])
            words = (text[first:last] for first, last in word_spans(text))
            yield from (each for each in words if key_of(each) == key and each.lower() != word.lower())


def _pattern_of(letters: str) -> str:
    if letters.isdigit():
        return letters
    apart = "".join(map(_pattern_of, letters)) if len(letters) > 1 else letters
    return f"(?:{apart}|&{letters[0]}[a-z]{{3,5}};|{_ACCENTED})"


def _decoded(text: str) -> str:
    text = _ESCAPED_BYTE.sub(lambda escape: chr(int(escape[1], 16)), re.sub(r"^\\[nrt]", "", text))
    return html.unescape(re.sub(_GARBLED, _ungarbled, text))


def _ungarbled(letter: re.Match[str]) -> str:
    try:
        return "".join([_BYTE_OF.get(each, each) for each in letter[0]]).encode("latin-1").decode()
    except UnicodeError:
        return letter[0]

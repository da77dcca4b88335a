"""Which legacy code page a text is in: by what it declares, or by its statistics."""

import codecs
import re
import unicodedata
from collections.abc import Iterable

from hufindex.sources.encodings.charsets import byte_table, codec_name, decode, widened

WESTERN = "cp1252"

_SAMPLE_BYTES = 32 << 10
_CONTEXT_BYTES = 60
_FEW_BYTES = 64
_CONFIDENT = 0.2
_CLEAR_LEAD = 1.05
_RARE_HANDICAP = 0.8
_COMMON = re.compile(r"cp125\d|cp874|cp866|cp9\d\d|koi8-[ru]|iso8859-[257]|gb18030|big5.*|euc_.*")

_DECLARATION = re.compile(
    rb"""\A\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)"""
    rb"""|(?:<meta\s[^>]*?|content-type:[^\n]*?)charset\s*=\s*["']?([\w.:-]+)"""
    rb"""|\A(?:[^\n]*\n)?[^\w\n][^\n]*?coding[:=][ \t]*([\w.-]+)""",
    re.IGNORECASE,
)
_NON_ASCII_PASSAGE = re.compile(rb"[\x80-\xff](?:[^\x80-\xff]{0,%d}+[\x80-\xff])*+" % (2 * _CONTEXT_BYTES))
_NON_ASCII_RUN = re.compile(rb"[\x80-\xff]{3,}")
# Not the tail of an ASCII word. In a double-byte encoding, the second byte of a character may be ASCII.
_HIGH_WORD = re.compile(
    rb"(?<![A-Za-z\x80-\xff])(?:[\x80-\xff][@-~\x80-\xff]){2,}[\x80-\xff]?|[\x80-\xff]{3,}"
)
_NON_ASCII = re.compile(r"[^\0-\x7f]")
_WESTERN_ALPHABETS = ("äöüßé", "åäöæøé", "àâçéèêëîïôùûüœ", "áéíóúüñºª", "àáâãçéêíóôõúºª", "àèéìòù")
_WORD_JOINERS = "’‘´·–—…\xa0\xad"


def declared_encoding(head: bytes) -> str | None:
    """The label in an XML declaration, a meta tag, a Content-Type line or an editor's coding comment."""
    found = _DECLARATION.search(head[:2048])
    return b"".join(found.groups(b"")).decode() if found else None


def take_sample(chunks: Iterable[bytes]) -> bytes:
    """The passages round bytes that are not ASCII: pages of code or English would drown them."""
    sample = bytearray()
    for chunk in chunks:
        if chunk.isascii():
            continue
        for passage in _NON_ASCII_PASSAGE.finditer(chunk):
            sample += chunk[max(0, passage.start() - _CONTEXT_BYTES) : passage.end() + _CONTEXT_BYTES]
            if len(sample) >= _SAMPLE_BYTES:
                return bytes(sample[:_SAMPLE_BYTES].replace(b"\0", b" "))
    return bytes(sample.replace(b"\0", b" "))


def fits(sample: bytes, name: str) -> bool:
    """Whether nearly all of `sample` is valid in `name`; it may be cut, or slightly damaged."""
    text = codecs.getincrementaldecoder(name)("replace").decode(sample)
    return text.count("\ufffd") <= len(sample) // 250


def guess(sample: bytes) -> tuple[str, bool]:
    """The likeliest code page, and whether that is sure. When in doubt it is cp1252."""
    name, is_sure = _weigh(sample)
    if _is_latin(name):
        if words := _foreign_words(sample, name):
            # A few words are drowned by the English round them, and alone they are too few to be sure of.
            other = _weigh(words)[0]
            return (name if _is_latin(other) else other), False
        if name == WESTERN and _count_high(sample) < _FEW_BYTES:
            is_sure = is_sure and _is_plainly_western(decode(sample, WESTERN))
    if not is_sure and len(sample) > 1024:
        # One damaged byte makes chardet rule out a multibyte encoding, but leaves one half whole.
        middle = sample.find(b"\n", len(sample) // 2) + 1 or len(sample)
        for other, other_is_sure in map(_weigh, (sample[:middle], sample[middle:])):
            if other_is_sure and not byte_table(other) and fits(sample, other):
                return other, True
    return name, is_sure


def _is_latin(name: str) -> bool:
    table = byte_table(name)
    scripts = [unicodedata.name(character, "") for character in (table or "")[128:] if character.isalpha()]
    return 2 * sum(script.startswith("LATIN") for script in scripts) > len(scripts)


def _foreign_words(sample: bytes, name: str) -> bytes:
    """The distinct words of high bytes, if they are most of those bytes and make no sense in `name`."""
    words = [word for word in _HIGH_WORD.findall(sample) if _looks_foreign(decode(word, name, "replace"))]
    return b" ".join(dict.fromkeys(words)) if 2 * sum(map(_count_high, words)) > _count_high(sample) else b""


def _looks_foreign(word: str) -> bool:
    """No Western word has four different accents or symbols in a row."""
    symbols = {character for character in word if unicodedata.category(character)[0] != "P"}
    return not _is_plainly_western(word) or (len(word) > 3 and len(symbols) > 2 and not word.isupper())


def _count_high(data: bytes) -> int:
    return len(data) - len(data.decode("ascii", "ignore"))


def _weigh(sample: bytes) -> tuple[str, bool]:
    scores = _score_readings(sample)
    best, *rivals = sorted(scores, key=lambda name: -scores[name])
    if best != WESTERN and _is_plainly_western(decode(sample, WESTERN)):
        return WESTERN, False
    lead = scores[best] / max(scores[rivals[0]] if rivals else 0, 1e-6)
    if scores[best] >= _CONFIDENT and lead >= _CLEAR_LEAD:
        return best, True
    needed_lead = _CLEAR_LEAD if scores[best] >= _CONFIDENT or _is_other_alphabet(sample, best) else 1.5
    is_better = scores[best] > needed_lead * scores[WESTERN] and (
        scores[best] >= _CONFIDENT / 4 or _is_other_alphabet(sample, best)
    )
    return best if is_better else WESTERN, False


def _score_readings(sample: bytes) -> dict[str, float]:
    """A score for each distinct reading of `sample`, under the best name of the encodings that share it."""
    import chardet

    candidates = chardet.detect_all(
        sample,
        ignore_threshold=True,
        compat_names=False,
        encoding_era=chardet.EncodingEra.ALL & ~chardet.EncodingEra.MAINFRAME,
    )
    names = {decode(sample, WESTERN): WESTERN}
    scores = {WESTERN: 0.0}
    for candidate in candidates:
        name = codec_name(candidate["encoding"] or "")
        if name and name != "ascii" and not name.startswith("utf"):
            name = widened(name)
            score = candidate["confidence"] * (1 if _COMMON.fullmatch(name) else _RARE_HANDICAP)
            name = names.setdefault(decode(sample, name, "replace"), name)
            scores[name] = max(scores.get(name, 0), score)
    contender = max(scores.values()) / 2
    for reading, name in names.items():
        if scores[name] >= contender and byte_table(name):
            scores[name] *= 1 - 0.75 * _misfit_share(reading[:4096])
    return scores


def _misfit_share(text: str) -> float:
    """How much of what is not ASCII is out of place: a control, or a symbol or capital inside a word.

    chardet's statistics are mostly those of the ASCII letters, and hardly tell Latin code pages apart.
    """
    text = f" {text} "
    places = [found.start() for found in _NON_ASCII.finditer(text)]
    return sum(_is_misfit(*text[at - 1 : at + 2]) for at in places) / (len(places) or 1)


def _is_misfit(before: str, character: str, after: str) -> bool:
    if character.isalpha():
        return character.isupper() and before.islower()
    if character <= "\x9f" or character == "\ufffd":
        return True
    is_in_word = before.isalpha() and after.isalpha()
    return is_in_word and character not in _WORD_JOINERS and unicodedata.category(character) != "Mn"


def _is_plainly_western(text: str) -> bool:
    """Statistics on a few words are noise, but a wrong reading seldom keeps to one language's letters."""
    letters = {
        character.lower() for character in set(text) if character.isalpha() and not character.isascii()
    }
    return any(letters.issubset(alphabet) for alphabet in _WESTERN_ALPHABETS) and not _misfit_share(text)


def _is_other_alphabet(sample: bytes, name: str) -> bool:
    """Western text has its accents one or two at a time; other scripts have whole words of high bytes."""
    in_runs = sum(map(len, _NON_ASCII_RUN.findall(sample)))
    return in_runs > _count_high(sample) * (0.6 if byte_table(name) else 0.3)

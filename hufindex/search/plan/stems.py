"""The other forms of a word, by Snowball's stemmers."""

import threading
import unicodedata

import Stemmer

from hufindex.errors import QueryError
from hufindex.query.keys import key_of

# These stemmers change only the end of a word, so its forms share the stem's first letter.
# For the others, the whole dictionary is stemmed.
_SUFFIXES_ONLY = {
    "catalan", "danish", "english", "finnish", "french", "german", "hungarian", "italian", "norwegian",
    "porter", "portuguese", "romanian", "spanish", "swedish",
}  # fmt: skip

_local = threading.local()  # a stemmer is for one thread


def _capitals(word: str) -> tuple[bool, bool]:
    return word[:1].isupper(), word[1:] != word[1:].lower()


class Stems:
    def __init__(self, language: str, case_sensitive: bool) -> None:
        self._language = language.lower()
        self._case_sensitive = case_sensitive
        try:
            self._stems([])
        except (KeyError, UnicodeError):
            known = ", ".join(Stemmer.algorithms())
            raise QueryError(f"--stem {language}: no stemmer for that language; there are {known}") from None

    def _stems(self, words: list[str]) -> list[str]:
        stemmers = vars(_local).setdefault("stemmers", {})
        if self._language not in stemmers:
            stemmers[self._language] = Stemmer.Stemmer(self._language, 0)
        lowered = [
            word.lower() if word.isascii() else unicodedata.normalize("NFKC", word).lower() for word in words
        ]
        return list(stemmers[self._language].stemWords(lowered))

    def are_forms(self, word: str, others: list[str], format: int) -> list[bool]:
        """For each of `others`, whether it has the word's stem."""
        exact = self._case_sensitive
        wanted = key_of(self._stems([word])[0], exact, format)
        plain = wanted.decode()
        return [
            bool(wanted)
            and (stem == plain if stem.isascii() else key_of(stem, exact, format) == wanted)
            and (not exact or _capitals(other) == _capitals(word))
            for other, stem in zip(others, self._stems(others), strict=True)
        ]

    def shared_start(self, word: str, format: int) -> str:
        """Text with which the key of every form of the word starts."""
        key = key_of(self._stems([word])[0], False, format).decode()
        if self._language not in _SUFFIXES_ONLY or key[:1] != key_of(word, False, format).decode()[:1]:
            return ""
        # English rewrites at most a stem's last two letters ("dying" gives "die"), so look at fewer pages.
        return key[: max(1, len(key) - 3) if self._language in ("english", "porter") else 1]

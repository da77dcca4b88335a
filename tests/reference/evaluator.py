"""The meaning of a parsed query, worked out naively on plain text, to check the engine against."""

import unicodedata
from collections import namedtuple

import regex
import Stemmer
from reference import words

from hufindex.search.query import LOOSE, And, Near, Not, Or, Sign, Term

# A word, or one character of punctuation.
Item = namedtuple("Item", "start end is_word")

PLAIN_SIGNS = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "‘’‚‛"), "'"),
    **dict.fromkeys(map(ord, "“”„‟"), '"'),
}


def matching_lines(node, text, case_sensitive=False, stem=None):
    """The numbers of the lines shown for `text`, or None if the query does not hold for it."""
    lines = Document(text, case_sensitive, stem).evaluate(node)
    return None if lines is None else sorted(lines)


def edit_distance(a, b):
    """Damerau-Levenshtein distance, in which swapped letters may be edited again (Lowrance and Wagner)."""
    cost = {(i, 0): i for i in range(len(a) + 1)} | {(0, j): j for j in range(len(b) + 1)}
    for i in range(1, len(a) + 1):
        for j in range(1, len(b) + 1):
            options = [cost[i - 1, j] + 1, cost[i, j - 1] + 1, cost[i - 1, j - 1] + (a[i - 1] != b[j - 1])]
            swap_i, swap_j = a.rfind(b[j - 1], 0, i - 1), b.rfind(a[i - 1], 0, j - 1)
            if swap_i >= 0 and swap_j >= 0:
                options.append(cost[swap_i, swap_j] + (i - swap_i - 2) + 1 + (j - swap_j - 2))
            cost[i, j] = min(options)
    return cost[len(a), len(b)]


def split_items(text):
    """Everything but white space and terminal escapes, in order."""
    spans = words.split(text)
    skipped = spans + [escape.span() for escape in words.ESCAPE.finditer(text)]
    covered = {at for start, end in skipped for at in range(start, end)}
    signs = [at for at, char in enumerate(text) if at not in covered and words.classify(char) != words.SPACE]
    return sorted(
        [Item(start, end, True) for start, end in spans] + [Item(at, at + 1, False) for at in signs]
    )


class Document:
    def __init__(self, text, case_sensitive, stem):
        self.text = text if "\n" in text else text.replace("\r", "\n")
        self.items = split_items(self.text)
        self.case_sensitive = case_sensitive
        self.stemmer = stem and Stemmer.Stemmer(stem)

    def evaluate(self, node):
        """The set of lines that the node shows, or None if it does not hold."""
        match node:
            case Term():
                return self.lines_of(self.occurrences(node))
            case Near():
                return self.lines_of(self.partners(node))
            case Not():
                return set() if self.evaluate(node.part) is None else None
            case And():
                results = [self.evaluate(part) for part in node.parts]
                return None if None in results else set().union(*results)
            case Or():
                results = [lines for lines in map(self.evaluate, node.parts) if lines is not None]
                return set().union(*results) if results else None
        raise TypeError(node)

    def lines_of(self, ranges):
        lines = set()
        for start, end in ranges:
            lines.update(range(self.text.count("\n", 0, start) + 1, self.text.count("\n", 0, end - 1) + 2))
        return lines or None

    def partners(self, near):
        lefts = [found for term in near.left for found in self.occurrences(term)]
        rights = [found for term in near.right for found in self.occurrences(term)]
        for left in lefts:
            for right in rights:
                (_, gap_start), (gap_end, _) = sorted([left, right])
                between = sum(item.is_word and gap_start <= item.start < gap_end for item in self.items)
                if gap_start <= gap_end and between <= near.distance:
                    yield from (left, right)

    def occurrences(self, term):
        """The character range of every way in which the term matches."""
        if not term.words:
            return self.fixed_occurrences("".join(atom.character for atom in term.atoms))
        return [
            (item.start, self.items[last].end)
            for first, item in enumerate(self.items)
            for last in self.last_items(term, first)
        ]

    def fixed_occurrences(self, string):
        flags = 0 if self.case_sensitive else regex.IGNORECASE
        text = self.text.replace("\r\n", "\n\n")  # the CR is no part of its line; offsets stay
        return [found.span() for found in regex.finditer(regex.escape(string), text, flags, overlapped=True)]

    def last_items(self, term, first):
        """Where the term can end if it starts at item `first`."""
        reached = {first} if self.is_atom(term.atoms[0], self.items[first]) else set()
        for link, atom in zip(term.links, term.atoms[1:], strict=True):
            following = {after for at in reached for after in self.successors(at, link)}
            reached = {at for at in following if self.is_atom(atom, self.items[at])}
        return reached

    def successors(self, at, link):
        for after in range(at + 1, len(self.items)):
            yield after
            if link != LOOSE or self.items[after].is_word:
                return

    def is_atom(self, atom, item):
        spelling = self.text[item.start : item.end]
        if isinstance(atom, Sign):
            return not item.is_word and spelling.translate(PLAIN_SIGNS) == atom.character.translate(
                PLAIN_SIGNS
            )
        return item.is_word and self.is_word(atom, spelling)

    def is_word(self, word, spelling):
        key = self.key(spelling)
        if word.wildcard:
            return bool(
                regex.fullmatch(".*".join(regex.escape(self.key(part)) for part in word.wildcard), key)
            )
        if word.edits:
            return edit_distance(self.key(word.text), key) <= word.edits
        return self.key(word.text) == key or bool(
            self.stemmer and self.stem(word.text) == self.stem(spelling)
        )

    def key(self, spelling):
        return unicodedata.normalize("NFC", words.fold(spelling, exact=self.case_sensitive))

    def stem(self, spelling):
        return words.fold(self.stemmer.stemWord(unicodedata.normalize("NFKC", spelling).lower()))

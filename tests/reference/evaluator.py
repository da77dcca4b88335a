"""The meaning of a parsed query, worked out naively on plain text, to check the engine against."""

import unicodedata
from bisect import bisect_left
from collections import namedtuple
from functools import cache, lru_cache
from string import punctuation

import regex
import Stemmer
from reference import words

from hufindex.query.readings import readings
from hufindex.query.spellings import spellings
from hufindex.query.tree import (
    LOOSE,
    TIGHT,
    TOUCHING,
    And,
    Bounds,
    Field,
    Garbled,
    Near,
    Not,
    OneOf,
    Or,
    Sign,
    Star,
    Term,
)

MAIL_FIELDS = ("from", "to", "cc", "bcc", "subject", "message-id", "list-id", "label")
WORD, VISIBLE, BLANK, UNSEEN = "word", "visible", "blank", "unseen"
MAY_PASS = {LOOSE: (VISIBLE, BLANK, UNSEEN), TIGHT: (BLANK, UNSEEN), TOUCHING: (UNSEEN,)}

# A word, or one unit of other text with the plain signs that match it. A word's lead is both an item of its
# own and a part of the word's.
Item = namedtuple("Item", "start end kind signs")
# `start` is where the marking of a match starts, and `body` where it is safe from overlapping another.
Occurrence = namedtuple("Occurrence", "body end start")

PLAIN_SIGNS = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "‘’‚‛‹›′´\u02b9\u02bb\u02bc\u02bd\u02be\u02bf\u055a\u05f3"), "'"),
    **dict.fromkeys(map(ord, "“”„‟«»″\u02ba\u05f4"), '"'),
    **dict.fromkeys(
        map(ord, "\u2010\u2011\u2012\u2013\u2014\u2015\u2043\u2212\u058a\u05be\u2e3a\u2e3b\ufe58\ufe63"), "-"
    ),
    **dict.fromkeys(map(ord, "\u2044\u2215"), "/"),
}
NO_WIDTH = regex.compile(r"[\xad\u061c\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")

# Those of the Korean particles that the tests' words can spell.
AFTER_ANY, AFTER_CONSONANT, AFTER_VOWEL = ("에서", "에", "의", "로"), ("은", "과", "으로"), ("는", "가", "다")


def matching_lines(node, text, case_sensitive=False, stem=None):
    """The numbers of the lines shown for `text`, or None if the query does not hold for it."""
    spans = Document(text, case_sensitive, stem).spans(node)
    return None if spans is None else sorted(spans)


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


def sign_item(text, unit, word_starts):
    start, end, character = unit
    if not character:
        return Item(start, end, UNSEEN, "")
    is_escape = end - start > 1
    quotes_sign = (
        text[start:end] == "\\" and text[end : end + 1] in set(punctuation) and end not in word_starts
    )
    kind = (
        UNSEEN
        if quotes_sign or NO_WIDTH.match(character)
        else BLANK
        if words.BLANK.match(character)
        else VISIBLE
    )
    meant = "" if kind == BLANK and not is_escape else character.translate(PLAIN_SIGNS)
    return Item(start, end, kind, meant + text[start] * is_escape)


@lru_cache(64)
def split_items(text):
    spans = dict(words.split(text))
    items, body = [], range(0)
    for unit in words.units(text):
        if unit.start in spans:
            end = spans[unit.start]
            body = range(unit.start + words.lead_size(text[unit.start : end]), end)
        if unit.start not in body:
            items.append(sign_item(text, unit, spans))
        if unit.start in spans:
            items.append(Item(unit.start, end, WORD, ""))
    return items


def merge_overlaps(spans):
    merged = []
    for start, end in sorted(spans):
        if merged and start < merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        elif start < end:
            merged.append((start, end))
    return tuple(merged)


@cache
def key(spelling, exact):
    return unicodedata.normalize("NFC", words.fold(spelling, exact))


def stem_key(spelling, language, exact):
    """Where case counts, forms agree in accents, and in whether the first or a later letter is capital."""
    stem = Stemmer.Stemmer(language).stemWord(unicodedata.normalize("NFKC", spelling).lower())
    capitals = spelling[0].isupper(), spelling[1:] != spelling[1:].lower()
    return key(stem, exact), exact and capitals


def is_korean_ending(stem, ending, most=3):
    if not "가" <= stem[-1] <= "힣":
        return "가" <= ending[:1] <= "힣"
    ends_in_consonant = len(unicodedata.normalize("NFD", stem[-1])) == 3
    return most > 0 and any(
        ending == each or (ending.startswith(each) and is_korean_ending(each, ending[len(each) :], most - 1))
        for each in AFTER_ANY + (AFTER_CONSONANT if ends_in_consonant else AFTER_VOWEL)
    )


def fits(word, spelling, exact, language):
    found = key(spelling, exact)
    if word.wildcard:
        pattern = ".*".join(regex.escape(part and key(part, exact)) for part in word.wildcard)
        return bool(regex.fullmatch(pattern, found))
    wanted = key(word.text, exact)
    if word.edits:
        return edit_distance(wanted, found) <= word.edits
    if language and stem_key(word.text, language, exact) == stem_key(words.plain(spelling), language, exact):
        return True
    return found == wanted or (found.startswith(wanted) and is_korean_ending(wanted, found[len(wanted) :]))


@cache
def stands_for(word, spelling, exact, language):
    if isinstance(word, OneOf):
        typed, *others = word.words
        return stands_for(typed, spelling, exact, language) or any(
            stands_for(each, spelling, exact, None) for each in others
        )
    if isinstance(word, Garbled):
        language = None
        if not {letter for letter in word.text if not letter.isascii()} <= set(words.plain(spelling)):
            return False
    # A wildcard that starts inside a lead must spell all of it.
    lead, start = words.lead_size(spelling), word.wildcard[0] if word.wildcard else ""
    has_second_reading = lead and (not start or len(key(start, False)) >= lead - 1)
    return fits(word, spelling, exact, language) or bool(
        has_second_reading and fits(word, spelling[1:], exact, language)
    )


def unmarked(atom, spelling):
    """How much of a word's lead is not marked: only its sign, if the atom starts with the rest."""
    lead = words.lead_size(spelling)
    start = "" if isinstance(atom, Sign) else regex.match("[0-9a-z]{0,8}", atom.text.lower())[0]
    return 1 if lead and start and spelling[1:].lower().startswith(start) else lead


class Document:
    def __init__(self, text, case_sensitive, stem, is_message=False):
        self.is_message = is_message
        self.text = text if "\n" in text else text.replace("\r", "\n")
        self.items = split_items(self.text)
        self.word_ends = [item.end - 1 for item in self.items if item.kind == WORD]
        self.line_starts = [0, *(found.end() for found in regex.finditer("\n", self.text))]
        self.lines = regex.split("\r?\n", self.text)
        self.case_sensitive = case_sensitive
        self.stem = stem

    def spans(self, node):
        """The character ranges marked on each line that is shown, or None if the node does not hold."""
        ranges = self.evaluate(node)
        if ranges is None:
            return None
        marks = {}
        for _, end, start in ranges:
            for number in range(
                bisect_left(self.line_starts, start + 1), bisect_left(self.line_starts, end) + 1
            ):
                origin, width = self.line_starts[number - 1], len(self.lines[number - 1])
                marks.setdefault(number, []).append((max(start - origin, 0), min(end - origin, width)))
        return {number: merge_overlaps(spans) for number, spans in marks.items()}

    def evaluate(self, node):
        """The set of ranges that the node shows, or None if it does not hold."""
        match node:
            case Term():
                return set(self.occurrences(node)) or None
            case Near():
                return set(self.partners(node)) or None
            case Not():
                return set() if self.evaluate(node.part) is None else None
            case And():
                results = [self.evaluate(part) for part in node.parts]
                return None if None in results else set().union(*results)
            case Or():
                results = [ranges for ranges in map(self.evaluate, node.parts) if ranges is not None]
                return set().union(*results) if results else None
        raise TypeError(node)

    def partners(self, near):
        lefts = [found for term in near.left for found in self.occurrences(term)]
        rights = [found for term in near.right for found in self.occurrences(term)]
        for earlier, later in (lefts, sorted(rights)), (rights, sorted(lefts)):
            for first in earlier:
                words_before = bisect_left(self.word_ends, first.end)
                for second in later[bisect_left(later, (first.end,)) :]:
                    if bisect_left(self.word_ends, second.body) - words_before > near.distance:
                        break
                    yield from (first, second)

    def occurrences(self, term):
        ways = readings(term) + spellings(term, self.case_sensitive)
        found = [each for reading in ways for each in self.occurrences_of_reading(reading)]
        return found + self.in_header(term) if isinstance(term, Field) else found

    def in_header(self, field):
        """The matches of a field's value; or its header's name, if the value is not a term."""
        if not self.is_message or field.name not in MAIL_FIELDS:
            return []
        headers = ("\n" + self.text).partition("\n\n")[0][1:]
        found = []
        for header in regex.finditer(rf"(?im)^({field.name}):(.*)", headers):
            if isinstance(field.value, Term):
                start, end = header.span(2)
                matches = self.occurrences(field.value)
                found += [each for each in matches if start - 1 <= each.start and each.end <= end]
            elif not isinstance(field.value, Bounds) or (
                header[2].strip().isdecimal() and int(header[2]) in field.value
            ):
                found.append(Occurrence(header.start(), header.end(1), header.start()))
        return found

    def occurrences_of_reading(self, term):
        """Of the matches that end at one place, only the shortest counts."""
        if not term.words:
            return self.fixed_occurrences("".join(atom.character for atom in term.atoms))
        first = term.atoms[0]
        starts = {at: item for at, item in enumerate(self.items) if self.is_atom(first, item)}
        for link, atom in zip(term.links, term.atoms[1:], strict=True):
            following = {after: starts[at] for at in sorted(starts) for after in self.successors(at, link)}
            starts = {at: start for at, start in following.items() if self.is_atom(atom, self.items[at])}
        return [self.occurrence(first, item, self.items[last].end) for last, item in starts.items()]

    def occurrence(self, atom, item, end):
        word = self.text[item.start : item.end] if item.kind == WORD else " "
        return Occurrence(item.start + words.lead_size(word), end, item.start + unmarked(atom, word))

    def fixed_occurrences(self, string):
        """A fixed string lies outside words, though it may reach into a lead."""
        text = list(self.text.replace("\r\n", "\n\n"))  # the CR is no part of its line; offsets stay
        for start, end, kind, _ in self.items:
            if kind == WORD:
                start += words.lead_size(self.text[start:end])
                text[start:end] = "\n" * (end - start)
        found = regex.finditer(regex.escape(string), "".join(text), overlapped=True)
        return [Occurrence(each.start(), each.end(), each.start()) for each in found]

    def successors(self, at, link):
        for after in range(at + 1, len(self.items)):
            yield after
            if self.items[after].kind not in MAY_PASS[link]:
                return

    def is_atom(self, atom, item):
        if item.kind != WORD:
            return isinstance(atom, Sign) and atom.character.translate(PLAIN_SIGNS) in item.signs
        if isinstance(atom, Sign):
            return isinstance(atom, Star)
        return stands_for(atom, self.text[item.start : item.end], self.case_sensitive, self.stem)

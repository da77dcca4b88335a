"""Chooses how the matches in one document are found."""

from hufindex.search.plan.compiled_query import CompiledQuery
from hufindex.search.plan.expansion import Expander
from hufindex.search.plan.function_words import parse_question
from hufindex.search.viewer.places import PatternPlaces, PlaceFinder, TermPlaces
from hufindex.store.format.document import Document
from hufindex.store.read.text import TextReader


def place_finder(
    reader: TextReader, document: Document, question: str, case_sensitive: bool, stem: str | None, regex: bool
) -> PlaceFinder:
    if regex:
        from hufindex.regex.expression import Expression
        from hufindex.regex.matcher import Pattern

        pattern = Pattern(Expression([question], case_sensitive=case_sensitive))
        return PatternPlaces(reader, document, pattern.find_lines)
    root, _ = parse_question(question)
    return TermPlaces(reader, document, CompiledQuery(root, Expander(case_sensitive, stem)))

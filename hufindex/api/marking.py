"""Chooses how the matches in one document are found."""

from functools import partial

from hufindex.search.plan.compiled_query import CompiledQuery
from hufindex.search.plan.expansion import Expander
from hufindex.search.plan.function_words import parse_question
from hufindex.search.viewer.mailboxes import FinderOf, MailboxViewer
from hufindex.search.viewer.passages import Passage, PassageReader
from hufindex.search.viewer.places import PatternPlaces, Places, TermPlaces
from hufindex.store.format.document import Document
from hufindex.store.read.content import ContentReader


def place_finders(question: str, case_sensitive: bool, stem: str | None, regex: bool) -> FinderOf:
    if regex:
        from hufindex.regex.engines.matcher import Pattern
        from hufindex.regex.expression import Expression

        pattern = Pattern(Expression([question], case_sensitive=case_sensitive))
        return partial(PatternPlaces, find_lines=pattern.find_lines)
    root, _ = parse_question(question)
    return partial(TermPlaces, compiled=CompiledQuery(root, Expander(case_sensitive, stem)))


def read_passage(
    reader: ContentReader,
    document: Document,
    number: int | None,
    holding: tuple[int | None, int | None, int | None],
    finder_of: FinderOf | None,
) -> Passage:
    """With no number, the passage that holds an offset, a line or a page."""
    if document.details.is_mailbox:
        mailbox = MailboxViewer(reader, document)
        return mailbox.read(mailbox.number_at(*holding) if number is None else number, finder_of)
    passages = PassageReader(reader, document)
    finder = finder_of(reader, document) if finder_of else None
    return passages.read(passages.number_at(*holding) if number is None else number, finder)


def find_places(
    reader: ContentReader, document: Document, finder_of: FinderOf, offset: int, limit: int, backwards: bool
) -> Places:
    if document.details.is_mailbox:
        return MailboxViewer(reader, document).places(finder_of, offset, limit, backwards)
    return finder_of(reader, document).page(offset, limit, backwards)

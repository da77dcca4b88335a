"""A question's work on one batch, which runs in a thread or on another machine."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import and_

from hufindex.catalog.messages import is_message
from hufindex.layouts.layout import Kind, Layout
from hufindex.records.question import Findings, Question, Want
from hufindex.records.scan.document_scan import BatchLookups, DocumentScan
from hufindex.search.statistics import SearchStats
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import Batch
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.read.text import TextReader
from hufindex.store.segments import masks


class RecordJob:
    def __init__(self, question: Question) -> None:
        self._question = question

    def __call__(
        self, snapshot: Snapshot, batch: Batch, stats: SearchStats
    ) -> Iterator[list[tuple[Document, Findings]]]:
        question = self._question
        if not batch.segments or not any(question.selection.eligible(batch)):
            return
        reader = TextReader(snapshot, batch)
        lookups = BatchLookups(question, reader)
        if question.want == Want.SCORES:
            yield self._collection(reader)
        try:
            for document in self._documents(reader, self._possible(lookups, reader)):
                wanted = question.limit if question.want == Want.RECORDS else None
                for found in DocumentScan(lookups, reader, document).findings(stats):
                    yield [(document, found)]
                    if wanted is not None and (wanted := wanted - found.count) <= 0:
                        break
        finally:
            stats.bytes_decoded += reader.bytes_decoded
            stats.segments_read += len(batch.segments) == 1 and stats.blocks_read > 0

    def _possible(self, lookups: BatchLookups, reader: TextReader) -> int:
        """The documents that have the needed words. A long one is judged once its layout is known."""
        batch, need = reader.batch, lookups.needs.in_document()
        everything = masks.everything(batch.count)
        if len(batch.segments) > 1 or not any(need.all_words()):
            return everything
        index = lookups.index(reader, batch.segments[0])
        index.prefetch(need.all_words())
        return need.mask(
            lambda word: index.documents(word, batch.count), everything, lambda found: reduce(and_, found)
        )

    def _documents(self, reader: TextReader, possible: int) -> Iterator[Document]:
        selected = masks.mask_of(self._question.selection.narrow(reader, possible))
        documents = reader.snapshot.documents(reader.batch, masks.members(selected, reader.batch.count))
        return (document for document in documents if document.text_size)

    def _collection(self, reader: TextReader) -> list[tuple[Document, Findings]]:
        """Records are not counted when they are stored, so a line stands for one."""
        documents = list(self._documents(reader, masks.everything(reader.batch.count)))
        found = Findings(Layout(Kind.MAIL))
        found.batch_records = sum(1 if is_message(document) else document.lines for document in documents)
        found.batch_words = sum(document.words for document in documents)
        return [(documents[0], found)] if documents else []

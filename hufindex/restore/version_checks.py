"""Checking the versions of a growing file, which share most of their text, without reading that for each."""

from hufindex.builder.dedup.old_documents import OldDocument
from hufindex.codec import digests
from hufindex.store.format.manifest import Batch
from hufindex.store.read.content import ContentReader, short_digest


def runs_of_versions(batches: list[Batch]) -> list[list[Batch]]:
    """The batches of one text that start in the same place, shortest first; and every other batch alone."""
    runs: dict[object, list[Batch]] = {}
    for batch in batches:
        first = batch.segments[0]
        start = (first.extent.first, first.source_ordinal(0)) if batch.count == 1 else batch
        runs.setdefault(start, []).append(batch)
    return [sorted(run, key=lambda batch: batch.weight) for run in runs.values()]


class RunningDigest:
    """That of the last version's text, up to where its last segment starts."""

    def __init__(self) -> None:
        self._last: OldDocument | None = None
        self._digest, self._size = digests.new_digest(), 0

    def check(self, reader: ContentReader, version: OldDocument) -> None:
        """For a file whose original is its text."""
        document, stop = version.document, version.batch.segments[-1].origin.size
        last, self._last = self._last, None
        if not last or min(version.shared_start(last), stop) < self._size:
            self._digest, self._size = digests.new_digest(), 0
        for piece in reader.text(document, self._size, stop):
            self._digest.update(piece)
        self._last, self._size, whole = version, stop, self._digest.copy()
        for piece in reader.text(document, stop):
            whole.update(piece)
        if short_digest(whole.digest()) != document.digest:
            raise reader.snapshot.damage(f"{document.path} does not match its checksum")

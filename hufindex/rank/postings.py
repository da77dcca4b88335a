"""Which of a batch's documents have each clause of a question, in their texts and in their paths."""

from __future__ import annotations

from hufindex.query.tree import Or
from hufindex.rank import recent
from hufindex.rank.jobs import run_jobs
from hufindex.search.plan.compiled_query import CompiledQuery
from hufindex.search.scan.batch_scan import BatchScan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.rank.bm25 import Postings
    from hufindex.rank.paths import PathFinder
    from hufindex.rank.question import RankedQuery
    from hufindex.search.run.merging import SearchRun, Unit
    from hufindex.search.statistics import SearchStats
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot


def count_matches(scan: BatchScan, wanted: bytes | None, columns: list[dict[int, int]]) -> Iterator[None]:
    """Fills in a column for each clause. Each yield is a chance to stop."""
    for tallies in scan.tallies(wanted):
        for document, clause, count in tallies:
            columns[clause][document] = count
        yield


class PostingsJob:
    """Yields one result: the postings of each clause, for the live documents."""

    def __init__(self, compiled: CompiledQuery, path_finder: PathFinder) -> None:
        self._compiled = compiled
        self._path_finder = path_finder

    def __call__(
        self, snapshot: Snapshot, batch: Batch, stats: SearchStats
    ) -> Iterator[list[list[Postings]]]:
        postings = self._path_finder.find(snapshot, batch, self._compiled)
        wanted = batch.live() if batch.states else None
        texts = [each.text for each in postings]
        for _ in count_matches(BatchScan(snapshot, batch, self._compiled, stats), wanted, texts):
            yield []
        yield [postings]


def whole_postings(
    run: SearchRun, units: list[Unit], query: RankedQuery, path_finder: PathFinder
) -> dict[Unit, list[Postings]]:
    """The postings of each clause in each unit that is not damaged. Only what is not at hand is scanned."""
    clauses = query.compiled.clauses
    keys = [(repr(clause), query.case_sensitive, query.stem, path_finder.root) for clause in clauses]
    found: dict[Unit, dict[int, Postings]] = {}
    lacking: dict[Unit, list[int]] = {}
    for unit in units:
        found[unit] = {
            clause: held[0] for clause, key in enumerate(keys) if (held := recent.recall_postings(unit, key))
        }
        if len(found[unit]) < len(clauses):
            lacking[unit] = [clause for clause in range(len(clauses)) if clause not in found[unit]]

    def job_for(numbers: list[int]) -> PostingsJob:
        union = Or(tuple([clauses[number] for number in numbers]))
        return PostingsJob(CompiledQuery(union, query.compiled.expander), path_finder)

    for unit, scanned in run_jobs(run, {unit: job_for(numbers) for unit, numbers in lacking.items()}):
        for number, postings in zip(lacking[unit], scanned, strict=True):
            found[unit][number] = postings
            recent.keep_postings(unit, keys[number], [postings])
    return {
        unit: [each[number] for number in range(len(clauses))]
        for unit, each in found.items()
        if len(each) == len(clauses)
    }

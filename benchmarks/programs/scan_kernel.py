"""`ARCHIVE WORD`: prints the seconds that one core takes to scan every block, with the blocks in memory."""

import sys
import time

from hufindex.codec import BlockColumn, Report
from hufindex.query.parser import parse
from hufindex.search.plan.compiled_query import CompiledQuery
from hufindex.search.plan.expansion import Expander
from hufindex.search.plan.segment_plan import SegmentPlan
from hufindex.store.read.snapshot import ArchiveFile, Snapshot

PASSES = 50


def fastest_pass(snapshot: Snapshot, plan: SegmentPlan) -> tuple[float, int]:
    """The seconds, and the number of documents found. The directory's shortlist is ignored."""
    segment, extent = plan.segment, plan.segment.entry.extent
    blocks = list(range(segment.blocks))
    offsets = segment.column(BlockColumn.START)[:-1]
    data = snapshot.rows.read(extent, extent.guarded, extent.size, segment.name)
    times = []
    for _ in range(PASSES):
        scanner = plan.compiled.scanner(Report.TALLIES, None)
        plan.bind(scanner)
        start = time.perf_counter()
        found = scanner.scan(data, blocks, offsets) + scanner.finish()
        times.append(time.perf_counter() - start)
    return min(times), len(found)


def main(archive: str, word: str) -> None:
    program = CompiledQuery(parse(word), Expander())
    with ArchiveFile(archive) as file, file.snapshot() as snapshot:
        passes = [
            fastest_pass(snapshot, SegmentPlan(program, batch, snapshot.segment(batch, entry)))
            for batch in snapshot.batches
            for entry in batch.segments
        ]
    if not any(found for _, found in passes):
        sys.exit(f"{archive}: the scan did not find {word}")
    print(sum(seconds for seconds, _ in passes))


if __name__ == "__main__":
    main(*sys.argv[1:])

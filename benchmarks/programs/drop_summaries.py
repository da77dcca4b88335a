"""`ARCHIVE`: takes its summaries away. Prints, as JSON, the bytes that each kind took, and the seconds of
processor time in which its time bounds can be made."""

import json
import sys
import time
from collections import Counter

from hufindex.builder.editing import Editing
from hufindex.builder.summaries.time_bounds import make_bounds, users_by_segment


def main(archive: str) -> None:
    sizes: Counter[str] = Counter()
    with Editing(archive) as editing:
        with editing.snapshot() as snapshot:
            started = time.process_time()
            for segment, users in users_by_segment(snapshot.manifest).items():
                make_bounds(snapshot, segment, users)
            seconds = time.process_time() - started
        summaries = list(editing.writer.manifest.summaries)
        for each in summaries:
            sizes[each.kind] += 2 * len(each.abstract) + (each.extent.size if each.extent else 0)
        editing.writer.drop_summaries(summaries)
        editing.writer.publish()
    print(json.dumps({**sizes, "seconds": seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])

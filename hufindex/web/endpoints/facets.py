"""Some documents, counted by type, folder and year."""

import time
from collections import Counter
from os.path import commonprefix

from hufindex import Document
from hufindex.catalog.choosing.file_types import type_of
from hufindex.store.format.document import path_text
from hufindex.web import shapes
from hufindex.web.shapes import Json

MOST_VALUES = 30  # of each facet
_YEARS = range(1000, 10_000)  # that a filter can name


def count_facets(documents: list[Document]) -> Json:
    types = Counter(map(type_of, documents))
    years = Counter(_year(document.date_ns) for document in documents)
    return {
        "total": len(documents),
        "size": sum(document.size for document in documents),
        "unsearched": sum(bool(document.unsearched) for document in documents),
        "types": [{"type": name, "count": count} for name, count in types.most_common(MOST_VALUES)],
        "folders": [
            {**shapes.of_folder(path_text(folder)), "count": count}
            for folder, count in _folders(documents).most_common(MOST_VALUES)
        ],
        "years": [
            {"year": year, "count": years[year]} for year in sorted(years, reverse=True) if year in _YEARS
        ],
    }


def _year(nanoseconds: int) -> int:
    return time.localtime(nanoseconds // 10**9).tm_year  # as a filter reads a date


def _folders(documents: list[Document]) -> Counter[bytes]:
    """The folders directly in the deepest one that holds all the documents, with all that is under each."""
    own = Counter(document.raw_path[: document.raw_path.rfind(b"/") + 1] for document in documents)
    shared = commonprefix(list(own)) or b""  # noqa: RUF071 (it is cut at a slash)
    depth = shared.rfind(b"/") + 1
    counts: Counter[bytes] = Counter()
    for folder, count in sorted(own.items()):
        if end := folder.find(b"/", depth) + 1:
            counts[folder[:end]] += count
    return counts

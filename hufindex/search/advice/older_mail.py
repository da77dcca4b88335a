"""Mail that an earlier release stored, in which a search for a field may miss.

Scripts are told of it too, so until some is found, nothing is imported that a search does without.
"""

from __future__ import annotations

from itertools import chain

from hufindex.catalog.messages import lacks_fields
from hufindex.search.plan.compiled_query import is_header, leaves
from hufindex.store.format.manifest import UPDATE_LOG
from hufindex.store.segments import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.catalog.selection import Selection
    from hufindex.query.tree import Node
    from hufindex.search.advice.trials import Hint
    from hufindex.store.format.document import Document
    from hufindex.store.read.snapshot import Snapshot


def about_older_mail(snapshots: list[Snapshot], tree: Node, selection: Selection) -> list[Hint]:
    if not any(is_header(clause) for clause, _ in leaves(tree)):
        return []
    documents = _older_mail(snapshots, selection)
    if (first := next(documents, None)) is None:
        return []
    from hufindex.search.advice.trials import about

    return about("mail", chain([first], documents))


def _older_mail(snapshots: list[Snapshot], selection: Selection) -> Iterator[Document]:
    for snapshot in filter(_may_predate_format_3, snapshots):
        for batch in snapshot.batches:
            live = masks.members(masks.mask_of(batch.live()), batch.count)
            ordinals = snapshot.with_details(batch, live, b'"plain"')
            rows = (document for _, document in snapshot.salvage(batch, ordinals) if document)
            yield from selection.keep(snapshot, list(filter(lacks_fields, rows)))


def _may_predate_format_3(snapshot: Snapshot) -> bool:
    """Whether the log of updates is missing, or may have one with no time. Parsing it would cost the import
    of `json`, which is a third of a quick search."""
    log = snapshot.manifest.parts.get(UPDATE_LOG)
    return log is None or b"null" in log

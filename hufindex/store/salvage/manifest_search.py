"""Finding the manifest among a damaged file's raw pages, or piecing one together if both copies are lost."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from hufindex.errors import DamageError
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import LIVE, REMOVED, REPLACED, Batch, Ids, Manifest, owned_rows
from hufindex.store.format.manifest_coding import decode_manifest
from hufindex.store.format.parity import Stripe
from hufindex.store.format.tables import COLUMNS, MANIFEST_TABLES, is_sealed, manifest_data
from hufindex.store.rows.mending import Mender
from hufindex.store.rows.page_scan import PageScan

_LISTED_AT = 1 + len(COLUMNS["documents"])  # in a whole row


def _are_writable(settings: dict[str, Any]) -> bool:
    """Whether they have the shape that a writer relies on."""
    sources = settings.get("sources", {})
    return (
        isinstance(settings.get("tables", []), list)
        and isinstance(sources, dict)
        and all(isinstance(source, dict) and "complete" in source for source in sources.values())
    )


def _decoded(candidates: Iterator[object], most_bytes: int) -> list[Manifest]:
    manifests = []
    for data in candidates:
        if isinstance(data, bytes):
            with suppress(ValueError):
                manifest = decode_manifest(data, most_bytes)
                if _are_writable(manifest.settings()):
                    manifests.append(manifest)
    return manifests


def find_manifest(scan: PageScan, most_bytes: int) -> Manifest | None:
    manifests = _decoded(map(manifest_data, scan.rows(MANIFEST_TABLES[0], [1])), most_bytes)
    return max(manifests, key=lambda manifest: manifest.generation, default=None)


def rebuild_manifest(scan: PageScan, mender: Mender, most_bytes: int) -> Manifest | None:
    """From the entry that each batch has in its row of parity. The sources and their options are lost."""
    parts = _decoded((Stripe(*row[2:]).batch for row in scan.parity_rows() if is_sealed(row)), most_bytes)
    batches = {batch.first_id: batch for part in parts for batch in part.batches}
    if not batches:
        return None
    manifest = Manifest()
    manifest.batches = [batches[first_id] for first_id in sorted(batches)]
    manifest.settings_json = max((part.settings_json for part in parts), key=len)  # code pages are only added
    owned = owned_rows(manifest.batches)
    manifest.next_ids = Ids(*[max(ids.stop for ids in sequence) for sequence in zip(*owned, strict=True)])
    _infer_states(scan, mender, manifest.batches)
    return manifest


def _version(document: Document) -> int:
    try:
        return document.version
    except DamageError:
        return 0


def _infer_states(scan: PageScan, mender: Mender, batches: list[Batch]) -> None:
    """An entry has the states of the time at which it was written, and the column `listed` has the latest."""
    newest: dict[tuple[bytes, str], int] = {}  # the version of each live path
    known: set[tuple[bytes, str, int]] = set()
    hidden: list[tuple[Batch, int, tuple[bytes, str, int]]] = []
    states = {batch: bytearray(batch.states or batch.count) for batch in batches}
    for batch in reversed(batches):
        ids = batch.ids()["documents"]
        unlisted = {row[0] for row in scan.whole_rows("documents", ids) if not row[_LISTED_AT]}
        batch.live_texts = batch.live_words = 0
        for document in (Document(row, None) for row in mender.documents(ids)):
            name, ordinal = (document.raw_path, document.kind), document.id - batch.first_id
            if document.id in unlisted or name in newest:
                hidden.append((batch, ordinal, (*name, _version(document))))
                continue
            newest[name], states[batch][ordinal] = _version(document), LIVE
            batch.live_texts += bool(document.words)
            batch.live_words += document.words
    for batch, ordinal, (path, kind, version) in hidden:
        is_earlier = version < newest.get((path, kind), 0) and (path, kind, version) not in known
        states[batch][ordinal] = REPLACED if is_earlier else REMOVED
        known.add((path, kind, version))
    for batch in batches:
        batch.states, batch.states_before_removal = bytes(states[batch]), b""

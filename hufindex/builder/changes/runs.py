"""What one run of the indexer is asked to do, and what comes of it."""

from dataclasses import dataclass, field, replace
from typing import Any

from hufindex.builder.changes.pipeline import Tally
from hufindex.builder.encode.census import Census
from hufindex.sources import Source
from hufindex.sources.walk.focus import Focus
from hufindex.store.format.document import Document, path_bytes
from hufindex.store.read.snapshot import Snapshot


def count_files(documents: list[Document]) -> int:
    """Links too, but not the members of containers."""
    return sum(document.kind != "folder" and not document.container for document in documents)


@dataclass(frozen=True)
class Indexed:
    tally: Tally = field(default_factory=Tally)
    census: Census = field(default_factory=Census)
    kept: int = 0
    pruned: int = 0
    has_written: bool = False
    outside_links: int = 0
    compressed_bytes: int = 0
    is_every_source_there: bool = True
    generation: int = 0  # of the manifest, once the run has ended

    def holds_for(self, snapshot: Snapshot) -> bool:
        """Whether the next run may start from these counts."""
        return self.is_every_source_there and self.generation == snapshot.manifest.generation

    def outside(self, focus: Focus, inside: list[Document]) -> "Indexed":
        """What a run would find outside the focus, where nothing has changed since this one."""
        tally, missing = self.tally, count_files([each for each in inside if each.was_missing])
        found = tally.added + tally.changed + tally.unchanged + tally.reconverted
        # A warning is given once, when its file is stored. The other notices come from every walk.
        notices = [each for each in tally.notices if each.level != "warning"]
        rest = Tally(
            unchanged=max(0, found - (count_files(inside) - missing)),
            notices=[each for each in notices if not focus.names(path_bytes(each.path))],
        )
        return replace(self, tally=rest, census=self.census.without(inside), kept=self.kept - missing)


@dataclass(frozen=True)
class IndexRequest:
    sources: list[Source]
    changes: dict[str, Any]  # to the sources' remembered options
    is_named: bool  # by --as
    prune: bool
    # Remembered sources that cannot be read now, with the reason.
    missing: dict[Source, str] = field(default_factory=dict)
    is_update: bool = False  # of every source, so that one which is empty must not stop the others
    since: tuple[Indexed, Focus] | None = None  # an earlier run, and all that a watch has seen change since

"""A new archive with all the rows of a damaged one that can be read or mended."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from hufindex.store.format.manifest import Manifest
from hufindex.store.salvage.gathering import frozen, gather
from hufindex.store.write.copying import new_archive
from hufindex.store.write.locked_archive import LockedArchive
from hufindex.store.write.migrate import empty_archive


@contextmanager
def salvaged(path: str, target: str, force: bool, notes: list[str]) -> Iterator[LockedArchive]:
    """It takes the name `target` if the block ends well. Adds to `notes` what cannot be as it was."""
    with frozen(path) as old, new_archive(old, target, force, empty_archive(Manifest())) as file:
        manifest, mender = gather(old, notes)
        new = LockedArchive(file, is_scratch=True)
        with closing(new.writer(manifest.emptied())) as writer:
            writer.copy_batches(manifest, mender)
            writer.publish()
        yield new

"""Damages each sector of an archive in turn, and counts what that costs.

As a program, it prints a table for archives of your own, from all their sectors or from N of each kind:

    python tests/durability/sectors.py [--each N] ARCHIVE...
"""

import argparse
import hashlib
import os
import random
import sqlite3
import tempfile
from collections import defaultdict
from contextlib import closing, suppress
from pathlib import Path

import hufindex

SECTOR = 4096


def sectors_by_kind(path):
    """Sectors count from 0."""
    kinds = defaultdict(list)
    with closing(sqlite3.connect(f"file:{path}?immutable=1", uri=True)) as database:
        pages = {
            page: (table, kind)
            for table, page, kind in database.execute("SELECT name, pageno, pagetype FROM dbstat")
        }
    for sector in range(Path(path).stat().st_size // SECTOR):
        table, kind = pages.get(sector + 1, ("pointer map", ""))
        kinds["first page" if not sector else f"{table} {kind}".strip()].append(sector)
    return kinds


def spoiled(image, sector, garbled):
    junk = random.Random(sector).randbytes(SECTOR) if garbled else bytes(SECTOR)
    return image[: sector * SECTOR] + junk + image[(sector + 1) * SECTOR :]


def _versions(path):
    """The path of each version of each document, and how many later ones there are."""
    with closing(sqlite3.connect(f"file:{path}?immutable=1", uri=True)) as database:
        paths = database.execute(
            "SELECT CAST(path AS BLOB), json_extract(details, '$.version') FROM files"
        ).fetchall()
    return [(os.fsdecode(path), back) for path, version in paths for back in range((version or 0) + 1)]


def readable(path, versions):
    found = {}
    with suppress(hufindex.ArchiveError), hufindex.Archive(path, cache_mb=256) as archive:
        for name, back in versions:
            with suppress(hufindex.Error):
                row = archive.document(name, previous=back)
                found[name, back] = (
                    hashlib.sha256(b"".join(archive.read(row))).digest(),
                    row.mode,
                    row.mtime_ns,
                )
    return found


class Trial:
    """What is lost of one archive, when it is read as it is and after `repair`. No byte may be wrong."""

    def __init__(self, path, folder):
        self.image, self.whole = Path(path).read_bytes(), readable(path, _versions(path))
        self.damaged, self.repaired = Path(folder, "bad.huf"), Path(folder, "repaired.huf")

    def _lost(self, found):
        assert found.items() <= self.whole.items()
        return self.whole.keys() - found.keys()

    def lost_to_reads(self, image):
        self.damaged.write_bytes(image)
        return self._lost(readable(self.damaged, self.whole))

    def lost_to_repair(self, image):
        self.damaged.write_bytes(image)
        self.report = hufindex.repair(self.damaged, self.repaired, force=True)
        lost = self._lost(readable(self.repaired, self.whole))
        assert self.damaged.read_bytes() == image and not (lost and self.report.ok)
        return lost


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("archives", nargs="+")
    parser.add_argument("--each", type=int, default=1 << 30)
    arguments, chance = parser.parse_args(), random.Random(0)
    for path in arguments.archives:
        with tempfile.TemporaryDirectory() as folder:
            trial = Trial(path, folder)
            print(
                f"{path}: {len(trial.whole)} documents and versions; the most lost to reads, and after repair"
            )
            for kind, sectors in sorted(sectors_by_kind(path).items()):
                some = chance.sample(sectors, min(len(sectors), arguments.each))
                losses = [
                    (len(trial.lost_to_reads(image)), len(trial.lost_to_repair(image)))
                    for image in (
                        spoiled(trial.image, at, garbled) for at in some for garbled in (False, True)
                    )
                ]
                reads, repair = map(max, zip(*losses, strict=True))
                print(f"  {kind:<24}{len(some):>5} of {len(sectors):<6}{reads:>7}{repair:>7}", flush=True)


if __name__ == "__main__":
    main()

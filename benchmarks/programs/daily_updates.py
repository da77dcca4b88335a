"""`TEXT LOG ARCHIVE SIZE...`: for each size, makes the log that much of the text, and updates the archive."""

import sys
from pathlib import Path

import hufindex


def main(text: str, log: str, archive: str, *sizes: str) -> None:
    with open(text, "rb") as source, open(log, "ab", buffering=0) as target:
        for size in map(int, sizes):
            source.seek(target.tell())
            target.write(source.read(size - target.tell()))
            hufindex.build(Path(log).parent, archive)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""A watch's reports, come back as changes in its source, as they do through `| tee` or `| logger`."""

import os


def are_echoes(changed: list[str], report: str) -> bool:
    """Whether each of these files ends with the report. To report such a change would bring another."""
    return bool(report) and all(_ends_with(path, os.fsencode(report) + b"\n") for path in changed)


def _ends_with(path: str, ending: bytes) -> bool:
    if not os.path.isfile(path):  # to open a FIFO would block
        return False
    try:
        with open(path, "rb") as file:
            file.seek(-len(ending), os.SEEK_END)
            return file.read(len(ending)) == ending
    except OSError:
        return False

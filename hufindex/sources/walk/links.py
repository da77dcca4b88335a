"""The way to a source through links, such as `current`, which may lead elsewhere by the next update."""

import os
from pathlib import PurePath

_OF_THIS_PROCESS = (b"/dev/fd/", b"/dev/stdin", b"/proc/")


def link_to(given: bytes, location: bytes) -> bytes:
    """`given` as an absolute path that keeps its links; empty if it has none."""
    if os.path.basename(given.rstrip(b"/")) in (b".", b".."):  # the source is then named after its target
        return b""
    # The shell remembers the links by which it reached the working folder. `..` does not go back along them.
    starts = [b"/"] if os.path.isabs(given) else [os.environb.get(b"PWD", b""), os.getcwdb()]
    for start in filter(os.path.isabs, starts):
        whole = os.path.join(start, given)
        for path in os.path.normpath(whole), whole.rstrip(b"/"):
            if os.path.realpath(path) == location:
                return b"" if path == location or path.startswith(_OF_THIS_PROCESS) else path
    return b""


def unrecorded_link(name: bytes, location: bytes, archive: str) -> bytes:
    """The link that gave a source its name, for a release that recorded only its target; empty if unknown.

    It lies beside the archive or above the target, and leads to that target or to a neighbour of it.
    """
    beside_archive = os.path.dirname(os.path.abspath(archive))
    folders = [*map(str, PurePath(os.fsdecode(location)).parents), beside_archive]
    _, dot, ending = os.path.basename(location).rpartition(b".")
    names = name, name + dot + ending, name + b".tar" + dot + ending  # a container's name loses its ending
    for link in (os.path.join(os.fsencode(folder), each) for folder in folders for each in names):
        if os.path.islink(link) and _differ_in_one_name(os.path.realpath(link), location):
            return link
    return b""


def _differ_in_one_name(target: bytes, location: bytes) -> bool:
    """As releases/1/docs and releases/2/docs do, or in none."""
    ours, theirs = target.split(b"/"), location.split(b"/")
    return len(ours) == len(theirs) and sum(map(bytes.__ne__, ours, theirs)) <= 1

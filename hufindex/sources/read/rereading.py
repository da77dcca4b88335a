"""Whether a file that has not changed would now give other text: by new options, or by a better reader."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

from hufindex.codec.digests import digest_of
from hufindex.sources import formats
from hufindex.sources.model import SourceOptions

if TYPE_CHECKING:
    from hufindex.globs import GlobSet

# Raise this when text or a container is found in files that were binary, or an encoding is told better.
_SNIFFING_VERSION = 1
DETECTION = [_SNIFFING_VERSION, formats.DETECTION_VERSION]


@lru_cache(maxsize=256)
def compiled_glob(glob: str) -> "GlobSet":
    from hufindex.globs import GlobSet

    return GlobSet([glob])


def command_for(path: bytes, options: SourceOptions) -> str | None:
    """The first --convert command whose glob names the path, as stored or from the source's top.
    An empty one asks for the usual reading."""
    for glob, command in options.convert:
        matches = compiled_glob(glob).matches
        if matches(path) or matches(path.partition(b"/")[2] or path):
            return command
    return None


def fingerprint(command: str) -> str:
    """What an archive keeps of a command: enough to tell that it has changed, and nothing to run."""
    return digest_of(command.encode("utf-8", "surrogateescape")).hex()


def reads_the_same(path: bytes, format: str, depends_on: dict[str, Any], options: SourceOptions) -> bool:
    """`format` and `depends_on` are those of the content that was stored."""
    command = command_for(path, options)
    if command is None and "convert" in depends_on:
        return True  # a command is not remembered, so its absence is no change of mind
    if depends_on.get("convert") != (fingerprint(command) if command else None):
        return False
    if "interrupted" in depends_on and not options.is_watched:  # a watch would try at each change of any file
        return False
    stored_by = depends_on.get("reader", 0)
    if not isinstance(stored_by, int) or stored_by < formats.reader_version(format.partition("+")[0]):
        return False
    return all(
        getattr(options, name, None) == value
        for name, value in depends_on.items()
        if name not in ("convert", "reader", "interrupted")
    )


def may_be_detected_anew(path: bytes, is_sound_utf8: bool) -> bool:
    """For a file that was stored under an earlier `DETECTION`."""
    return not is_sound_utf8 or formats.may_be_newly_detected(path)

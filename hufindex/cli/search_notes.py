"""What a search says about itself, beside its results."""

from __future__ import annotations

from hufindex.cli.display import share, size
from hufindex.cli.output import tell, warn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex import SearchStats


def describe_stats(stats: SearchStats) -> list[str]:
    text = stats.bytes_total
    blocks = share(stats.blocks_read, stats.blocks_total)
    return [
        f"segments read  {stats.segments_read:,} of {stats.segments_total:,}",
        f"blocks read    {stats.blocks_read:,} of {stats.blocks_total:,} ({blocks})",
        f"text scanned   {size(stats.bytes_scanned)} of {size(text)} ({share(stats.bytes_scanned, text)})",
        f"text decoded   {size(stats.bytes_decoded)} of {size(text)} ({share(stats.bytes_decoded, text)})",
        f"archive read   {size(stats.bytes_read)}",
    ]


def tell_stats(stats: SearchStats) -> None:
    tell(*describe_stats(stats))


def tell_suggestions(suggestions: dict[str, list[str]]) -> None:
    for word, near in suggestions.items():
        remedy = f"; did you mean {_one_of(near)}?" if near else ""
        warn(f"'{word}' is in no document{remedy}")


def _one_of(words: list[str]) -> str:
    *others, last = (f"'{word}'" for word in words)
    return f"{', '.join(others)} or {last}" if others else last

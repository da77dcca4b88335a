"""What ranking needs of all of a batch's live documents: their paths and their lengths."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array


class Outline:
    """`lengths` has the number of words at every ordinal. `paths` are those of the files and links at
    `ordinals`. `lost` has the ordinals whose rows are damaged."""

    __slots__ = ("lengths", "lost", "ordinals", "paths")

    def __init__(self, ordinals: list[int], paths: list[bytes], lengths: array[int]) -> None:
        self.ordinals = ordinals
        self.paths = paths
        self.lengths = lengths
        self.lost: list[int] = []

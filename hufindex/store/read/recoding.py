"""Turning stored text back into the encoding of its original."""

import codecs

_UNICODE = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_CHECKPOINT_SPACING = 128 << 10


class Recoder:
    """Takes text in pieces cut anywhere. Raises ValueError for text or settings that make no original."""

    def __init__(self, encoding: str | None, table: str | None, cr_lines: bool) -> None:
        if encoding not in _UNICODE if table is None else len(table) != 256:
            raise ValueError("no such encoding")
        self._encoding = encoding
        self._map = None if table is None else codecs.charmap_build(table)
        self._cr_lines = cr_lines
        self._decoder = codecs.getincrementaldecoder("utf-8")()
        self._taken = self._given = 0
        # Offsets at which to start anew, in the text and in the original after its BOM, in turn.
        self.checkpoints: list[int] = []

    def recode(self, text: bytes) -> bytes:
        if self._cr_lines:
            text = text.replace(b"\n", b"\r")
        if self._map is not None:
            return codecs.charmap_encode(self._decoder.decode(text), "strict", self._map)[0]
        return text if self._encoding == "utf-8" else self._decoder.decode(text).encode(str(self._encoding))

    def measure(self, text: bytes) -> None:
        """Takes text only to note checkpoints."""
        for start in range(0, len(text), _CHECKPOINT_SPACING):
            if self._taken >= (self.checkpoints[-2] if self.checkpoints else 0) + _CHECKPOINT_SPACING - 4:
                self.checkpoints += self._taken - len(self._decoder.getstate()[0]), self._given
            piece = text[start : start + _CHECKPOINT_SPACING]
            self._taken += len(piece)
            self._given += len(self.recode(piece))

"""Turn text in any encoding into UTF-8 with LF line ends, and find out whether that can be undone."""

import codecs
import errno
from collections.abc import Iterable, Iterator

from hufindex.sources.encodings.charsets import WIDE, byte_table
from hufindex.sources.encodings.deciding import Chunks, Encoding


class Transcoder:
    """How one file's text is had from its bytes."""

    def __init__(self, encoding: Encoding, chunks: Chunks) -> None:
        self.encoding = encoding
        self.table = byte_table(encoding.name)
        self.cr_lines = self._has_only_crs(chunks())
        self.is_identity = encoding.name == "utf-8" and not encoding.bom and not self.cr_lines
        self.is_valid = not encoding.has_strays and (encoding.name == "utf-8" or self._decodes(chunks()))
        self.is_reversible = self.is_valid and (encoding.name in ("utf-8", *WIDE) or self._is_one_to_one())

    def convert(self, chunks: Iterable[bytes]) -> Iterator[tuple[bytes, bytes]]:
        """Each chunk's text, with the chunk. Stray bytes in UTF-8 are left as they are."""
        if self.is_identity:
            return ((chunk, chunk) for chunk in chunks)
        return self._convert(chunks)

    def _convert(self, chunks: Iterable[bytes]) -> Iterator[tuple[bytes, bytes]]:
        # What was found reversible must still be so, though the file is read a second time.
        try:
            for text, chunk in self._decode(chunks, strict=self.is_reversible):
                if self.cr_lines and self.is_reversible and "\n" in text:
                    raise UnicodeError
                text = text.replace("\r", "\n") if self.cr_lines else text
                yield (
                    text.encode("utf-8", "surrogateescape" if self.encoding.has_strays else "replace"),
                    chunk,
                )
        except UnicodeError:
            raise OSError(errno.EAGAIN, "it was rewritten while it was read; index again") from None

    def _decode(self, chunks: Iterable[bytes], strict: bool) -> Iterator[tuple[str, bytes]]:
        errors = "strict" if strict else "surrogateescape" if self.encoding.has_strays else "replace"
        decoder = codecs.getincrementaldecoder(self.encoding.name)(errors)
        skip = len(self.encoding.bom)
        for chunk in chunks:
            if self.table:
                yield codecs.charmap_decode(chunk, errors, self.table)[0], chunk
            else:
                yield _feed(decoder, chunk[skip:]), chunk
            skip = 0
        if rest := _feed(decoder, b"", final=True):
            yield rest, b""

    def _has_only_crs(self, chunks: Iterable[bytes]) -> bool:
        has_cr = False
        for text, _ in self._decode(chunks, strict=False):
            if "\n" in text:
                return False
            has_cr = has_cr or "\r" in text
        return has_cr

    def _decodes(self, chunks: Iterable[bytes]) -> bool:
        try:
            for _ in self._decode(chunks, strict=True):
                pass
        except UnicodeError:
            return False
        return True

    def _is_one_to_one(self) -> bool:
        mapped = (self.table or "").replace("\ufffe", "")
        return bool(mapped) and len(set(mapped)) == len(mapped)


def _feed(decoder: codecs.IncrementalDecoder, data: bytes, final: bool = False) -> str:
    try:
        return decoder.decode(data, final)
    except UnicodeError:
        if decoder.errors == "strict":
            raise
        # The ISO 2022 decoders give up on an endless escape sequence whatever `errors` says.
        decoder.reset()
        return data.decode("ascii", "replace")

"""A document's original bytes, from wherever they are kept."""

from __future__ import annotations

from bisect import bisect_right

from hufindex.codec import strays
from hufindex.errors import DocumentError
from hufindex.store.format.document import DIGEST_SIZE, path_bytes
from hufindex.store.read.bit_ranges import BitRangeReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.store.format.document import Document
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.mailboxes import Mailbox
    from hufindex.store.read.packs import PackReader
    from hufindex.store.read.snapshot import Snapshot


def short_digest(digest: bytes) -> int:
    return int.from_bytes(digest[:DIGEST_SIZE], signed=True)


def unsigned_digest(short: int) -> int:
    return short % (1 << 8 * DIGEST_SIZE)


class ContentReader(BitRangeReader):
    def __init__(self, snapshot: Snapshot, batch: Batch) -> None:
        super().__init__(snapshot, batch)
        self._packs: PackReader | None = None
        self._tables: object = None
        self._mailbox: tuple[int, Mailbox] | None = None

    def text(self, document: Document, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        size = document.text_size
        return self.read(self.ordinal_of(document), start, size if stop is None else min(stop, size))

    def lines(self, document: Document, first: int, last: int | None) -> Iterator[bytes]:
        """Lines as valid UTF-8. Blocks end between characters, so each piece can be mended alone."""
        if document.details.is_mailbox:
            return self.mailbox(document).text(first, last)
        if not document.is_searchable:
            what = "a link" if document.kind == "link" else "binary"
            raise DocumentError(f"{document.path}: is {what}, with no text; plain `get` gives its bytes")
        pieces = self.read_lines(self.ordinal_of(document), first, last) if first <= document.lines else ()
        return (strays.mend(piece) for _, piece in pieces)

    def page(self, document: Document, number: int) -> Iterator[bytes]:
        starts = document.details.pages
        if not starts:
            raise DocumentError(f"{document.path}: has no pages; ask for --lines")
        if number < 1:
            raise DocumentError(f"page {number} is no page; pages count from 1")
        if number > len(starts):
            return iter(())
        return self.lines(document, starts[number - 1], starts[number] - 1 if number < len(starts) else None)

    def original(self, document: Document, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        """A range of the original, clipped. The whole of it is checked against its digest."""
        method = document.details.restore
        if method == "nothing":
            raise DocumentError(
                f"{document.path}: indexed with --text-only, so its original is not stored;"
                " `get --text` gives its text"
            )
        if document.kind == "link":
            return iter([path_bytes(document.link_target or "")[start:stop]])
        stop = document.size if stop is None else min(stop, document.size)
        ways = {
            "kept": self.kept,
            "encoded": self._encoded,
            "recipe": self._message,
            "messages": self._messages,
        }
        read = ways.get(method, self.text)
        pieces = read(document, start, stop)
        return self._checked(document, pieces) if (start, stop) == (0, document.size) else pieces

    def whole_original(self, document: Document) -> bytes:
        """As `original`, for a file that is small enough to hold, and with less ado."""
        from hufindex.codec import digests

        if document.details:
            return b"".join(self.original(document))
        data = self.whole(document.id - self.batch.first_id, document.size)
        self._check(document, len(data), digests.digest_of(data))
        return data

    def _check(self, document: Document, size: int, digest: bytes) -> None:
        if size != document.size or short_digest(digest) != document.digest:
            raise self.snapshot.damage(f"{document.path} does not match its checksum")

    def _checked(self, document: Document, pieces: Iterator[bytes]) -> Iterator[bytes]:
        from hufindex.codec import digests

        digest, size = digests.new_digest(), 0
        for piece in pieces:
            digest.update(piece)
            size += len(piece)
            yield piece
        self._check(document, size, digest.digest())

    def kept(self, document: Document, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        """What the packs have of a document: its original, its recipe or nothing."""
        from hufindex.store.read.packs import PackReader

        self._packs = self._packs or PackReader(self.snapshot, self.batch)
        base = document.details.kept_at
        return self._packs.read(base + start, base + (document.kept_size if stop is None else stop))

    def _message(self, document: Document, start: int, stop: int) -> Iterator[bytes]:
        from hufindex.codec import recipes

        recipe, text = b"".join(self.kept(document)), b"".join(self.text(document))
        try:
            message = recipes.follow(recipe, text, document.size)
        except ValueError:
            raise self.snapshot.damage(f"the recipe of {document.path} does not fit its text") from None
        yield message[start:stop]

    def mailbox(self, document: Document) -> Mailbox:
        from hufindex.store.read.mailboxes import Mailbox

        if self._mailbox is None or self._mailbox[0] != document.id:
            self._mailbox = document.id, Mailbox(self.snapshot, document)
        return self._mailbox[1]

    def _messages(self, document: Document, start: int, stop: int) -> Iterator[bytes]:
        return self.mailbox(document).original(start, stop)

    def code_page(self, document: Document) -> str | None:
        """The character of each byte, if the original is in a single-byte encoding."""
        number = document.details.table
        if number is None:
            return None
        tables = self._tables = self._tables or self.snapshot.settings().get("tables")
        if not isinstance(tables, list) or number >= len(tables) or not isinstance(tables[number], str):
            raise self.snapshot.damage(f"the code page of {document.path} is missing")
        return str(tables[number])

    def _encoded(self, document: Document, start: int, stop: int) -> Iterator[bytes]:
        from hufindex.store.read.recoding import Recoder

        details = document.details
        try:
            bom = bytes.fromhex(details.bom)
            yield bom[start:stop]
            start, stop = max(start - len(bom), 0), stop - len(bom)
            checkpoints = [0, 0, *details.checkpoints]
            nearest = 2 * (bisect_right(checkpoints[1::2], start) - 1)
            text_offset, offset = checkpoints[nearest : nearest + 2]
            recoder = Recoder(document.encoding, self.code_page(document), details.cr_lines)
            for piece in map(recoder.recode, self.text(document, text_offset) if start < stop else ()):
                yield piece[max(start - offset, 0) : stop - offset]
                offset += len(piece)
                if offset >= stop:
                    return
        except ValueError:
            raise self.snapshot.damage(f"the text of {document.path} does not fit its encoding") from None

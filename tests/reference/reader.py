"""A reader of archives that follows docs/internals/format.md, and uses nothing of hufindex. It is slow, reads
everything at once, and takes no locks."""

import json
import sqlite3
import zlib
from contextlib import closing
from dataclasses import dataclass
from io import BytesIO
from itertools import accumulate

import zstandard
from reference import reader_mail
from reference.reader_bits import require
from reference.reader_segment import Segment
from reference.rows import Tables, ceiling, checksum
from xxhash import xxh3_64

FRAME = 1 << 20
KINDS = "file", "link", "folder"
STATES = "live", "replaced", "removed", "absent"


@dataclass
class Document:
    path: bytes
    kind: str
    state: str
    row: dict
    details: dict
    text: bytes
    original: bytes | None = None


def check_digest(document):
    digest = int.from_bytes(xxh3_64(document.original, 0x48554649).digest()[:6], signed=True)
    stated = document.row["size"], document.row["digest"]
    require((len(document.original), digest) == stated, "a digest is false")


@dataclass
class Part:
    """A segment, with the texts of it that a batch has, and the offset and length of their bits."""

    segment: Segment
    texts: list
    bits: list | None  # an excerpt has none


@dataclass
class Batch:
    segments: list
    documents: list
    live_texts: int
    live_words: int


@dataclass
class Summary:
    kind: str
    rules: int
    segments: list
    abstract: bytes
    data: bytes | None  # None if it is lost

    def may_hold(self, key):
        """For a word filter."""
        hashed = checksum(key.partition(b"\xe1\x84")[0]) % 2**32
        block = self.data[64 * (hashed % (len(self.data) // 64)) :][:64]
        spread = f"{hashed * 0x9E3779B97F4A7C15 % 2**64:064b}"
        bits = [int(spread[9 * n : 9 * n + 9], 2) for n in range(4)]
        return all(block[bit // 8] >> bit % 8 & 1 for bit in bits)

    def time_bounds(self):
        """By ordinal, the clocks and the earliest and latest time of each block."""
        data, texts = BytesIO(zlib.decompress(self.data)), {}
        while record := data.read(13):
            count, layout_size = int.from_bytes(record[5:9]), int.from_bytes(record[9:])
            clocks = data.read(layout_size + count)[layout_size:]
            times = list(accumulate(int.from_bytes(data.read(8), signed=True) for _ in range(2 * count)))
            texts[int.from_bytes(record[:4])] = list(zip(clocks, times[::2], times[1::2], strict=True))
        return texts


class Archive:
    def __init__(self, path):
        with closing(sqlite3.connect(path)) as self._database:
            self._database.row_factory = sqlite3.Row
            require(self._row("PRAGMA application_id")[0] == 0x48554649, "not an archive")
            require(self._row("PRAGMA user_version")[0] in (1, 2, 3), "another format")
            self._tables = Tables(self._database)
            self._read_manifest()
        self.documents = [document for batch in self.batches for document in batch.documents]
        for mailbox in self.documents:
            if mailbox.details.get("restore") == "messages" and mailbox.state != "removed":
                mailbox.original = reader_mail.join_mailbox(mailbox, self.documents)
                check_digest(mailbox)

    def live(self):
        return {document.path: document for document in self.documents if document.state == "live"}

    def update_times(self):
        """By the update's number."""
        return [time for time, *_ in json.loads(self.parts["updates"])]

    def found_by(self, update):
        """As `live`, for what an update found. It is right only for sources first stored in format 3."""
        return {
            each.path: each
            for each in self.documents
            if each.state != "removed"
            and each.details.get("since", 0) <= update
            and sum(number <= update for number in each.details.get("absences", [])) % 2 == 0
        }

    def _row(self, statement, *values):
        return self._database.execute(statement, values).fetchone()

    def _next(self, count):
        return [int.from_bytes(self._numbers.read(8)) for _ in range(count)]

    def _string(self):
        return self._strings.read(self._next(1)[0])

    def _split(self, data):
        split = 8 + 8 * int.from_bytes(data[:8])
        self._numbers, self._strings = BytesIO(data[8:split]), BytesIO(data[split:])

    def _read_manifest(self):
        tables = "manifest", "manifest_spare"
        rows = [self._row(f"SELECT data, checksum FROM {table} WHERE id = 1") for table in tables]
        copies = [row["data"] for row in rows if row and checksum(row["data"]) == row["checksum"]]
        require(copies, "no sound manifest")
        self._split(copies[0])
        self.format = 1 if any(copies[0][8:16]) else self._next(2)[1]
        if self.format == 3:
            self._split(zlib.decompress(self._strings.read()))
        self.generation, self.incomplete, *self.next_ids, settings_size, garbage = self._next(7)
        self.settings = json.loads(self._strings.read(settings_size))
        self.garbage = [self._next(7) for _ in range(garbage)]
        if self.format > 1:
            self._segments = [self._read_segment(*self._next(17)) for _ in range(self._next(1)[0])]
            self._packs = [self._next(6) for _ in range(self._next(1)[0])]
        self.batches = [self._read_batch() for _ in range(self._next(1)[0])]
        if self.format == 3:
            self.summaries = [self._read_summary() for _ in range(self._next(1)[0])]
            self.parts = {self._string().decode(): self._string() for _ in range(self._next(1)[0])}

    def _read_summary(self):
        kind, abstract = self._string().decode(), self._string()
        rules, first, size, count = self._next(4)
        ids = range(first, first + ceiling(size, 4052))
        rows = [self._row("SELECT * FROM chunks WHERE id = ?", each) for each in ids]
        is_sound = all(row and checksum(row["id"], row["data"]) == row["checksum"] for row in rows)
        data = b"".join(row["data"] for row in rows) if is_sound else None
        return Summary(kind, rules, self._next(count), abstract, data)

    def _read_batch(self):
        first_id, count, _, _, live_texts, live_words, paths_checksum = self._next(7)
        *sizes, segment_count, pack_count = self._next(5)
        first_path, last_path, states = map(self._strings.read, sizes)
        states = zlib.decompress(states) if states else bytes(count)
        if self.format > 1:
            self._string()  # the states before removal
            parts = [self._segments[index] for index in self._next(segment_count)]
            packs = [self._packs[index] for index in self._next(pack_count)]
        else:
            parts = [self._read_segment(*self._next(12), *[0] * 5) for _ in range(segment_count)]
            packs = [[*self._next(3), 0, None, 0] for _ in range(pack_count)]
        *texts, rest = parts[-1].texts
        require(len(texts) == len(states) == count and not rest, "a batch's count is false")
        texts[0] = b"".join(part.texts[0] for part in parts)
        bits = [(0, 0)]
        if parts[-1].bits:
            bits = [(parts[0].bits[0][0], sum(part.bits[0][1] for part in parts)), *parts[-1].bits[1:]]
        kept = b"".join([self._read_pack(texts, *pack) for pack in packs])
        documents = [
            self._read_document(first_id + n, states[n], texts[n], bits[n], kept)
            for n in range(count)
            if STATES[states[n]] != "absent"
        ]
        paths = [document.path for document in documents]
        require(paths == sorted(paths), "a batch is out of order")
        require((paths[0], paths[-1]) == (first_path, last_path), "a batch's paths are false")
        require(checksum(b"//".join(paths)) % 2**32 == paths_checksum, "a batch's paths fail their checksum")
        return Batch([part.segment for part in parts], documents, live_texts, live_words)

    def _read_segment(self, first, blocks, text_size, *numbers):
        sizes, origin, (kind, ordinal, first_block) = numbers[:5], numbers[5:9], numbers[9:12]
        segment, is_stretch = Segment(self._tables.sections(first, sizes, *numbers[12:]), origin), kind == 1
        before = sum(block.text_size for block in segment.blocks[:first_block])
        if kind == 2:
            texts = segment.texts()
            text = texts[ordinal][max(before - sum(map(len, texts[:ordinal])), 0) :][:text_size]
            require(len(text) == text_size, "an excerpt runs past its text")
            return Part(segment, [text, b""], None)
        taken = segment.blocks[first_block : first_block + blocks] if is_stretch else segment.blocks
        found = len(taken), sum(block.text_size for block in taken)
        require(found == (blocks, text_size), "a segment disagrees with the manifest")
        texts = segment.texts()
        if not is_stretch:
            return Part(segment, texts, segment.bit_ranges())
        require(before == sum(map(len, texts[:ordinal])), "a stretch does not start its text")
        starts = [block.codewords[0][0] for block in segment.blocks] + [segment.bitstream_bits]
        bits = starts[first_block], starts[first_block + blocks] - starts[first_block]
        return Part(segment, [texts[ordinal][:text_size]], [bits])

    def _read_pack(self, texts, first, size, original_size, table_size, used, chunk_size):
        frames = ceiling(original_size, 2 * FRAME if table_size else FRAME)
        extent = BytesIO(self._tables.chunks(first, size, table_size or 4 * frames, chunk_size))

        def number():
            return int.from_bytes(extent.read(4))

        table = [(number(), [texts[number()] for _ in range(table_size and number())]) for _ in range(frames)]
        originals = b""
        for size, named in table:
            dictionary = zstandard.ZstdCompressionDict(b"".join(named), zstandard.DICT_TYPE_RAWCONTENT)
            originals += zstandard.ZstdDecompressor(dictionary if named else None).decompress(
                extent.read(size)
            )
        require(len(originals) == original_size, "a pack's size is false")
        return originals[:used]

    def _read_document(self, number, state, text, bits, kept):
        row = self._tables.document(number)
        require((row["bit_offset"], row["bit_length"]) == bits, "a row does not point at its text")
        path, details = row["path"] + row["name"], reader_mail.expand(json.loads(row["details"] or b"{}"))
        document = Document(path, KINDS[row["mode"] >> 12], STATES[state], row, details, text)
        if document.kind == "link":
            document.original = details["target"].encode(errors="surrogateescape")
        elif document.kind == "file":
            require(len(text) == details.get("text_size", row["size"]), "a text's size is false")
            document.original = self._restore(document, kept)
        if document.kind == "file" and document.original is not None:
            check_digest(document)
        return document

    def _restore(self, document, kept):
        details = document.details
        match details.get("restore", "text"):
            case "text":
                return document.text
            case "kept":
                return kept[details.get("kept_at", 0) :][: document.row["size"]]
            case "recipe":
                recipe = kept[details.get("kept_at", 0) :][: details["kept_size"]]
                return reader_mail.follow(recipe, document.text)
            case "encoded":
                return bytes.fromhex(details.get("bom", "")) + self.encode(document.text, details)
        return None

    def encode(self, text, details):
        characters = (text.replace(b"\n", b"\r") if details.get("cr_lines") else text).decode()
        if "table" in details:
            return bytes(map(self.settings["tables"][details["table"]].index, characters))
        return characters.encode(details.get("encoding", "utf-8"))

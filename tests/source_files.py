"""Walk and read sources as the builder does, and restore files as the store does."""

import codecs
from dataclasses import dataclass

from xxhash import xxh3_64

from hufindex.sources import Content, Entry, Notice, SourceOptions, resolve_source
from hufindex.sources.read.reading import read
from hufindex.sources.walk.walking import walk


@dataclass
class Stored:
    entry: Entry
    content: Content
    text: bytes
    kept: bytes
    largest_piece: int

    def original(self):
        content = self.content
        if content.restore != "encoded":
            return {"text": self.text, "kept": self.kept, "nothing": None}[content.restore]
        text = self.text.decode().replace("\n", "\r") if content.cr_lines else self.text.decode()
        if content.table:
            return codecs.charmap_encode(text, "strict", codecs.charmap_build(content.table))[0]
        return content.bom + text.encode(content.encoding)


def store(entry, **options):
    """Reads `entry`, and checks that its original can be had back."""
    content = read(entry, SourceOptions(**options))
    pieces = list(content.pieces)
    text, kept = (b"".join(piece[side] for piece in pieces) for side in (0, 1))
    stored = Stored(entry, content, text, kept, max((len(text) for text, _ in pieces), default=0))
    assert not kept or content.restore == "kept"
    if (original := stored.original()) is not None:
        assert (len(original), xxh3_64(original, 0x48554649).digest()) == (content.size, content.digest)
    return stored


def store_bytes(data, name="a.txt", **options):
    stored = store(Entry(name.encode(), "file", len(data), 0o644, 0, 1, data=data), **options)
    assert stored.content.digest == xxh3_64(data, 0x48554649).digest()
    return stored


def walked(path, name=None, **options):
    return walk(resolve_source(path, name), SourceOptions(**options), lambda location, status: False)


def survey(path, name=None, **options):
    """Each stored path's original bytes, link target, None for a folder, or error; and the notices."""
    found, notices = {}, []
    for item in walked(path, name, **options):
        if isinstance(item, Notice):
            notices.append(item)
            continue
        try:
            value = store(item, **options).original() if item.kind == "file" else item.link_target
        except OSError as error:
            value = error
        found[item.path.decode("utf-8", "surrogateescape")] = value
    return found, notices

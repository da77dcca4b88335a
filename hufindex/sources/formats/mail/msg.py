"""Outlook's .msg files: compound files with a stream for each long property, and one for all the short."""

import re
import struct
from collections.abc import Callable
from functools import partial
from typing import Any

from olefile import STGTY_STORAGE, OleFileIO

from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.mail import mapi

PROPERTIES_STREAM = "__properties_version1.0"
_PROPERTY_NAME = re.compile(r"__substg1\.0_([0-9A-F]{4})([0-9A-F]{4})(-[0-9A-F]{8})?", re.IGNORECASE)
_SHORT_PROPERTY = struct.Struct("<HH4x8s")  # type, number, value

OleEntry = Any  # a stream or a storage; olefile does not export the class
# Gives a storage as a compound file of its own.
Detacher = Callable[[OleEntry], bytes]


def add_message_file(file: OleFileIO, detach: Detacher, draft: Draft) -> None:
    mapi.add_message(load(file, file.root, [], detach), draft)


def load(file: OleFileIO, storage: OleEntry, path: list[str], detach: Detacher) -> mapi.MapiObject:
    loaded = mapi.MapiObject()
    for entry in sorted(storage.kids, key=lambda entry: entry.name):
        inner = [*path, entry.name]
        if entry.name.startswith("__recip_"):
            loaded.recipients.append(load(file, entry, inner, detach))
        elif entry.name.startswith("__attach_"):
            loaded.attachments.append(load(file, entry, inner, detach))
        elif entry.name == PROPERTIES_STREAM:
            table = file.openstream(inner).read()
            # Its header has 8, 24 or 32 bytes. As an entry, it would be of property 0, which nothing reads.
            for kind, number, value in _SHORT_PROPERTY.iter_unpack(
                table[len(table) % _SHORT_PROPERTY.size :]
            ):
                if kind in (mapi.INTEGER, mapi.TIME):
                    loaded.set(number, kind, [value])
        elif name := _PROPERTY_NAME.fullmatch(entry.name):
            number, kind = int(name[1], 16), int(name[2], 16)
            if entry.entry_type == STGTY_STORAGE:  # an attached message or object
                loaded.as_file = partial(detach, entry)
            elif name[3] or not kind & mapi.MULTIPLE:  # a list's first stream holds only lengths
                loaded.append(number, kind, file.openstream(inner).read())
    return loaded

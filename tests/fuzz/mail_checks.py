"""Checks for any bytes that are taken for a mailbox. An input's first byte chooses how it is read."""

import base64
import binascii
import re
from contextlib import suppress
from unittest import mock

from reference import reader_mail

from hufindex.codec import recipes
from hufindex.sources.formats import pool
from hufindex.sources.formats.mail import mbox
from hufindex.sources.formats.mail.recipe_writer import write_recipe
from hufindex.sources.formats.readers import read_document
from hufindex.sources.formats.result import Conversion, Converted
from hufindex.sources.formats.supervision import RootSupervisor
from hufindex.sources.model import Entry

SEPARATOR = b"From a@example.org Tue Mar  5 10:00:00 2019\n"
APPENDED = SEPARATOR + b"Subject: appended\n\nwalrus\n\n"
_BODY = b"caf\xe9 au lait = a long line of plain words ~ \n>From there\n"
_PART = b"--b\nContent-Type: text/plain; charset=latin1\nContent-Transfer-Encoding: %s\n\n%s\n"
_MESSAGES = [
    b"From: Ann <ann@example.org>\nDate: 5 Mar 2019 10:00 +0100\nSubject: a\n\tfolded one\n\n" + _BODY,
    b"Content-Length: %d\nStatus: RO\n\n%s" % (len(APPENDED), APPENDED),
    b"Subject: =?utf-8?q?caf=C3=A9?=\nContent-Type: multipart/mixed; boundary=b\n\n"
    + _PART % (b"base64", base64.encodebytes(2 * _BODY))
    + _PART % (b"quoted-printable", binascii.b2a_qp(_BODY.replace(b"\n", b" ") * 2))
    + b"--b--\n",
    b"Content-Type: message/rfc822\nContent-Disposition: attachment; filename*=utf-8''a%20b\n\nTo: b\n\n"
    + _BODY,
]
SEEDS = [
    b"\x1f" + (SEPARATOR + message + b"\n" + APPENDED).replace(b"\n", line_end)
    for message in _MESSAGES
    for line_end in (b"\n", b"\r\n", b"\r")
]


def messages_of(data, read_size):
    mailbox = Entry(b"Inbox", "file", len(data), 0o600, 0, 0)
    reads = (data[start : start + read_size] for start in range(0, len(data), read_size))
    return [
        (each.path, each.mtime_ns, each.data) for each in mbox.message_entries(mailbox, mbox.split(reads))
    ]


def check_splitting(data, read_size):
    messages = messages_of(data, len(data) + 1)
    assert b"".join(message for _, _, message in messages) == data
    assert len({path for path, _, _ in messages}) == len(messages)
    assert messages_of(data, read_size) == messages
    return messages


def check_appending(data, messages):
    """A mailbox's start tells how its lines end, and a program ends the last before it appends. A stated
    length may reach into what is appended."""
    line_end = b"\r" if b"\r" in data and b"\n" not in data else b"\n"
    shows_line_end = line_end in data[: mbox.LOOKAHEAD] and data.endswith(line_end)
    if shows_line_end and data.strip() and not re.search(rb"(?i)content-length:", data):
        appended = APPENDED.replace(b"\n", line_end)
        *earlier, (_, _, last) = messages_of(data + appended, len(data))
        assert (earlier, last) == (messages, appended)


def check_recipe(message):
    # Guessing an encoding would take most of the time, and attached documents are read in another process.
    conversion = Conversion("eml", None if message.isascii() else "cp1252")
    with mock.patch.object(pool, "submit", lambda *_: Converted(b"an attached document\n")):
        converted = read_document(conversion, message, RootSupervisor())
    assert not (converted.problem or "").startswith("corrupt"), converted.problem
    text = converted.text
    assert text.endswith(b"\n") or not text
    assert "\0" not in text.decode()
    # The writer keeps a message whole if its recipe gives other bytes, which would hide a fault.
    with mock.patch.object(recipes, "follow", lambda *_: message):
        recipe = write_recipe(message, text)
    assert recipes.follow(recipe, text, len(message)) == message
    assert not text or reader_mail.follow(recipe, text) == message


def check_as_recipe(data):
    """A damaged recipe gives bytes, which a digest then refuses, or the error that is expected of it."""
    with suppress(ValueError):
        recipes.follow(data, b"Subject: a b c\n\n" + _BODY, len(data))


def check(data):
    read_size, data = 1 + int.from_bytes(data[:1]), data[1:]
    # The cutter reads ahead, so only in a longer message does it matter where a read ends.
    padded = data.replace(b"~", b"x" * mbox.LOOKAHEAD, 3)
    check_appending(padded, check_splitting(padded, read_size))
    for message in mbox.split([data]):
        check_recipe(message)
    check_as_recipe(data)

"""Whether a file is a message or a mailbox, going by its name and its first bytes."""

import re

GIT_DATE = b" Mon Sep 17 00:00:00 2001"  # by which git marks the first line of a patch

_MBOX_START = re.compile(rb"\s*From [^\n]*\n(?:>?[!-9;-~]+:|>From )")
_MBOX_DATED = re.compile(rb"\s*From [^\n]*\d\d:\d\d[^\n]*\d{4}")
# A piece of a mailbox starts in the middle of a message, and some exports start with a note.
_MBOX_LATER = re.compile(rb"\nFrom [^\n]{0,500}\d\d:\d\d[^\n]{0,500}\n[!-9;-~]+:")
_MBOX_BARE = re.compile(rb"\s*From \S* *\r?\n")
# Apple Mail puts a byte count first, and some programs the line with which the message began in a mailbox.
_MAIL_START = re.compile(rb"\s*(\d+ *\n)?(>?From [^\n]*\n)*[!-9;-~]+:")
_MAIL_HEADER = re.compile(
    rb"^(from|to|subject|date|received|return-path|message-id|mime-version|content-type):", re.I | re.M
)
# Written by mail programs, and not by someone who starts a memo with "From:".
_TECHNICAL_HEADERS = frozenset({b"received", b"return-path", b"message-id", b"mime-version"})
_USUAL_HEADERS = frozenset({b"from", b"to", b"date", b"subject"})
_MAILDIR_NAME = re.compile(rb"\d{9,}[._][^.]+\.|.*[:;!]2,[A-Za-z]*$")
_MAILDIR_FOLDERS = (b"/cur", b"/new")
_PATCHES = (b".patch", b".diff")

in_maildir = re.compile(rb"/(?:cur|new)/|[:;!]2,[A-Za-z]*$").search


def with_line_feeds(data: bytes) -> bytes:
    """Programs of the old Mac OS end their lines with CR alone."""
    return data if b"\n" in data else data.replace(b"\r", b"\n")


def mail_headers(head: bytes) -> set[bytes]:
    if not _MAIL_START.match(head):
        return set()
    block = head.lstrip().replace(b"\r", b"").partition(b"\n\n")[0]
    return {header.lower() for header in _MAIL_HEADER.findall(block)}


def named_mail(head: bytes) -> str | None:
    """The format of a file whose extension says that it is mail."""
    head = with_line_feeds(head)
    if _MBOX_START.match(head):
        return "mbox"
    return "eml" if mail_headers(head) else "mbox" if _MBOX_LATER.search(head) else None


def unnamed_mail(name: bytes, head: bytes) -> str | None:
    """Mail as mail programs keep it. A patch or a note that merely starts like mail stays plain text."""
    head = with_line_feeds(head)
    folder, _, base = (b"/" + name).rpartition(b"/")
    headers, is_bare = mail_headers(head), b"." not in base
    is_all_headers = b"received" in headers and b"\n\n" not in head.replace(b"\r", b"")
    has_sender = b"from" in headers and (headers & _TECHNICAL_HEADERS or headers >= _USUAL_HEADERS)
    is_patch = base.endswith(_PATCHES) or GIT_DATE in head[:100]
    if _MAILDIR_NAME.match(base):
        return "eml" if b"from" in headers or b"received" in headers else None
    if _MBOX_START.match(head) and not (folder.endswith(_MAILDIR_FOLDERS) and base[:1].isdigit()):
        if _MBOX_DATED.match(head):
            return "mbox" if is_bare or (len(headers) > 1 and not is_patch) or is_all_headers else None
        return "mbox" if is_bare and _MBOX_BARE.match(head) and headers else None
    if folder.endswith(_MAILDIR_FOLDERS) and (is_bare or base[:1].isdigit() or has_sender) and not is_patch:
        return "eml" if b"from" in headers or b"received" in headers else None
    return "eml" if is_bare and (has_sender or is_all_headers) else None

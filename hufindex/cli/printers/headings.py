"""What stands above a document's lines on a terminal: its path and title, or a message's date and sender."""

from __future__ import annotations

from hufindex.cli.output.display import escape_bytes, local_time, width
from hufindex.cli.printers import window
from hufindex.cli.printers.printer import BOLD, FAINT, MATCH_COLOR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex import Document, Message
    from hufindex.cli.printers.printer import Layout

_DATE_COLUMNS = len("2024-03-14 09:26")
_SENDER_COLUMNS = 24
_NARROWEST_TITLE = 24
_GAP = b"  "


def heading(
    layout: Layout, document: Document, columns: int, rank: bytes = b"", remark: bytes = b""
) -> bytes:
    """One or two rows, without the last line end. `rank` goes first, and `remark` after the path."""
    notes = (b" (source gone)" if layout.is_gone and layout.is_gone(document) else b"") + remark
    path = layout.linked_path(document) + layout.paint(FAINT, notes)
    if message := layout.message_of and layout.message_of(document):
        return rank + _of_message(layout, message, columns - len(rank)) + b"\n" + b" " * len(rank) + path
    if not document.title:
        return rank + path
    room = columns - len(rank + notes + _GAP) - width(escape_bytes(document.label))
    if room < min(_NARROWEST_TITLE, width(document.title)):
        title = _fitted(document.title, columns - len(rank))
        return rank + path + b"\n" + b" " * len(rank) + layout.paint(BOLD, title)
    return rank + path + _GAP + layout.paint(BOLD, _fitted(document.title, room))


def _of_message(layout: Layout, message: Message, columns: int) -> bytes:
    date = local_time(message.date_ns)[:_DATE_COLUMNS].encode()
    name = message.sender.partition(" <")[0].strip('" ') or message.sender or "(no sender)"
    sender, mark = _fitted(name, _SENDER_COLUMNS), b"[deleted] " if message.is_deleted else b""
    room = columns - len(date + mark + 2 * _GAP) - width(sender.decode())
    subject = _fitted(message.subject or "(no subject)", max(room, _NARROWEST_TITLE))
    return _GAP.join([date, sender, layout.paint(MATCH_COLOR, mark) + layout.paint(BOLD, subject)])


def _fitted(text: str, columns: int) -> bytes:
    runs = window.fit(text.encode(errors="replace"), (), columns)
    return "".join([run for run, _ in runs]).encode()

"""Mail as a mail program shows it: the headers, the body, the attachments."""

import re
from collections.abc import Iterator

from hufindex.sources.formats import decoding
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.embedded import add_container_or_picture, add_document, embedded_format
from hufindex.sources.formats.limits import MAX_ATTACHMENT_DEPTH
from hufindex.sources.formats.mail import mbox
from hufindex.sources.formats.mail.fields import add_fields, decoded, fields_of, file_name
from hufindex.sources.formats.mail.parts import ENCLOSED, WRAPPED, Part, parse
from hufindex.sources.formats.mail.signed import signed_content
from hufindex.sources.formats.markup import calendar, html
from hufindex.sources.formats.result import ENCRYPTED_MAIL

_CALENDARS = ("text/calendar", "text/x-vcalendar", "application/ics", "text/vcard", "text/x-vcard")
_PAGE_RESOURCES = ("text/css", "text/javascript", "application/javascript")
_EXTENSIONS = {
    "application/pdf": ".pdf",
    "application/rtf": ".rtf",
    "text/rtf": ".rtf",
    "text/html": ".html",
    "application/msword": ".doc",
    "application/vnd.ms-excel": ".xls",
    "application/vnd.ms-powerpoint": ".ppt",
    "application/vnd.ms-outlook": ".msg",
}
_WORD = re.compile(r"\w")
_QUOTES = re.compile(r"(>*) ?")


def read(data: bytes, draft: Draft) -> None:
    """A mailbox is read whole only if it is attached to something."""
    if draft.format == "mbox":
        _add_mailbox(data, draft, 0)
    elif message := _parsed(data, draft):
        fields = fields_of(message, draft)
        draft.title = fields.get("Subject")
        add_fields(fields, draft, is_outermost=not draft.conversion.depth)
        _add_part(message, draft, 0)


def _parsed(data: bytes, draft: Draft) -> Part | None:
    try:
        return parse(data)
    except RecursionError:
        draft.problems.append("its parts are nested too deeply")
    except (ValueError, LookupError, TypeError) as error:
        draft.problems.append(f"corrupt ({error})")
    return None


def _add_mailbox(data: bytes, draft: Draft, depth: int) -> None:
    for number, message in enumerate(mbox.split([data])):
        if number:
            draft.add_line("")
        _add_message(_parsed(message, draft), draft, depth)


def _add_message(message: Part | None, draft: Draft, depth: int, *, has_headers: bool = True) -> bool:
    if depth > MAX_ATTACHMENT_DEPTH:
        draft.problems.append(f"messages attached more than {MAX_ATTACHMENT_DEPTH} deep are not read")
    elif message:
        if has_headers:
            add_fields(fields_of(message, draft), draft, is_outermost=False)
        return _add_part(message, draft, depth)
    return False


def _add_part(part: Part, draft: Draft, depth: int) -> bool:
    """Returns whether it has a body with words in it."""
    kind, name = part.about.kind, file_name(part, draft)
    if name:
        draft.add_line(f"Attachment: {name}")
    if kind == "multipart/encrypted":
        draft.problems.append(ENCRYPTED_MAIL)
        return False
    if kind in WRAPPED:
        if (content := signed_content(part.content())) is None:
            draft.problems.append(ENCRYPTED_MAIL)
            return False
        return _add_message(_parsed(content, draft), draft, depth + 1, has_headers=False)
    if kind in ENCLOSED:
        enclosed = part.children[0] if part.children else _parsed(part.content(), draft)
        return _add_message(enclosed, draft, depth + 1)
    if not part.children:
        return _add_content(part, name, draft, depth) and not name
    if kind == "multipart/alternative":
        return _add_alternative(part.children, draft, depth)
    return sum(_add_part(child, draft, depth) for child in part.children) > 0


def _add_alternative(choices: list[Part], draft: Draft, depth: int) -> bool:
    """Mail programs show the last one that they can, since the plain one may only say "view this as HTML".
    They show an invitation beside it."""
    bodies = [each for each in choices if each.children or each.about.kind in ("text/plain", "text/html")]
    has_words = any(_add_part(body, draft, depth) for body in reversed(bodies))
    for other in choices:
        is_body = any(other is body for body in bodies)
        is_another_form = other.about.kind.startswith("text/") and other.about.kind not in _CALENDARS
        if not is_body and not (has_words and is_another_form and not other.about.file_name):
            _add_part(other, draft, depth)
    return has_words


def _add_content(part: Part, name: str, draft: Draft, depth: int) -> bool:
    """Returns whether it is plain text or HTML, with words in it."""
    kind, data, charset = part.about.kind, part.content(), part.about.charset
    if not name and kind == "text/html":
        format: str | None = "html"
    else:
        format = embedded_format(name or ".", data) or embedded_format(_EXTENSIONS.get(kind, "."), data)
    if format in ("eml", "mbox") and not name:  # a body that starts by quoting headers
        format = None
    if format == "html":
        return _add_html(decoding.decode_markup(data, draft, charset)[0], draft, title=bool(name))
    if kind in _CALENDARS:
        calendar.add_calendar(data, draft, charset)
    elif format == "mbox":
        _add_mailbox(data, draft, depth + 1)
    elif format == "eml":
        _add_message(_parsed(data, draft), draft, depth + 1)
    elif format == "tnef":
        with draft.appendix():
            add_document(name or kind, data, format, draft)
    elif format:
        add_document(name or kind, data, format, draft)
    elif _add_to_appendix(name or kind, data, draft):
        return False
    elif _is_text(kind, data) and (name or kind not in _PAGE_RESOURCES):
        return _add_plain(decoded(data, charset, draft), part, draft)
    elif name and data and not kind.endswith("signature"):
        draft.unread_files.append(name)
    return False


def _add_html(markup: str, draft: Draft, *, title: bool) -> bool:
    page = Draft(draft.conversion, draft.size, draft.supervisor)
    html.add_markup(markup, page, title=title)
    text = page.finish().text.decode()
    draft.add_whole_lines(text)
    return _WORD.search(text) is not None


def _add_plain(text: str, part: Part, draft: Draft) -> bool:
    """Blanks stay at the ends of lines, so that a recipe can take the whole body from the text."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if part.about.deletes_spaces:
        text = "".join(_unwrapped(text))
    if text := text.rstrip():
        draft.add_whole_lines(text + "\n")
    return _WORD.search(text) is not None


def _unwrapped(text: str) -> Iterator[str]:
    """A line that ends with a space goes on in the next, if that is quoted as deeply (RFC 3676)."""
    open_depth = None
    for line in text.split("\n"):
        quotes = _QUOTES.match(line)
        assert quotes
        depth, words = len(quotes[1]), line[quotes.end() :]
        if open_depth not in (None, depth):
            yield "\n"
        shown = words if open_depth == depth or not depth else line
        open_depth = depth if words.endswith(" ") and words != "-- " else None
        yield shown + "\n" if open_depth is None else shown[:-1]


def _add_to_appendix(name: str, data: bytes, draft: Draft) -> bool:
    with draft.appendix():
        return add_container_or_picture(name, data, draft)


def _is_text(kind: str, data: bytes) -> bool:
    """Text files are often attached as application/octet-stream. A multipart here has lost its boundary, and
    a message is a report, such as a bounce's."""
    if kind.startswith(("text/", "multipart/", "message/")):
        return True
    if not kind.startswith("application/") or kind.endswith("signature"):
        return False
    return data.startswith((b"\xff\xfe", b"\xfe\xff")) or b"\0" not in data[:8192]

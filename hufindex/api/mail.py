"""A message's thread: all that it names, all that name it, and so on."""

import re
from collections.abc import Callable, Iterable

from hufindex.catalog.messages import Message
from hufindex.store.format.document import Document

_MESSAGE_ID = re.compile(r"<[^<>\s]+>")
_MOST_MESSAGES = 2000
_IDS_AT_ONCE = 200


def _ids(message: Message) -> set[str]:
    return set(_MESSAGE_ID.findall(f"{message.message_id} {message.references}"))


def find_thread(
    first: Message,
    mentioning: Callable[[list[str]], Iterable[Document]],
    read: Callable[[Document], Message | None],
) -> list[Message]:
    """`mentioning` gives the documents whose text has any of some strings."""
    seen = {(first.document.archive, first.document.raw_path): first}
    thread, others, known = [first], list[Message](), _ids(first)
    unsought = sorted(known)
    while unsought and len(thread) < _MOST_MESSAGES:
        sought, unsought = unsought[:_IDS_AT_ONCE], unsought[_IDS_AT_ONCE:]
        for document in mentioning(sought):
            if (key := (document.archive, document.raw_path)) not in seen and (message := read(document)):
                seen[key] = message
                others.append(message)
        # One that only quotes an id in its body stays outside, unless a later id brings it in.
        candidates, others = others, []
        for message in candidates:
            if known.isdisjoint(ids := _ids(message)):
                others.append(message)
            else:
                thread.append(message)
                unsought += sorted(ids - known)
                known |= ids
    return sorted(thread, key=lambda message: (message.date_ns, message.document.raw_path))

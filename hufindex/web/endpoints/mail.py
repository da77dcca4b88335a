"""The endpoints for a message's attachments and thread, and the facet of senders."""

import re
from collections import Counter
from collections.abc import Iterator

from hufindex import Document, Error, Filter
from hufindex.catalog.messages import is_message
from hufindex.web import shapes
from hufindex.web.calls import Call
from hufindex.web.endpoints.facets import MOST_VALUES
from hufindex.web.shapes import Json

FROM_LINE = 1  # of a message's text, if it has a sender
# Reading one message's headers costs as much as a search for those of about a dozen.
_MOST_READ_SINGLY = 200


def attachments(call: Call) -> Json:
    message = shapes.reference(call.document.label)
    return {
        "attachments": [
            {
                "name": shapes.legible(each.name),
                "ref": f"{message}/{shapes.reference(each.name)}",
                "size": each.size,
            }
            for each in call.archive.attachments(call.document)
        ]
    }


def thread(call: Call) -> Json:
    documents = [each.document for each in call.archive.thread(call.document)]
    return {"documents": [call.describe(each) | {"ref": shapes.full_reference(each)} for each in documents]}


def sender_term(address: str) -> str | None:
    """The term that holds for the messages from an address."""
    escaped = re.sub(r'["“”„*?~\\]', r"\\\g<0>", " ".join(address.split()))
    return f'from:"{escaped}"' if escaped else None


def count_senders(call: Call, documents: list[Document], globs: list[str], filter: Filter) -> list[Json]:
    """The commonest, by address. The documents are among those that `globs` and `filter` select."""
    messages = [each for each in documents if is_message(each)]
    counts, names = Counter[str](), dict[str, str]()
    for sender, count in Counter(_senders(call, messages, globs, filter)).most_common():
        name, address = shapes.name_and_address(sender)
        counts[address.lower()] += count
        names.setdefault(address.lower(), name)
    return [
        {"name": shapes.legible(names[address]), "address": address, "count": count}
        for address, count in counts.most_common(MOST_VALUES)
        if address
    ]


def _senders(call: Call, messages: list[Document], globs: list[str], filter: Filter) -> Iterator[str]:
    if len(messages) <= _MOST_READ_SINGLY:
        yield from (each.sender for each in map(call.archive.message, messages) if each)
        return
    wanted = {(each.archive, each.id) for each in messages}
    with call.archive.search("from:*", globs=globs, filter=filter, max_count=1) as search:
        for document, lines in search.excerpts():
            if call.is_abandoned():
                raise Error("the search was cancelled")
            if (document.archive, document.id) in wanted and lines and lines[0].number == FROM_LINE:
                yield lines[0].text.decode(errors="replace").partition(":")[2].strip()

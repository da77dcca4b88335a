"""A running count of an archive's live documents, kept through an update."""

from collections import Counter
from copy import deepcopy

from hufindex.catalog.choosing.file_types import extension_of
from hufindex.store.format.details import Details
from hufindex.store.format.document import Document


class Census:
    def __init__(self) -> None:
        self.documents: Counter[bytes] = Counter()  # files and links, by the name of their source
        self.stored_before: Counter[bytes] = Counter()  # likewise
        self.members = 0
        self.messages = 0  # those members that are the messages of a mailbox
        self.containers: Counter[bytes] = Counter()  # 1 for the path of each
        self.unsearched: Counter[str] = Counter()  # by extension

    def count(self, path: bytes, details: Details, change: int) -> None:
        """A file or link comes (1) or goes (-1)."""
        if details and details.member:
            self.members += change
            if details.format == "eml" and (details.serial is not None or len(details.member) > 1):
                self.messages += change
        else:
            self.documents[path.partition(b"/")[0]] += change
        if details and details.is_container:
            self.containers[path] += change
        if details and details.unsearched_reason:
            extension = extension_of(path)
            self.unsearched[f".{extension}" if extension else "other"] += change

    def find(self, document: Document) -> None:
        """Each document that was live before the update is found once."""
        if document.kind != "folder":
            path, details = document.raw_path, document.details
            self.count(path, details, 1)
            self.stored_before[path.partition(b"/")[0]] += not (details and details.member)

    def find_plain(self, source_name: bytes, count: int) -> None:
        """As `find`, for so many plain text files."""
        self.documents[source_name] += count
        self.stored_before[source_name] += count

    def without(self, documents: list[Document]) -> "Census":
        """Where the next update starts, if it is to find only these."""
        rest = deepcopy(self)
        for document in documents:
            rest.drop(document)
        rest.stored_before = rest.documents.copy()
        return rest

    def drop(self, document: Document) -> None:
        if document.kind != "folder":
            self.count(document.raw_path, document.details, -1)

"""A Maildir renames a message when it is read or flagged. It has not gone, and must be found only once."""

from hufindex.builder.editing import Editing
from hufindex.catalog.messages import is_message
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import LIVE

_FOLDERS = (b"/cur", b"/new")


def _maildir_of(document: Document) -> bytes | None:
    folder = document.raw_path.rpartition(b"/")[0]
    return folder.rpartition(b"/")[0] if folder.endswith(_FOLDERS) and is_message(document) else None


def split_renamed(editing: Editing, gone: list[Document]) -> tuple[list[Document], list[Document]]:
    """Those messages whose Maildir now has them under another name, and the other documents."""
    maildirs = {maildir for document in gone if (maildir := _maildir_of(document))}
    if not maildirs:
        return [], gone
    gone_paths = {document.raw_path for document in gone}
    with editing.snapshot() as now:
        present = {
            (maildir, document.size, document.digest)
            for maildir in maildirs
            for folder in _FOLDERS
            for batch, document in now.between(maildir + folder + b"/", maildir + folder + b"0")
            if batch.state(document.id - batch.first_id) == LIVE and document.raw_path not in gone_paths
        }
    renamed: list[Document] = []
    others: list[Document] = []
    for each in gone:
        (renamed if (_maildir_of(each), each.size, each.digest) in present else others).append(each)
    return renamed, others

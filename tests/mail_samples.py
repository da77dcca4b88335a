"""Small mailboxes, and what an archive gives of them."""

from reference import reader

SEPARATOR = b"From a@example.org Tue Mar  5 10:00:00 2019\n"


def message(number, body=None, headers=b""):
    date = b"Date: %d Jan 2020 10:00:00 +0000\n" % (number % 28 + 1)
    body = b"word%d of the message\n" % number if body is None else body
    return SEPARATOR + date + b"Subject: n%d\n" % number + headers + b"\n" + body + b"\n"


def mailbox(*numbers):
    return b"".join(map(message, numbers))


def read(archive, path, *span, **options):
    return b"".join(archive.read(path, *span, **options))


def subjects(archive, query="word*", **options):
    found = list(archive.search(query, **options).documents())
    return sorted(archive.message(document).subject for document in found)


def plainly_read(path):
    return [document for batch in reader.Archive(path).batches for document in batch.documents]

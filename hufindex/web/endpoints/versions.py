"""The endpoints for a document's versions, and for what each one changed."""

from hufindex.catalog.messages import InsideMessageError
from hufindex.web.calls import Call
from hufindex.web.shapes import Json

MOST_CHANGED_LINES = 5000
MOST_CHANGED_CHARACTERS = 1_000_000


def versions(call: Call) -> Json:
    try:
        found = call.archive.history(call.parameters.path())
    except InsideMessageError:  # an attachment has no row, and so no versions of its own
        found = [call.document]
    stored = call.archive.times_stored(found)
    return {
        "versions": [
            {
                "back": back,
                "modified": version.mtime_ns // 10**9,
                "stored": stored_ns and stored_ns // 10**9,
                "size": version.size,
            }
            for back, (version, stored_ns) in enumerate(zip(found, stored, strict=True))
        ]
    }


def changes(call: Call) -> Json:
    hunks = call.archive.diff(call.document)
    shown, lines, characters = [], MOST_CHANGED_LINES, MOST_CHANGED_CHARACTERS
    for hunk in hunks or ():
        kept = []
        for line in hunk.lines[:lines]:
            if (characters := characters - len(line)) < 0:
                break
            kept.append(line)
        if kept:
            shown.append({"old_line": hunk.old.start, "new_line": hunk.new.start, "lines": kept})
        lines -= len(kept)
    signs = [line[0] for hunk in hunks or () for line in hunk.lines]
    return {
        "hunks": None if hunks is None else shown,
        "added": signs.count("+"),
        "removed": signs.count("-"),
        "omitted": len(signs) - (MOST_CHANGED_LINES - lines),
    }

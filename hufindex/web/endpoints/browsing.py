"""The endpoints for the archive, its folders, and the text of its documents."""

from dataclasses import asdict
from importlib.util import find_spec

import Stemmer

from hufindex import Error
from hufindex.web import shapes
from hufindex.web.calls import Call
from hufindex.web.shapes import Json

MOST_COMPLETIONS = 50
MOST_ENTRIES = 1000
MOST_MATCHES = 1000
_MEANING_MODULES = ("onnxruntime", "tokenizers")  # looked for, and not imported


def archive(call: Call) -> Json:
    return {
        "name": shapes.legible(call.archive_name),
        "incomplete": call.archive.incomplete,
        "has_meaning": all(map(find_spec, _MEANING_MODULES)),
    }


def languages(_: Call) -> Json:
    return {"languages": sorted(Stemmer.algorithms())}


def complete(call: Call) -> Json:
    limit = call.parameters.number("limit", 1, MOST_COMPLETIONS) or 8
    return {"words": call.archive.complete(call.parameters.text("prefix"), limit)}


def folder(call: Call) -> Json:
    parameters = call.parameters
    path = parameters.raw("path").decode(errors="surrogateescape").strip("/")
    limit = parameters.number("limit", 1, MOST_ENTRIES) or 500
    listing = call.archive.folder(path, after=parameters.raw("after"), limit=limit)
    path += "/" if path else ""
    return {
        **shapes.of_folder(path),
        "glob": shapes.literal_glob(path),
        "folders": [shapes.of_folder(each) for each in listing.folders],
        "documents": [call.describe(each) for each in listing.documents],
        "next": listing.after and shapes.reference(listing.after),
        "warning": shapes.of_error(listing.error),
    }


def document(call: Call) -> Json:
    return call.describe(call.document)


def passage(call: Call) -> Json:
    parameters = call.parameters
    found = call.archive.passage(
        call.document,
        parameters.number("number"),
        offset=parameters.number("offset"),
        line=parameters.number("line", 1),
        page=parameters.number("page", 1),
        question=parameters.text("q"),
        regex=parameters.flag("regex"),
        **call.matching,
    )
    return {
        "number": found.number,
        "count": found.count,
        "version": shapes.version_of(found.document),
        "rows": [shapes.of_row(found.document, row) for row in found.rows],
    }


def matches(call: Call) -> Json:
    parameters = call.parameters
    places = call.archive.places(
        call.document,
        parameters.text("q"),
        parameters.number("offset") or 0,
        backwards=parameters.flag("backwards"),
        limit=parameters.number("limit", 1, MOST_MATCHES) or 100,
        regex=parameters.flag("regex"),
        **call.matching,
    )
    return {"matches": [place._asdict() for place in places.found], "next": places.resume}


def stats(call: Call) -> Json:
    errors: list[Error] = []
    measured = call.archive.stats(on_error=errors.append)
    warning = shapes.of_error(errors[0] if errors else None)
    return {**asdict(measured), "warning": warning}

"""ripgrep's JSON Lines: `begin`, `match`, `context`, `end` and `summary`."""

from __future__ import annotations

from base64 import b64encode
from collections import Counter
from json.encoder import encode_basestring
from time import gmtime, monotonic_ns, strftime
from typing import TYPE_CHECKING

from hufindex.cli.output.json_text import encode_safely, to_json
from hufindex.cli.printers.printer import Printer

if TYPE_CHECKING:
    from hufindex import Document, Line, Ranked, Ranking, SearchStats
    from hufindex.cli.output.streams import Output
    from hufindex.cli.printers.printer import Layout

_COUNTS = ("searches", "searches_with_match", "bytes_searched", "bytes_printed", "matched_lines", "matches")


class JsonPrinter(Printer):
    _document: Document
    _path: dict[str, str]

    def __init__(self, layout: Layout, output: Output) -> None:
        self._layout = layout
        self._output = output
        self._started = self._document_started = monotonic_ns()
        self._counts: Counter[str] = Counter()  # Of the open document; empty when there is none.
        self._totals: Counter[str] = Counter()

    def begin(self, document: Document, ranked: Ranked | None = None) -> None:
        self._end_document()
        self._document = document
        self._path = _text_or_bytes(self._layout.path_prefix + document.label)
        self._counts.update(searches=1, searches_with_match=1, bytes_searched=document.text_size)
        ranking = {} if ranked is None else {"rank": self._totals["searches"] + 1, "score": ranked.score}
        described = {} if self._layout.is_verbatim else self._describe(document)
        self._print("begin", {"path": self._path, **ranking, **described})

    def _describe(self, document: Document) -> dict[str, object]:
        layout = self._layout
        message = layout.message_of and layout.message_of(document)
        title = (message.subject or None) if message else document.title
        described: dict[str, object] = {"title": title, "source": document.source}
        if layout.is_gone and layout.is_gone(document):
            described["gone"] = True
        if message:
            date = strftime("%Y-%m-%dT%H:%M:%SZ", gmtime(message.date_ns // 10**9))
            described["mail"] = {
                "date": date,
                "from": message.sender,
                "to": message.to,
                "deleted": message.is_deleted,
            }
        return described

    def print_lines(self, lines: list[Line]) -> None:
        # Spelled out by hand, because encoding a dictionary for each line takes several times as long.
        path = to_json(self._path).decode()
        messages = []
        for number, text, spans, is_match, offset, ending in lines:
            text += ending
            shown_number = number if self._layout.numbers else "null"
            page = f',"page":{self._document.page_of(number)}' if self._document.pages else ""
            submatches = ",".join(
                [f'{{"match":{{"text":{_string(text[a:b])}}},"start":{a},"end":{b}}}' for a, b in spans]
            )
            messages.append(
                f'{{"type":"{"match" if is_match else "context"}","data":{{"path":{path},'
                f'"lines":{{"text":{_string(text)}}},"line_number":{shown_number},'
                f'"absolute_offset":{offset},"submatches":[{submatches}]{page}}}}}\n'
            )
        matched = [len(line.spans) for line in lines if line.is_match]
        self._counts.update(matched_lines=len(matched), matches=sum(matched))
        self._write(encode_safely("".join(messages)))

    def finish(self, stats: SearchStats, ranking: Ranking | None = None) -> None:
        self._end_document()
        data = {"elapsed_total": _elapsed(self._started), "stats": _stats(self._totals, self._started)}
        totals = ranking and {
            "matching_documents": ranking.total,
            "with_all_terms": ranking.total_with_all_terms,
        }
        self._print("summary", data | (totals or {}))

    def _end_document(self) -> None:
        if not self._counts:
            return
        self._totals.update(self._counts)
        stats = _stats(self._counts, self._document_started)
        self._print("end", {"path": self._path, "binary_offset": None, "stats": stats})
        self._counts.clear()
        self._document_started = monotonic_ns()

    def _print(self, kind: str, data: object) -> None:
        self._write(to_json({"type": kind, "data": data}) + b"\n")

    def _write(self, messages: bytes) -> None:
        self._counts["bytes_printed"] += len(messages)
        self._output.write(messages)


def _string(text: bytes) -> str:
    return encode_basestring(text.decode())


def _text_or_bytes(data: bytes) -> dict[str, str]:
    try:
        return {"text": data.decode()}
    except UnicodeDecodeError:
        return {"bytes": b64encode(data).decode()}


def _stats(counts: Counter[str], started: int) -> dict[str, object]:
    return {"elapsed": _elapsed(started), **{name: counts[name] for name in _COUNTS}}


def _elapsed(started: int) -> dict[str, object]:
    elapsed = monotonic_ns() - started
    seconds, nanoseconds = divmod(elapsed, 10**9)
    return {"secs": seconds, "nanos": nanoseconds, "human": f"{elapsed / 1e9:.6f}s"}

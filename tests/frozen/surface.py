"""Lists what programs can rely on: names, arguments, flags, routes and JSON keys.

Run under a release, it prints what later versions are held to. Each surface-VERSION.txt has the lines that
were new in that release, less those of attributes that its manual did not name.
"""

import dataclasses
import inspect
import json
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import hufindex
import hufindex.huffman

SAMPLE = Path(__file__).parents[2] / "corpora/sample"
KITES = "sample/en/kites.txt"
POST = Path(__file__).with_name("format-3.huf")  # for mail, logs and versions, which the sample lacks
MESSAGE = "post/Inbox/20240304-0900-4mn4c"
COMMANDS = [
    "index sample", "search sample.huf kite -C1", "search sample.huf --rank kite", "ls sample.huf",
    "stats sample.huf", "verify sample.huf", "words sample.huf", "explain sample.huf kite",
    "extract sample.huf -C out", f"codes {KITES} --steps", "remove sample.huf sample/pt",
    "undelete sample.huf", "compact sample.huf", "update sample.huf", "update sample.huf --dry-run",
    f"history sample.huf {KITES}", "grep kite sample.huf -C1",
    "copy sample.huf copy.huf", "repair copy.huf -o mended.huf",
    "history post.huf", "history post.huf post/rota.txt --patch", "search post.huf from:ringer",
    "records post.huf level:error --rank", "records post.huf --count-by level",
]  # fmt: skip
REQUESTS = [
    "search?q=kite", "search?q=kyte", "complete?prefix=ki", "folder?path=sample/en", "stats", "archive",
    f"document?path={KITES}", f"passage?path={KITES}&q=kite", f"matches?path={KITES}&q=kite",
    "find?q=kite", "facets?q=kite", "hints?q=kit", "languages",
]  # fmt: skip
POST_REQUESTS = [
    f"document?path={MESSAGE}", f"attachments?path={MESSAGE}", f"thread?path={MESSAGE}", "facets?q=tides",
    "versions?path=post/rota.txt", "changes?path=post/rota.txt", "record?path=post/sluice.log&line=8",
    "page_marks?path=post/guide.pdf&page=1&q=heron", "records?q=level:error&field=pump",
    "record_times?q=level:error", "record_fields?q=level:error", "record_values?q=level:error&field=pump",
]  # fmt: skip
PAGES = ["", "read", "history", "records", "browse", "stats", f"api/download?path={KITES}"]
POST_PAGES = ["api/records_csv?q=level:error", "api/page_image?path=post/guide.pdf&page=1"]


def _arguments(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        where = "by name" if each.kind is each.KEYWORD_ONLY else f"at {place}"
        default = "required" if each.default is each.empty else f"= {each.default!r}"
        yield f"{name}({each.name} {where}, {default})"


def _attributes(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    yield from (f"{name}.{field} at {place}" for place, field in enumerate(fields))
    yield from (f"{name} is {base.__name__}" for base in kind.__mro__[1:] if hasattr(hufindex, base.__name__))
    for attribute, member in inspect.getmembers(kind):
        if not attribute.startswith("_") and attribute not in fields:
            yield f"{name}.{attribute}"
            if inspect.isfunction(member) or inspect.ismethod(member):
                yield from _arguments(f"{name}.{attribute}", member)


def library():
    for module in (hufindex, hufindex.huffman):
        for name in module.__all__:
            member, full = getattr(module, name), f"{module.__name__}.{name}"
            yield full
            if inspect.isfunction(member) or name in ("Archive", "Filter"):
                yield from _arguments(full, member)
            if inspect.isclass(member) and name != "Line":
                yield from _attributes(full, member)


def results():
    """What only an object shows: the attributes that are set when it is made, and the columns of SQL."""
    with hufindex.Archive("sample.huf") as archive:
        ranking, rows = archive.rank("kite"), archive.sql("SELECT 1")
        for each in ranking, rows, archive.presence():
            yield from (f"hufindex.{type(each).__name__}.{name}" for name in vars(each) if name[0] != "_")
        yield from (f"hufindex.Line.{name} at {at}" for at, name in enumerate(hufindex.Line.__match_args__))
        for table in "files", "words", "segments", "dictionary":
            yield from (f"sql {table}.{name}" for name in archive.sql(f"SELECT * FROM {table}").columns)
        for call in "text(path)", "matches(path, 'kite')":
            yield from (f"sql {call}" for _ in archive.sql(f"SELECT {call} FROM files LIMIT 1"))


def _keys(prefix, value):
    if isinstance(value, list):
        for item in value:
            yield from _keys(prefix, item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{prefix}.{key}"
            yield from _keys(f"{prefix}.{key}", item)


def _output(*words):
    command = [sys.executable, "-P", "-m", "hufindex", *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def commands():
    for name in dict.fromkeys(["get", "cat", "serve", "sql", *(command.split()[0] for command in COMMANDS)]):
        names = re.findall(r"^ +(-.+?)(?:  |$)", _output(name, "--help"), re.MULTILINE)
        yield from (f"{name} {flag}" for flag in re.findall(r"(?<!\w)--?\w[-\w]*", " ".join(names)))
    for command in COMMANDS:
        output = _output(*command.split(), "--json")
        values = (
            [json.loads(output)] if output.startswith(("{\n", "[")) else map(json.loads, output.splitlines())
        )
        yield from _keys(f"{command.split()[0]} --json ", list(values))


def routes(archive, pages, requests):
    command = [sys.executable, "-P", "-m", "hufindex", "serve", archive, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
            fetch = build_opener(ProxyHandler({})).open
            for page in pages:
                with fetch(address + page) as response:
                    yield f"/{page.partition('?')[0]} {response.headers.get_content_type()}"
            for request in requests:
                with fetch(f"{address}api/{request}") as response:
                    yield from _keys(f"/api/{request.partition('?')[0]} ", json.load(response))
        finally:
            server.terminate()


def surface():
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        shutil.copytree(SAMPLE, "sample")
        shutil.copy(POST, "post.huf")
        return {
            *library(),
            *commands(),  # these make sample.huf, which the rest read
            *results(),
            *routes("sample.huf", PAGES, REQUESTS),
            *routes("post.huf", POST_PAGES, POST_REQUESTS),
        }


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")

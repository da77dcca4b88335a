"""`records` beside CLP, DuckDB and jq on a log of JSON, and beside `search --rank` on a dataset.

No clock runs before the answers have been found equal.
"""

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks import tools
from benchmarks.installing import HUFINDEX, PYTHON, WORK
from benchmarks.results import Results, Target, size
from benchmarks.timing import Command, medians, output, peak_memory, seconds, shell

_SCRATCH = WORK / "records"
_LOG = "postgres.json"
_RUNS = {"hufindex": 9, "CLP": 5, "DuckDB": 3, "jq": 1}
_RANKED = ("heron egret", "how to read a file in python")
_RANKED_RUNS = 11
_DUCKDB = """
import duckdb, sys
log = f"read_ndjson('log.zst', columns={sys.argv[2]})"
rows = duckdb.sql(sys.argv[1].replace("LOG", log)).fetchall()
print("".join("\\t".join(map(str, row)) + "\\n" for row in rows), end="")
"""
_COLUMNS = str(
    dict.fromkeys(["timestamp", "error_severity", "message", "ps", "session_id"], "VARCHAR")
    | {"pid": "INT", "line_num": "INT"}
)
_BYTES_READ = """
import hufindex, sys
records = hufindex.Archive("log.huf").records(filter=hufindex.Filter(since=sys.argv[1], until=sys.argv[2]))
print(records.count(), records.stats.bytes_read)
"""


@dataclass(frozen=True)
class _Question:
    """One question in each tool's language."""

    ours: tuple[str, ...]
    clp: str
    sql: str
    jq: str


def _duckdb(statement: str) -> Command:
    return Command([PYTHON, "-c", _DUCKDB, statement, _COLUMNS], _SCRATCH)


def _ours(*arguments: str) -> Command:
    return Command([HUFINDEX, "records", "log.huf", *arguments], _SCRATCH)


def _clp_program() -> str:
    """The binary itself, since the script that pip installs would add Python's start to CLP's time."""
    return str(next(path for path in PYTHON.parent.parent.glob("lib/**/clp-s") if path.is_file()))


def _questions(entries: list[bytes]) -> dict[str, _Question]:
    """The number and the process are taken from the log, which is a little different each time it is made."""
    entry = next(json.loads(line) for line in entries[len(entries) // 2 :] if b"WHERE aid = " in line)
    number, pid = entry["message"].rstrip(";").split()[-1], entry["pid"]
    return {
        "field": _Question(
            ("error_severity:ERROR",),
            "error_severity:ERROR",
            "error_severity = 'ERROR'",
            '.error_severity == "ERROR"',
        ),
        "number": _Question(
            (f"message:{number}",),
            f'message:"*{number}*"',
            rf"regexp_matches(message, '(^|[^0-9A-Za-z]){number}($|[^0-9A-Za-z])')",
            f'.message | contains("{number}")',
        ),
        "two fields": _Question(
            ("ps:COMMIT", f"pid:{pid}"),
            f"ps:COMMIT AND pid:{pid}",
            f"ps = 'COMMIT' AND pid = {pid}",
            f'.ps == "COMMIT" and .pid == {pid}',
        ),
    }


def _require_same(what: str, ours: bytes, theirs: bytes) -> None:
    if not ours or sorted(ours.splitlines()) != sorted(theirs.splitlines()):
        sys.exit(f"hufindex and DuckDB differ on {what}, or find nothing")


def _range(entries: list[bytes]) -> dict[str, float]:
    middle = len(entries) // 2
    since, until = (json.loads(entries[at])["timestamp"] for at in (middle, middle + len(entries) // 100))
    # A bound that is given to the millisecond is that instant, so both ends are included.
    count, read = output(
        Command(
            [PYTHON, "-c", _BYTES_READ, *(each.replace(" UTC", "Z") for each in (since, until))], _SCRATCH
        )
    ).split()
    _require_same(
        "a range",
        count,
        output(_duckdb(f"SELECT count(*) FROM LOG WHERE timestamp BETWEEN '{since}' AND '{until}'")),
    )
    return {"range read": int(read), "archive": (_SCRATCH / "log.huf").stat().st_size}


def _measure_log(folder: Path) -> dict[str, float]:
    log, clp = folder / _LOG, _clp_program()
    seconds(Command([HUFINDEX, "index", log, "-o", "log.huf", "--json"], _SCRATCH))
    seconds(Command([clp, "c", "log.clp", log], _SCRATCH))
    seconds(Command(["zstd", "-q", log, "-o", "log.zst"], _SCRATCH))
    entries = log.read_bytes().splitlines()
    questions, figures = _questions(entries), _range(entries)
    del entries
    races = {}
    for name, question in questions.items():
        duckdb = _duckdb(f"SELECT session_id, line_num FROM LOG WHERE {question.sql}")
        _require_same(name, output(_ours(*question.ours, "--fields", "session_id,line_num")), output(duckdb))
        races[name] = {
            "hufindex": _ours(*question.ours),
            "CLP": Command([clp, "s", "log.clp", question.clp], _SCRATCH),
            "DuckDB": duckdb,
            "jq": Command(shell('zstd -dc log.zst | jq -c "select($1)"', question.jq), _SCRATCH),
        }
    counting = races["count"] = {
        "hufindex": Command(shell('"$1" records log.huf --count-by ps 2>/dev/null', HUFINDEX), _SCRATCH),
        "DuckDB": _duckdb("SELECT ps, count(*) FROM LOG WHERE ps IS NOT NULL GROUP BY ps"),
    }
    _require_same("--count-by", output(counting["hufindex"]), output(counting["DuckDB"]))
    for name, commands in races.items():
        figures |= {f"{name} {tool}": time for tool, time in medians(commands, _RUNS).items()}
    return figures | {"count memory": peak_memory(counting["hufindex"])}


def _measure_dataset(folder: Path) -> dict[str, float]:
    for file in folder.glob("*.jsonl"):
        (texts := _SCRATCH / "texts" / file.stem).mkdir(parents=True)
        for record in map(json.loads, file.read_bytes().splitlines()):
            (texts / f"{record['id']}.txt").write_bytes(record["text"].encode(errors="replace"))
    seconds(Command([HUFINDEX, "index", "texts", "--json"], _SCRATCH))
    figures: dict[str, float] = {}
    for question in _RANKED:
        commands = {
            "records": tools.hufindex("records", folder, "--rank", *question.split()),
            "search": Command([HUFINDEX, "search", "texts.huf", "--rank", *question.split()], _SCRATCH),
        }
        times = medians(commands, dict.fromkeys(commands, _RANKED_RUNS))
        figures |= {f"{question} {tool}": time for tool, time in times.items()}
    return figures


def measure(folder: Path) -> dict[str, float]:
    tools.remove(_SCRATCH)
    _SCRATCH.mkdir(parents=True)
    try:
        return _measure_log(folder) if folder.name == "events" else _measure_dataset(folder)
    finally:
        tools.remove(_SCRATCH)


def targets(results: Results) -> Iterator[Target]:
    def figure(name: str, folder: str = "events") -> float:
        return results.get("records", folder, name)

    for name, what, limit in (
        ("field", "`error_severity:ERROR`", 0.5),
        ("number", "a number in `message`", 0.5),
        ("two fields", "`ps:COMMIT pid:N`", 1),
    ):
        ours = figure(f"{name} hufindex")
        yield Target(what, "CLP", ours, figure(f"{name} CLP"), limit)
        yield Target(what, "DuckDB", ours, figure(f"{name} DuckDB"))
        yield Target(what, "zstd and jq", ours, figure(f"{name} jq"))
    yield Target("`--count-by ps`", "DuckDB", figure("count hufindex"), figure("count DuckDB"), 1)
    yield Target("memory of that", "budget", figure("count memory"), 300e6, 1, size)
    yield Target(
        "read for a hundredth of the log", "the archive", figure("range read"), figure("archive"), 0.05, size
    )
    for question in _RANKED:
        ours, theirs = (figure(f"{question} {tool}", "dataset") for tool in ("records", "search"))
        yield Target(f"`records --rank {question}`", "`search --rank` on files", ours, theirs, 2)

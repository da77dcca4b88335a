"""Some kinds of file that have records: how to make one up, and how to read one in plain Python."""

import csv
import io
import json
import re
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from reference import evaluator

from hufindex.query.tree import And, Bounds, Field, Not, Or

START = datetime(2023, 10, 28, 22)  # clocks in Berlin go back four hours later
WORDS = ["kiln", "mill", "weir", "Heron", "café", "error", "user", "4711", "1234567890123"]
LEVELS = {"INFO": "info", "WARN": "warning", "ERROR": "error"}


class Plain(NamedTuple):
    line: int
    stored: str
    text: str  # in which words are sought
    time: datetime | None
    fields: dict[str, list[str]]


def _words(random, most=4):
    return " ".join(random.choices(WORDS, weights=range(len(WORDS), 0, -1), k=random.randint(1, most)))


def _entries(random, count):
    """Times mostly go forward, and now and then far back."""
    for number in range(count):
        minutes = 20 * number - random.choice([0, 0, 0, 0, 7, 300])
        yield (
            START + timedelta(minutes=minutes),
            random.choice(list(LEVELS)),
            random.choice(WORDS),
            random.randrange(600),
        )


def write_log(random, count):
    text = ""
    for time, level, user, size in _entries(random, count):
        text += f"{time},250 {level} user={user} size={size} {_words(random)}\n"
        text += "".join(f"\tat {_words(random)}\n" for _ in range(random.choice([0, 0, 1, 25])))
    return text


def write_syslog(random, count):
    entries = _entries(random, count)
    return "".join(
        f"{time:%b %d %H:%M:%S} gate cron[{size}]: {level} user={user}\n"
        for time, level, user, size in entries
    )


def write_json(random, count):
    lines = []
    for time, level, user, size in _entries(random, count):
        note = _words(random, random.choice([3, 3, 90]))
        record = {
            "ts": f"{time.isoformat()}Z",
            "level": level,
            "user": user,
            "size": size,
            "req": {"note": [note, "x"]},
        }
        lines += [json.dumps(record), *random.choice([[], [], [], [], [""], ["broken kiln"]])]
    return "".join(f"{line}\n" for line in lines)


def write_table(random, count):
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(["Note", "Level", "Time", "User", "Size"])
    for time, level, user, size in _entries(random, count):
        lines = [
            _words(random) + random.choice(["", "", ",", '"', ',"'])
            for _ in range(random.choice([1, 1, 1, 2, 20]))
        ]
        writer.writerow(["\n".join(lines), level, time, user, size])
    return out.getvalue()


def write_cri(random, count):
    text = ""
    for time, level, user, size in _entries(random, count):
        rest = f"{level} user={user} size={size} {_words(random)}"
        while random.random() < 0.4 and len(rest) > 2:
            cut = random.randrange(1, len(rest))
            text, rest = text + f"{time.isoformat()}Z stdout P {rest[:cut]}\n", rest[cut:]
        text += f"{time.isoformat()}Z stdout F {rest}\n"
    return text


def _entry_fields(text):
    fields = {name: [value] for name, value in re.findall(r"(\w+)=(\S+)", text)}
    return fields | {"level": [LEVELS[re.search("|".join(LEVELS), text)[0]]]}


def _numbered(text, pattern):
    return [(text.count("\n", 0, found.start()) + 1, found[0]) for found in re.finditer(pattern, text)]


def read_log(text):
    for line, entry in _numbered(text, r"(?m)^2023.*\n(?:\t.*\n)*"):
        yield Plain(line, entry, entry, datetime.fromisoformat(entry[:23]).astimezone(), _entry_fields(entry))


def read_syslog(text):
    for line, entry in _numbered(text, r".*\n"):
        time = datetime.strptime(f"2023 {entry[:15]}", "%Y %b %d %H:%M:%S").astimezone()
        yield Plain(line, entry, entry, time, _entry_fields(entry) | {"pid": re.findall(r"\[(\d+)", entry)})


def read_json(text):
    for line, entry in _numbered(text, r".+\n"):
        if not entry.startswith("{"):
            yield Plain(line, entry, entry, None, {})
            continue
        found = json.loads(entry)
        fields = {"level": [LEVELS[found["level"]]], "user": [found["user"]], "size": [str(found["size"])]}
        yield Plain(
            line,
            entry,
            entry,
            datetime.fromisoformat(found["ts"]),
            fields | {"req.note": found["req"]["note"]},
        )


def read_table(text):
    lines = text.splitlines(keepends=True)
    reader, done = csv.reader(lines[1:]), 1
    for note, level, time, user, size in reader:
        entry = "".join(lines[done : reader.line_num + 1])
        fields = {"note": [note], "level": [LEVELS[level]], "user": [user], "size": [size]}
        yield Plain(done + 1, entry, entry, datetime.fromisoformat(time).astimezone(), fields)
        done = reader.line_num + 1


def read_cri(text):
    for line, entry in _numbered(text, r"(?:\S+ stdout P .*\n)*\S+ stdout F .*\n"):
        joined = re.sub(r"\n\S+ stdout . ", "", entry)
        yield Plain(
            line, entry, joined, datetime.fromisoformat(entry[:20]).astimezone(UTC), _entry_fields(joined)
        )


KINDS = {
    "app.log": (write_log, read_log),
    "pod.log": (write_cri, read_cri),
    "rows.csv": (write_table, read_table),
    "rows.jsonl": (write_json, read_json),
    "syslog": (write_syslog, read_syslog),
}


@lru_cache(maxsize=1000)
def _document(text):
    return evaluator.Document(text, False, None)


def occurrences(term, text):
    return len(_document(text).occurrences(term))


def holds(node, record):
    if isinstance(node, And | Or):
        return (all if isinstance(node, And) else any)(holds(part, record) for part in node.parts)
    if isinstance(node, Not):
        return not holds(node.part, record)
    if not isinstance(node, Field):
        return _document(record.text).spans(node) is not None
    values = record.fields.get(node.name, [])
    if isinstance(node.value, Bounds):
        in_field = any(value.isdigit() and int(value) in node.value for value in values)
    else:
        in_field = any(node.value is None or occurrences(node.value, value) for value in values)
    return in_field or holds(node.typed, record)

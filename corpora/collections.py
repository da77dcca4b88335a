"""The corpora that are a few large files: a database's log, datasets as JSON lines, and a mailbox."""

import json
import mailbox
import shutil
import subprocess
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone
from email.message import EmailMessage
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

_LOGGING = """
listen_addresses = ''
fsync = off
logging_collector = on
log_destination = 'stderr,jsonlog'
log_filename = 'postgres.log'
log_rotation_age = 0
log_rotation_size = 0
log_connections = on
log_min_duration_statement = 0
"""
_ROUNDS = 20
_FIRST_DAY, _DECADE = datetime(2015, 1, 1, tzinfo=UTC), timedelta(days=3650)
_TRANSFER_ENCODINGS = {"8bit": 3, "quoted-printable": 1, "base64": 1}  # with their weights


def write_postgres_log(folder: Path) -> None:
    """Every statement of a run of pgbench, and a few that fail. Needs root and Debian's postgresql."""
    programs = sorted(Path("/usr/lib/postgresql").glob("*/bin"))[-1]
    with TemporaryDirectory() as scratch:
        shutil.chown(scratch, "postgres")
        data, environment = Path(scratch, "data"), {"PGHOST": scratch, "PGDATA": f"{scratch}/data"}

        def as_postgres(program: str, *arguments: str) -> None:
            subprocess.run(
                [programs / program, *arguments], user="postgres", cwd=scratch, env=environment,
                capture_output=True, check=program != "psql",
            )  # fmt: skip

        as_postgres("initdb", "--no-sync")
        with (data / "postgresql.conf").open("a") as settings:
            settings.write(f"{_LOGGING}unix_socket_directories = '{scratch}'\n")
        as_postgres("pg_ctl", "start", "--log", "startup.log")
        try:
            as_postgres("pgbench", "--initialize", "--scale=4")
            for _ in range(_ROUNDS):
                as_postgres("pgbench", "--no-vacuum", "--client=4", "--transactions=1200")
                as_postgres("psql", "--command", "SELECT 1 / 0\nFROM pgbench_tellers")
                as_postgres("psql", "--command", "INSERT INTO pgbench_branches VALUES (1, 0)")
        finally:
            as_postgres("pg_ctl", "stop")
        shutil.copytree(data / "log", folder)


class _DatedText(NamedTuple):
    number: int
    date: datetime
    name: str
    text: str


def _over_a_decade(corpus: Path) -> Iterator[_DatedText]:
    files = sorted(filter(Path.is_file, corpus.rglob("*")))
    for number, file in enumerate(Random(0).sample(files, len(files))):
        date = _FIRST_DAY + _DECADE * number // len(files)
        name = file.relative_to(corpus.parent).as_posix()
        yield _DatedText(number, date, name, file.read_text("utf-8", "replace"))


def write_json_lines(corpus: Path, file: Path, *, escapes: bool) -> None:
    with file.open("w", encoding="utf-8") as lines:
        for each in _over_a_decade(corpus):
            record = {
                "id": each.number,
                "url": f"https://example.org/{each.name}",
                "date": each.date.date().isoformat(),
                "meta": {"source": corpus.name, "words": len(each.text.split())},
                "text": each.text,
            }
            lines.write(json.dumps(record, ensure_ascii=escapes) + "\n")


def _as_message(each: _DatedText, random: Random) -> EmailMessage:
    """A few senders write most of the mail, and one text in ten is an attachment."""
    message = EmailMessage()
    headers = {
        "From": f"sender{int(random.paretovariate(0.4)) % 500}@example.org",
        "To": "list@example.org",
        "Date": each.date.astimezone(timezone(timedelta(hours=random.randrange(-8, 10)))),
        "Subject": " ".join(each.name.split("/")),
        "Message-ID": f"<{each.number}@example.org>",
    }
    for name, value in headers.items():
        message[name] = value
    if each.number % 10 == 0:
        message.set_content("See the attachment.\n")
        message.add_attachment(each.text, filename=f"{Path(each.name).name}.txt", cte="base64")
    else:
        (encoding,) = random.choices(list(_TRANSFER_ENCODINGS), list(_TRANSFER_ENCODINGS.values()))
        message.set_content(each.text, cte=encoding)
    return message


def write_mailbox(corpus: Path, file: Path) -> None:
    box, random = mailbox.mbox(file), Random(0)
    for each in _over_a_decade(corpus):
        box.add(_as_message(each, random))
    box.close()

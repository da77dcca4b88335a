"""How well `--rank` orders a test collection, beside SQLite FTS5 and tantivy.

    python benchmarks/relevance.py FOLDER

FOLDER holds a collection in SMART format, such as Cranfield, CISI or Medline: documents (a name with
"all" in it), questions ("qry" or "query") and judgements ("rel"). Every engine gets the same title and
abstract, and the same words of each question, joined by OR.
"""

import argparse
import re
import sqlite3
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from importlib.metadata import version
from importlib.util import find_spec
from math import log2
from pathlib import Path
from statistics import mean

import hufindex

DEPTH = 10

Engine = Callable[[list[str]], list[int]]  # a question's words -> the best documents' numbers


def read_records(path: Path) -> dict[int, str]:
    """Each record's title (.T) and text (.W), by its number (.I)."""
    records: dict[int, str] = {}
    number, field = 0, ""
    for line in path.read_text("latin-1").splitlines():
        if marker := re.fullmatch(r"\.I\s+(\d+)\s*|\.([A-Z])\s*", line):
            number, field = int(marker[1] or number), marker[2]
            records.setdefault(number, "")
        elif field in ("T", "W"):
            records[number] += line + "\n"
    return records


def read_judgements(path: Path) -> dict[int, set[int]]:
    """The relevant documents of each question. Grades are ignored, except that -1 is not relevant."""
    rows = [line.split() for line in path.read_text().splitlines() if line.strip()]
    column = 2 if all(row[1] == "0" for row in rows) else 1  # TREC's layout has a column of zeros first
    relevant = defaultdict(set)
    for row in rows:
        if row[column + 1 : column + 2] != ["-1"]:
            relevant[int(row[0])].add(int(row[column]))
    return relevant


def find_file(folder: Path, pattern: str) -> Path:
    found = [path for path in folder.glob("*") if re.search(pattern, path.name, re.IGNORECASE)]
    if len(found) != 1:
        raise SystemExit(f"{folder}: {len(found)} names fit /{pattern}/; there must be exactly one")
    return found[0]


def ndcg(ranked: list[int], relevant: set[int]) -> float:
    gains = [1 / log2(rank + 2) for rank in range(DEPTH)]
    found = sum(gain for gain, number in zip(gains, ranked, strict=False) if number in relevant)
    return found / sum(gains[: len(relevant)])


@contextmanager
def hufindex_engine(documents: dict[int, str], stem: str | None) -> Iterator[Engine]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "documents")
        folder.mkdir()
        for number, text in documents.items():
            (folder / str(number)).write_text(text, "utf-8")
        with hufindex.Archive(hufindex.build(folder, f"{folder}.huf").archive) as archive:
            yield lambda words: [
                int(Path(each.document.path).name)
                for each in archive.rank(" ".join(words), limit=DEPTH, lines=0, stem=stem).results
            ]


@contextmanager
def sqlite_engine(documents: dict[int, str], stem: str | None) -> Iterator[Engine]:
    select = f"SELECT rowid FROM texts WHERE texts MATCH ? ORDER BY rank LIMIT {DEPTH}"
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(
            f"CREATE VIRTUAL TABLE texts USING fts5(body, tokenize={'porter' if stem else 'unicode61'})"
        )
        database.executemany("INSERT INTO texts(rowid, body) VALUES (?, ?)", documents.items())
        yield lambda words: [row[0] for row in database.execute(select, [" OR ".join(words)])]


@contextmanager
def tantivy_engine(documents: dict[int, str], stem: str | None) -> Iterator[Engine]:
    import tantivy

    schema = tantivy.SchemaBuilder()
    schema.add_integer_field("number", stored=True)
    schema.add_text_field("body", tokenizer_name="en_stem" if stem else "default")
    index = tantivy.Index(schema.build())
    writer = index.writer(num_threads=1)
    for number, text in documents.items():
        writer.add_document(tantivy.Document(number=number, body=text))
    writer.commit()
    index.reload()
    searcher = index.searcher()
    yield lambda words: [
        searcher.doc(address)["number"][0]
        for _, address in searcher.search(index.parse_query(" OR ".join(words), ["body"]), DEPTH).hits
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    documents = read_records(find_file(folder, "all"))
    relevant = read_judgements(find_file(folder, "rel"))
    # Judgements number the questions by their place in the file, whatever .I says.
    questions = {
        place: re.findall(r"[^\W_]+", text.lower())
        for place, text in enumerate(read_records(find_file(folder, "qry|query")).values(), 1)
        if relevant.get(place)
    }
    engines = {"hufindex": hufindex_engine, f"SQLite {sqlite3.sqlite_version} FTS5": sqlite_engine}
    if find_spec("tantivy"):
        engines[f"tantivy {version('tantivy')}"] = tantivy_engine

    print(f"{len(documents):,} documents, {len(questions):,} judged questions\n")
    print(f"| engine | stems | nDCG@{DEPTH} | odd questions | even questions |\n|---|---|---|---|---|")
    for stem in ("english", None):
        for name, start in engines.items():
            with start(documents, stem) as engine:
                scores = [ndcg(engine(words), relevant[place]) for place, words in questions.items()]
            means = " | ".join(f"{mean(part):.3f}" for part in (scores, scores[::2], scores[1::2]))
            print(f"| {name} | {'yes' if stem else 'no'} | {means} |", flush=True)


if __name__ == "__main__":
    main()

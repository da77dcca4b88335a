"""How well `--rank` and `--meaning` order a test collection, beside SQLite FTS5 and tantivy.

    python benchmarks/relevance.py FOLDER
    python benchmarks/relevance.py --titles N ARCHIVE

FOLDER holds a collection in SMART format, such as Cranfield, CISI or Medline: documents (a name with
"all" in it), questions ("qry" or "query") and judgements ("rel"). Every engine gets the same title and
abstract, and the same words of each question, joined by OR.

With --titles, the title of each of N of ARCHIVE's reStructuredText documents is a question, to which
that document is the one right answer.
"""

import argparse
import random
import re
import sqlite3
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from math import log2
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import hufindex

DEPTH = 10

Engine = Callable[[list[str]], list[int]]  # a question's words -> the best documents' numbers


class Way(NamedTuple):
    feedback: bool = True
    meaning: bool = False


WAYS = {"--rank": Way(), "--rank --no-feedback": Way(feedback=False)}
if find_spec("onnxruntime"):
    WAYS["--meaning"] = Way(meaning=True)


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
def hufindex_engine(
    documents: dict[int, str], stem: str | None, feedback: bool = True, meaning: bool = False
) -> Iterator[Engine]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "documents")
        folder.mkdir()
        for number, text in documents.items():
            (folder / str(number)).write_text(text, "utf-8")
        with hufindex.Archive(hufindex.build(folder, f"{folder}.huf").archive) as archive:
            yield lambda words: [
                int(Path(each.document.path).name)
                for each in archive.rank(
                    " ".join(words), limit=DEPTH, lines=0, stem=stem, feedback=feedback, meaning=meaning
                ).results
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


def sample_titles(archive: hufindex.Archive, count: int) -> dict[str, str]:
    """By path: the words of the first underlined line."""
    paths = [document.path for document in archive.documents(["*.rst"])]
    titles: dict[str, str] = {}
    for path in random.Random(0).sample(paths, len(paths)):
        heading = re.search(
            r"^(.*\w.*)\n([=*#~-])\2{2,}$", "\n".join(archive.lines(path, 1, 20)), re.MULTILINE
        )
        if heading and (words := re.findall(r"[^\W_]+", heading[1].lower())):
            titles[path] = " ".join(words)
        if len(titles) == count:
            break
    return titles


def find_by_titles(path: Path, count: int) -> None:
    with hufindex.Archive(path, cache_mb=512) as archive:
        titles = sample_titles(archive, count)
        if not titles:
            sys.exit("the archive has no reStructuredText file with a title")
        print(f"{len(titles)} titles\n\n| search | first | in the best {DEPTH} | mean reciprocal rank |")
        print("|---|--:|--:|--:|")
        ranks: dict[str, list[int]] = {flags: [] for flags in WAYS}  # of those that were found
        for wanted, title in titles.items():
            for flags, found in ranks.items():
                results = archive.rank(title, limit=DEPTH, lines=0, **WAYS[flags]._asdict()).results
                found += [rank for rank, each in enumerate(results, 1) if each.document.path == wanted]
    for flags, found in ranks.items():
        reciprocal = sum(1 / rank for rank in found) / len(titles)
        print(f"| {flags} | {found.count(1)} | {len(found)} | {reciprocal:.3f} |")


def compare_engines(folder: Path) -> None:
    documents = read_records(find_file(folder, "all"))
    relevant = read_judgements(find_file(folder, "rel"))
    # Judgements number the questions by their place in the file, whatever .I says.
    questions = {
        place: re.findall(r"[^\W_]+", text.lower())
        for place, text in enumerate(read_records(find_file(folder, "qry|query")).values(), 1)
        if relevant.get(place)
    }
    engines: dict[str, Callable[..., AbstractContextManager[Engine]]] = {
        f"hufindex {flags}": partial(hufindex_engine, feedback=way.feedback, meaning=way.meaning)
        for flags, way in WAYS.items()
    }
    engines[f"SQLite {sqlite3.sqlite_version} FTS5"] = sqlite_engine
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("path", metavar="FOLDER | ARCHIVE", type=Path)
    parser.add_argument("--titles", type=int, metavar="N")
    arguments = parser.parse_args()
    if arguments.titles:
        find_by_titles(arguments.path, arguments.titles)
    else:
        compare_engines(arguments.path)


if __name__ == "__main__":
    main()

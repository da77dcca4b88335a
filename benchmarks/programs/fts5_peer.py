"""SQLite FTS5 with the text stored: `build INDEX FOLDER`, `search INDEX QUERY` or `rank INDEX QUERY`."""

import os
import sqlite3
import sys


def build(index: sqlite3.Connection, folder: str) -> None:
    index.execute("PRAGMA journal_mode = OFF")
    index.execute("CREATE VIRTUAL TABLE documents USING fts5(path UNINDEXED, body)")
    for parent, _, names in os.walk(folder):
        for name in names:
            with open(os.path.join(parent, name), encoding="utf-8", errors="replace") as file:
                index.execute("INSERT INTO documents VALUES (?, ?)", (file.name, file.read()))
    index.commit()


def search(index: sqlite3.Connection, query: str, order: str) -> None:
    rows = index.execute(f"SELECT path FROM documents WHERE documents MATCH ? {order}", (query,))
    sys.stdout.write("".join([f"{path}\n" for (path,) in rows]))


if __name__ == "__main__":
    action, location, argument = sys.argv[1:]
    if action == "build":
        build(sqlite3.connect(location), argument)
    else:
        search(sqlite3.connect(location), argument, "ORDER BY rank LIMIT 10" if action == "rank" else "")

"""tantivy with the text stored: `build INDEX FOLDER`, `search INDEX QUERY` or `rank INDEX QUERY`."""

import os
import sys

import tantivy


def build(location: str, folder: str) -> None:
    schema = tantivy.SchemaBuilder()
    schema.add_text_field("path", stored=True, tokenizer_name="raw")
    schema.add_text_field("body", stored=True)
    os.mkdir(location)
    writer = tantivy.Index(schema.build(), location).writer(heap_size=512_000_000)
    for parent, _, names in os.walk(folder):
        for name in names:
            with open(os.path.join(parent, name), encoding="utf-8", errors="replace") as file:
                writer.add_document(tantivy.Document(path=file.name, body=file.read()))
    writer.commit()
    writer.wait_merging_threads()


def search(location: str, text: str, limit: int | None) -> None:
    index = tantivy.Index.open(location)
    searcher = index.searcher()
    if text.endswith("*"):  # the query parser has no prefix of a single word
        query = tantivy.Query.regex_query(index.schema, "body", f"{text[:-1]}.*")
    else:
        query = index.parse_query(text, ["body"])
    hits = searcher.search(query, limit or searcher.num_docs, count=False).hits
    sys.stdout.write("".join([f"{searcher.doc(address).get_first('path')}\n" for _, address in hits]))


if __name__ == "__main__":
    action, location, argument = sys.argv[1:]
    if action == "build":
        build(location, argument)
    else:
        search(location, argument, 10 if action == "rank" else None)

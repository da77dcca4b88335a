"""What a search says about itself, beside its results."""

from __future__ import annotations

from shlex import quote

from hufindex.cli.output.display import share, size
from hufindex.cli.output.streams import tell, warn
from hufindex.urls import without_secrets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex import Filter, Hint, SearchStats

# What each cause is called. `describe_hint` fills in the blanks.
_REMEDIES = {
    "regex": "the query looks like a regular expression; try --regex {query}",
    "fixed": "the text is there as it stands; try -F {query}",
    "encoded": "these signs are there as a URL encodes them; try -F {query}",
    "operators": "the operators are AND, OR and NOT, in capitals; try {query}",
    "argument": "one argument with spaces is a phrase; for its fields, try {terms}",
    "case": "it is there with other capitals or accents; leave out -s",
    "lines": "no one line matches, but a whole document does; leave out --by-line",
    "filter": "it is only in documents that the filters leave out",
    "globs": "it is only in documents that -g leaves out",
    "history": "it is only in earlier versions; add --history",
    "accents": "'{subject}' is there with accents that are written as codes; try {query}",
    "part": "'{subject}' is only a part of a word; try {query}",
    "substring": "it is there, but not as whole words; try -F {query}",
    "punctuation": "the words are there with other punctuation; try {query}",
    "spacing": "'{subject}' is there, but cut into words differently; try {query}",
    "apart": "the words are there, but not together in that way; try {query}",
    "any": "each term is there, but no document fits the whole query; try {query}, or --rank",
    "glob": "the glob '{subject}' selects no document",
    "phrase": "many of these lines have only some of the words; try the phrase {query}, or --rank",
    "together": "many of these lines have only some of the words; try --by-line, or --rank",
    "fields": "`search` knows only the fields of mail; for {subject} in a log or a table, {records}",
    "records": "AND and NOT apply to whole files here; to apply them to each entry of a log, {records}",
    "times": "--since and --until go by a file's time here; for the times inside a log, {records}",
    "name": "it is in no text, but in the path of {paths}; "
    "see `hufindex ls {archives} --members --name {name}`",
    "unsearched": "{paths} {verb} not searched; `hufindex ls {archives} --unsearched` says why",
    "partly": "a part of {paths} is not searched; `hufindex ls {archives} --unsearched` says which",
    "format": "text stored in format 1 has older word rules, which may hide this; "
    "`hufindex compact {archives}` renews it",
    "mail": "{paths} {verb} mail from an earlier release, without all its fields; "
    "`hufindex update {archives}` reads it again",
    "changed": "{paths} has changed since the last update; run `hufindex update {archives}`",
}


def describe_stats(stats: SearchStats) -> list[str]:
    text = stats.bytes_total
    blocks = share(stats.blocks_read, stats.blocks_total)
    return [
        f"segments read  {stats.segments_read:,} of {stats.segments_total:,}",
        f"blocks read    {stats.blocks_read:,} of {stats.blocks_total:,} ({blocks})",
        f"text scanned   {size(stats.bytes_scanned)} of {size(text)} ({share(stats.bytes_scanned, text)})",
        f"text decoded   {size(stats.bytes_decoded)} of {size(text)} ({share(stats.bytes_decoded, text)})",
        f"archive read   {size(stats.bytes_read)}",
        *(
            [f"fetched        {size(stats.bytes_fetched)} in {stats.requests:,} requests"]
            if stats.requests
            else []
        ),
    ]


def tell_stats(stats: SearchStats) -> None:
    tell(*describe_stats(stats))


def tell_suggestions(suggestions: dict[str, list[str]]) -> None:
    for word, near in suggestions.items():
        remedy = f"; did you mean {_one_of(near)}?" if near else ""
        warn(f"'{word}' is in no document{remedy}")


def tell_hints(hints: list[Hint], archives: list[str]) -> None:
    names = " ".join([quote(without_secrets(archive)) for archive in archives])
    for hint in hints:
        warn(describe_hint(hint, names))


def describe_hint(hint: Hint, archives: str) -> str:
    query = quote(hint.query or "")
    if hint.cause == "path":
        globs = " ".join([f"-g {quote(glob)}" for glob in hint.changes["globs"]])
        return f"'{hint.subject}' was searched for as text; to search in that path, try {query} {globs}"
    if hint.cause == "box":
        options = _as_options(hint.changes["filter"])
        remedy = f"try {_as_arguments(hint.query)} {options}" if hint.query else f"here, that is {options}"
        return f"{hint.subject} is a filter only in the web page; {remedy}"
    return _REMEDIES[hint.cause].format(
        subject=hint.subject,
        name=quote(hint.subject or ""),
        query=query,
        terms=_as_arguments(hint.query or ""),
        paths=_some_paths(hint),
        verb="is" if hint.count == 1 else "are",
        archives=archives,
        records=f"use `hufindex records {archives}`",
    )


def _as_arguments(query: str) -> str:
    """Plain words in one argument would be a phrase."""
    return quote(query) if '"' in query else " ".join(map(quote, query.split()))


def _as_options(filter: Filter) -> str:
    values = {
        "-t": ",".join(filter.types),
        "-T": ",".join(filter.not_types),
        "--name": filter.name,
        "--since": filter.since,
        "--until": filter.until,
    }
    return " ".join([f"{option} {quote(str(value))}" for option, value in values.items() if value])


def _some_paths(hint: Hint) -> str:
    others = hint.count - len(hint.paths)
    return ", ".join(hint.paths) + (f" and {others:,} more" if others else "")


def _one_of(words: list[str]) -> str:
    *others, last = (f"'{word}'" for word in words)
    return f"{', '.join(others)} or {last}" if others else last

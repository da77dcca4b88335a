"""Checks for all that a user types: queries, command lines, globs and patterns.

Each check may end in the library's own error, and in no other. An input's first byte chooses the check and
its options; a NUL separates arguments.
"""

from contextlib import suppress

from hufindex.errors import Error, QueryError
from hufindex.globs import GlobSet
from hufindex.query.arguments import join_arguments
from hufindex.query.parser import MAX_LENGTH, parse
from hufindex.regex.engines.matcher import Pattern
from hufindex.regex.expression import Expression

TEXT = "A red kite, é 東京\n\nBX-417 => f(x)\r\naab\tend".encode()


def check_query(text, ranked, _):
    try:
        tree = parse(text, ranked)
    except QueryError as error:
        assert 0 <= error.position <= len(text)
        assert "\n" not in str(error)
        return
    # The printed form may pass the limits on length and nesting, which the typed one kept.
    if len(str(tree)) <= MAX_LENGTH and str(tree).count("(") + str(tree).count("NOT") < 30:
        assert parse(str(tree)) == tree


def check_arguments(text, ranked, _):
    with suppress(QueryError):
        parse(join_arguments(text.split("\0"), ranked)[0], ranked)


def check_globs(text, _, __):
    *globs, path = text.split("\0")
    with suppress(Error):
        GlobSet(globs or [path]).matches(path.encode(errors="surrogateescape"))


def check_pattern(text, fixed, case_sensitive):
    source, _, subject = text.partition("\0")
    subject = subject.encode(errors="replace") + b"\n" + TEXT
    with suppress(QueryError):
        pattern = Pattern(Expression([source], fixed=fixed, case_sensitive=case_sensitive))
        lines = list(pattern.find_lines(subject))
        assert pattern.count_lines(subject) == len(lines)
        for start, end, spans in lines:
            assert b"\n" not in subject[start:end]
            assert all(0 <= low < high <= end - start for low, high in spans)


def check(data):
    choice, text = int.from_bytes(data[:1]), data[1:].decode(errors="surrogateescape")
    checks = check_query, check_arguments, check_globs, check_pattern
    checks[choice % 4](text, choice & 12 == 12, choice & 16 == 16)

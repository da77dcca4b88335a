"""Small documents, and queries of every form, over a vocabulary small enough that they often meet."""

from hypothesis import strategies as st

COMMON_WORDS = ["red", "kite", "the", "a"]
RARER_WORDS = [
    *("Red", "RED", "Kite", "kites", "kit", "kyte", "ktie", "run", "runs", "running", "and", "417"),
    *("café", "cafe\u0301", "CAFE", "straße", "STRASSE", "wa\ufb04e", "waffle", "κήπος", "ΚΗΠΟΣ"),
    *("दिन", "दान", "바다", "图", "书", "馆", "ป", "🚀"),
    *(
        "바다에서",
        "kite으로",
        "Łódź",
        "lodz",
        "ёж",
        "еж",
        "ذَهَـب",
        "ذهب",
        "ki\xadte",
        "caf\\u00e9",
        "caf%C3%A9",
    ),
    *("ed", "he", "14", "03", "09", "14T09", "53Z", "53", "20417"),
]
SIGNS = [
    ",",
    ".",
    "-",
    "'",
    "’",
    "，",
    "_",
    "+",
    "=",
    ">",
    "(",
    ")",
    '"',
    "”",
    "*",
    ":",
    "\\",
    "%",
    "\u2013",
    "\u02bc",
]
ESCAPES = [
    "\\n",
    "\\t",
    "%20",
    "%2C",
    "%29",
    "%252C",
    "\\\\u003e",
    "\\x2e",
    "\\u003e",
    "%E2%80%99",
    "\\u001b[0m",
    "\u200e",
]
BLANKS = ["  ", "\t", "\n", "\n\n", "\r\n", "\u00a0", "\x1b[31m", "\x1b[0m "]

words = st.sampled_from(COMMON_WORDS) | st.sampled_from(RARER_WORDS)
separators = st.one_of(
    st.just(" "),
    st.sampled_from([" ", "\n", ", "]),
    st.lists(st.sampled_from(SIGNS + BLANKS + ESCAPES), max_size=3).map("".join),
)


@st.composite
def documents(draw, max_words=30):
    """Text that may start and end with a word or with a separator, and may be empty."""
    pairs = draw(st.lists(st.tuples(separators, words), max_size=max_words))
    pieces = [piece for pair in pairs for piece in pair] + [draw(separators)]
    return "".join(pieces[draw(st.integers(0, 1)) :])


@st.composite
def wildcards(draw):
    word = draw(words)
    start = draw(st.integers(0, len(word) - 1))
    end = draw(st.integers(start + 1, len(word)))
    part = word[start:end]
    return draw(st.sampled_from([f"{word[:end]}*", f"*{word[start:]}", f"*{part}*", f"{word[0]}*{word[-1]}"]))


typos = st.builds("{}{}".format, words, st.sampled_from(["~", "~1", "~2"]))
query_words = st.one_of(words, st.sampled_from(COMMON_WORDS), wildcards(), typos)
signs = st.sampled_from([f"\\{sign}" if sign in '()"”*\\' else sign for sign in SIGNS])
sign_runs = st.lists(signs, min_size=1, max_size=2).map("".join)
punctuated = st.one_of(
    st.builds("{}{}{}".format, query_words, sign_runs, query_words),
    st.builds("{}{}".format, query_words, sign_runs),
    st.builds("{}{}".format, sign_runs, query_words),
    st.builds("{}{}{}".format, words, st.sampled_from(ESCAPES), words | st.just("")),
    st.builds(str.format, st.sampled_from(["{}.*", "*-{}", "{},*,*", "{0}-*-{0}"]), words),
    st.sampled_from(["03-14", "09:53", "03-14T09:53", '"03-14 09"', "09:*"]),
)
unspaced = st.lists(st.sampled_from("图书馆ป🚀"), min_size=2, max_size=3).map("".join)
bare_terms = st.one_of(words, query_words, punctuated, unspaced, sign_runs)
phrases = st.lists(st.sampled_from(COMMON_WORDS) | bare_terms, min_size=2, max_size=3).map(
    lambda parts: '"' + " ".join(parts) + '"'
)
terms = st.one_of(words, bare_terms, phrases)
near_sides = terms | st.builds("({} OR {})".format, terms, terms)
distances = st.integers(0, 4)
nears = st.one_of(
    st.builds("{} NEAR/{} {}".format, near_sides, distances, near_sides),
    st.builds("{} NEAR/{} {} NEAR/{} {}".format, terms, distances, near_sides, distances, terms),
)


def combinations(parts):
    return st.one_of(
        st.builds("{}{}{}".format, parts, st.sampled_from([" ", " AND ", " OR ", " NOT "]), parts),
        st.builds("({} OR {})".format, parts, parts),
        st.builds("NOT ({})".format, parts),
    )


@st.composite
def clauses(draw):
    return draw(draw(st.sampled_from([terms, terms, nears])))


def queries():
    """Well-formed query text."""
    return st.recursive(clauses(), combinations, max_leaves=4)


MAIL_WORDS = ["red", "kite", "Kite", "café", "to", "subject", "id", "7", "12"]
mail_texts = st.lists(st.sampled_from(MAIL_WORDS), min_size=1, max_size=4).map(" ".join)
mail_values = st.one_of(
    st.sampled_from([*MAIL_WORDS, "k*", "kyte~", "*", ">7", "<=7", "7..12"]), mail_texts.map('"{}"'.format)
)
mail_fields = st.builds(
    "{}:{}".format, st.sampled_from(["to", "CC", "subject", "message-id", "date", "red"]), mail_values
)


def mail_queries():
    terms = mail_fields | mail_fields | st.sampled_from(MAIL_WORDS)
    return st.recursive(terms | st.builds("{} NEAR/2 {}".format, terms, terms), combinations, max_leaves=3)

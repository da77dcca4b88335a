"""The worked examples of segments.md, assembled field by field. Each field has a name, so that a test
can replace it with a lie. Names that end in 2 are those of format 2."""

TEXT = b"no not, no not\n"
END = 256


def u(count, value):
    return f"{value:0{count}b}" if count else ""


def g(order, *values):
    numbers = [f"{value + (1 << order):b}" for value in values]
    return "".join("0" * (len(number) - order - 1) + number for number in numbers)


def groups(sizes, rounds=1):
    """`sizes` is {(tier, level): symbols}."""
    return g(0, rounds, *(sizes.get((tier, level), 0) for tier in range(29) for level in range(4 + rounds)))


def codebook(contexts, codes):
    """`codes` is {context: {value: length}}."""
    bits = ""
    for context in range(contexts):
        bits += g(0, len(codes.get(context, ())))
        expected = 0
        for value, length in sorted(codes.get(context, {}).items()):
            bits += g(0, value - expected) + u(4, length)
            expected = value + 1
    return bits


def to_bytes(*fields):
    bits = "".join(fields).replace(" ", "")
    return bytes(int(bits[at : at + 8].ljust(8, "0"), 2) for at in range(0, len(bits), 8))


GROUPS = {(0, 4): 1, (1, 1): 1, (2, 2): 1, (2, 3): 1, (28, 0): 2}
DICTIONARY_BOOK = {
    256: {ord("\n"): 2, ord(","): 2, ord("n"): 2, ord("t"): 2},
    257 + ord("\n"): {END: 1},
    257 + ord(" "): {END: 1},
    257 + ord(","): {ord(" "): 1},
    257 + ord("n"): {ord("o"): 1},
    257 + ord("o"): {END: 1},
    257 + ord("t"): {END: 1},
    513: {0: 1, 2: 1},
    537: {0: 1},
    545: {1: 2, 2: 2, 28: 1},
    545 + 28: {28: 1},
}
DIRECTORY_BOOK = {0: {1: 1}, 1: {0: 1}, 16: {0: 1}}

HEAD = {
    "groups": groups(GROUPS),
    "blocks": g(0, 1),
    "symbols": g(12, 5),
    "parts": g(14, 1, 2, 1, 6),
    "text_size": g(16, 15),
    "ends": g(1, 1),
    "tail": g(12, 0) + g(8, 0) + g(10, 0) + g(0, 0),
    "opaque": "0",
    "edge_words": g(14, 4 + 1, 5 + 1),
    "dictionary_book": codebook(574, DICTIONARY_BOOK),
    "directory_book": codebook(17, DIRECTORY_BOOK),
    "word_page": g(2, 0) + g(9, 3) + g(9, 1) + g(0, 2),
    "separator_page": g(9, 3) + g(0, 1),
    "line_end_page": g(9, 2) + g(0, 1),
}
BODY = {
    "rules": "00011 00011 100 101",
    "words": "0 0" + g(8, 11) + "0 10 0 0 0" + "1 11 0 0",
    "separators": "10" + g(8, 6) + "0 01 0 0 0",
    "line_ends": "11" + g(8, 5) + "0 00 0 0",
    "lists": "0 0 0",
    "codewords": "0 10 0 110 111",
}


def assemble(**changes):
    """The five sections."""
    fields = HEAD | BODY | changes
    assert len(fields) == len(HEAD) + len(BODY), "no such field"
    return [
        to_bytes(*(fields[name] for name in HEAD)),
        to_bytes(fields["rules"]),
        b"".join(to_bytes(fields[page]) for page in ("words", "separators", "line_ends")),
        to_bytes(fields["lists"]),
        to_bytes(fields["codewords"]),
    ]


TEXT_2 = b"no 1024 no 1024 no\n"
GROUPS_2 = {(1, 0): 1, (1, 2): 1, (1, 3): 1, (2, 4): 1, (2, 5): 1}
DICTIONARY_BOOK_2 = {
    256: {ord("\n"): 2, ord("0"): 2, ord("1"): 2, ord("n"): 2},
    **{257 + byte: {END: 1} for byte in b"\n14o"},
    **{257 + byte: {after: 1} for byte, after in (b"02", b"24", b"no")},
    513: {0: 1},
    537: {0: 1},
    545: {1: 1, 2: 1},
}
DIRECTORY_BOOK_2 = {0: {1: 1}, 16: {0: 1}}
HEAD_2 = {
    "groups": g(0, 14, 0, *(GROUPS_2.get((tier, level), 0) for tier in range(29) for level in range(6))),
    "blocks": g(0, 1),
    "codewords": g(12, 5) + g(14, 2, 2, 3, 5),
    "copies": g(10, 1),
    "copied": g(12, 4),
    "copy_bits": g(13, 1) + g(14, 1),
    "text_size": g(16, 19),
    "ends": g(1, 1) + g(12, 0) + g(8, 0) + g(10, 0) + g(0, 0),
    "flags": "0 1",
    "edge_words": g(14, 0 + 1, 0 + 1),
    "shape_book": codebook(1, {0: {16 * 3 + 3: 1}}),
    "distance_book": codebook(4, {3: {3: 1}}),
    "one_text": "1",
    "dictionary_book": codebook(574, DICTIONARY_BOOK_2),
    "directory_book": codebook(57, DIRECTORY_BOOK_2),
    "pages": g(2, 0) + g(9, 2, 1) + g(0, 1) + "".join(g(9, size) + g(0, 1) for size in (2, 2, 3)),
}
PAGES_2 = {
    "words": "0" + g(8, 6) + "0 11 0 0 0",
    "line_ends": "0" + g(8, 5) + "0 00 0 0",
    "leading_groups": "0" + g(8, 5) + "0 10 0 0",
    "final_groups": "1" + g(8, 7) + "0 01 0 0 0 0",
}
BODY_2 = {"lists": "0 0", "parts": "00 10 110 01 111", "shapes": "0", "distances": "0"}


def assemble_2(**changes):
    fields = HEAD_2 | PAGES_2 | BODY_2 | changes
    assert len(fields) == len(HEAD_2) + len(PAGES_2) + len(BODY_2), "no such field"
    return [
        to_bytes(*(fields[name] for name in HEAD_2)),
        b"",
        b"".join(to_bytes(fields[page]) for page in PAGES_2),
        to_bytes(fields["lists"]),
        to_bytes(fields["parts"], fields["shapes"], fields["distances"]),
    ]

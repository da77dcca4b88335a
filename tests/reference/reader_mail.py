"""Messages and mailboxes, from docs/internals/mail.md."""

import base64
import re
from io import BytesIO

CODE_PAGES = "8859 1252 l9 l2 1250 1251 koi8-r l5 1254 greek 1253 cyrillic koi8-u 1255 1256 1257".split()  # noqa: SIM905


def expand(details):
    if isinstance(details, dict):
        return details
    numbers, others = details if isinstance(details, list) else (details, {})
    mark, _, numbers = numbers.rpartition(":")
    names = "text_size", "kept_size", "date" if mark else "serial", "kept_at", "since"
    values = [int(each, 36) for each in numbers.split(",")] + [0] * len(names)
    return {"format": "eml", "restore": "recipe"} | dict(zip(names, values, strict=False)) | others


def join_mailbox(mailbox, documents):
    messages = {
        each.details["serial"]: each.original
        for each in sorted(documents, key=lambda each: each.state != "removed")
        if "serial" in each.details and each.path.rpartition(b"/")[0] == mailbox.path
    }
    runs = mailbox.details["messages"]
    pairs = zip(runs[::2], runs[1::2], strict=True)
    return b"".join(messages[serial] for first, count in pairs for serial in range(first, first + count))


def _quoted(data, flag, *listed):
    def is_escaped(at, byte):
        ends_line = flag and byte in b" \t" and data[at + 1 : at + 2] in (b"", b"\n")
        return ends_line or byte in (*listed, 61) or not (32 <= byte < 127 or byte in b"\t\n")

    return b"".join(
        b"=%02X" % byte if is_escaped(at, byte) else bytes([byte]) for at, byte in enumerate(data)
    )


def _broken(data, *pairs):
    source, made = BytesIO(data), b""
    for lines, size in zip(pairs[::2], pairs[1::2], strict=True):
        made += b"".join(source.readline() for _ in range(lines)) + source.read(size) + b"=\n"
    return made + source.read()


CODINGS = {
    b"B": lambda data, width: b"\n".join(re.findall(b".{1,%d}" % (width or 1 << 30), base64.b64encode(data))),
    b"Q": _quoted,
    b"S": _broken,
    b"C": lambda data: data.replace(b"\n", b"\r\n"),
    b"M": lambda data: data.replace(b"\n", b"\r"),
    b"F": lambda data, dialect: re.sub(rb"(?m)^(>*From )" if dialect else rb"(?m)^(From )", rb">\1", data),
    b"X": lambda data, page: data.decode().encode(CODE_PAGES[page]),
}


def follow(recipe, text):
    source, lines, unused = BytesIO(recipe), text.split(b"\n"), {}
    body = BytesIO(b"\n".join(lines[lines.index(b"") + 1 :])[:-1])

    def number():
        (byte,) = source.read(1)
        return byte if byte < 128 else byte - 128 + (number() << 7)

    def group():
        made = b""
        while byte := source.read(1):
            if byte != b"\0":
                made += byte
            elif (letter := source.read(1)) == b")":
                break
            elif letter == b"R":
                made += source.read(number())
            elif letter == b"W":
                line = number()
                words = unused.get(line) or lines[line].split(b" ")[1:]
                count = number() or len(words)
                made, unused[line] = made + b" ".join(words[:count]), words[count:]
            elif letter == b"T":
                body.read(number())
                made += body.read(number() or -1)
            else:
                numbers = [number() for _ in range(number())]
                made += CODINGS[letter](group(), *numbers)
        return made

    return group()

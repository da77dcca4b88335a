"""Kinds of document and query that search tools get wrong, from `index` through to the printed lines.

A case is a file's name, its content, and for each query the numbers of the lines that must be printed.
"""

import gzip
import io
import os
import zipfile

import pytest


def word_document(*paragraphs):
    def runs(texts):
        return "".join(f"<w:r><w:t>{text}</w:t></w:r>" for text in texts)

    schemas = "http://schemas.openxmlformats.org"
    body = "".join(f"<w:p>{runs(texts)}</w:p>" for texts in paragraphs)
    package = io.BytesIO()
    with zipfile.ZipFile(package, "w") as parts:
        parts.writestr("[Content_Types].xml", f'<Types xmlns="{schemas}/package/2006/content-types"/>')
        namespace = f'xmlns:w="{schemas}/wordprocessingml/2006/main"'
        parts.writestr("word/document.xml", f"<w:document {namespace}><w:body>{body}</w:body></w:document>")
    return package.getvalue()


def pdf(*pages):
    kids = " ".join(f"{3 + 2 * index} 0 R" for index in range(len(pages)))
    font = "<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>"
    objects = ["<</Type/Catalog/Pages 2 0 R>>", f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]>>"]
    for text in pages:
        content = f"BT /F 12 Tf 20 50 Td ({text}) Tj ET"
        page = f"/Parent 2 0 R/MediaBox[0 0 300 100]/Resources{font}/Contents {len(objects) + 2} 0 R"
        objects += [f"<</Type/Page{page}>>", f"<</Length {len(content)}>>stream\n{content}\nendstream"]
    body = "".join(f"{number} 0 obj\n{item}\nendobj\n" for number, item in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF".encode()


WORDS = [
    ("nothing.txt", "", {"z": []}),
    ("single.txt", "z", {"z": [1]}),
    ("gaps.txt", "  do re   mi \n fa  \n", {"fa": [2], "do re mi": [1]}),
    ("parts.txt", "moonlight\nmoon\nhalf_moon\n", {"moon": [2, 3], "light": []}),
    (
        "refrain.txt",
        "row the boat home\n" * 4000 + "then rest\n",
        {"rest": [4001], "boat home then": [4000, 4001]},
    ),
    ("broken.txt", "sea salt\nthe sea\n\tsalt\nsea; salt\nsea of salt\n", {"sea salt": [1, 2, 3, 4]}),
    ("odd-breaks.txt", "a\fb\u2029c\x0bd\nfig\n", {"fig": [2]}),
    ("dos.txt", "oak door\r\nash door", {"door": [1, 2]}),
    ("old-mac.txt", "a\rfig\rb\r", {"fig": [2]}),
    ("stray-nul.log", b"fine\n" * 3000 + b"\0\nbelt slipped\n", {"slipped": [3002]}),
    ("coloured.log", "\x1b[1;33mWARN\x1b[m belt\n", {"warn": [1], "warn belt": [1], "33mWARN": []}),
    ("wide.txt", "la " * 150_000 + "medlar " + "da " * 150_000, {"medlar": [1], "la medlar da": [1]}),
    ("blob.txt", "k" * 200_000 + " curlew\n", {"curlew": [1], "k": []}),
    ("unique.txt", " ".join(f"n{n}" for n in range(68_000)), {"n67999": [1], "n68000": []}),
    ("sharp-s.txt", "Fußweg\n", {"FUSSWEG": [1], ("-s", "FUSSWEG"): []}),
    ("dotted-i.txt", "İZMİR\n", {"izmir": [1]}),
    ("final-sigma.txt", "δρόμος\n", {"ΔΡΟΜΟΣ": [1], "ΔΡΟΜΟΣ*": [1]}),
    ("accents.txt", "feijão\nfeijao\nfeija\u0303o\n", {"feijao": [1, 2, 3], ("-s", "feijão"): [1, 3]}),
    ("jamo.txt", "\u1102\u1161\u1106\u116e\n", {"나무": [1]}),
    ("han.txt", "我们在火车站见面\n车火\n", {"火车站": [1], "见面": [1], "车": [1, 2]}),
    ("thai.txt", "ฉันชอบกาแฟร้อน\n", {"กาแฟ": [1]}),
    ("vowel-signs.txt", "कल\nकाल\nकुल\n", {"काल": [2]}),
    ("emoji.txt", "🍋lemon tart\nbring a 🔦 along\n", {"lemon": [1], "🔦": [2]}),
    ("ligature.txt", "a \ufb01ne day\n", {"fine": [1]}),
]

QUERIES = [
    ("stop.txt", "the barn roof\nShut the barn.\n", {"barn.": [2], "barn": [1, 2]}),
    ("part-number.txt", "QT 88\nvalve QT-88\nbay Q-8\n", {"QT-88": [2], "Q-8": [3]}),
    ("quotes.txt", "we don’t row\nthey don't sail\n", {"don't": [1, 2]}),
    ("address.txt", "call io::open\nto post@example.net\n", {"post@example.net": [2], "io::open": [1]}),
    ("code.txt", "plan F\nin F#, too\nrun g()\na <= b\n", {"F#": [2], "g()": [3], "<=": [4]}),
    (
        "logic.txt",
        "black tea\ngreen beans\nthis or that\n",
        {
            ("black", "green"): [1, 2],
            ("black", "white"): [],
            "white OR black": [1],
            "tea NOT beans": [],
            "(white OR green) tea": [1, 2],
            "or": [3],
        },
    ),
    ("near.txt", "boats in the old harbour\n", {"harbour NEAR/3 boats": [1], "harbour NEAR/2 boats": []}),
    ("stars.txt", "windmill\n", {"*mill": [1], "w*d*l": [1], "mill*": []}),
    ("slips.txt", "believe\nbeliefs\n", {"beleive~": [1], "balievo~": [], "balievo~2": [1]}),
    ("forms.txt", "walked\nwalker\nwalks\n", {("--stem", "english", "walking"): [1, 3]}),
    (
        "patterns.txt",
        "basket\nmoon\nmoonlit\noak door\r\nmaçã\n",
        {
            ("--regex", "ba(s.*)?t"): [1],
            ("--regex", "^moo.$"): [2],
            ("--regex", "door$"): [4],
            ("--regex", r"^ma\w{2}$"): [5],
            ("--regex", "-w", "maçã"): [5],
            ("-F", "onli"): [3],
            ("-F", "k do"): [4],
        },
    ),
]

SOURCES = [
    ("wide-bom.txt", "x\nbeaver dam\n".encode("utf-16"), {"beaver": [2]}),
    ("wide-bare.TXT", "x\nbeaver dam\n".encode("utf-16-be"), {"beaver": [2]}),
    ("signed.txt", "moss\nmoss\n".encode("utf-8-sig"), {"moss": [1, 2], ("--regex", "^moss"): [1, 2]}),
    ("windows.txt", "Brötchen – “warm”\n".encode("cp1252"), {"brötchen": [1]}),
    ("mixture.txt", b"cr\xe8me\n" + "crème brûlée\n".encode(), {"crème": [1, 2], "brûlée": [2]}),
    (
        "japanese.txt",
        "会議は三階の部屋で行います。\n資料を忘れないでください。\n".encode("shift_jis"),
        {"資料": [2]},
    ),
    ("br\udcf6t.txt", "rye\n", {"rye": [1]}),
    ("old.log.gz", gzip.compress(b"fine\nbelt slipped\n"), {"slipped": [2]}),
    (
        "menu.html",
        "<style>.unseen {}</style><p>cr&ecirc;pe&nbsp;<i>p</i>an</p>",
        {"crêpe pan": [1], "ecirc": [], "unseen": []},
    ),
    ("letter.docx", word_document(["goose", "berry pie"], ["tin"]), {"gooseberry pie": [1], "pietin": []}),
    ("guide.pdf", pdf("first stile", "second ford"), {"stile": [1]}),
    ("photo.gif", b"GIF89a" + bytes(range(256)) * 4, {"GIF89a": []}),
]
CASES = WORDS + QUERIES + SOURCES


@pytest.fixture(scope="module")
def archive(make_archive, tmp_path_factory):
    return make_archive(tmp_path_factory.mktemp("awkward"), {name: content for name, content, _ in CASES})


@pytest.mark.parametrize(("name", "content", "queries"), CASES, ids=[ascii(case[0]) for case in CASES])
def test_a_document_comes_back_whole_and_is_found_on_the_right_lines(cli, archive, name, content, queries):
    original = content.encode() if isinstance(content, str) else content
    assert cli("get", archive, f"notes/{name}") == (0, original, "")
    prefix = os.fsencode(f"notes/{name}:")
    for query, wanted in queries.items():
        result = cli("search", archive, "-g", name, *([query] if isinstance(query, str) else query))
        numbers = [int(row.removeprefix(prefix).split(b":")[0]) for row in result.out.split(b"\n")[:-1]]
        assert (numbers, result.status) == (wanted, 0 if wanted else 1), (query, result.err)


def test_a_paged_document_names_its_pages(cli, on_terminal, archive):
    assert cli("search", archive, "ford").out.endswith(b":[p. 2] second ford\n")
    assert b'"page":2' in cli("search", archive, "ford", "--json").out
    assert ": [p. 2] second ford" in on_terminal("search", archive, "ford", NO_COLOR="1")
    assert cli("get", archive, "notes/guide.pdf", "--page", "2").out.strip() == b"second ford"

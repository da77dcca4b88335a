"""The manual's examples are run as printed, in order, in an empty folder.

A `text file=PATH` block is a file. Each command of a `console` block must print what follows it, and each
command of an `sh` block must succeed. `python` blocks must run, and links between pages must hold.
"""

import re
import shlex
import shutil
from datetime import datetime, timedelta
from pathlib import Path

import pytest
import servers
from documents import mbox
from reference import reader

from hufindex.cli import launcher

DOCS = Path(__file__).parents[2] / "docs"
README = "../README.md"
ALL = sorted(str(page.relative_to(DOCS)) for page in DOCS.rglob("*.md"))
HOW_IT_WORKS = "internals/how-it-works.md"
# Other pages' `sh` blocks install things, or need a cluster or a server.
WITH_SHELL_EXAMPLES = {
    "mail.md",
    "filters.md",
    "grep.md",
    "queries.md",
    "ranking.md",
    "records.md",
    "sql.md",
    HOW_IT_WORKS,
}
PAGES = sorted(
    WITH_SHELL_EXAMPLES
    | {page for page in ALL if "```console" in (DOCS / page).read_text("utf-8")} - {"guide.md"}
)


def blocks(page):
    return re.findall(r"^```(.*)\n((?:.*\n)*?)```$", (DOCS / page).read_text("utf-8"), re.M)


def write_files(page):
    for kind, body in blocks(page):
        if kind.startswith("text file="):
            file = Path(kind.removeprefix("text file="))
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(body, "utf-8")


def examples(page):
    """Each command, with its output if that is shown."""
    for kind, body in blocks(page):
        if kind == "console":
            yield from (example.split("\n", 1) for example in re.split(r"^\$ ", body, flags=re.M)[1:])
        elif kind == "sh" and page in WITH_SHELL_EXAMPLES:
            yield from ((line, None) for line in body.splitlines() if not line.startswith("hufindex serve"))


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def run_line(command):
        program, *arguments = shlex.split(command, comments=True)
        assert program == "hufindex"
        return launcher.run(arguments), capfd.readouterr().out

    return run_line


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.slow
def test_a_page_shows_what_really_happens(run, page):
    write_files(page)
    found = list(examples(page))
    assert found
    for command, shown in found:
        status, printed = run(command)
        assert status == (1 if shown == "" else 0), command
        assert shown is None or printed == shown, command


def readme_commands():
    """Those of its first screen, and the rest."""
    first, *others = [body.splitlines() for kind, body in blocks(README) if kind == "sh"]
    return first, [line for lines in others for line in lines if re.match("hufindex (?!serve)", line)]


@pytest.mark.slow
def test_the_readmes_first_screen_finds_a_document_a_message_and_log_entries(run, monkeypatch, tmp_path):
    servers.isolate(monkeypatch, tmp_path)
    shutil.copytree(DOCS.parent / "corpora/sample", "papers")
    Path("Inbox.mbox").write_bytes(
        mbox(
            b"From: ann@example.org\nDate: 5 Mar 2019 10:00 +0000\n\nThe old invoice.\n",
            b"From: ann@example.org\nDate: 5 Mar 2024 10:00 +0000\n\nThe new invoice.\n",
            b"From: bo@example.org\nDate: 6 Mar 2024 10:00 +0000\n\nAn invoice for Ann.\n",
        )
    )
    Path("logs").mkdir()
    Path("logs/app.log").write_text(
        "".join(
            f"{datetime.now() - timedelta(days):%F %T} {level} paying client={client}\n"
            for days, level, client in [(9, "ERROR", "old"), (2, "INFO", "content"), (1, "ERROR", "unlucky")]
        )
    )
    (index, *questions), _ = readme_commands()
    assert run(index)[0] == 0
    with servers.web_server(Path("all.huf").read_bytes()) as server:
        answers = [run(each.replace("https://example.org", server.address))[1] for each in questions]
    ranked, mail, counts, from_the_url = answers
    assert ranked.startswith("papers/en/kites.txt:")
    assert re.findall(r"\w+ invoice", mail) == ["new invoice"]
    assert counts == "unlucky\t1\n"
    assert from_the_url.startswith("papers/en/kites.txt:3:The red kite")


def test_the_readmes_other_commands_work_in_a_clone(run):
    shutil.copytree(DOCS.parent / "corpora/sample", "corpora/sample")
    _, commands = readme_commands()
    assert commands
    for command in commands:
        status, printed = run(command)
        assert (status, bool(printed)) == (0, True), command


@pytest.mark.parametrize("page", [README, "library.md", "internals/codes.md", "sql.md"])
def test_the_python_examples_run(tmp_path, monkeypatch, capsys, page):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(DOCS.parent / "corpora/sample", "corpora/sample")
    programs = [body for kind, body in blocks(page) if kind == "python"]
    assert programs
    for program in programs:
        exec(compile(program, page, "exec"), {})
        assert bool(capsys.readouterr().out) == ("print(" in program)


@pytest.mark.parametrize("page", [README, *ALL])
def test_links_lead_to_a_page_and_a_heading(page):
    source = DOCS / page
    for path, anchor in re.findall(r"\]\(([\w./-]+\.md)?(?:#([\w-]+))?\)", source.read_text("utf-8")):
        target = source.parent / path if path else source
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings], path


def test_the_sentence_is_stored_as_the_bits_shown(run):
    write_files(HOW_IT_WORKS)
    run("hufindex index song")
    (batch,) = reader.Archive("song.huf").batches
    (segment,) = batch.segments
    codeword_of = {symbol: codeword for codeword, symbol in segment.code.items()}
    stored = [
        (segment.spellings[symbol].decode().replace("\n", r"\n"), codeword_of[symbol])
        for *_, symbol in segment.blocks[0].codewords
        if symbol in segment.spellings
    ]
    rows = dict(blocks(HOW_IT_WORKS))["bits"].splitlines()
    assert list(zip(*map(str.split, rows), strict=True)) == stored
    assert batch.documents[-1].row["bit_length"] == 32

"""`--meaning`. These tests fetch the default model by name, unless it is in the cache."""

import os
import pickle
import socket
import subprocess
import sys

import pytest

import hufindex
from hufindex.rank.meaning import reordering
from hufindex.rank.meaning.model import SentenceModel
from hufindex.rank.meaning.model_files import DEFAULT_MODEL, find_model
from hufindex.search.run.runners import ThreadRunner

pytestmark = pytest.mark.slow

QUESTION = "why will my bread not rise"
ANSWER = (
    "If your bread stays flat and does not rise, the yeast may be dead. Prove the yeast in warm water, knead "
    "the dough well, and leave the loaf to rise somewhere warm before baking."
)
SHARES = (
    "Shares rise as Bread Street Bank reports its profit. Investors expect dividends to rise too, and the "
    "stock market's analysts have raised their forecasts."
)
FILES = {
    "prices": SHARES,
    "baking": ANSWER,
    "river": "Rivers rise in spring, when the snow melts on the hills and the rain sets in for many weeks.",
    "ducks": "Visitors to the park are asked to feed the ducks on seeds, and never on scraps of bread.",
    "sun": "We climbed the hill in the dark, had breakfast, and watched the sun rise over the sea.",
} | {f"filler{number}": f"Timetable {number} of the ferry, " * 6 for number in range(10)}
PADDING = "The committee met again on Tuesday to approve the minutes and the accounts.\n" * 40


def names(ranking):
    return [each.document.path.removeprefix("notes/") for each in ranking.results]


def run(*arguments, **env):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | env, capture_output=True, text=True, check=False)


@pytest.fixture
def notes(archive_of, tmp_path):
    archive_of(FILES)
    return tmp_path / "n.huf"


def test_the_document_that_answers_overtakes_one_that_only_has_the_words(archive_of):
    archive = archive_of(FILES)
    by_words, by_meaning = (archive.rank(QUESTION, meaning=meaning) for meaning in (False, True))
    assert (names(by_words)[0], names(by_meaning)[0]) == ("prices", "baking")
    assert sorted(names(by_words)) == sorted(names(by_meaning))
    assert by_meaning.warning is None


@pytest.mark.parametrize("line_end", ["\n", " "], ids=["in lines", "on one line"])
def test_a_long_document_is_judged_by_its_best_passage_which_is_shown(archive_of, line_end):
    texts = {"manual": ANSWER, "report": SHARES}
    files = {name: f"{PADDING}{text}\n{PADDING}".replace("\n", line_end) for name, text in texts.items()}
    archive = archive_of(files | {"sun": PADDING * 2 + FILES["sun"]})
    assert names(archive.rank(QUESTION))[0] == "report"
    best = archive.rank(QUESTION, meaning=True, lines=1).results[0]
    (line,) = best.lines
    assert best.document.path == "notes/manual"
    assert line.text[best.focus[line.number] :].startswith(b"bread stays flat")


def test_the_lines_shown_are_those_of_the_passage_that_won(archive_of):
    opening = "Dough for bread needs live yeast and warmth, or it stays flat."
    archive = archive_of({"a": f"{opening}\n{PADDING}Bread shares rise.\n{PADDING}"})
    shown = [archive.rank(QUESTION, meaning=meaning, lines=1).results[0].lines for meaning in (False, True)]
    assert [(line.number, line.offset) for (line,) in shown] == [(42, -1), (1, -1)]


def test_pages_join_up_across_the_last_document_that_the_model_reads(archive_of, monkeypatch):
    monkeypatch.setattr(reordering, "DEPTH", 3)
    archive = archive_of(FILES | {"bread.png": b"\x89PNG\0"})
    whole = archive.rank(QUESTION, meaning=True)
    assert len(whole.results) == 6
    assert [names(archive.rank(QUESTION, meaning=True, skip=n, limit=1))[0] for n in range(6)] == names(whole)
    assert names(archive.rank("zebra", meaning=True)) == []


def test_passages_can_be_read_in_another_process(archive_of, monkeypatch):
    archive, start = archive_of(FILES | {"long": PADDING + ANSWER}), ThreadRunner.start
    here = names(archive.rank(QUESTION, meaning=True))
    monkeypatch.setattr(
        ThreadRunner,
        "start",
        lambda runner, job, *unit: start(runner, pickle.loads(pickle.dumps(job)), *unit),
    )
    assert names(archive.rank(QUESTION, meaning=True)) == here


@pytest.mark.parametrize(
    ("question", "warning"),
    [("por que o pão não cresce", "Portuguese"), ("почему хлеб", "another script"), ("café bread", None)],
)
def test_a_question_in_another_language_gets_a_warning(archive_of, question, warning):
    found = archive_of(FILES).rank(question, meaning=True).warning
    assert warning in found if warning else found is None


def test_a_model_may_be_a_folder_and_a_bad_one_is_refused(archive_of, tmp_path):
    archive, files = archive_of(FILES), find_model(DEFAULT_MODEL)
    for name in ("good", "bad", "empty"):
        (tmp_path / name).mkdir()
    for name in ("good", "bad"):
        (tmp_path / name / "tokenizer.json").symlink_to(files.tokenizer)
    (tmp_path / "good" / "model.onnx").symlink_to(files.network)
    (tmp_path / "bad" / "model.onnx").write_text("no model")
    assert names(archive.rank(QUESTION, meaning=True, model=tmp_path / "good"))[0] == "baking"
    for name, message in [("bad", "cannot be used"), ("empty", "should have"), ("absent", "no such folder")]:
        with pytest.raises(hufindex.Error, match=message):
            archive.rank(QUESTION, meaning=True, model=tmp_path / name)


def test_with_no_network_a_fetched_model_works_and_another_says_to_give_a_folder(notes, tmp_path):
    find_model(DEFAULT_MODEL)
    command = ["-m", "hufindex", "search", notes, "--meaning", "-l", QUESTION]
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        nowhere = {"HF_ENDPOINT": f"http://127.0.0.1:{closed.getsockname()[1]}", "NO_PROXY": "127.0.0.1"}
        fetched, lacking = (
            run(*command, **nowhere),
            run(*command, **nowhere, HF_HUB_CACHE=str(tmp_path / "c")),
        )
    assert (fetched.stdout.split()[0], fetched.stderr) == ("notes/baking", "")
    assert (lacking.returncode, lacking.stderr.count("\n")) == (2, 1)
    assert "give --model a folder" in lacking.stderr


def test_only_meaning_needs_the_extra(notes):
    extra = ["numpy", "onnxruntime", "tokenizers", "huggingface_hub"]
    hidden = f"import sys; sys.modules.update(dict.fromkeys({extra}))"
    command = ["-c", f"{hidden}; from hufindex.cli.launcher import main; main()", "search", notes, "bread"]
    assert run(*command, "--rank").returncode == 0
    assert "pip install 'hufindex[meaning]'" in run(*command, "--meaning").stderr


def test_of_a_messages_headers_the_model_reads_only_the_subject(archive_of, monkeypatch):
    read = []
    monkeypatch.setattr(SentenceModel, "similarities", lambda _, question, texts: read.extend(texts) or [[0]])
    message = "From: ann@example.org\nTo: bo@example.org\nSubject: Flat bread\n\nIt did not rise.\n"
    archive_of({"a.eml": message}).rank(QUESTION, meaning=True)
    assert read == [["Flat bread\nIt did not rise.\n"]]

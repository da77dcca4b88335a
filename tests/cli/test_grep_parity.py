"""For random texts, patterns and flags, `grep` has the output and the status of the real ripgrep.

HUFINDEX_GREP_SEEDS=300 makes a long sweep of it.
"""

import json
import os
import random
import shutil
import subprocess

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("rg"), reason="ripgrep (rg) is not installed")

SEEDS = int(os.environ.get("HUFINDEX_GREP_SEEDS", "6"))
NAMES = ["a.py", "b.log", "C.LOG", "empty.txt", "sub/c.md", "sub/d 100%.txt", "sub/deep/e.py", "é.txt"]
WORDS = ["red", "kite", "Kite", "KITE", "kites", "open", "os", "a", "café", "Éa", "привет", "10", "404", "🚀"]
GAPS = [*" " * 8, *"\n" * 4, "_", ".", "(&", " => ", "\t", "-", "\n\n", ""]
ATOMS = [
    "kite",
    "Kite",
    "red",
    "é",
    "o",
    "e",
    " ",
    r"\.",
    "_",
    "=>",
    ".",
    r"\w",
    r"\d",
    r"\s",
    "[a-k]",
    "[^ a]",
]
TEXTS = ["kite", "Kite", "e r", "(&", "=>", ".", "é", "ПРИВЕТ", "a", "10.", "absent"]
FORMS = ["", "", "", "-c", "-l", "-q", "--count-matches", "--files-without-match", "--json", "--vimgrep"]
FLAGS = [
    ["-i", "-s", "-S", "-i -s", "-s -S"],
    ["-w", "-x"],
    ["-v"],
    ["-o"],
    ["-m0", "-m1", "-m2", "-m3"],
    ["-A1", "-B2", "-C1", "-A2 -B1"],
    ["-n", "-N", "-n -N"],
    ["-H", "-I"],
    ["-b"],
    ["-0"],
    ["-M12", "-M0"],
    ["--column"],
    ["--heading", "--no-heading"],
    ["--color=always", "--color=never"],
    ["--replace=X", "--replace=", "--replace=<$1|$0>", "--replace=${1}a$$$n$9"],
    ["-g*.py", "-g!*.txt", "-g!deep", "--iglob=*.log", "--iglob=[a-c].*", "-tpy", "-Tpy", "-tmd -ttxt"],
]
PATHS = [*[["d"]] * 5, ["d/sub"], ["d/sub/"], ["./d"], ["d/a.py"], ["d/a.py", "d/sub"], ["d/b.log", "d/none"]]


def make_text(rng):
    gaps = GAPS + ["\r\n"] * rng.choice([0, 0, 6])
    return "".join(rng.choice(WORDS) + rng.choice(gaps) for _ in range(rng.choice([1, 8, 60])))


def make_pattern(rng, depth=2):
    """It cannot match the empty string: ripgrep's versions disagree on where such matches lie."""
    if not depth:
        return rng.choice(ATOMS)
    shape = rng.choice(["{}", "{}", "{}{}", "({}|{})", "({})+", "{}(?:{})?", "{}.*{}", "(?:{}){{2}}"])
    return shape.format(make_pattern(rng, depth - 1), make_pattern(rng, depth - 1))


def make_command(rng):
    flags = [rng.choice(FORMS), *[rng.choice(group) for group in FLAGS if rng.random() < 0.22]]
    words = " ".join(flags).split()
    if rng.random() < 0.25:
        return [
            *words,
            "-F",
            *[word for text in rng.sample(TEXTS, rng.choice([1, 1, 3])) for word in ("-e", text)],
        ]
    anchored = rng.choice(["{}", "{}", "{}", "^{}", "{}$", r"\b\w{}", r"(?P<n>{})\b"])
    return [*words, "-e", anchored.format(make_pattern(rng))]


def depends_on_the_version(words):
    """Where ripgrep 13 has faults that 14 mended, or the two differ."""
    shows_matches = {"-o", "--column", "--vimgrep", "--json", "--count-matches", "--color=always"} & {*words}
    shows_matches = shows_matches or any(word.startswith("--replace") for word in words)
    counts_inverted_matches = {"-c", "-o", "-v"} <= {*words}
    return ("-w" in words and shows_matches) or counts_inverted_matches


def comparable(output):
    """JSON messages, without their statistics."""
    return [
        {**each, "data": {**each["data"], "stats": None, "elapsed_total": None}}
        for each in map(json.loads, output.splitlines())
    ]


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.slow
def test_output_and_status_are_ripgreps(cli, workshop, seed):
    rng = random.Random(seed)
    files = {name: "" if "empty" in name else make_text(rng) for name in NAMES}
    with workshop(files, block_size=rng.choice([40, 65536])) as (shop, _):
        for _ in range(50):
            words, paths = make_command(rng), rng.choice(PATHS)
            if depends_on_the_version(words):
                continue
            paths = paths[:1] if "-m0" in words else paths  # with which ripgrep does not look for them
            command = ["rg", "--no-config", "-uu", "--sort=path", *words, *paths]
            theirs = subprocess.run(command, cwd=shop.folder, capture_output=True)
            ours = cli("grep", *words, shop.path, *([] if paths == ["d"] else paths))
            read = comparable if "--json" in words else bytes
            assert (ours.status, read(ours.out)) == (theirs.returncode, read(theirs.stdout)), command

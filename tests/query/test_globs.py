import os

import pytest

from hufindex.errors import Error
from hufindex.globs import GlobSet

PATHS = ["n/a.txt", "n/b.md", "n/a/c.txt", "n/a/deep/d.txt", "n/vendor/e.txt", "n/.hidden"]


def selected(*globs, paths=PATHS):
    glob_set = GlobSet(globs)
    return [path for path in paths if glob_set.matches(os.fsencode(path))]


@pytest.mark.parametrize(
    ("glob", "expected"),
    [
        ("*.md", ["n/b.md"]),
        ("a/*.txt", ["n/a/c.txt"]),
        ("n/a/*.txt", ["n/a/c.txt"]),
        ("./n/a/*.txt", ["n/a/c.txt"]),
        ("/a/*.txt", []),
        ("/n/?.txt", ["n/a.txt"]),
        ("a/**/*.txt", ["n/a/c.txt", "n/a/deep/d.txt"]),
        ("a/**", ["n/a/c.txt", "n/a/deep/d.txt"]),
        ("a", ["n/a/c.txt", "n/a/deep/d.txt"]),
        ("a**t", ["n/a.txt"]),
        ("deep/", ["n/a/deep/d.txt"]),
        ("b.md/", []),
        ("[a-b].*", ["n/a.txt", "n/b.md"]),
        ("[!a-d].txt", ["n/vendor/e.txt"]),
        ("n[!x]a.txt", []),
        ("{a,{b,c}}.{md,txt}", ["n/a.txt", "n/b.md", "n/a/c.txt"]),
        ("{vendor/**,*.md}", ["n/b.md", "n/vendor/e.txt"]),
        ("*den", ["n/.hidden"]),
        ("endor", []),
        ("*.MD", []),
    ],
)
def test_one_glob(glob, expected):
    assert selected(glob) == expected


def test_no_globs_select_everything():
    assert selected() == PATHS


def test_negations_alone_select_everything_else():
    assert selected("!*.txt", "!.*") == ["n/b.md"]


def test_the_last_match_decides():
    assert selected("*.txt", "!a", "!e.*") == ["n/a.txt"]
    assert selected("!*.txt", "c.txt") == ["n/a/c.txt"]
    assert selected("!*", "*.md") == ["n/b.md"]


def test_only_a_glob_with_a_folder_reaches_into_an_excluded_folder():
    assert selected("!a", "!vendor", "*.txt") == ["n/a.txt"]
    assert selected("!a", "a/c.txt") == ["n/a/c.txt"]


def test_a_folder_is_given_with_a_slash():
    assert selected("build/", paths=["n/build", "n/build/"]) == ["n/build/"]
    assert selected("build", paths=["n/build", "n/build/"]) == ["n/build", "n/build/"]


@pytest.mark.parametrize(
    "path", ["n/[id].txt", "n/[2021-03] a.txt", "n/a[1.txt", "n/{a,b}", "n/a\\b", "n/a\nb", "n/m\udcfcsli"]
)
def test_a_path_matches_itself(path):
    assert selected(path, paths=[path, *PATHS[:2]]) == [path]


def test_a_question_mark_is_one_character_or_one_invalid_byte():
    assert selected("m?sli", paths=["müsli", "m\udcfcsli", "m\nsli", "muesli"]) == [
        "müsli",
        "m\udcfcsli",
        "m\nsli",
    ]


@pytest.mark.parametrize("glob", ["", "!", "[", "*.[ch", "*.{c,h", "[z-a]", "*\\", "{" * 99, "a" * 9000])
def test_a_bad_glob_is_an_error(glob):
    with pytest.raises(Error, match="glob"):
        GlobSet([glob])


def test_globs_that_would_backtrack_for_ever_answer():
    assert (
        selected("*a" * 60 + "b", "**/a/" * 60 + "b", "{a,a}" * 60 + "b", paths=["a" * 250, "a/" * 900]) == []
    )

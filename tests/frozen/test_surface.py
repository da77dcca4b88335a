"""A program written against a release keeps working. The surface files are what the releases offered."""

import re
from pathlib import Path

import pytest
from frozen.surface import library, surface

import hufindex

RELEASED = {
    line for file in Path(__file__).parent.glob("surface-*.txt") for line in file.read_text().splitlines()
}


@pytest.mark.slow
def test_all_that_was_released_is_still_there():
    assert sorted(RELEASED - surface()) == []


def test_no_released_call_has_gained_a_required_argument():
    added = {line for line in library() if line.endswith("required)")} - RELEASED
    assert [line for line in added if line.partition("(")[0] in RELEASED] == []


def test_every_public_name_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs/library.md").read_text()
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", manual))))
    methods = [name for name in vars(hufindex.Archive) if not name.startswith("_")]
    assert [name for name in [*hufindex.__all__, *methods] if name not in named] == []


def test_every_error_derives_from_one():
    errors = [getattr(hufindex, name) for name in hufindex.__all__ if name.endswith("Error")]
    assert all(issubclass(error, hufindex.Error) for error in errors)

"""Tells which of the arguments after a command's first archive are archives too."""

from __future__ import annotations

import os

from hufindex.store.format.header import APPLICATION_ID, PAGE_SIZE, Header
from hufindex.urls import is_folder_url, is_url, without_secrets


def split_archives(first: str, others: list[str]) -> tuple[list[str], list[str]]:
    """The archives, and the arguments after them. A later folder counts only if the first archive is a
    folder too, and it is written with a slash: a word or a stored path may well name a folder on disk."""
    count = 0
    while count < len(others) and _is_another_archive(others[count], first):
        count += 1
    return [first, *others[:count]], others[count:]


def is_absent(archive: str) -> bool:
    """Whether an argument plainly names no archive, as when the arguments are in the wrong order."""
    return not (is_url(archive) or os.path.lexists(archive))


def _is_another_archive(word: str, first: str) -> bool:
    if is_url(word):
        is_folder = is_folder_url(word) and is_folder_url(first)
        return is_folder or without_secrets(word).lower().endswith(".huf")
    return _is_archive(word) or ("/" in word and os.path.isdir(first) and _holds_archives(word))


def _is_archive(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    if path.lower().endswith(".huf"):
        return True
    try:
        with open(path, "rb", buffering=0) as file:
            return Header(file.read(PAGE_SIZE)).application == APPLICATION_ID
    except OSError:
        return False


def _holds_archives(path: str) -> bool:
    try:
        return any(name.lower().endswith(".huf") for name in os.listdir(path))
    except (OSError, ValueError):
        return False

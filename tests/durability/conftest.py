import pytest

from hufindex.builder import batching


@pytest.fixture
def limits(monkeypatch):
    """`limits(segment_size=...)` turns the builder's sizes down for one test."""
    return lambda **sizes: monkeypatch.setattr(batching, "LIMITS", batching.Limits(**sizes))


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path

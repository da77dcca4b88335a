from unittest import mock

import pytest

from hufindex.sources.formats import close_workers, pool


@pytest.fixture(scope="module", autouse=True)
def _share_workers():
    """Starting converters again for each small archive would take most of the time."""
    with mock.patch("hufindex.sources.formats.close_workers"):
        yield
    close_workers()


@pytest.fixture
def converted(monkeypatch):
    """The messages that have gone to a converter."""
    asked, ask = [], pool.ask_for_messages
    monkeypatch.setattr(pool, "ask_for_messages", lambda how, some: asked.extend(some) or ask(how, some))
    return asked

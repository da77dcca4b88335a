import time

import pytest


@pytest.fixture
def zone(monkeypatch):
    """`zone("JST-9")` sets the local time zone for one test."""

    def set_zone(name):
        monkeypatch.setenv("TZ", name)
        time.tzset()

    yield set_zone
    monkeypatch.undo()
    time.tzset()

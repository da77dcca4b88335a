"""Threads take a search's batches in turn, and none waits on another for good."""

import threading

import pytest

from hufindex.search.run.runners import ThreadRunner


@pytest.fixture
def runner(monkeypatch):
    monkeypatch.setattr("hufindex.execution.cores._MOST_THREADS", 2)
    return ThreadRunner()


def test_a_slow_job_holds_up_no_later_one(runner):
    last_has_run = threading.Event()

    def slow(*_):
        yield [last_has_run.wait(60)]

    def last(*_):
        last_has_run.set()
        yield []

    first, *_ = [runner.start(job, None, None) for job in (slow, *[lambda *_: iter(())] * 3, last)]
    assert first.take() == [True]


def test_a_waiting_job_can_be_read_before_those_that_hold_the_threads(runner):
    def long(*_):
        yield from ([number] for number in range(100))

    streams = [runner.start(long, None, None) for _ in range(5)]
    for stream in reversed(streams):
        assert [number for [number] in iter(stream.take, None)] == list(range(100))


def test_a_job_whose_results_are_not_yet_wanted_frees_its_thread(runner):
    last_has_run = threading.Event()

    def long(*_):
        yield from ([number] for number in range(100))

    def last(*_):
        last_has_run.set()
        yield []

    streams = [runner.start(job, None, None) for job in (long, long, long, last)]
    assert last_has_run.wait(60)
    for stream in streams:
        stream.cancel()

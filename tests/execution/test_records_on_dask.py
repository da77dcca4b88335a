import time

import pytest

import hufindex

pytestmark = pytest.mark.slow


def test_workers_in_another_zone_give_the_local_answers(cluster, workshop, monkeypatch):
    files = {
        f"{day}.log": "".join(
            f"2024-01-1{day} {hour:02}:30:00 INFO n={hour % 3} kiln\n" for hour in range(24)
        )
        for day in range(4)
    }

    def answers(archive, scheduler):
        records = archive.records("n<2", filter=hufindex.Filter(since="2024-01-11T20"), scheduler=scheduler)
        best = archive.records("kiln 05", ranked=True, scheduler=scheduler)
        return (
            records.count_by("n"),
            records.histogram("day"),
            [each.time for each in records],
            [each.text for each in best],
        )

    try:
        monkeypatch.setenv("TZ", "JST-9")
        time.tzset()
        with workshop(files, batch_documents=2) as (_, archive):
            here = answers(archive, None)
            assert here[1] == [("2024-01-11", 2), ("2024-01-12", 16), ("2024-01-13", 16)]
            assert answers(archive, cluster.address) == here
    finally:
        monkeypatch.undo()
        time.tzset()

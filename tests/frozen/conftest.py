import shutil

import pytest

import hufindex


@pytest.fixture(params=["as it is", "updated", "compacted"])
def archive(request, tmp_path):
    """A copy of the test module's FROZEN."""
    path = shutil.copy(request.module.FROZEN, tmp_path)
    if request.param == "updated":
        (tmp_path / "more").mkdir()
        hufindex.build([tmp_path / "more"], path)
    elif request.param == "compacted":
        hufindex.compact(path)
    with hufindex.Archive(path) as opened:
        yield opened

"""Earlier versions can be listed, searched and read."""

import pytest

import hufindex


@pytest.fixture(scope="module", params=["updated", "compacted"])
def archive(workshop, request):
    with workshop({"b.log": "heron zero\n", "removed": "heron\n"}) as (shop, _):
        shop.index({"b.log": "heron one\nheron\n", "c@1": "heron\n"})
        shop.index({"a": "heron\n", "b.log": "egret two\n", "removed": "heron again\n"})
        shop.index({"b.log": "heron three\n"})
        shop.remove("d/removed")
        if request.param == "compacted":
            hufindex.compact(shop.path, jobs=1)
        with shop.open() as opened:
            yield opened


def test_a_versions_place_is_its_previous(archive):
    versions = archive.history("d/b.log")
    assert [archive.lines(version)[0].split()[1] for version in versions] == ["three", "two", "one", "zero"]
    assert [each.id for each in versions] == [
        archive.document("d/b.log", previous=back).id for back in range(4)
    ]
    with pytest.raises(hufindex.DocumentError):
        archive.history("d/removed")


@pytest.mark.parametrize("regex", [False, True])
def test_a_search_labels_earlier_versions_the_oldest_first(archive, regex):
    counts = [(b"d/a", 1), (b"d/b.log@3", 1), (b"d/b.log@2", 2), (b"d/b.log", 1), (b"d/c@1", 1)]
    search = archive.search("heron", history=True, regex=regex)
    assert [pair for pairs in search.labels(counted=True) for pair in pairs] == counts
    matches = list(archive.search("heron", history=True, regex=regex))
    assert [match.document.label for match in matches] == [
        label for label, count in counts for _ in range(count)
    ]
    for match in matches:
        assert archive.lines(match.document.label)[match.line_number - 1] == match.line


def test_only_history_finds_what_was_replaced(archive):
    assert list(archive.search("egret")) == []
    assert [match.line for match in archive.search("egret", history=True, globs=["*.log"])] == ["egret two"]
    with pytest.raises(hufindex.DocumentError, match="3 earlier versions"):
        archive.document("d/b.log@4")

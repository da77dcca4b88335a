import http.client

import pytest

import hufindex

PICTURE = "/api/download?path=notes/picture.bin"


@pytest.mark.parametrize("name", ["picture.bin", "page.html", "report.pdf", "server.log", "empty.txt"])
def test_the_original_comes_back_as_an_attachment(site, files, name):
    response = site.get(f"/api/download?path=notes/{name}")
    assert response.body == (files[name].encode() if isinstance(files[name], str) else files[name])
    assert response.headers["content-type"] == "application/octet-stream"
    assert response.headers["content-disposition"].startswith(f'attachment; filename="{name}"')
    assert "sandbox" in response.headers["content-security-policy"]


@pytest.mark.parametrize(
    ("asked", "start", "stop"),
    [("0-0", 0, 1), ("70000-199999", 70_000, 200_000), ("255990-", 255_990, 256_000),
     ("-10", 255_990, 256_000), ("5-999999", 5, 256_000), ("-999999", 0, 256_000)],
)  # fmt: skip
def test_ranges(site, files, asked, start, stop):
    response = site.get(PICTURE, {"Range": f"bytes={asked}"})
    assert (response.status, response.body) == (206, files["picture.bin"][start:stop])
    assert response.headers["content-range"] == f"bytes {start}-{stop - 1}/256000"


@pytest.mark.parametrize("asked", ["bytes=9-2", "bytes=0-1,5-6", "lines=1-2", "bytes=-"])
def test_an_odd_range_gets_the_whole(site, asked):
    response = site.get(PICTURE, {"Range": asked})
    assert (response.status, len(response.body)) == (200, 256_000)


@pytest.mark.parametrize("asked", ["bytes=256000-", "bytes=-0"])
def test_a_range_past_the_end_is_refused(site, asked):
    response = site.get(PICTURE, {"Range": asked})
    assert (response.status, response.headers["content-range"]) == (416, "bytes */256000")


@pytest.mark.slow
def test_a_download_resumes_only_if_the_document_is_unchanged(index, serve):
    site, target = serve(index({"a.txt": "first"})), "/api/download?path=notes/a.txt"
    resume = {"Range": "bytes=2-", "If-Range": site.get(target, method="HEAD").headers["etag"]}
    assert site.get(target, resume).body == b"rst"
    index({"a.txt": "second"})
    assert site.get(target, resume).body == b"second"


def test_a_name_cannot_break_its_header(site):
    ref = site.api("search", q="wren")["results"][0]["document"]["ref"]
    assert site.get(f"/api/download?path={ref}").headers["content-disposition"] == (
        "attachment; filename=\"a_b _1__41_x0d_x0a.txt\"; filename*=UTF-8''a%26b%20%231%2B%2541_x0d_x0a.txt"
    )


def test_a_failed_checksum_fails_the_download(site, files, monkeypatch):
    def read(*_):
        yield from (files["picture.bin"][:1000], files["picture.bin"][1000:])
        raise hufindex.DamageError("does not match its checksum")

    monkeypatch.setattr(site.archive, "read", read)
    with pytest.raises(http.client.IncompleteRead):
        site.get(PICTURE)

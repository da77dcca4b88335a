from hufindex.web.endpoints import versions


def test_versions_are_listed_and_each_can_be_read(office):
    listed = office.api("versions", path="o/plan.txt")["versions"]
    assert [(each["back"], each["size"]) for each in listed] == [(0, 34), (1, 26)]
    assert office.get("/api/download?path=o/plan.txt&back=1").body == b"Monday\nbuy red paint\nrest\n"
    assert office.api("passage", path="o/plan.txt", back=1, q="red")["rows"][1]["parts"][1] == "red"
    assert "has 1 earlier version" in office.api("document", 404, path="o/plan.txt", back=2)["error"]


def test_changes_are_those_since_the_version_before(office):
    lines = [" Monday", "-buy red paint", "+buy <b>blue</b> paint", " rest"]
    assert office.api("changes", path="o/plan.txt") == {
        "hunks": [{"old_line": 1, "new_line": 1, "lines": lines}],
        "added": 1,
        "removed": 1,
        "omitted": 0,
    }


def test_changes_past_the_limit_are_counted(office, monkeypatch):
    monkeypatch.setattr(versions, "MOST_CHANGED_CHARACTERS", 25)
    answer = office.api("changes", path="o/plan.txt")
    assert (answer["hunks"][0]["lines"], answer["omitted"]) == ([" Monday", "-buy red paint"], 2)

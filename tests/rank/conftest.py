import pytest

import hufindex


@pytest.fixture
def archive_of(tmp_path):
    """Indexes some files in a folder called `notes`, and opens the archive."""
    opened = []

    def archive_of(files):
        for path, content in files.items():
            file = tmp_path / "notes" / path
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content.encode() if isinstance(content, str) else content)
        opened.append(
            hufindex.Archive(hufindex.build(tmp_path / "notes", tmp_path / "n.huf", jobs=1).archive)
        )
        return opened[-1]

    yield archive_of
    for each in opened:
        each.close()

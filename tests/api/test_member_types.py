"""A type chooses a container's members by their own names, and by the container's."""

import io
import zipfile

import hufindex


def test_the_type_of_a_container_takes_its_members(workshop):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as file:
        file.writestr("in.txt", "heron\n")
    with workshop({"a.zip": packed.getvalue(), "out.txt": "heron\n"}) as (_, archive):

        def found(**types):
            return [match.path for match in archive.search("heron", filter=hufindex.Filter(**types))]

        assert found(types=["zip"]) == ["d/a.zip/in.txt"]
        assert found(not_types=["zip"]) == ["d/out.txt"]
        assert found(types=["txt"]) == ["d/a.zip/in.txt", "d/out.txt"]

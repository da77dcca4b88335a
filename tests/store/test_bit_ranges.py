"""`get` goes by a row's bit offset, and `verify` checks that and its bit length."""

import pytest
from durability.forging import forge_row

import hufindex

FILES = {"a": "one two\n" * 3, "b": "three four\n" * 40, "c": "", "e": "five\n"}


@pytest.mark.parametrize("name", ["b", "c", "e"])
@pytest.mark.parametrize("change", [1, -1, None])
def test_a_false_bit_offset_is_damage(workshop, name, change):
    with workshop(FILES, block_size=128) as (shop, archive):
        offset = archive.document(f"d/{name}").bit_offset
        forge_row(shop.path, name.encode(), bit_offset=offset + change if change else 0)
        assert archive.verify().affected == [f"d/{name}"]
        with pytest.raises(hufindex.DamageError, match="does not point at its text"):
            b"".join(archive.read(f"d/{name}"))
        assert b"".join(archive.read("d/a")) == shop.files["d/a"]


@pytest.mark.parametrize("segment_size", [1 << 20, 3000])
def test_a_false_bit_length_is_damage(workshop, segment_size):
    text = "".join(f"line {number}\n" for number in range(1000))
    with workshop({"a": text, "b": "x"}, block_size=128, segment_size=segment_size) as (shop, archive):
        assert archive.verify().ok
        forge_row(shop.path, b"a", bit_length=archive.document("d/a").bit_length + 1)
        assert archive.verify().affected == ["d/a"]

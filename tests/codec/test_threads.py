import random

from hufindex import codec


def test_two_threads_write_the_same_segment_as_one():
    generator = random.Random(1)
    words = [b"w%d" % number for number in range(30)]
    lines = [b" ".join(generator.choices(words, k=6)) + b"\n" for _ in range(300)]
    texts = tuple(b"".join(generator.choices(lines, k=400)) for _ in range(20))
    alone = codec.encode(texts, True, 2000, False)
    sections, _, blocks = alone
    assert blocks > 50
    assert sections[codec.Section.PHRASES]
    assert codec.encode(texts, True, 2000, True) == alone

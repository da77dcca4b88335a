"""The "Bits" section of docs/internals/segments.md. Bits are a string of 0s and 1s."""


class CorruptError(Exception):
    pass


def require(condition, what):
    if not condition:
        raise CorruptError(what)


def canonical_code(lengths):
    """{codeword: value}, from (length, value) pairs."""
    code, codeword, previous = {}, 0, 0
    for length, value in sorted(lengths):
        codeword <<= length - previous
        require(codeword < 1 << length, "a code is over-full")
        code[f"{codeword:0{length}b}"] = value
        codeword, previous = codeword + 1, length
    return code


def bucket_of(number):
    extra = max(number.bit_length() - 3, 0)
    return 4 * extra + (number >> extra)


class Bits:
    def __init__(self, data):
        self.bits = "".join(f"{byte:08b}" for byte in data)
        self.at = 0

    def take(self, count):
        self.at += count
        require(self.at <= len(self.bits), "a field runs past the end")
        return self.bits[self.at - count : self.at]

    def unsigned(self, count):
        return int("0" + self.take(count), 2)

    def golomb(self, order):
        zeros = 0
        while self.take(1) == "0":
            zeros += 1
        require(zeros + order <= 31, "a number is too large")
        return (1 << zeros + order) + self.unsigned(zeros + order) - (1 << order)

    def below(self, limit):
        width = (limit - 1).bit_length()
        short = (1 << width) - limit
        if not width:
            return 0
        value = self.unsigned(width - 1)
        return value if value < short else 2 * value + self.unsigned(1) - short

    def coded(self, code):
        codeword = self.take(1)
        while codeword not in code:
            require(len(codeword) < 28, "no such codeword")
            codeword += self.take(1)
        return code[codeword]

    def bucketed(self, code):
        """The number, and its bucket."""
        bucket = self.coded(code)
        if bucket < 8:
            return bucket, bucket
        extra = bucket // 4 - 1
        return (4 + bucket % 4 << extra) + self.unsigned(extra), bucket

    def codebook(self, contexts, values, longest=15):
        return [self._small_code(values, longest) for _ in range(contexts)]

    def _small_code(self, values, longest):
        lengths, value = [], -1
        for _ in range(self.golomb(0)):
            value += 1 + self.golomb(0)
            length = self.unsigned(4)
            require(value < values and 0 < length <= longest, "a codebook's entry is out of range")
            lengths.append((length, value))
        return canonical_code(lengths)

    def align(self):
        self.take(-self.at % 8)

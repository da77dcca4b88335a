from collections.abc import Sequence
from typing import Any, Generic, TypeVar

class FormatError(Exception):
    """Stored bits break the format's rules. The message says how, but not where."""

def constants() -> dict[str, int]:
    """Limits and enumerations, by their names in C."""

def tokens(text: bytes, /) -> list[bytes]:
    """Words and separators, without the implied spaces."""

def word_ranges(text: bytes, /) -> list[tuple[int, int]]:
    """The byte ranges of the words, overlong ones included, with no regard to escapes or joiners."""

def classify(character: str, /) -> int: ...
def fold(word: bytes, exact: bool = False, format: int = ..., /) -> bytes:
    """The key under which a word of at most MAX_WORD bytes is matched in a segment of this format."""

def plain_word(word: bytes, /) -> bytes:
    """A word token as it is meant, in UTF-8: with no lead and no joiners, and with its escapes read."""

def read_escape(text: bytes, /) -> tuple[int, str] | None:
    """The size and the character of the escape that the text starts with. A terminal escape gives ""."""

def cut_point(text: bytes, target: int, /) -> int:
    """A place near `target` where a cut changes no word. CUT_LOOKAHEAD bytes must follow `target`."""

def checksum(values: tuple[object, ...], /) -> int:
    """The CRC-32C of a row of integers, bytes and Nones, as a signed number."""

def is_sound_row(row: tuple[object, ...], types: bytes, /) -> bool:
    """Whether a row is values of these types, and then their checksum.

    `i` is an integer, `n` one from 0 to 2^62 - 1, `b` bytes, and `o` bytes or None.
    """

def encode_records(rows: list[tuple[Any, ...]], /) -> list[bytes]:
    """Each row as SQLite's record of it, in which NULL stands for the id."""

def add_to_filter(bits: bytearray, words: list[bytes], /) -> None:
    """Sets the bits of each word's key in a word filter."""

def xor_pieces(data: bytes, width: int, /) -> bytes:
    """The XOR of the data's pieces of this width, the last of them padded with zeros."""

def add_text_scores(
    scores: dict[int, float],
    counts: dict[int, int],
    lengths: Sequence[int],
    most: float,
    least_damping: float,
    damping_per_word: float,
    /,
) -> None:
    """Adds `most * count / (count + damping)` to the score of each text that has a count. `lengths` is an
    array of type Q, with the words of each text."""

# A file's descriptor; or some of its pages, as pieces that each come after the number of their first page.
Pages = int | list[tuple[int, memoryview]]

def read_ranges(
    pages: Pages, root: int, first_id: int, size: int, chunk_size: int, bounds: list[int], /
) -> tuple[bytes, int] | None:
    """Ranges of an extent, joined, and the bytes in their chunks; None if SQLite must be asked instead.

    `root` is the first page of the chunks' table, and `bounds` has each range's start and stop.
    """

def read_documents(
    pages: Pages, documents_root: int, folders_root: int, ids: list[int], size: int, /
) -> list[tuple[Any, ...]]:
    """Those rows that are found, unchecked: the id, the folder's path, and more columns up to `size`."""

def read_outline(
    pages: Pages,
    documents_root: int,
    folders_root: int,
    first_id: int,
    wanted: bytes,
    with_folders: bool,
    keys: bytes,
    root_size: int,
    /,
) -> tuple[bytes, bytes, list[int]] | None:
    """Reads the documents whose byte in `wanted` is set, and gives None unless all pass their checksums.

    Gives some paths, joined by `//`; for every ordinal, its words as a native 64-bit number; and the
    paths' ordinals. With `keys`, which are ASCII words in lower case that each end in a space, those are
    only the paths that may have one after their first `root_size` bytes.
    """

def write_files(
    folder: int,
    temporary: bytes,
    force: bool,
    sync: bool,
    mode_bits: int,
    files: tuple[tuple[bytes, bytes, int, int], ...],
    /,
) -> list[int]:
    """Writes each (name, data, mode, mtime_ns) under the temporary name, and renames it. Gives 0 or an
    error number for each: EEXIST if the name is taken, unless by `force`; a negated one if the file is in
    place, but its mode or time was refused. With `sync`, each file gets an `fsync`."""

def code_lengths(counts: list[int], limit: int, /) -> bytes: ...
def encode(
    texts: tuple[bytes, ...], finished: bool, block_size: int, two_threads: bool = False, /
) -> tuple[list[bytes], list[tuple[tuple[int, int, int, int], int, int]], int]:
    """The five sections; each text's (end position, bit offset, bit length); the number of blocks.

    A position is (bytes, line ends, words, column). Unless `finished`, the last text goes on elsewhere.
    """

def use_portable_kernels(portable: bool, /) -> None: ...

class Head:
    def __new__(
        cls,
        data: bytes,
        sizes: tuple[int, ...],
        origin: tuple[int, ...],
        first_block: int = 0,
        blocks: int = 0,
        /,
    ) -> Head:
        """With `blocks`, only so many from `first_block`: a stretch of one text, as document 0."""
    def shape(self) -> tuple[int, int, int, int, int]:
        """The numbers of blocks, of word pages, of all pages, and of symbols; and the format."""
    def block_column(self, column: int, /) -> list[int]:
        """One BlockColumn of each block, and of the place where a next block would start."""
    def block_ranges(self, blocks: list[int], base: int, /) -> tuple[list[int], list[int]]:
        """The start and stop of each run of these blocks, in a bitstream that starts at `base`; and where
        each block starts once the runs are joined."""
    def documents_in(self, blocks: bytes, count: int, /) -> bytes:
        """A byte for each of `count` documents: 1 if it may have text in a block whose byte is set."""
    def blocks_with(self, documents: bytes, /) -> bytes:
        """A byte for each block: 1 if it may have text of a document whose byte is set."""
    def page_offsets(self, page: int, /) -> tuple[int, int]:
        """Where a page starts in the dictionary and in the block index."""
    def page_range(self, key: bytes, prefix: bool, /) -> tuple[int, int]: ...
    def select(
        self, data: bytes, first: int, end: int, likeness: int, pattern: bytes, exact: bool, start: bytes, /
    ) -> tuple[list[int], list[int]]:
        """The numbers and dictionary places of the fitting tokens. `data` starts at page `first`. Words whose
        keys do not begin with `start` may be passed over."""
    def tokens(self, data: bytes, first: int, end: int, /) -> list[tuple[int, bytes]]: ...
    def token_at(self, data: bytes, page: int, index: int, /) -> bytes: ...
    def read_lists(self, data: bytes, places: list[int], /) -> tuple[bytes, list[int]]:
        """A byte for each block, which is 1 if it holds one of these words; and how many texts hold each of
        them, or 0 in format 1. `data` is the block index from the first one's page on."""
    def document_ends(self, data: bytes, block: int, /) -> list[int]:
        """The bits of the block at which each document end starts and stops. `data` starts with the block."""
    def codeword(self, symbol: int, /) -> str | None: ...

class Decoder:
    def __new__(cls, head: Head, phrases: bytes, dictionary: bytes, /) -> Decoder: ...
    def text_of_block(self, data: bytes, block: int, /) -> tuple[bytes, list[int]]:
        """The text, and where documents end in it. `data` starts with the block."""
    def text_in_block(self, data: bytes, block: int, index: int, size: int, /) -> bytes:
        """What the block has after `index` document ends, up to the next, and at most `size` bytes of it."""
    def flatten(self) -> int:
        """Makes `text_of_block` several times as fast, for the memory that it returns the size of."""
    def list_parents(self) -> int:
        """Makes `Scanner.bind` many times as fast, for the memory that it returns the size of."""
    def text_of_symbol(self, symbol: int, /) -> bytes: ...
    def find_numbers(
        self, data: bytes, blocks: list[int], offsets: list[int], likeness: int, pattern: bytes, /
    ) -> bytes:
        """Each occurrence of a split number that fits, by name: native 64, 32 and 32 bits for its name, its
        block and its document. `offsets` says where each block starts in `data`."""
    def group_tokens(self, final: bool, /) -> list[int]:
        """The token of each leading or final group of digits, by its numeral, or NO_SYMBOL."""
    def carriers(self, tokens: list[int], /) -> list[int]:
        """The phrases that hold any of these tokens, shortest codeword first."""
    def count_symbols(self, bitstream: bytes, wanted_documents: bytes, /) -> bytes:
        """Each symbol's occurrences, those inside phrases too, as native 64-bit numbers."""

class Line(tuple[int, bytes, tuple[tuple[int, int], ...], bool, int, bytes]):
    """One line of a search's results. `spans` count bytes; `offset` is -1 unless it was asked for."""

    number: int
    text: bytes
    spans: tuple[tuple[int, int], ...]
    is_match: bool
    offset: int
    ending: bytes
    def __new__(cls, fields: tuple[int, bytes, tuple[tuple[int, int], ...], bool, int, bytes], /) -> Line: ...

class Dfa:
    def __new__(
        cls,
        instructions: list[int],
        entry: int,
        runs: list[int],
        sets: bytes,
        contexts: list[int],
        verdicts: tuple[int, int],
        crlf: bool,
        most_states: int,
        /,
    ) -> Dfa:
        """The arguments are a `huf_program`, flattened. Raises OverflowError if it has too many states."""

# A document; how many of its matching lines were only counted; the numbers (native, of 64 bits), joined text
# and spans of the others; and whether those are deferred to the caller, as all are if one is in doubt or is
# not UTF-8. Spans that were not asked for, or whose lines are deferred, are an empty list.
Found = tuple[int, int, bytes, bytes, list[tuple[tuple[int, int], ...]], bool]

def unpack_lines(numbers: bytes, text: bytes, spans: list[tuple[tuple[int, int], ...]], /) -> list[Line]:
    """The arguments are those parts of a `Found`."""

def prefix_lines(prefix: bytes, numbers: bytes, text: bytes, /) -> bytes:
    """Puts before each line the prefix, and its number and a colon if there are numbers. Ends the last."""

class LineScanner:
    def __new__(cls, dfa: Dfa, sieve: Dfa | None, signs: Dfa | None, /) -> LineScanner: ...
    def start(self, interest: int, /) -> None:
        """Begins a batch."""
    def bind(self, decoder: Decoder = ..., wanted_documents: bytes = ..., /) -> None:
        """Turns to a segment, or with no arguments lets go of one."""
    def read_tokens(self, fragments: Dfa | None, /) -> list[int]:
        """Gives the tokens their effects. Returns the places of the words that `fragments` accepts."""
    def read_for_sieve(self, pages: bytes, fragments: Dfa | None = None, /) -> list[int]:
        """Or gives them the sieve's effects, reading of the words only the pages whose byte is set; or with
        `fragments`, reading all, and letting through the lines that have a word which it accepts."""
    def read_phrases(self) -> None:
        """Then gives the phrases theirs. Without both steps, `scan` decodes each block."""
    def scan(self, data: bytes, blocks: list[int], offsets: list[int], /) -> list[Found]: ...
    def take_work(self) -> tuple[int, int]:
        """The bytes spelled, and those of them that were kept, since the last call."""

# What a Scanner finds in a document, which is given by its ordinal.
Tally = tuple[int, int, int]  # document, clause, matches
LineCount = tuple[int, int]  # document, matching lines
FoundLines = tuple[int, list[Line], bool]  # document, matching lines, whether all have their text
Finding = TypeVar("Finding")

class ReportOf(int, Generic[Finding]):
    """Only for the type checker: the number of a kind of finding."""

class Scanner(Generic[Finding]):
    def __new__(
        cls,
        atoms: list[tuple[int, int, int, int, bool, bytes]],
        distances: list[int],
        report: ReportOf[Finding],
        wanted: bytes | None,
        shown: bytes | None,
        /,
    ) -> Scanner[Finding]:
        """An atom is (sign, link, clause, side, literal, initials); each clause has a NEAR distance.
        `wanted` has a byte for each document, and `shown` for each clause of each. None stands for all."""
    def bind(
        self,
        decoder: Decoder,
        atom_tokens: list[list[int]],
        anchors: list[int],
        partners: list[int],
        look_back: int,
        reach: int,
        /,
    ) -> None: ...
    def scan(self, data: bytes, blocks: list[int], offsets: list[int], /) -> list[Finding]:
        """What is settled so far, in document order."""
    def finish(self) -> list[Finding]: ...
    def omit_spans(self) -> None: ...
    def confine(self, fields: list[int], lines: list[int], /) -> None:
        """Keeps terms to the lines of fields. Each atom has its field's number, or 0. `lines` has, in
        ascending order, four numbers for each: document, line from 0, field, and words before the value."""
    def judge_lines(self, judge: dict[bytes, bytes | None], /) -> None:
        """Has each line looked up by its clauses, as bits. None drops it; or else a byte for each clause
        says whether its matches are shown."""

def lay_out_html(markup: bytes, /) -> bytes:
    """The lines of a parsed and serialized page. A NUL stands before each raised number."""

class Splitter:
    """The records of texts that have one layout. layouts/layout.py explains the arguments."""

    def __new__(
        cls,
        kind: int,
        order: int,
        epochs: bool,
        anywhere: bool,
        doubtful_zones: bool,
        separator: int,
        decimal_commas: bool,
        coded_levels: bool,
        columns: tuple[bytes, ...],
        /,
    ) -> Splitter: ...
    def first_start(self, text: bytes, line_start: int, is_last: bool, /) -> int | None:
        """The first offset from `line_start` on that is sure to start a record, whatever came before."""
    def times(self, text: bytes, /) -> list[tuple[int, int, int, int]]:
        """The offset, the microseconds, the clock and the traits of each line or row that has a time."""
    def rows(self, text: bytes, most: int, /) -> list[tuple[list[bytes], int]]:
        """The cells of a table's first rows, and where each row ends."""
    def fields(self, record: bytes, /) -> list[tuple[bytes, bytes]]:
        """The names and values, but for objects and lists, which give those inside them."""
    def bounds(
        self, text: bytes | memoryview, cuts: list[int], at_line_start: bool, /
    ) -> list[tuple[int, int, int]]:
        """The clocks, and the earliest and latest microseconds, of each block."""

class RecordFilter:
    """One query's judgement of records, for one thread at a time. records/program.py describes its parts."""

    def __new__(
        cls,
        names: tuple[bytes, ...],
        matchers: tuple[tuple[object, ...], ...],
        conditions: tuple[tuple[object, ...], ...],
        shown: list[int],
        lists_items: bool,
        reads_times: bool,
        since: int,
        until: int,
        zone: bytes,
        /,
    ) -> RecordFilter:
        """The first condition chooses records, and the matches of the others are counted in each."""
    def select(
        self,
        origin: tuple[Splitter, bytes, int, int, int, int],
        text: bytes,
        is_last: bool,
        start: int,
        line: int,
        least_end: int,
        stop: int,
        /,
    ) -> tuple[int, int, bytes, list[bytes | None], bytes, int, bool]:
        """Gives the offset and the line at which it stopped, and then the results of a `huf_selection`."""
    def names_seen(self) -> list[bytes]: ...

class LineTally:
    def __new__(cls, decoder: Decoder, words: list[tuple[list[int], int]], /) -> LineTally:
        """A word is its tokens, and how often a line must have one to be reported."""
    def lines(self, data: bytes, blocks: list[int], offsets: list[int], document: int, /) -> bytes:
        """Rows of native 64-bit numbers: a line's last block, its number, its words, and the counts."""

def level_spellings() -> list[tuple[str, str]]:
    """Each spelling of a log's level, in lower case, with the usual one."""

import struct

from binary_documents import compound_file, sheet_record, sheet_string


def workbook(cells):
    """One row of numbers, each with a format's code or a built-in format's number."""
    start = sheet_record(0x809, struct.pack("<HH12x", 0x600, 5))
    styles = sheet = b""
    for column, (value, code) in enumerate(cells):
        if isinstance(code, str):
            start += sheet_record(0x41E, struct.pack("<H", 164 + column) + sheet_string(code))
        styles += sheet_record(
            0xE0, struct.pack("<HH16x", 0, code if isinstance(code, int) else 164 + column)
        )
        sheet += sheet_record(0x203, struct.pack("<3Hd", 0, column, column, value))

    def head(offset):
        name = sheet_record(0x85, struct.pack("<IHBB", offset, 0, 1, 0) + b"S")
        return start + styles + name + sheet_record(10)

    sheet = sheet_record(0x809, struct.pack("<HH12x", 0x600, 0x10)) + sheet + sheet_record(10)
    return compound_file({"Workbook": head(len(head(0))) + sheet})


def test_cells_are_shown_in_their_formats(lines):
    cells = [(0.5625, 20), (501, "00000"), (45366, "d mmmm yyyy"), (5551234, "000-0000"), (7, 0)]
    assert lines("ole", workbook(cells)) == ["S", "13:30\t00501\t15 March 2024\t555-1234\t7"]

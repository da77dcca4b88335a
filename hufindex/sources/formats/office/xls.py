"""The cells and comments of an .xls workbook, laid out as those of an .xlsx one.

xlrd gives each cell's number format, which office-oxide applies only in part. But it gives up at damage that
office-oxide reads past, so that takes over then.
"""

import io

import xlrd
from xlrd.sheet import Cell

from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.office import binary
from hufindex.sources.formats.office.number_formats import BUILT_IN, show_number

_OWN_FORMATS = 164  # the first number of a format that is not built in


def add_workbook(data: bytes, draft: Draft) -> None:
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except MemoryError:
        raise
    except Exception:  # a parser meets damage with errors of every kind
        binary.add_workbook(data, "xls", draft)
        return
    codes = {number: _code(book, style.format_key) for number, style in enumerate(book.xf_list)}
    for sheet in book.sheets():
        draft.add_line(sheet.name)
        for row in sheet.get_rows():
            draft.add_row([_shown(cell, codes.get(cell.xf_index, ""), bool(book.datemode)) for cell in row])
        for note in sheet.cell_note_map.values():
            draft.add_unless_blank(note.text)


def _code(book: xlrd.Book, number: int) -> str:
    stored = book.format_map.get(number)
    code = stored.format_str if stored and stored.format_str else ""
    if number < _OWN_FORMATS and book.biff_version >= 50:  # earlier versions number their formats freely
        code = BUILT_IN.get(number, code)
    return "" if code == "General" else code


def _shown(cell: Cell, code: str, from_1904: bool) -> str:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return show_number(repr(cell.value), code, from_1904)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, ""))
    return str(cell.value)

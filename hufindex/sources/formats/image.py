"""Pictures, read by OCR. A TIFF file may have many pages.

They are decoded here, since Tesseract ignores how a camera was held, and passes over a page that it cannot
decode as if it were blank.
"""

import io
from collections.abc import Callable
from functools import partial

from PIL import Image, ImageOps

from hufindex.sources.detection.documents import is_image
from hufindex.sources.formats import ocr
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.result import Unreadable

_FORMATS = ("PNG", "JPEG", "TIFF", "GIF", "BMP", "WEBP", "JPEG2000", "PPM")
_BIG_TIFF = 43
_LEAST_DPI, _MOST_DPI = 100, 2400  # a camera writes 72, whatever it saw

Image.MAX_IMAGE_PIXELS = None  # the worker's limit on memory does that job


def read(data: bytes, draft: Draft) -> None:
    if not is_image(data):
        raise Unreadable("corrupt: it is not a picture")
    draft.depends_on_ocr = True
    if not (languages := draft.conversion.ocr):
        return
    try:
        picture = Image.open(io.BytesIO(data), formats=_FORMATS)
    except OSError:
        raise Unreadable("corrupt or unsupported: the picture cannot be decoded") from None
    pages = _count_pages(data) if picture.format == "TIFF" else 1
    jobs = (_job(picture, index, languages) for index in range(pages))
    for index, outcome in enumerate(ocr.run_jobs(jobs, pages, draft.supervisor)):
        if pages > 1:
            draft.start_page()
        if isinstance(outcome, Unreadable):
            draft.add_failure(outcome, f"page {index + 1}: " if pages > 1 else "")
            draft.unread_pages += pages > 1
        else:
            draft.add_lines(outcome)


def _count_pages(data: bytes) -> int:
    """Each has a directory, which ends with the offset of the next. Pillow's count fails at a bad page."""

    def number(offset: int, size: int) -> int:
        return int.from_bytes(data[offset : offset + size], "little" if data.startswith(b"II") else "big")

    count_size, entry_size, offset_size = (8, 20, 8) if number(2, 2) == _BIG_TIFF else (2, 12, 4)
    directories: set[int] = set()
    offset = number(offset_size, offset_size)
    while offset and offset not in directories:
        directories.add(offset)  # even one past the end, which is a page that was cut off
        offset = number(offset + count_size + entry_size * number(offset, count_size), offset_size)
    return max(len(directories), 1)


def _job(picture: Image.Image, index: int, languages: str) -> Callable[[], str]:
    try:
        picture.seek(index)
        dpi = float(picture.info.get("dpi", (0,))[0])
        grey = _in_grey(ImageOps.exif_transpose(picture))
    except MemoryError:
        raise
    except Exception as error:  # decoders meet damage with errors of every kind
        return partial(_fail, f"corrupt or unsupported: the picture cannot be decoded ({error})")
    return partial(ocr.recognise, grey, languages, round(dpi) if _LEAST_DPI <= dpi <= _MOST_DPI else None)


def _fail(cause: str) -> str:
    raise Unreadable(cause)


def _in_grey(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith(("I", "F")):  # over 8 bits, which `convert` would clip to white
        deep = picture.convert("F")
        scale = 255 / (deep.getextrema()[1] or 1)  # type: ignore[operator]
        return deep.point(lambda value: value * scale).convert("L")
    if picture.has_transparency_data:
        picture = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture.convert("RGBA"))
    return picture.convert("L")

"""Documents that are not plain text: tell their format, and get the text that a reader would see.

Importing this package loads no parser. Those run only in worker processes; see `pool`.
"""

from hufindex.sources.detection.documents import TEXTUAL, detect, is_image
from hufindex.sources.formats.limits import MAX_DOCUMENT_BYTES
from hufindex.sources.formats.ocr import check_ocr
from hufindex.sources.formats.pool import close_workers, convert
from hufindex.sources.formats.result import Converted
from hufindex.sources.formats.versions import DETECTION_VERSION, may_be_newly_detected, reader_version

__all__ = [
    "DETECTION_VERSION",
    "MAX_DOCUMENT_BYTES",
    "TEXTUAL",
    "Converted",
    "check_ocr",
    "close_workers",
    "convert",
    "detect",
    "is_image",
    "may_be_newly_detected",
    "reader_version",
]

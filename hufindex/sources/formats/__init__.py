"""Documents that are not plain text: tell their format, and get the text that a reader would see.

Importing this package loads no parser. Those run only in worker processes; see `pool`.
"""

from hufindex.sources.formats.detection import detect
from hufindex.sources.formats.limits import MAX_DOCUMENT_BYTES
from hufindex.sources.formats.pool import close_workers, convert
from hufindex.sources.formats.result import Converted

__all__ = ["MAX_DOCUMENT_BYTES", "Converted", "close_workers", "convert", "detect"]

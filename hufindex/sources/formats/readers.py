"""Hand a document to its format's reader, and turn whatever goes wrong into a cause.

A reader is a module with a function `read(data, draft)`, or `read(package, draft)` if its format is a ZIP
package. It adds lines to the draft and raises `Unreadable` when it can go no further.
"""

from importlib import import_module
from types import ModuleType

from hufindex.sources.detection.documents import PACKAGED, STRICT_MARKUP
from hufindex.sources.formats.decoding import decode_markup
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.package import Package
from hufindex.sources.formats.result import Conversion, Converted, Unreadable
from hufindex.sources.formats.supervision import Supervisor

_FORMATS_OF_MODULE = {
    "image": "image",
    "mail.mime": "eml mbox",
    "mail.tnef": "tnef",
    "markup.calendar": "ics vcf",
    "markup.epub": "epub",
    "markup.fictionbook": "fb2",
    "markup.html": "html",
    "markup.notebook": "ipynb",
    "office.docx": "docx",
    "office.office2003": "wordml excelml",
    "office.ole": "ole",
    "office.opendocument": "odt ods odp fodt fods fodp",
    "office.pptx": "pptx",
    "office.rtf": "rtf",
    "office.xlsb": "xlsb",
    "office.xlsx": "xlsx",
    "pdf.assembly": "pdf",
    "pdf.pages": "pdf-pages",
}
_MODULE_OF = {format: module for module, listed in _FORMATS_OF_MODULE.items() for format in listed.split()}


def read_document(conversion: Conversion, data: bytes, supervisor: Supervisor) -> Converted:
    """Convert in this process, with no limit of time or memory."""
    draft = Draft(conversion, len(data), supervisor)
    try:
        _read(data, draft)
    except MemoryError:
        return Converted(problem="conversion needs more than the memory limit", format=draft.format)
    except Exception as error:  # parsers meet damage with errors of every kind
        if draft.format in STRICT_MARKUP:
            return _as_plain_text(Draft(conversion, len(data), supervisor), data, error)
        draft.problems.append(_cause(error, draft.format))
    return draft.finish()


def _read(data: bytes, draft: Draft) -> None:
    if draft.format in PACKAGED:
        package = Package(data)
        draft.format = package.format()
        _reader(draft.format).read(package, draft)
    else:
        _reader(draft.format).read(data, draft)


def _as_plain_text(draft: Draft, data: bytes, error: Exception) -> Converted:
    """Markup and all, so that nothing after the fault is lost to a search."""
    draft.warnings.append(f"{_cause(error, draft.format)}; searched as plain text")
    text, draft.encoding = decode_markup(data, draft)
    draft.add_lines(text)
    return draft.finish()


def _reader(format: str) -> ModuleType:
    return import_module(f"{__package__}.{_MODULE_OF[format]}")


def _cause(error: Exception, format: str) -> str:
    if isinstance(error, Unreadable):
        return str(error)
    if isinstance(error, RecursionError):
        return "corrupt: its content is nested too deeply"
    if isinstance(error, ImportError):
        return f"the {format} converter cannot be loaded ({error}); reinstall hufindex"
    return f"corrupt or unsupported {format} ({type(error).__name__}: {error})"

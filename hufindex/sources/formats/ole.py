"""OLE compound files. None is converted, but the names of their streams tell the user why not."""

from hufindex.sources.formats.result import Draft, Unreadable

_CAUSES = {
    "DRMEncryptedTransform": "locked by rights management (DRM); index an unprotected copy",
    "EncryptedPackage": "locked with a password; index a copy saved without it",
    "__properties_version1.0": "Outlook's .msg format is not converted; save it as .eml",
    "PowerPoint Document": "the old binary PowerPoint format (.ppt) is not converted; save it as .pptx",
    "WordDocument": "the old binary Word format (.doc) is not converted; save it as .docx",
    "Workbook": "the old binary Excel format (.xls) is not converted; save it as .xlsx",
}
_DIRECTORY_ENTRY_BYTES = 128


def read(data: bytes, draft: Draft) -> None:
    for stream, cause in _CAUSES.items():
        if _has_stream(data, stream):
            raise Unreadable(cause)
    raise Unreadable("old binary Office formats are not converted; save it as .docx, .xlsx or .pptx")


def _has_stream(data: bytes, stream: str) -> bool:
    name = f"{stream}\0".encode("utf-16-le")
    position = data.find(name)
    while position >= 0 and position % _DIRECTORY_ENTRY_BYTES:
        position = data.find(name, position + 1)
    return position >= 0

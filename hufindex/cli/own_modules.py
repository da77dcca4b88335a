"""A short way to import this package's modules, since a quick search spends most of its time importing.

Python's own way lists each folder, asks each hook and finder in turn, and opens the bytecode through a
buffered file. This goes straight to the bytecode. It takes a module only if that is current, by the usual
test of the source's time and size, and leaves every other case to Python.
"""

from __future__ import annotations

import marshal
import os
import sys
from _imp import _fix_co_filename  # type: ignore[attr-defined]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec, SourceFileLoader
    from importlib.util import MAGIC_NUMBER
    from types import CodeType, ModuleType
else:  # the same objects, without the import of importlib and warnings
    from _frozen_importlib import ModuleSpec
    from _frozen_importlib_external import MAGIC_NUMBER, SourceFileLoader

_BYTECODE_SUFFIX = f".{sys.implementation.cache_tag}.pyc"
_HEADER_SIZE = 16


def _header_for(source: os.stat_result) -> bytes:
    """That of bytecode which is checked by its source's time: see PEP 552."""
    time, size = int(source.st_mtime) & 0xFFFFFFFF, source.st_size & 0xFFFFFFFF
    return MAGIC_NUMBER + bytes(4) + time.to_bytes(4, "little") + size.to_bytes(4, "little")


def _current_code(source: str, cached: str) -> CodeType | None:
    try:
        header = _header_for(os.stat(source))
        with open(cached, "rb", buffering=0) as file:
            bytecode = file.readall()
    except OSError:
        return None
    if not bytecode.startswith(header):
        return None
    code: CodeType = marshal.loads(bytecode[_HEADER_SIZE:])
    _fix_co_filename(code, source)  # for tracebacks, if the package has moved since it was compiled
    return code


class _Loader(SourceFileLoader):
    code: CodeType

    def exec_module(self, module: ModuleType) -> None:
        exec(self.code, module.__dict__)


class OwnModules:
    """A finder, for the front of `sys.meta_path`."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not (path and name.startswith("hufindex.")) or sys.flags.optimize or sys.pycache_prefix:
            return None
        last = name.rpartition(".")[2]
        for folder, stem in (path[0], last), (f"{path[0]}/{last}", "__init__"):
            source, cached = f"{folder}/{stem}.py", f"{folder}/__pycache__/{stem}{_BYTECODE_SUFFIX}"
            if code := _current_code(source, cached):
                loader = _Loader(name, source)
                loader.code = code
                spec = ModuleSpec(name, loader, origin=source)
                spec.has_location, spec.cached = True, cached
                spec.submodule_search_locations = [folder] if stem == "__init__" else None
                return spec
        return None

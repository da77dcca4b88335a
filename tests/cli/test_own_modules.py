"""The short way of importing gives what Python's would, or leaves the module to Python."""

import os
import py_compile
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path

import pytest

from hufindex.cli.own_modules import OwnModules


def compiled(source, mode=py_compile.PycInvalidationMode.TIMESTAMP):
    source.parent.mkdir(exist_ok=True)
    source.write_text("bird = 'kite'\n")
    return Path(py_compile.compile(str(source), invalidation_mode=mode))


@pytest.mark.parametrize("file", ["nest.py", "nest/__init__.py"])
def test_a_module_is_as_python_would_make_it(tmp_path, file):
    compiled(tmp_path / file)
    modules = []
    for finder in OwnModules, PathFinder:
        spec = finder.find_spec("hufindex.nest", [str(tmp_path)])
        modules.append(module_from_spec(spec))
        spec.loader.exec_module(modules[-1])
        assert spec.loader.get_source("hufindex.nest") == "bird = 'kite'\n"
    ours, theirs = ({**vars(module), "__loader__": None, "__spec__": None} for module in modules)
    assert ours == theirs and ours["bird"] == "kite"


def test_tracebacks_name_the_file_where_it_now_is(tmp_path):
    compiled(tmp_path / "old/nest.py")
    (tmp_path / "old").rename(tmp_path / "new")
    spec = OwnModules.find_spec("hufindex.nest", [str(tmp_path / "new")])
    assert spec.loader.code.co_filename == str(tmp_path / "new/nest.py")


def grow(source, _):
    before = source.stat()
    source.write_text("bird = 'heron'\n")
    os.utime(source, ns=(before.st_atime_ns, before.st_mtime_ns))


CHANGES = {
    "the source has another time": lambda source, _: os.utime(source, (0, 0)),
    "the source has another size": grow,
    "the source has gone": lambda source, _: source.unlink(),
    "the bytecode has gone": lambda _, cached: cached.unlink(),
    "another Python wrote it": lambda _, cached: cached.write_bytes(b"\0" + cached.read_bytes()[1:]),
    "it is checked by a hash": lambda source, _: compiled(
        source, py_compile.PycInvalidationMode.CHECKED_HASH
    ),
}


@pytest.mark.parametrize("change", CHANGES)
def test_bytecode_that_may_be_stale_is_left_to_python(tmp_path, change):
    CHANGES[change](tmp_path / "nest.py", compiled(tmp_path / "nest.py"))
    assert OwnModules.find_spec("hufindex.nest", [str(tmp_path)]) is None


def test_other_packages_are_left_to_python(tmp_path):
    compiled(tmp_path / "nest.py")
    assert OwnModules.find_spec("other.nest", [str(tmp_path)]) is None

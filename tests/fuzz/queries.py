"""The Atheris target for the checks in typed.py."""

import os
import sys

import atheris

sys.path.insert(0, os.path.dirname(__file__))
with atheris.instrument_imports(include=["hufindex"]):
    from typed import check

atheris.Setup(sys.argv, check)
atheris.Fuzz()

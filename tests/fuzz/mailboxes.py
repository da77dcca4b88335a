"""The Atheris target for the checks in mail_checks.py. Its last argument is the corpus, which it seeds."""

import sys
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parents[1]))
with atheris.instrument_imports(include=["hufindex"]):
    from fuzz.mail_checks import SEEDS, check

    import hufindex.sources.formats.mail.mime  # noqa: F401  (else it is loaded late, and not traced)

if (corpus := Path(sys.argv[-1])).is_dir():
    for number, seed in enumerate(SEEDS):
        (corpus / f"seed-{number}").write_bytes(seed)
atheris.Setup(sys.argv, check)
atheris.Fuzz()

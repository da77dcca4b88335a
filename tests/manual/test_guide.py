"""The guide's jobs are done in one shell, from first line to last, as a reader would do them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import servers

CLONE = Path(__file__).parents[2]
END_OF_STEP = "\n--- end of step ---\n"


def steps():
    """Each piece of shell, with its output if that is shown."""
    guide = (CLONE / "docs/guide.md").read_text("utf-8")
    for kind, body in re.findall(r"^```(.*)\n((?:.*\n)*?)```$", guide, re.M):
        if kind == "console":
            yield from (example.split("\n", 1) for example in re.split(r"^\$ ", body, flags=re.M)[1:])
        else:
            yield body, None


@pytest.mark.slow
def test_the_guides_jobs_can_be_done(tmp_path, monkeypatch):
    (tmp_path / "corpora").symlink_to(CLONE / "corpora")
    monkeypatch.setenv("HF_HOME", os.environ.get("HF_HOME", str(Path.home() / ".cache/huggingface")))
    servers.isolate(monkeypatch, tmp_path)
    script = f'set -e; hufindex() {{ "{sys.executable}" -m hufindex "$@"; }}\n'
    script += "".join(f"{shell}\nprintf '{END_OF_STEP}'\n" for shell, _ in steps())
    with servers.s3_server() as endpoint:
        monkeypatch.setenv("AWS_ENDPOINT_URL", endpoint)
        done = subprocess.run(["bash", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    *printed, _ = done.stdout.split(END_OF_STEP)
    for (shell, shown), output in zip(steps(), printed, strict=True):
        assert shown is None or output == shown, shell
    assert printed[-1].endswith("10.0.0.7\t2\n10.0.0.4\t1\n10.0.0.9\t1\n")
    assert (tmp_path / "as-it-was/notes/plan.md").read_text() == "sow beans\n"

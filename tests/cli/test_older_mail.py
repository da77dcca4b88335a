import shutil
from pathlib import Path


def test_a_script_is_told_that_older_mail_lacks_fields(cli, tmp_path):
    path = shutil.copy(Path(__file__).parents[1] / "frozen/format-2.huf", tmp_path)
    assert "mail from an earlier release" in cli("search", path, "label:okapi").err
    assert not cli("search", path, "colour:okapi").err

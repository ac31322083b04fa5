import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SKIPS = {
    "mark": "@pytest.mark.skipif(True, reason='no tool')\ndef test(): pass",
    "fixture": "@pytest.fixture\ndef tool(): pytest.skip('no tool')\ndef test(tool): pass",
    "body": "def test(): pytest.skip('no tool')",
    "module": "pytest.skip('no tool', allow_module_level=True)",
}


@pytest.mark.parametrize(("setting", "code", "summary"), [("", 0, "4 skipped"), ("1", 1, "1 failed, 3 errors")])
def test_every_kind_of_skip_fails_where_skips_are_refused(tmp_path, setting, code, summary):
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path)
    for name, source in SKIPS.items():
        (tmp_path / f"test_{name}.py").write_text(f"import pytest\n{source}\n")
    command = [sys.executable, "-m", "pytest", "-q", "--continue-on-collection-errors"]
    environment = {**os.environ, "VECTORIZE_NO_SKIPS": setting}
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.returncode == code
    assert summary in result.stdout

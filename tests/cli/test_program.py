import subprocess
import sys

import pytest

from vectorize.cli import trace_command
from vectorize.cli.program import main


@pytest.mark.parametrize(
    ("call", "named"),
    [
        ("retrace", "retrace"),
        ("trace -o a.svg", "IMAGE"),
        ("trace a.png", "--output"),
        ("trace a.png -o a.docx", "a.docx"),
        ("trace a.png -o a.svg --toleranse 1", "--toleranse"),
        ("trace a.png -o a.svg --tolerance 0", "--tolerance"),
        ("trace a.png -o a.svg --tolerance nan", "--tolerance"),
        ("trace a.png -o a.svg --curves wavy", "--curves"),
        ("trace a.png -o a.svg --threshold 256", "--threshold"),
        ("trace a.png -o a.svg --threshold best", "--threshold"),
        ("trace a.png -o a.svg --despeckle -1", "--despeckle"),
        ("trace a.png -o - --format docx", "--format"),
    ],
)
def test_a_wrong_call_is_one_line_and_exit_2(capsys, call, named):
    assert main(call.split()) == 2
    out, err = capsys.readouterr()
    (line,) = err.splitlines()
    assert named in line
    assert not out


def test_no_arguments_show_the_commands(capsys):
    assert main([]) == 2
    assert "trace" in capsys.readouterr().err


def test_ctrl_c_is_exit_130(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(trace_command, "plan_destinations", interrupt)
    assert main(["trace", "a.png", "-o", "a.svg"]) == 130


def test_the_package_runs_as_a_module():
    run = subprocess.run([sys.executable, "-m", "vectorize", "trace", "--help"], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    assert run.stdout.startswith("Usage: vectorize trace")

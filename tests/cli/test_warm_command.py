import subprocess
import sys
from pathlib import Path

# In a process of its own, a kernel has a version only if the command called it.
PROGRAM = """
from tests.test_kernels import kernels
from vectorize.cli.program import main
assert main(["warm"]) == 0
print(*(name for name, kernel in kernels() if not kernel.versions))
"""


def test_every_kernel_is_compiled():
    run = subprocess.run([sys.executable, "-c", PROGRAM], cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (run.returncode, run.stdout.split()) == (0, []), run.stderr
    assert run.stderr.startswith("vectorize: every kernel is compiled")

"""Copy the extension into a folder, with a note of how to start this installation, or take it out again."""

import json
import os
import site
import sys
from importlib.resources import files
from pathlib import Path

from vectorize.io.atomic import write_atomically

# The dialog comes last, so that Inkscape never offers half an extension.
COPIED = ("vectorize_trace.py", "vectorize_trace.inx")
SETTINGS = "vectorize_trace.json"
# The script drops Inkscape's values of these. Some interpreters do not start without the user's own.
OWN_VARIABLES = ("PYTHONHOME", "PYTHONUSERBASE", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")


def install(folder: Path) -> None:
    # Not resolved: a virtual environment is known by the link's place. With -P, Inkscape's folder hides no module.
    settings = {"command": [sys.executable, "-P", "-m", "vectorize.inkscape.job"], "environment": _environment()}
    write_atomically(folder / SETTINGS, json.dumps(settings, indent=2).encode() + b"\n")
    for name in COPIED:
        write_atomically(folder / name, files("vectorize.inkscape.extension").joinpath(name).read_bytes())


def uninstall(folder: Path) -> bool:
    """Remove the extension's files, and tell whether there were any."""
    present = [path for name in (*reversed(COPIED), SETTINGS) if (path := folder / name).is_file()]
    for path in present:
        path.unlink()
    return bool(present)


def _environment() -> dict[str, str]:
    """Return the variables with which the interpreter finds this very copy of the package."""
    environment = {name: os.environ[name] for name in OWN_VARIABLES if name in os.environ}
    paths = [Path(entry).resolve() for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    root = Path(__file__).parents[2].resolve()
    if root not in [Path(folder).resolve() for folder in site.getsitepackages()]:
        paths.insert(0, root)
    if paths:
        environment["PYTHONPATH"] = os.pathsep.join(map(str, dict.fromkeys(paths)))
    return environment

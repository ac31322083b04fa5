"""Where Inkscape looks for a user's extensions."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

# Its first start on a slow machine takes some seconds.
ANSWER_SECONDS = 20


def extensions_folder() -> Path:
    return Path(os.environ.get("INKSCAPE_PROFILE_DIR") or _stated_profile() or _usual_profile()) / "extensions"


def is_sandboxed(folder: Path) -> bool:
    """Tell whether `folder` is a Flatpak's or a Snap's, or the user seems to have Inkscape only as a Flatpak."""
    if {"org.inkscape.Inkscape", ".var"} <= set(folder.parts) or {"snap", "inkscape"} <= set(folder.parts):
        return True
    return not shutil.which("inkscape") and (Path.home() / ".var/app/org.inkscape.Inkscape").is_dir()


def _stated_profile() -> str | None:
    if not (program := shutil.which("inkscape")):
        return None
    try:
        done = subprocess.run(
            [program, "--user-data-directory"], stdin=subprocess.DEVNULL, capture_output=True, timeout=ANSWER_SECONDS
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    # An AppImage's launcher prints lines of its own first.
    answer = os.fsdecode(done.stdout).strip().rpartition("\n")[2]
    return answer if done.returncode == 0 and Path(answer).is_absolute() else None


def _usual_profile() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming") / "inkscape"
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/org.inkscape.Inkscape/config/inkscape"
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "inkscape"

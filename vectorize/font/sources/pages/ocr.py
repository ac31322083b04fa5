"""The text of a page, from the program Tesseract."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from io import BytesIO
from itertools import groupby

from PIL import Image

from vectorize.errors import InputError
from vectorize.font.sources.sheets.transcript import SKIP
from vectorize.imaging.fields import Bytes

HOW_TO_GET = "apt install tesseract-ocr, brew install tesseract, or on Windows winget install tesseract-ocr.tesseract"
# A word that Tesseract is less sure of (%) holds its place in the row, but gives no letter.
LEAST_CONFIDENCE = 40
SECONDS = 300


def check_language(language: str) -> None:
    """Raise InputError unless Tesseract is installed, with each of the languages in "eng" or "deu+lat"."""
    if not re.fullmatch(r"\w[\w/]*(\+\w[\w/]*)*", language, re.ASCII):
        raise InputError(f"ocr must be a Tesseract language such as eng or deu+lat, not {language!r}")
    installed = _tesseract("--list-langs").splitlines()[1:]
    for name in language.split("+"):
        if name not in installed:
            # Its codes have three letters, and some a script after them.
            advice = (
                f"try tesseract-ocr-{name}" if re.fullmatch(r"[a-z]{3}(_\w+)?", name) else "give a code such as eng"
            )
            raise InputError(f"Tesseract has no language {name}, only {', '.join(installed)}; {advice}")


def recognised(coverage: Bytes, language: str) -> str:
    """Return the text of a page's ink, a line a row."""
    picture = BytesIO()
    Image.fromarray(255 - coverage).save(picture, "PNG", compress_level=1)
    table = _tesseract("stdin", "stdout", "-l", language, "--dpi", "300", "tsv", picture=picture.getvalue())
    cells = [cells for line in table.splitlines()[1:] if len(cells := line.split("\t")) == 12 and cells[11].strip()]
    return "\n".join(
        " ".join(word[11] if float(word[10]) >= LEAST_CONFIDENCE else SKIP * len(word[11]) for word in words)
        for _, words in groupby(cells, lambda word: word[2:5])
    )


def _tesseract(*arguments: str, picture: bytes = b"") -> str:
    program = shutil.which("tesseract")
    if program is None:
        raise InputError(f"--ocr needs the program Tesseract: {HOW_TO_GET}")
    # Its threads only slow it down.
    environment = {**os.environ, "OMP_THREAD_LIMIT": "1"}
    try:
        run = subprocess.run(
            [program, *arguments], input=picture, capture_output=True, timeout=SECONDS, env=environment
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"Tesseract did not finish a page in {SECONDS} s; give the text instead") from None
    except OSError as error:
        raise InputError(f"Tesseract could not be run: {error.strerror}") from None
    if run.returncode:
        last = run.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"Tesseract failed: {last or f'exit code {run.returncode}'}")
    return run.stdout.decode(errors="replace")

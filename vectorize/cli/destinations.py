"""Work out from `-o` where each input's result goes."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from vectorize.errors import InputError
from vectorize.io.formats import format_of

STREAM = "-"
DEFAULT_FORMAT = "svg"


class Destination(NamedTuple):
    """A file, or standard output where `path` is None."""

    path: Path | None
    format: str
    in_folder: bool = False  # its name was made from the input's


def plan_destinations(images: Sequence[str], output: str, format: str | None) -> list[Destination]:
    """Return a destination for each of `images`. No two are the same, and none is an input."""
    if not output:
        raise InputError("-o is empty: give a file, a folder or -")
    if output != STREAM and _is_folder(output):
        format = format or DEFAULT_FORMAT
        planned = [Destination(Path(output, f"{name}.{format}"), format, True) for name in _distinct_names(images)]
    elif len(images) > 1:
        raise InputError(f"{output}: {len(images)} images need a folder as the output")
    elif output == STREAM:
        planned = [Destination(None, format or DEFAULT_FORMAT)]
    else:
        planned = [Destination(Path(output), format or format_of(output))]

    protect_inputs(images, [path for path, *_ in planned if path])
    return planned


def plan_reports(images: Sequence[str], report: str, outlines: Sequence[Destination]) -> list[Path]:
    """Return the path of each image's report. None is an input or one of the `outlines`."""
    if report in ("", STREAM):
        raise InputError("--report needs an .html file or a folder")
    if _is_folder(report):
        planned = [Path(report, f"{name}.html") for name in _distinct_names(images)]
    elif len(images) > 1:
        raise InputError(f"{report}: {len(images)} images need a folder for their reports")
    elif Path(report).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{report}: the report's name must end in .html")
    else:
        planned = [Path(report)]
    protect_inputs(images, planned)
    taken = {os.path.realpath(path) for path, *_ in outlines if path}
    for path in planned:
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: the report would overwrite the outline")
    return planned


def protect_inputs(images: Sequence[str | None], outputs: Sequence[Path | str | None]) -> None:
    """Refuse an output that is one of the inputs, by any name. None and - stand for no file."""
    inputs = {_identity(Path(image)) for image in images if image and image != STREAM} - {None}
    for path in outputs:
        if path and path != STREAM and _identity(Path(path)) in inputs:
            raise InputError(f"{path}: the output would overwrite an input")


def _is_folder(output: str) -> bool:
    path = Path(output)
    try:
        return output.endswith(("/", os.sep)) or path.is_dir() or not (path.suffix or path.exists())
    except OSError as error:
        raise InputError(f"{output}: {str(error.strerror).lower()}") from error


def _distinct_names(images: Sequence[str]) -> list[str]:
    """Name each result by its image's stem; a.png and a.jpg keep their suffixes. Some file systems ignore case."""
    paths = [Path("stdin" if image == STREAM else image) for image in images]
    stems = Counter(path.stem.casefold() for path in paths)
    names = [path.stem if stems[path.stem.casefold()] == 1 else path.name for path in paths]
    owners: dict[str, str] = {}
    for image, name in zip(images, names, strict=True):
        if name.casefold() in owners:
            raise InputError(f"{image}: its output would overwrite that of {owners[name.casefold()]}")
        owners[name.casefold()] = image
    return names


def _identity(path: Path) -> tuple[int, int] | None:
    """Return what is the same for every name and link of one file, or None if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino

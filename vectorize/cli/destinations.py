"""Work out from `-o`, `--report` and `--summary` where each result goes."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from vectorize.batch.inputs import STREAM, overwrite_guard
from vectorize.cli.messages import writing
from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.atomic import check_writable, descriptor_of
from vectorize.io.drawings.formats import WRITERS, format_of

DEFAULT_FORMAT = "svg"


class Destination(NamedTuple):
    """A file, or standard output where `path` is None."""

    path: Path | None
    format: str


def plan_destinations(
    images: Sequence[str], output: str, format: str | None, names: Sequence[str] | None = None
) -> list[Destination]:
    """Return a destination for each of `images`. No two are the same, and none is an input.

    In a folder they follow the images' `names`, which may have subfolders.
    """
    if not output:
        raise InputError("-o is empty: give a file, a folder or -")
    if is_folder(output):
        format = format or DEFAULT_FORMAT
        stems = _stems(images, names or [Path(image).name for image in images])
        planned = [Destination(Path(output, f"{stem}.{format}"), format) for stem in stems]
    elif len(images) > 1:
        raise InputError(f"{output}: {len(images)} images need a folder as the output")
    elif output == STREAM:
        planned = [Destination(None, format or DEFAULT_FORMAT)]
    elif descriptor_of(output) is not None and not Path(output).suffix:
        planned = [Destination(Path(output), format or DEFAULT_FORMAT)]
    else:
        planned = [Destination(Path(output), format or format_of(output))]
        if format and (named := Path(output).suffix.lower()[1:]) in WRITERS and named != format:
            warnings.warn(
                f"{output}: --format makes it {format.upper()}, whatever its name says", VectorizeWarning, stacklevel=2
            )

    protect_inputs(images, [path for path, _ in planned])
    if not is_folder(output):  # In a folder, a read-only file may need no writing, and costs only its page.
        refuse_read_only([output])
    return planned


def plan_reports(
    images: Sequence[str], report: str, outlines: Sequence[Destination], names: Sequence[str]
) -> list[Path]:
    """Return the path of each image's report. None is an input or one of the `outlines`."""
    if report in ("", STREAM):
        raise InputError("--report needs an .html file or a folder")
    if is_folder(report):
        planned = [Path(report, f"{stem}.html") for stem in _stems(images, names)]
    elif len(images) > 1:
        raise InputError(f"{report}: {len(images)} images need a folder for their reports")
    elif Path(report).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{report}: the report's name must end in .html")
    else:
        planned = [Path(report)]
    protect_inputs(images, planned)
    _keep_apart(planned, [path for path, _ in outlines], "the report would overwrite the outline")
    if not is_folder(report):
        refuse_read_only(planned)
    return planned


def plan_summaries(images: Sequence[str], summaries: Sequence[str], results: Sequence[Path | None]) -> list[Path]:
    """Return the paths of `summaries`. None is an input or one of the `results`."""
    if not summaries:
        return []
    from vectorize.batch.summary import ENCODERS

    planned = [Path(summary) for summary in summaries]
    for path in planned:
        if path.suffix.lower() not in ENCODERS:
            raise InputError(f"{path}: the summary's name must end in .json, .csv or .html")
    protect_inputs(images, planned)
    _keep_apart(planned, results, "the summary would overwrite a report or an outline")
    refuse_read_only(planned)
    return planned


def protect_inputs(images: Sequence[str | None], outputs: Sequence[Path | str | None]) -> None:
    """Refuse an output that is one of the inputs, by any name. None and - stand for no file."""
    check = overwrite_guard(images)
    for path in outputs:
        check(path)


def refuse_read_only(outputs: Sequence[Path | str | None]) -> None:
    """Refuse a read-only output before any work is spent on it. None and - stand for no file."""
    for path in outputs:
        if path and path != STREAM:
            with writing(path):
                if Path(path).is_dir() and Path(path).suffix.lower() != ".ufo":
                    continue  # Only a UFO replaces a folder.
                check_writable(path)


def is_folder(output: str) -> bool:
    if output in ("", STREAM) or descriptor_of(output) is not None:
        return False
    path = Path(output)
    try:
        return output.endswith(("/", os.sep)) or path.is_dir() or not (path.suffix or path.exists())
    except OSError as error:
        raise InputError(f"{output}: {str(error.strerror).lower()}") from error


def _stems(images: Sequence[str], names: Sequence[str]) -> list[str]:
    from vectorize.batch.naming import distinct_stems

    return distinct_stems(images, names)


def _keep_apart(paths: Sequence[Path], others: Sequence[Path | None], complaint: str) -> None:
    taken = {os.path.realpath(path).casefold() for path in others if path}
    for path in paths:
        if os.path.realpath(path).casefold() in taken:
            raise InputError(f"{path}: {complaint}")

"""Find the images that files, folders and patterns stand for."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from vectorize.errors import InputError

STREAM = "-"
# A file so named is meant as an image, so it is an error if it is none. Other files are known by their first bytes.
IMAGE_NAME = re.compile(
    r"\.(png|jp[e2]?g|jp[2fx]|j2[ck]|jfif|tiff?|gif|webp|bmp|p[bgpn]m|avif|hei[cf]|pdf|tga|pcx)$", re.I
)
WILDCARD = re.compile(r"[*?[]")


class Inputs(NamedTuple):
    images: list[str]
    names: list[str]  # each image's path below the folder that the output mirrors
    skipped: list[str]  # files that were come upon and are no images
    searched: bool  # a folder or a pattern was given


def find_inputs(arguments: Sequence[str], ours: Collection[str | Path] = ()) -> Inputs:
    """Return each image once, in the order given and then by name. A search passes over the paths in `ours`."""
    avoided = {os.path.realpath(path) for path in ours}
    found: dict[Path, tuple[str, Path]] = {}
    skipped: dict[str, None] = {}
    roots = set()
    for argument in arguments:
        root, files = _search(argument, avoided)
        if root is None:
            place = _absolute("stdin" if argument == STREAM else argument)
            found.setdefault(place, (argument, place.parent))
            continue
        roots.add(root)
        for file in files:
            if IMAGE_NAME.search(file) or Path(file).is_dir() or kind_of(file):
                found.setdefault(_absolute(file), (file, root))
            else:
                skipped[file] = None
    if not found:
        raise InputError(f"{', '.join(arguments)}: no images found")
    names = [_below(root, place) for place, (_, root) in found.items()]
    origins = roots | {root for _, root in found.values()}
    if (roots and len(origins) > 1) or len(set(names)) < len(names):
        levels = zip(*(origin.parts for origin in origins), strict=False)
        shared = Path(*(level[0] for level in takewhile(lambda level: len(set(level)) == 1, levels)))
        names = [_below(shared, place) for place in found]
    return Inputs([image for image, _ in found.values()], names, list(skipped), bool(roots))


def kind_of(file: str) -> str | None:
    """Return the image format that a regular file's first bytes announce."""
    from vectorize.io.image.reading import HEAD_BYTES, SIGNATURES

    try:
        if not Path(file).is_file():
            return None
        with Path(file).open("rb") as opened:
            head = opened.read(HEAD_BYTES)
    except OSError:
        return None
    return next((kind for kind, signature in SIGNATURES.items() if re.match(signature, head, re.DOTALL)), None)


def overwrite_guard(images: Iterable[str | None]) -> Callable[[Path | str | None], None]:
    """Return a check that refuses an output that is one of `images`, by any name. None and - stand for no file."""
    inputs = {_identity(image) for image in images} - {None}

    def check(output: Path | str | None) -> None:
        if _identity(output) in inputs:
            raise InputError(f"{output}: the output would overwrite an input")

    return check


def _identity(path: Path | str | None) -> tuple[int, int] | None:
    """Return what is the same for every name and link of one file, or None if there is no such file."""
    if not path or path == STREAM:
        return None
    try:
        status = Path(path).stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _search(argument: str, avoided: set[str]) -> tuple[Path | None, list[str]]:
    """Return the folder that `argument` searches and the files that it finds; no folder if it names one file."""
    if argument != STREAM and os.path.isdir(argument):  # noqa: PTH112 - pathlib raises on an impossible name
        return _absolute(argument), list(_walk(argument, avoided))
    if os.path.lexists(argument) or not WILDCARD.search(argument):
        return None, []
    import glob

    # A folder may have brackets in its name: what exists as written is no pattern.
    parts = Path(argument).parts
    fixed = next(count for count in range(len(parts) - 1, -1, -1) if os.path.lexists(Path(*parts[:count])))
    root = Path(*parts[:fixed])
    matches = sorted(glob.glob(str(Path(*parts[fixed:])), root_dir=root, recursive=True))  # noqa: PTH207
    files: list[str] = []
    for match in map(Path, matches):
        if avoided.isdisjoint(os.path.realpath(root / part) for part in (match, *match.parents[:-1])):
            files += _walk(str(root / match), avoided) if (root / match).is_dir() else [str(root / match)]
    return (_absolute(root), files) if matches else (None, [])


def _walk(folder: str, avoided: set[str]) -> Iterator[str]:
    """Yield the files below `folder` but for hidden ones, and any folder that cannot be listed, to fail by name."""
    unlisted: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=unlisted.append):
        for names in folders, files:
            names[:] = sorted(n for n in names if n[0] != "." and os.path.realpath(Path(parent, n)) not in avoided)
        yield from (str(Path(parent, name)) for name in files)
    yield from (error.filename for error in unlisted)


def _absolute(path: str | Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 - removes "..", yet keeps the names of links


def _below(root: Path, place: Path) -> str:
    """Where Windows drives differ the root is empty, and a drive becomes a folder."""
    parts = place.parts[len(root.parts) :] or (place.name or "root",)
    return "/".join(re.sub(r"\W", "", part) if part == place.anchor else part for part in parts)

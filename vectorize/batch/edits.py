"""Keep an outline that was edited, beside the one that replaces it."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from vectorize.io.atomic import write_atomically

KEPT_NAME = re.compile(r"(.*)\.edited\d*(\.[^.]+)", re.DOTALL)


def keep_edit(outline: Path, planned: Collection[str]) -> Path:
    """Copy a.svg to a.edited.svg, or a.edited2.svg and so on. `planned` paths, case-folded, are not to be used."""
    content = outline.read_bytes()
    names = (outline.with_stem(f"{outline.stem}.edited{number if number > 1 else ''}") for number in count(1))
    kept = next(name for name in names if str(name).casefold() not in planned and not os.path.lexists(name))
    write_atomically(kept, content)
    return kept


def kept_edits(outlines: Collection[Path]) -> Iterator[Path]:
    """Yield the copies that `keep_edit` made of any of `outlines`."""
    for folder in {outline.parent for outline in outlines}:
        with suppress(OSError):
            for path in folder.iterdir():
                if (parts := KEPT_NAME.fullmatch(path.name)) and folder / (parts[1] + parts[2]) in outlines:
                    yield path

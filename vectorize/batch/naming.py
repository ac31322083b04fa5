"""Give each image's results a name of their own, on a file system that ignores case too."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import count
from pathlib import PurePosixPath

from vectorize.batch.inputs import kind_of
from vectorize.errors import InputError

PAGED_KINDS = ("TIFF", "PDF")
PAGE_NUMBER = re.compile(r"-\d{3,}$")


def distinct_stems(images: Sequence[str], names: Sequence[str]) -> list[str]:
    """Return the `names` of `images` without their suffixes, where no two results could then meet.

    a.png and a.jpg keep their suffixes, and so does a.tif beside a-001.png. What still meets gains ~2, ~3 and so on.
    """
    owners: dict[str, str] = {}
    for image, name in zip(images, names, strict=True):
        if name in owners:
            raise InputError(f"{image}: its output would overwrite that of {owners[name]}")
        owners[name] = image
    stems = [name.removesuffix(PurePosixPath(name).suffix) for name in names]
    uses = Counter(map(_folded, stems))
    like_pages = {PAGE_NUMBER.sub("", _folded(name)) for name in (*stems, *names) if PAGE_NUMBER.search(name)}
    taken: set[str] = set()

    def is_free(stem: str, image: str, own: str) -> bool:
        key = _folded(stem)
        if key in taken or uses[key] > (stem == own):
            return False
        return not (key in like_pages and kind_of(image) in PAGED_KINDS)

    chosen = []
    for image, name, own in zip(images, names, stems, strict=True):
        candidates = (own if n == 0 else name if n == 1 else f"{name}~{n}" for n in count())
        chosen.append(next(stem for stem in candidates if is_free(stem, image, own)))
        taken.add(_folded(chosen[-1]))
    return chosen


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()

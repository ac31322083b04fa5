"""What every format's decoder hands to the reader."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from numpy.typing import NDArray
from PIL import Image

from vectorize.io.image.options import Resolution


@dataclass(frozen=True, slots=True, eq=False)
class StoredPage:
    """Decoded pixels in any depth and colour, before they are turned upright.

    `orientation` is the EXIF value still to be applied. `dpi` is (x, y) of the upright picture. `tone` is what the
    file states, as in `Picture`.
    """

    pixels: Image.Image | NDArray
    dpi: Resolution | None = None
    orientation: int = 1
    notice: str | None = None
    tone: float | None = None


class Document(NamedTuple):
    """An open file: how many pages it has, and a function that decodes one, counted from 0."""

    pages: int
    decode: Callable[[int], StoredPage]
    close: Callable[[], object] = lambda: None

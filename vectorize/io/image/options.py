"""What to read of an image file, and the limits on its size."""

from dataclasses import dataclass
from numbers import Integral, Real

from vectorize.errors import InputError
from vectorize.io.image.page_ranges import parse_ranges

Resolution = tuple[float, float]
Box = tuple[int, int, int, int]  # x, y, width and height, in upright pixels

# About twice an A0 sheet at 600 dpi. Pillow's own limit would refuse an A2 sheet at 720 dpi.
MAX_PIXELS = 1_200_000_000
# Several times the thickest book, and few enough to count in a fraction of a second.
MAX_PAGES = 10_000
# Outside these a stated resolution is a placeholder, such as the 1 of a TIFF that states none.
MIN_DPI, MAX_DPI = 2.0, 1e6


@dataclass(frozen=True)
class ReadOptions:
    """How to read an image.

    `dpi`, one number or (x, y) of the upright picture, overrides what the file states. `pages` is a text such as
    "1,3-5" or "2-". `max_pixels` holds for each page, `max_pages` for the file. `color` asks for `Picture.rgba`.
    """

    crop: Box | None = None
    dpi: float | Resolution | None = None
    pages: str | None = None
    max_pixels: int = MAX_PIXELS
    max_pages: int = MAX_PAGES
    color: bool = False

    def __post_init__(self) -> None:
        if self.crop is not None and not _are(self.crop, 4, Integral):
            raise InputError(f"crop must be four whole numbers, x, y, width and height, not {self.crop!r}")
        pair = self.dpi if isinstance(self.dpi, tuple | list) else (self.dpi, self.dpi)
        if self.dpi is not None and not (_are(pair, 2, Real) and all(0 < (dpi or 0) <= MAX_DPI for dpi in pair)):
            raise InputError(f"dpi must be one or two numbers above 0 and up to {MAX_DPI:,.0f}, not {self.dpi!r}")
        if self.pages is not None:
            if not isinstance(self.pages, str):
                raise InputError(f'pages must be a text such as "1,3-5", not {self.pages!r}')
            parse_ranges(self.pages)
        for name, limit in ("max_pixels", self.max_pixels), ("max_pages", self.max_pages):
            if not (isinstance(limit, Real) and limit >= 1):
                raise InputError(f"{name} must be a number of at least 1, not {limit!r}")

    @property
    def resolution(self) -> Resolution | None:
        """`dpi` as (x, y)."""
        if self.dpi is None:
            return None
        x, y = self.dpi if isinstance(self.dpi, tuple | list) else (self.dpi, self.dpi)
        return float(x), float(y)

    def check_pixels(self, count: int) -> None:
        """Refuse a page of more than `max_pixels`."""
        if count > self.max_pixels:
            raise InputError(f"{count:,} pixels is over the limit of {self.max_pixels:,.0f}; --max-pixels raises it")

    def check_pages(self, count: int) -> None:
        """Refuse a file of more than `max_pages`."""
        if count > self.max_pages:
            raise InputError(f"has more pages than the limit of {self.max_pages:,.0f}; --max-pages raises it")


def _are(values: object, count: int, kind: type) -> bool:
    try:
        return len(values) == count and all(isinstance(value, kind) for value in values)  # type: ignore[arg-type, attr-defined]
    except TypeError:
        return False

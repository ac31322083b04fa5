"""Read the pages of an image, from a file, bytes or an array, as upright 8-bit grey.

Start at `reading`; `raster`, `tiff` and `pdf` are the decoders.
"""

from vectorize.io.image.options import MAX_PAGES, MAX_PIXELS, Box, ReadOptions, Resolution
from vectorize.io.image.reading import Picture, Source, page_numbers, read_image, read_pages

__all__ = [
    "MAX_PAGES",
    "MAX_PIXELS",
    "Box",
    "Picture",
    "ReadOptions",
    "Resolution",
    "Source",
    "page_numbers",
    "read_image",
    "read_pages",
]

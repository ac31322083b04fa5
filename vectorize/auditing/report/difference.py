"""The difference between a picture and its rendered outline, as an image for the viewer."""

from __future__ import annotations

from io import BytesIO

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.auditing.report.document import data_address
from vectorize.auditing.results import NO_DIFFERENCE
from vectorize.imaging.fields import cell_maxima

# Where the picture is darker than the outline, and where it is lighter: apart for every kind of colour vision.
DARKER, LIGHTER = "#c2185b", "#1565c0"
# Each is shown in this many steps, up to this share of solid ink. The first hides most grain, which compresses badly.
STEPS, FULL_SHARE = 7, 0.6
# A larger image is reduced, keeping each cell's greatest difference, so that no hairline fades.
MAX_PIXELS, MAX_SIDE_PX = 16_000_000, 16_384


def difference_layer(difference: NDArray[np.uint8]) -> dict[str, object]:
    """Return a PNG that is clear where the two agree, and the px of the picture that each of its pixels covers."""
    from PIL import Image, ImageColor

    cell = int(np.ceil(max(np.sqrt(difference.size / MAX_PIXELS), max(difference.shape) / MAX_SIDE_PX)))
    shares = (np.arange(256) - NO_DIFFERENCE) / (NO_DIFFERENCE - 1)
    steps = np.minimum(np.abs(shares) / FULL_SHARE * STEPS, STEPS).astype(np.uint8)
    # Entries alternate between the two colours, so that the greatest index is the greatest difference.
    indices = cv2.LUT(difference, (2 * steps + ((shares > 0) & (steps > 0))).astype(np.uint8))
    image, file = Image.fromarray(cell_maxima(indices, cell)), BytesIO()
    image.putpalette([*ImageColor.getrgb(LIGHTER), *ImageColor.getrgb(DARKER)] * (STEPS + 1))
    image.save(file, "PNG", transparency=bytes(255 * (index // 2) // STEPS for index in range(2 * STEPS + 2)))
    return {"address": data_address("image/png", file.getvalue()), "cell": cell}

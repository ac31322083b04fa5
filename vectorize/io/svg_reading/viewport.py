"""Lay the SVG's page over the image, and a viewBox over its viewport."""

from vectorize.io.svg_reading.document import Element, UnreadableError
from vectorize.io.svg_reading.values import Matrix, parse_length, parse_numbers
from vectorize.outline import Point

MM_PER_INCH = 25.4
# A page may be off the image's proportions by this much, since tracers round its size to whole pixels...
PAGE_ROUNDING_PX = 1.0
# ...or by this share, for a size in whole points or the trace of a reduced copy.
PAGE_ROUNDING_SHARE = 0.002

Box = tuple[float, float, float, float]


def view_box(element: Element) -> Box | None:
    """Return the element's viewBox as x, y, width and height, if it has one."""
    text = element.attributes.get("viewBox", "").strip()
    if not text:
        return None
    match parse_numbers(text):
        case [x, y, width, height] if width > 0 and height > 0:
            return x, y, width, height
    raise UnreadableError("a viewBox is not four numbers with a positive width and height")


def fit_box(box: Box, viewport: Point, aspect: str) -> Matrix:
    """Return the map from a viewBox to a viewport under the `preserveAspectRatio` value `aspect`."""
    x, y, width, height = box
    scale_x, scale_y = viewport[0] / width, viewport[1] / height
    if "none" not in aspect:
        scale_x = scale_y = max(scale_x, scale_y) if "slice" in aspect else min(scale_x, scale_y)
    share_x = 0.0 if "xMin" in aspect else 1.0 if "xMax" in aspect else 0.5
    share_y = 0.0 if "YMin" in aspect else 1.0 if "YMax" in aspect else 0.5
    left, top = share_x * (viewport[0] - width * scale_x), share_y * (viewport[1] - height * scale_y)
    return Matrix(scale_x, 0.0, 0.0, scale_y, left - x * scale_x, top - y * scale_y)


def place_page(root: Element, size: tuple[int, int], dpi: Point | None) -> tuple[Matrix, Point]:
    """Return the map from the root's user units to the image's pixels, and the viewport's size in those units."""
    box = view_box(root)
    width, height = (parse_length(root.attributes.get(name, "")) for name in ("width", "height"))
    if box and _matches(box[2:], size, dpi):
        # The viewBox is exact, where a width and height in mm are rounded.
        return fit_box(box, size, "none"), box[2:]
    if width is not None and height is not None:
        if width <= 0 or height <= 0:
            raise UnreadableError("the SVG's width and height must be positive")
        if _matches((width, height), size, dpi):
            page = fit_box((0.0, 0.0, width, height), size, "none")
            if box is None:
                return page, (width, height)
            return page.after(fit_box(box, (width, height), root.attributes.get("preserveAspectRatio", ""))), box[2:]
        stated = " × ".join(root.attributes[name].strip() for name in ("width", "height"))
    elif box:
        stated = f"{box[2]:g} × {box[3]:g}"
    else:
        return Matrix(), size
    image = f"{size[0]} × {size[1]} px"
    if dpi:
        image += f" ({size[0] * MM_PER_INCH / dpi[0]:.1f} × {size[1] * MM_PER_INCH / dpi[1]:.1f} mm)"
    advice = "if it was traced with --crop or --deskew, give that too"
    raise UnreadableError(f"the outline is {stated:.80}, but the image is {image}: their proportions differ; {advice}")


def _matches(page: Point, size: tuple[int, int], dpi: Point | None) -> bool:
    for across, down in (1.0, 1.0), dpi or (1.0, 1.0):
        width, height = page[0] * across, page[1] * down
        if not (width and height):  # Underflow.
            continue
        # Scaled to the image's longer side, the page is compared on the shorter.
        found, wanted = (
            (height / width * size[0], size[1]) if size[0] >= size[1] else (width / height * size[1], size[0])
        )
        if abs(found - wanted) <= max(PAGE_ROUNDING_PX, PAGE_ROUNDING_SHARE * wanted):
            return True
    return False

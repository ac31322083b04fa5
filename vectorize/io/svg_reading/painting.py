"""Walk the elements in painting order and collect a Shape for each fill and stroke."""

from itertools import count
from typing import NamedTuple

from vectorize.io.svg_reading.basic_shapes import SHAPE_TAGS, BrokenLengthError, diagonal, length_of, shape_data
from vectorize.io.svg_reading.colors import MAX_COLOR_CHARACTERS, parse_color
from vectorize.io.svg_reading.document import MAX_DEPTH, Document, Element, UnreadableError
from vectorize.io.svg_reading.path_data import PathReader, close_contour
from vectorize.io.svg_reading.properties import INHERITED, MARKERS
from vectorize.io.svg_reading.strokes import stroked
from vectorize.io.svg_reading.styles import QUOTED_CHARACTERS, StyleSheet
from vectorize.io.svg_reading.values import Matrix, parse_opacity, parse_transform
from vectorize.io.svg_reading.viewport import fit_box, view_box
from vectorize.outline import BLACK, Contour, Line, Point, Shape

# A step is an element drawn, a style rule tried, or this many characters of attributes read: some microseconds.
CHARACTERS_PER_STEP = 10
# Path data is quicker to scan, and its segments have a limit of their own.
PATH_CHARACTERS_PER_STEP = 200
# A file may take this many steps, and one more for each of its characters, so only what multiplies runs out.
MAX_STEPS = 2_000_000
# A copy costs its `use` a few bytes, so it counts for more: a small file then cannot ask for long work.
STEPS_PER_USE = 20

SILENT_TAGS = frozenset(
    {"", "clipPath", "color-profile", "defs", "desc", "filter", "font", "linearGradient", "marker", "mask"}
    | {"metadata", "pattern", "radialGradient", "style", "symbol", "title", "view"}
)
SKIPPED_TAGS = {
    "foreignObject": "Embedded foreign content was left out.",
    "image": "Embedded or linked images were left out.",
    "script": "Scripts were not run.",
    **dict.fromkeys(("text", "flowRoot"), "Text was left out; convert it to paths to have it measured."),
    **dict.fromkeys(("animate", "animateMotion", "animateTransform", "set"), "Animation was ignored."),
}
EFFECTS = {
    "clip-path": "Clip paths were ignored, so clipped shapes are read whole.",
    "mask": "Masks were ignored, so masked shapes are read whole.",
    "filter": "Filters were ignored.",
    "mix-blend-mode": "Blend modes were ignored.",
    **dict.fromkeys(MARKERS, "Markers, such as arrowheads, were left out."),
}
# A file of made-up elements must not bury the report in sentences.
MAX_NOTES = 50


class Finish(NamedTuple):
    """How a shape is painted, beyond what a Shape says.

    `pen` is where a stroke's own x and y axes point, scaled to keep areas: its width, dashes, caps and joins are those
    of that plane. `veils` are the translucent groups that it is in, outermost first and itself last, each as a number
    and an opacity.
    """

    evenodd: bool = False
    pen: tuple[complex, complex] = (1, 1j)
    veils: tuple[tuple[int, float], ...] = ()


class _Context(NamedTuple):
    """What an element takes from its parent. `within` are the elements being drawn, outermost first."""

    matrix: Matrix
    viewport: Point
    style: dict[str, str]
    veils: tuple[tuple[int, float], ...]
    within: tuple[Element, ...]


class Painter:
    """Draws a document into `shapes`, their `finishes`, and `notes` on what it did not understand."""

    def __init__(self, document: Document) -> None:
        self.shapes: list[Shape] = []
        self.finishes: list[Finish] = []
        self.notes: list[str] = []
        self._document = document
        self._steps = -document.characters
        self._paths = PathReader()
        self._sheet = StyleSheet(document, self._spend, self._note)
        self._numbers = count()
        self._gradient_colors: dict[Element, str] = {}
        if not self._sheet.complete:
            self._note("Linked style sheets and CSS rules that select by more than tag, class and id were ignored.")

    def paint(self, matrix: Matrix, viewport: Point) -> None:
        """Draw the root, whose user units `matrix` maps to px."""
        self._element(self._document.root, _Context(matrix, viewport, {}, (), ()))

    def _note(self, sentence: str) -> None:
        if sentence not in self.notes and len(self.notes) < MAX_NOTES:
            self.notes.append(sentence)

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise UnreadableError("its elements, <use> copies and style rules multiply beyond any real drawing")

    def _element(self, element: Element, outer: _Context, use: Element | None = None) -> None:
        self._spend(1)
        if element.tag in SILENT_TAGS and not (use and element.tag == "symbol"):
            return
        if len(outer.within) >= MAX_DEPTH:
            raise UnreadableError(f"elements and <use> copies are nested more than {MAX_DEPTH} deep")
        own = self._sheet.properties(element)
        context = self._context(element, own, outer)
        if context is None:
            return
        try:
            if element.tag in SHAPE_TAGS:
                self._shape(element, context, own.get("vector-effect") == "non-scaling-stroke")
            elif element.tag == "use":
                self._use(element, context)
            elif element.tag in ("svg", "symbol") and outer.within:
                context = self._viewport(element, context, use)
            elif element.tag not in ("svg", "g", "a", "switch"):
                unknown = f"The unknown element <{element.tag:.{QUOTED_CHARACTERS}}> was left out."
                self._note(SKIPPED_TAGS.get(element.tag, unknown))
                return
        except BrokenLengthError:
            self._note(f"A <{element.tag}> whose position or size could not be read was left out.")
            return
        self._spend(len(element.children))
        children = element.children
        if element.tag == "switch":
            # Illustrator puts its private data first, behind an extension that no viewer has.
            usable = (c for c in children if c.tag not in SILENT_TAGS and "requiredExtensions" not in c.attributes)
            children = list(usable)[:1]
        elif element.tag in SHAPE_TAGS or element.tag == "use":
            children = [child for child in children if child.tag in SKIPPED_TAGS]
        for child in children:
            self._element(child, context)

    def _context(self, element: Element, own: dict[str, str], outer: _Context) -> _Context | None:
        """Return the context inside the element, or None if it is hidden."""
        style = outer.style | {name: value for name, value in own.items() if name in INHERITED}
        texts = *element.attributes.values(), *own.values(), *style.values()
        path = len(element.attributes.get("d", ""))
        self._spend(
            (len(texts) + sum(map(len, texts)) - path) // CHARACTERS_PER_STEP + path // PATH_CHARACTERS_PER_STEP
        )
        opacity = parse_opacity(own["opacity"]) if "opacity" in own else 1.0
        if own.get("display") == "none" or opacity == 0:
            return None
        for name in own:
            if name in EFFECTS and own[name] not in ("none", "normal"):
                self._note(EFFECTS[name])
        matrix = outer.matrix
        if "transform" in own:
            matrix = matrix.after(parse_transform(own["transform"]) or Matrix())
            if "transform-origin" in own or "transform-box" in own:
                self._note("A CSS transform origin was ignored.")
        return _Context(matrix, outer.viewport, style, outer.veils + self._veil(opacity), (*outer.within, element))

    def _veil(self, opacity: float) -> tuple[tuple[int, float], ...]:
        return ((next(self._numbers), opacity),) if opacity < 1 else ()

    def _use(self, element: Element, context: _Context) -> None:
        self._spend(STEPS_PER_USE)
        address = element.attributes.get("href", "").strip()
        target = self._document.ids.get(address[1:]) if address.startswith("#") else None
        if target is None:
            self._note("A <use> of something that is not in the file was left out.")
        elif target in context.within:
            self._note("A <use> that contains itself was left out.")
        else:
            x, y = (length_of(element, name, context.viewport) for name in "xy")
            self._element(target, context._replace(matrix=context.matrix.after(Matrix(e=x, f=y))), element)

    def _viewport(self, element: Element, context: _Context, use: Element | None) -> _Context:
        outer = context.viewport
        x, y = (length_of(element, name, outer) for name in "xy")
        size = length_of(element, "width", outer, outer[0]), length_of(element, "height", outer, outer[1])
        if use:
            size = length_of(use, "width", outer, size[0]), length_of(use, "height", outer, size[1])
        if min(size) <= 0:
            raise BrokenLengthError
        matrix = context.matrix.after(Matrix(e=x, f=y))
        if element.attributes.get("overflow") != "visible":
            self._note("A nested <svg> or <symbol> was not clipped to its viewport.")
        if box := view_box(element):
            matrix = matrix.after(fit_box(box, size, element.attributes.get("preserveAspectRatio", "")))
            size = box[2:]
        return context._replace(matrix=matrix, viewport=size)

    def _shape(self, element: Element, context: _Context, fixed_pen: bool) -> None:
        style = context.style
        if style.get("visibility") in ("hidden", "collapse") or context.matrix.stretches()[1] == 0:
            return
        fill = None if element.tag == "line" else self._color("fill", context)
        stroke = self._color("stroke", context)
        if not fill and not stroke:
            return
        contours, whole = self._paths.contours(shape_data(element, context.viewport), context.matrix)
        if not whole:
            self._note("Broken or out-of-range path data was read only up to the fault.")
        painted = []
        if fill and (areas := tuple(close_contour(contour) for contour in contours if _encloses(contour))):
            evenodd = style.get("fill-rule") == "evenodd"
            painted.append((Shape(areas, fill[0]), Finish(evenodd, veils=context.veils + self._veil(fill[1]))))
        if stroke and contours:
            matrix, stated = Matrix() if fixed_pen else context.matrix, element.attributes.get("pathLength", "")
            drawn = stroked(contours, stroke[0], style, matrix, diagonal(context.viewport), stated)
            if drawn is None:
                self._note("A stroke whose width is out of range was left out.")
            elif drawn[0].stroke_width:
                painted.append((drawn[0], Finish(pen=drawn[1], veils=context.veils + self._veil(stroke[1]))))
        order = [*style.get("paint-order", "").split(), "fill", "stroke"]
        for shape, finish in reversed(painted) if order.index("stroke") < order.index("fill") else painted:
            self.shapes.append(shape)
            self.finishes.append(finish)

    def _color(self, part: str, context: _Context) -> tuple[str, float] | None:
        """Return the colour and the opacity of the fill or the stroke, or None if it is not painted."""
        text = context.style.get(part, INHERITED[part])
        if text.startswith("url("):
            address, _, fallback = text.removeprefix("url(").partition(")")
            server = self._document.ids.get(address.strip("'\" ").removeprefix("#"))
            self._note(
                "Gradients and patterns were read as one flat colour." if server else "A paint is not in the file."
            )
            text = self._first_stop(server) if server else fallback.strip() or "none"
        if text == "currentcolor":
            text = context.style.get("color", BLACK)
        if text.startswith("context-"):
            self._note("Paint that is taken from a context element was left out.")
        color, opacity = parse_color(text) or (BLACK, 0.0)
        opacity *= parse_opacity(context.style.get(f"{part}-opacity", "1"))
        return (color, opacity) if opacity else None

    def _first_stop(self, server: Element) -> str:
        if server not in self._gradient_colors:
            # Inkscape keeps the stops in a second gradient, which the first one names.
            linked = self._document.ids.get(server.attributes.get("href", "")[1:], server)
            stops = [child for child in server.children or linked.children[:1] if child.tag == "stop"]
            color = self._sheet.properties(stops[0]).get("stop-color", BLACK) if stops else BLACK
            self._gradient_colors[server] = color[:MAX_COLOR_CHARACTERS]
        return self._gradient_colors[server]


def _encloses(contour: Contour) -> bool:
    """Return False for a lone line, or one that is drawn there and back: filling it paints nothing."""
    segments = contour.segments
    return len(segments) > 1 + contour.closed or not all(isinstance(segment, Line) for segment in segments)

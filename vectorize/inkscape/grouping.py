"""A drawing as one group that looks the same in any document."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from vectorize.inkscape.placing import Placement
from vectorize.io.drawings import svg
from vectorize.outline import BLACK, Drawing

SVG = "{http://www.w3.org/2000/svg}"
LABEL = f"{{{svg.INKSCAPE}}}label"
# SVG's initial values. Left unsaid, they would be inherited from the layer that the image is in.
PLAIN_FILL = {"fill": BLACK, "fill-opacity": "1", "fill-rule": "nonzero", "stroke": "none"}
PLAIN_STROKE = {"stroke-opacity": "1", "stroke-dasharray": "none", "stroke-dashoffset": "0", "marker": "none"}


def as_group(drawing: Drawing, placement: Placement) -> str:
    """Return an SVG document that holds just the group.

    Its paths stay in px under one transform, which alone can stretch widths and dashes unevenly, as the image is.
    """
    (across, down), (x, y), _ = placement
    root = Element(f"{SVG}svg")
    group = ElementTree.SubElement(root, f"{SVG}g", transform=f"matrix({across!r} 0 0 {down!r} {x!r} {y!r})")
    group.extend(_restyled(element, {}) for element in ElementTree.fromstring(svg.encode(drawing)))
    ElementTree.register_namespace("", SVG.strip("{}"))
    ElementTree.register_namespace("inkscape", svg.INKSCAPE)
    return ElementTree.tostring(root, encoding="unicode")


def _restyled(element: Element, inherited: dict[str, str]) -> Element:
    """Give each path its whole style, as Inkscape does, and each group a label in place of an id that may be taken."""
    paint = inherited | {name: value for name, value in element.items() if name.startswith(("fill", "stroke"))}
    if element.tag == f"{SVG}path":
        style = PLAIN_FILL | (PLAIN_STROKE if "stroke" in paint else {}) | paint
        return Element(element.tag, style=";".join(map(":".join, style.items())), d=element.attrib["d"])
    group = Element(element.tag, {LABEL: element.get(LABEL) or element.attrib["id"].replace("color-", "#")})
    group.extend(_restyled(child, paint) for child in element)
    return group

"""An element's own properties: its attributes, the style sheets' simple rules, and its `style`."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from vectorize.io.svg_reading.document import Document, Element

MARKERS = ("marker", "marker-start", "marker-mid", "marker-end")
INHERITED = frozenset(
    {"color", "fill", "fill-opacity", "fill-rule", "paint-order", "visibility", *MARKERS}
    | {"stroke", "stroke-dasharray", "stroke-opacity", "stroke-width"}
)
PROPERTIES = INHERITED | {
    *("clip-path", "display", "filter", "mask", "mix-blend-mode", "opacity", "stop-color"),
    *("transform", "transform-box", "transform-origin", "vector-effect"),
}

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.DOTALL)
_SELECTOR = re.compile(r"(\*|[\w-]*+)((?:[.#][\w-]++)*+)")


class _Rule(NamedTuple):
    """`names` holds the tag, `.class` and `#id` that an element needs. Rules sort from weak to strong."""

    specificity: tuple[int, int, int]
    order: int
    names: frozenset[str]
    normal: dict[str, str]
    important: dict[str, str]


class StyleSheet:
    """The rules of a document. `complete` is False if any were left out. `spend` is told of each matching step."""

    def __init__(self, document: Document, spend: Callable[[int], None]) -> None:
        self.complete = not document.links_css
        self._spend = spend
        self._rules: dict[str, list[_Rule]] = {}
        text = "\n".join(_COMMENT.sub("", "".join(style.text)) for style in document.styles)
        self.complete &= "@import" not in text
        for order, (selectors, body) in enumerate(_blocks(text)):
            normal, important = _declarations(body)
            if selectors.startswith("@"):
                self.complete &= selectors.startswith("@font-face")
            elif normal or important:
                for selector in selectors.split(","):
                    self._add(selector.strip(), order, normal, important)

    def properties(self, element: Element) -> dict[str, str]:
        """Return the properties set on the element itself, each from its strongest source."""
        attributes = element.attributes
        found = {name: value.strip() for name, value in attributes.items() if name in PROPERTIES}
        layers = [(rule.normal, rule.important) for rule in self._matching(element)] if self._rules else []
        if "style" in attributes:
            layers.append(_declarations(_COMMENT.sub("", attributes["style"])))
        for normal, _ in layers:
            found.update(normal)
        for _, important in layers:
            found.update(important)
        return {name: value for name, value in found.items() if value not in ("", "inherit", "unset")}

    def _add(self, selector: str, order: int, normal: dict[str, str], important: dict[str, str]) -> None:
        self._spend(1)
        match = _SELECTOR.fullmatch(selector)
        if not match or not selector:
            self.complete = False
            return
        tag = match[1] or "*"
        names = [tag, *re.findall(r"[.#][\w-]+", match[2])]
        specificity = selector.count("#"), selector.count("."), int(tag != "*")
        self._rules.setdefault(names[-1], []).append(_Rule(specificity, order, frozenset(names), normal, important))

    def _matching(self, element: Element) -> list[_Rule]:
        classes = element.attributes.get("class", "").split()
        names = {"*", element.tag, "#" + element.attributes.get("id", ""), *("." + name for name in classes)}
        rules = [rule for name in names for rule in self._rules.get(name, ())]
        self._spend(len(rules))
        return sorted((rule for rule in rules if rule.names <= names), key=lambda rule: rule[:2])


def _blocks(text: str) -> Iterator[tuple[str, str]]:
    """Yield what stands before and inside each outermost pair of braces."""
    depth = start = opening = 0
    for brace in re.finditer("[{}]", text):
        if brace[0] == "{":
            opening = opening if depth else brace.start()
            depth += 1
        elif depth:
            depth -= 1
            if not depth:
                yield text[start:opening].rpartition(";")[2].strip(), text[opening + 1 : brace.start()]
                start = brace.end()


def _declarations(text: str) -> tuple[dict[str, str], dict[str, str]]:
    normal: dict[str, str] = {}
    important: dict[str, str] = {}
    for declaration in text.split(";"):
        name, _, value = declaration.partition(":")
        if (name := name.strip().lower()) in PROPERTIES:
            value, mark, _ = value.partition("!")
            (important if mark else normal)[name] = value.strip()
    return normal, important

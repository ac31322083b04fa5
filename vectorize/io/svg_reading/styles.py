"""An element's own properties: its attributes, the style sheets' simple rules, and its `style`."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from vectorize.io.svg_reading.colors import WIDE_FUNCTIONS
from vectorize.io.svg_reading.document import Document, Element
from vectorize.io.svg_reading.properties import COLORS, INHERITED, PROPERTIES, UNSET, understood

# Enough to recognise an element's name or a value in a sentence.
QUOTED_CHARACTERS = 40
# An editor repeats the same few declarations on every element.
KNOWN_VALUES = 1024
# Converting a colour from another space takes as long as this many steps.
STEPS_PER_FUNCTION = 20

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
    """The rules of a document. `complete` is False if any were left out.

    `spend` is told of each matching step, and `note` of each declaration that is dropped.
    """

    def __init__(self, document: Document, spend: Callable[[int], None], note: Callable[[str], None]) -> None:
        self.complete = not document.links_css
        self._spend, self._note = spend, note
        self._understood = lru_cache(KNOWN_VALUES)(understood)
        self._rules: dict[str, list[_Rule]] = {}
        text = "\n".join(_COMMENT.sub("", "".join(style.text)) for style in document.styles)
        self.complete &= "@import" not in text
        for order, (selectors, body) in enumerate(_blocks(text)):
            normal, important = ({}, {}) if selectors.startswith("@") else self._declarations(body)
            if selectors.startswith("@"):
                self.complete &= selectors.startswith("@font-face")
            elif normal or important:
                for selector in selectors.split(","):
                    self._add(selector.strip(), order, normal, important)

    def properties(self, element: Element) -> dict[str, str]:
        """Return the properties set on the element itself, each from its strongest source."""
        attributes = element.attributes
        found: dict[str, str] = {}
        for name, text in attributes.items():
            if name in PROPERTIES:
                self._declare(found, name, text)
        layers = [(rule.normal, rule.important) for rule in self._matching(element)] if self._rules else []
        if "style" in attributes:
            layers.append(self._declarations(_COMMENT.sub("", attributes["style"])))
        for declared in *(normal for normal, _ in layers), *(important for _, important in layers):
            for name, value in declared.items():
                self._override(found, name, value)
        if found.get("color") == "currentcolor":
            del found["color"]
        found = {name: INHERITED.get(name, "unset") if value == "initial" else value for name, value in found.items()}
        return {name: value for name, value in found.items() if value not in UNSET}

    def _declarations(self, text: str) -> tuple[dict[str, str], dict[str, str]]:
        normal: dict[str, str] = {}
        important: dict[str, str] = {}
        for declaration in text.split(";"):
            name, _, value = declaration.partition(":")
            if (name := name.strip().lower()) in PROPERTIES:
                value, mark, rank = value.partition("!")
                if not mark or rank.strip().lower() == "important":
                    self._declare(important if mark else normal, name, value)
        return normal, important

    def _declare(self, found: dict[str, str], name: str, text: str) -> None:
        if not (text := text.strip()):
            return
        if name in COLORS and "(" in text:
            self._spend(STEPS_PER_FUNCTION * (not text.lower().startswith(("rgb", "url"))))
        if (value := self._understood(name, text)) is not None:
            self._override(found, name, value)
        else:
            what = "colour" if name in COLORS else name
            self._note(f"The {what} {text[:QUOTED_CHARACTERS]!r} was not understood and was ignored.")

    def _override(self, found: dict[str, str], name: str, value: str) -> None:
        # Files put an sRGB colour before a wide one for viewers that have only sRGB, and the audit is one.
        if value.startswith(WIDE_FUNCTIONS) and not found.get(name, value).startswith(WIDE_FUNCTIONS):
            self._note("A colour that is not in sRGB gave way to the declaration before it.")
        else:
            found[name] = value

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

"""Bytes to a tree of elements, within fixed bounds and without opening anything else."""

from __future__ import annotations

import gzip
import io
import re
import zlib
from dataclasses import dataclass, field
from xml.parsers import expat

from vectorize.io.text import marked_encoding

SVG_NAMESPACE = "http://www.w3.org/2000/svg"
GZIP_MAGIC = b"\x1f\x8b"
# Editors nest a few dozen groups. Drawing takes three stack frames a level, of Python's thousand.
MAX_DEPTH = 200
# A tracer writes an element a shape, and a noisy page has some tens of thousands.
MAX_ELEMENTS = 500_000
# Illustrator's entities are namespaces and styles of a line each.
MAX_ENTITY_CHARACTERS = 4096
# Expat goes through a DOCTYPE's declared attributes at every element. Real files declare one or two.
MAX_DECLARED_ATTRIBUTES = 100


class UnreadableError(Exception):
    """The cause for refusing a file, without its name."""


@dataclass(slots=True, eq=False)
class Element:
    """An XML element. Outside SVG's namespace its `tag` is empty. Only `style` keeps its `text`."""

    tag: str
    attributes: dict[str, str]
    children: list[Element] = field(default_factory=list)
    text: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Document:
    """The root element, the first element of each id, the `style` elements, whether CSS is linked, and the size."""

    root: Element
    ids: dict[str, Element]
    styles: list[Element]
    links_css: bool
    characters: int


def parse_document(data: bytes, max_bytes: int) -> Document:
    """Parse SVG or SVGZ that is at most `max_bytes` long, both packed and with gzip and entities expanded."""
    if len(data) <= max_bytes and data.startswith(GZIP_MAGIC):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(max_bytes + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise UnreadableError(f"damaged gzip data ({error})") from None
    if len(data) > max_bytes:
        raise UnreadableError(f"the SVG is larger than the limit of {max_bytes:,} bytes; raise it with --max-bytes")
    text = _decode(data).lstrip()
    if not text:
        raise UnreadableError("the file is empty")
    return _Builder(text, max_bytes).build()


def _decode(data: bytes) -> str:
    encoding = marked_encoding(data) or {b"<\0": "utf-16-le", b"\0<": "utf-16-be"}.get(data[:2], "utf-8-sig")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        # Geometry is ASCII in every legacy encoding, and names need only stay distinct.
        return data.decode("latin-1")


class _Builder:
    """Expat's handlers. With no handler for external entities, expat opens nothing."""

    def __init__(self, text: str, max_characters: int) -> None:
        self._text = text
        self._spare_characters = max_characters - len(text)
        self._longest_entity = 0
        self._references = text.count("&") - text.count("&#")
        self._count = self._declared = 0
        self._svg_prefixes = {"", "svg"}
        self._open = [Element("", {})]
        self._document = Document(self._open[0], {}, [], links_css=False, characters=len(text))

    def build(self) -> Document:
        # Expat's own namespaces would copy an address of any length into every name.
        parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        # A DOCTYPE's default attributes would be copied to every element.
        parser.specified_attributes = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = lambda _: self._open.pop()
        parser.CharacterDataHandler = self._characters
        parser.AttlistDeclHandler = self._declaration
        parser.EntityDeclHandler = self._entity
        parser.ProcessingInstructionHandler = self._instruction
        try:
            parser.Parse(self._text, True)
        except expat.ExpatError as error:
            raise UnreadableError(f"not an SVG file, or a damaged one ({error})") from None
        (self._document.root,) = self._open[0].children
        if self._document.root.tag != "svg":
            raise UnreadableError("not an SVG file: its root element is not <svg>")
        return self._document

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._count += 1
        if self._count > MAX_ELEMENTS:
            raise UnreadableError(f"the SVG has more than {MAX_ELEMENTS:,} elements")
        if len(self._open) > MAX_DEPTH:
            raise UnreadableError(f"elements are nested more than {MAX_DEPTH} deep")
        for key in [key for key in attributes if ":" in key]:
            if key.endswith(":href"):
                attributes.setdefault("href", attributes[key])
            elif key.startswith("xmlns:") and attributes[key] == SVG_NAMESPACE:
                self._svg_prefixes.add(key.removeprefix("xmlns:"))
        prefix, _, tag = name.rpartition(":")
        native = prefix in self._svg_prefixes if prefix else attributes.get("xmlns", "") in ("", SVG_NAMESPACE)
        element = Element(tag if native else "", attributes)
        if "id" in attributes:
            self._document.ids.setdefault(attributes["id"], element)
        if element.tag == "style":
            self._document.styles.append(element)
        self._open[-1].children.append(element)
        self._open.append(element)

    def _characters(self, text: str) -> None:
        if self._open[-1].tag == "style":
            self._open[-1].text.append(text)

    def _instruction(self, target: str, _: str) -> None:
        self._document.links_css |= target == "xml-stylesheet"

    def _declaration(self, *_: object) -> None:
        self._declared += 1
        if self._declared > MAX_DECLARED_ATTRIBUTES:
            raise UnreadableError(f"the DOCTYPE declares more than {MAX_DECLARED_ATTRIBUTES} attributes")

    def _entity(self, _: str, is_parameter: bool, value: str | None, *__: str | None) -> None:
        if value is None:
            raise UnreadableError("an entity refers to another file or address, which is never opened")
        if is_parameter or len(value) > MAX_ENTITY_CHARACTERS or re.search(r"&(?!#|(?:amp|lt|gt|quot|apos);)", value):
            raise UnreadableError("an entity is too long or is built from other entities")
        if len(value) > self._longest_entity:
            self._longest_entity = len(value)
            if self._references * len(value) > self._spare_characters:
                raise UnreadableError("its entities would expand beyond the size limit")

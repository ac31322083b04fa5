"""The Font job: the labelled letters and their font, and the form to write them on."""

from __future__ import annotations

import base64
import re
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import Any

from vectorize.auditing.report.document import data_address
from vectorize.auditing.report.scene import scan_address
from vectorize.errors import InputError
from vectorize.font.building import FontOptions, Named, Reading, design_reading, read_font
from vectorize.font.sources.forms.pages import plan_pages
from vectorize.font.sources.forms.printing import print_form
from vectorize.io.fonts.formats import font_bytes
from vectorize.tracing.scanning import ImageKeywords, scan_options
from vectorize.typeface import UNTITLED
from vectorize.web.jobs.commands import command_line
from vectorize.web.jobs.reporting import Reporter
from vectorize.web.orders import FORMATS, Order

DEFAULTS = {
    **dict.fromkeys(("text", "family", "style", "repeats", "tolerance", "mismatch_picture")),
    "monospace": False,
    "pixels": "exact",
}
# The letters are found again only when one of these changes.
READING_OPTIONS = ("text", "ocr", "repeats", *ImageKeywords.__annotations__)


@dataclass(frozen=True)
class _Read:
    key: object
    reading: Reading
    warnings: list[str]


_kept: list[_Read] = []


def show_letters(order: Order, reporter: Reporter) -> None:
    """Give the pictures, and which ink in them became which character."""
    reading = _read(order, reporter).reading
    pictures = [
        {"name": name, "address": scan_address(grey), "size": grey.shape[::-1]} for name, grey in reading.pictures
    ]
    labels = [
        label._asdict() | {"corners": [(round(at.real, 1), round(at.imag, 1)) for at in label.corners]}
        for label in reading.labels
    ]
    reporter.tell(letters={"pictures": pictures, "labels": labels})


def build_font(order: Order, reporter: Reporter) -> None:
    read = _read(order, reporter)
    reporter.tell(stage="Spacing and kerning")
    with reporter.noting() as notes:
        typeface = design_reading(read.reading, _options(order), dict(order.corrections)).typeface
        given = dict(order.options)
        if typeface.family == UNTITLED:
            given.setdefault("family", PurePath(order.files[0].name).stem)
            typeface = replace(typeface, family=given["family"])
        content = font_bytes(typeface, f".{order.download or 'otf'}")
    stem = re.sub(r"[^\w-]", "", f"{typeface.family}-{typeface.style}")
    if order.download:
        reporter.give(f"{stem}.{order.download}", content)
        return
    names = [file.name for file in order.files]
    # The command cannot mend a label.
    kinds = () if order.corrections else FORMATS["font"]
    font = {
        "content": base64.b64encode(content).decode(),
        "family": typeface.family,
        "characters": "".join(sorted(char for glyph in typeface.glyphs for char in glyph.characters)),
        "glyphs": len(typeface.glyphs),
        "pairs": len(typeface.kerning),
    }
    commands = {kind: command_line("font", names, f"{stem}.{kind}", given) for kind in kinds}
    reporter.tell(font=font, commands=commands, warnings=read.warnings + notes)


def print_template(order: Order, reporter: Reporter) -> None:
    with reporter.noting() as notes:
        content = print_form(plan_pages(order.options.get("chars"), order.options.get("paper", "a4")))
    reporter.tell(warnings=notes)
    reporter.give("template.pdf", content)


def _options(order: Order) -> FontOptions:
    keywords: dict[str, Any] = DEFAULTS | order.options
    scan = scan_options(**{name: keywords.pop(name, None) for name in ImageKeywords.__annotations__})
    return FontOptions(scan=scan, **keywords)


def _read(order: Order, reporter: Reporter) -> _Read:
    key = order.files, [order.options.get(name) for name in READING_OPTIONS]
    if _kept and _kept[0].key == key:
        return _kept[0]
    reporter.subject = order.files[0].name
    reporter.tell(stage="Finding the letters")
    sources = [Named(file.name, file.content) for file in order.files]
    with TemporaryDirectory() as folder, reporter.noting() as notes:
        boxes = Path(folder, "boxes.png")
        try:
            reading = read_font(sources, replace(_options(order), mismatch_picture=boxes))
        except InputError as error:
            if boxes.exists():
                reporter.tell(mismatch=data_address("image/png", boxes.read_bytes()))
            raise InputError(str(error).replace(f" in {boxes}", "")) from None
    _kept[:] = [_Read(key, reading, notes)]
    return _kept[0]

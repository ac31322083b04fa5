"""From any source of letters to a typeface."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from vectorize.errors import InputError
from vectorize.font.design.adjusting import check_adjustments, tracked
from vectorize.font.design.designing import Design, design_typeface
from vectorize.font.design.repeats import REPEATS
from vectorize.font.labels import Corrections, Label, Labelled, Lettered, checked, labelled
from vectorize.font.sources.folders.reading import image_character, is_clutter, read_glyph_images
from vectorize.font.sources.forms.reading import read_forms, shows_form
from vectorize.font.sources.pages.ocr import check_language
from vectorize.font.sources.pages.proof import Proof
from vectorize.font.sources.pixels.typeface import pixel_typeface
from vectorize.font.sources.texts import Wishes, read_by_ocr, read_with_text
from vectorize.imaging.fields import Bytes
from vectorize.imaging.ink import find_ink
from vectorize.io.bitmap_fonts.model import BitmapFont
from vectorize.io.bitmap_fonts.reading import MAX_BYTES, parse_bitmap_font, read_bitmap_font
from vectorize.io.image import Picture, Source
from vectorize.tracing.options import check_tolerance
from vectorize.tracing.scanning import ImageKeywords, ScanOptions, numbered, read_pictures, save_ink, scan_options
from vectorize.typeface import Typeface


@dataclass(frozen=True)
class FontOptions:
    """The arguments of `build_font` that follow its sources."""

    text: str | None
    family: str | None
    style: str | None
    monospace: bool
    repeats: str | None
    pixels: str
    tolerance: float | None
    scan: ScanOptions
    mismatch_picture: Path | None
    max_bytes: int | None = None
    ocr: str | None = None
    embolden: float = 0
    tracking: float = 0

    def __post_init__(self) -> None:
        check_tolerance(self.tolerance)
        check_adjustments(self.embolden, self.tracking)
        if self.repeats not in (None, *REPEATS):
            raise InputError(f"repeats must be one of {', '.join(REPEATS)}, not {self.repeats!r}")
        if self.pixels not in ("exact", "smooth"):
            raise InputError(f"pixels must be exact or smooth, not {self.pixels!r}")
        if self.text is not None and not self.text.strip():
            raise InputError("the text has no characters")
        if self.ocr is not None:
            if self.text is not None:
                raise InputError("give a text or --ocr, not both")
            check_language(self.ocr)


@dataclass(frozen=True)
class PageDesign(Design):
    """The design of a font from running text, with the evidence of how that was read."""

    proof: Proof


@dataclass(frozen=True)
class PixelDesign(Design):
    """The design of a bitmap font: no glyph was traced, and each comes from its own pixels."""

    bitmaps: BitmapFont
    smooth: bool


@dataclass(frozen=True)
class Named:
    """A file's bytes, and what messages call it."""

    name: str
    content: bytes


@dataclass(frozen=True, eq=False)
class Reading:
    """The letters that were found in some sources. A bitmap font has no pictures and no labels."""

    pictures: list[tuple[str, Bytes]]
    labels: list[Label]
    found: BitmapFont | Callable[[Corrections], Lettered]


def build_font(
    sources: Source | Sequence[Source],
    text: str | None = None,
    *,
    family: str | None = None,
    style: str | None = None,
    monospace: bool = False,
    repeats: str | None = None,
    pixels: str = "exact",
    tolerance: float | None = None,
    mismatch_picture: str | os.PathLike[str] | None = None,
    max_bytes: int | None = None,
    ocr: str | None = None,
    embolden: float = 0,
    tracking: float = 0,
    **image: Unpack[ImageKeywords],
) -> Typeface:
    r"""Return the typeface of some pictures of letters. Raise InputError for an unusable source or option.

    Parameters
    ----------
    sources
        Printed pages, sheets or filled forms, each as for `trace`; a folder of glyph images; or a bitmap font.
    text
        The characters of a page or a sheet, a line a row. For several, a blank line parts their texts.
    family, style
        The font's names; by default a bitmap font's own, or else "Untitled" and "Regular".
    monospace
        Give every glyph one advance.
    repeats
        "merge", "best" or "alternates"; by default copies that agree as print does are merged.
    pixels
        "exact" keeps a bitmap font's steps, and "smooth" fits curves to them.
    tolerance, **image
        As for `trace`.
    mismatch_picture
        Where to write the sheet with numbered boxes, if a row does not match its text.
    max_bytes
        Raises the limit on a bitmap font's unpacked size.
    ocr
        Take the text of printed pages from the program Tesseract, in this language: "eng", "deu+lat".
    embolden, tracking
        Add this much to every stem, and to every advance, in thousandths of an em. Either may be negative.

    Examples
    --------
    >>> typeface = build_font("sheet.jpg", "HAMBURG\nfonts vex\nquiz 1926", family="Revival")
    >>> typeface.metrics.units_per_em
    1000
    >>> typeface.save("Revival.otf")
    """
    picture = None if mismatch_picture is None else Path(mismatch_picture)
    scan = scan_options(**image)
    options = FontOptions(
        text, family, style, monospace, repeats, pixels, tolerance, scan, picture, max_bytes, ocr, embolden, tracking
    )
    return design_font(list(sources) if isinstance(sources, list | tuple) else [sources], options).typeface  # type: ignore[list-item]


def design_font(sources: Sequence[Source], options: FontOptions) -> Design:
    """Do what `build_font` does, and also say where each glyph was traced."""
    return design_reading(read_font(sources, options), options)


def read_font(sources: Sequence[Source | Named], options: FontOptions) -> Reading:
    """Find and label the letters, which is the slow part."""
    files = [file for source in sources for file in _files(source)]
    if not files:
        raise InputError("there is no source to build a font from")
    if font := _bitmap_font(files, options):
        return Reading([], [], font)
    pictures, labels, letters = _letters(files, options)
    return Reading(pictures, labels, letters)


def design_reading(reading: Reading, options: FontOptions, corrections: Corrections | None = None) -> Design:
    """Design the font of a reading. Of `options`, those count that `read_font` has no use for."""
    corrections = checked(corrections or {}, len(reading.labels))
    if isinstance(reading.found, BitmapFont):
        design: Design = _pixel_design(reading.found, options)
    else:
        letters, proof = reading.found(corrections)
        # Pages have merged their copies already, so any that are left are meant as alternates.
        repeats = "alternates" if proof else options.repeats
        design = design_typeface(
            letters, monospace=options.monospace, repeats=repeats, embolden=options.embolden, tracking=options.tracking
        )
        if proof:
            design = PageDesign(design.typeface, design.placements, proof, unadjusted=design.unadjusted)
    family, style = options.family or design.typeface.family, options.style or design.typeface.style
    return replace(design, typeface=replace(design.typeface, family=family, style=style))


def _path_of(source: Source | Named) -> Path | None:
    return Path(source) if isinstance(source, str | os.PathLike) else None


def _files(source: Source | Named) -> Iterator[Source | Named]:
    folder = _path_of(source)
    if folder is None or not folder.is_dir():
        yield source
        return
    files = sorted(file for file in folder.iterdir() if file.is_file() and not is_clutter(file))
    if not files:
        within = " of its own; name its subfolders" if any(own.is_dir() for own in folder.iterdir()) else ""
        raise InputError(f"{folder}: the folder has no images{within}")
    yield from files


def _bitmap_font(sources: Sequence[Source | Named], options: FontOptions) -> BitmapFont | None:
    first, limit = sources[0], options.max_bytes or MAX_BYTES
    first = Named("<bytes>", first) if isinstance(first, bytes) else first
    if isinstance(first, Named):
        name, font = first.name, parse_bitmap_font(first.content, first.name, limit)
    else:
        path = _path_of(first)
        name, font = str(path), read_bitmap_font(path, max_bytes=limit) if path and path.is_file() else None
    if font and (len(sources) > 1 or options.text is not None or options.ocr):
        raise InputError(f"{name}: a bitmap font is converted by itself, with no text and no other source")
    return font


def _pixel_design(font: BitmapFont, options: FontOptions) -> PixelDesign:
    check_adjustments(options.embolden, options.tracking, bitmap=True)
    plain = pixel_typeface(font, options.pixels)
    unadjusted = {glyph.name: glyph for glyph in plain.glyphs}
    return PixelDesign(tracked(plain, options.tracking), {}, font, options.pixels == "smooth", unadjusted=unadjusted)


def _letters(sources: Sequence[Source | Named], options: FontOptions) -> Labelled:
    wishes = Wishes(options.scan.ink, options.repeats, options.tolerance, options.mismatch_picture)
    if options.text is not None:
        return read_with_text(_pictures(sources, options.scan), options.text, wishes)
    if options.ocr:
        return read_by_ocr(_pictures(sources, options.scan), options.ocr, wishes)
    paths = [path for path in map(_path_of, sources) if path]
    named = [path for path in paths if image_character(path)]
    # The photos of a template's pages may well be called 1.jpg and 2.jpg.
    if len(named) <= len(sources) / 2 or shows_form(next(read_pictures(named[0], options.scan))):
        pictures = _pictures(sources, options.scan)
        letters = read_forms(pictures, options.scan.ink, options.tolerance)
        if letters is not None:
            return labelled(letters, {})
        if not named:
            raise InputError(f"{pictures[0].name}: not a template, so it needs its text (--text, --text-file or --ocr)")
    return labelled(read_glyph_images(paths, options.scan, options.tolerance), {})


def _pictures(sources: Sequence[Source | Named], options: ScanOptions) -> list[Picture]:
    pictures = [picture for source in sources for picture in _pages_of(source, options)]
    for number, picture in enumerate(pictures, 1):
        if options.save_ink is not None:
            path = numbered(options.save_ink, number) if len(pictures) > 1 else options.save_ink
            save_ink(find_ink(picture.grey, options.ink, picture.tone), path)
    return pictures


def _pages_of(source: Source | Named, options: ScanOptions) -> list[Picture]:
    if not isinstance(source, Named):
        return list(read_pictures(source, options))
    try:
        pages = list(read_pictures(source.content, options))
    except InputError as error:
        raise InputError(str(error).replace("<bytes>", source.name, 1)) from None
    return [replace(page, name=page.name.replace("<bytes>", source.name, 1)) for page in pages]

"""From pictures of filled forms to letters."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from vectorize.errors import InputError, VectorizeWarning
from vectorize.font.letters import Letter, Origin
from vectorize.font.sources.forms import layout
from vectorize.font.sources.forms.boxes import trace_boxes
from vectorize.font.sources.forms.code import Page, decode_page
from vectorize.font.sources.forms.flattening import FlatPage, flatten_page
from vectorize.font.sources.forms.markers import find_frames
from vectorize.font.sources.forms.strip import read_strip
from vectorize.imaging.ink import InkOptions
from vectorize.io.image import Picture


class _Sighting(NamedTuple):
    name: str
    page: Page
    flat: FlatPage
    tone: float | None  # what its file states


def read_forms(pictures: Sequence[Picture], options: InkOptions, tolerance: float | None) -> list[Letter] | None:
    """Return the letters written on the forms in `pictures`, in the form's order, or None if none shows a form.

    Raise InputError if a form is unusable, if nothing is written, or if only some of the pictures are forms.
    Missing pages, empty boxes and writing that is cut off are warned of.
    """
    seen = [_find_pages(picture) for picture in pictures]
    if not any(seen):
        return None
    sightings = sorted((sighting for pages in seen for sighting in pages), key=lambda sighting: sighting.page)
    for picture, pages in zip(pictures, seen, strict=True):
        if not pages:
            raise InputError(f"{picture.name}: shows no corner squares of a form, though {sightings[0].name} does")

    letters = []
    for index, sighting in enumerate(sightings):
        letters += _read_page(sighting, index * layout.ROWS, options, tolerance)
    if not letters:
        raise InputError(f"{', '.join(picture.name for picture in pictures)}: every box of the form is empty")
    _warn_of_missing_pages([sighting.page for sighting in sightings])
    written = {letter.char for letter in letters}
    if empty := dict.fromkeys(char for sighting in sightings for char in sighting.page.chars if char not in written):
        _warn(f"empty boxes are skipped: {' '.join(empty)}")
    return letters


def shows_form(picture: Picture) -> bool:
    """Tell whether `picture` shows a form, without reading it. Raise InputError if it shows only part of one."""
    with _naming(picture):
        return bool(find_frames(picture.grey))


@contextmanager
def _naming(picture: Picture) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{picture.name}: {error}") from None


def _find_pages(picture: Picture) -> list[_Sighting]:
    with _naming(picture):
        flats = [flatten_page(picture.grey, frame) for frame in find_frames(picture.grey)]
        pages = [(decode_page(read_strip(flat)), flat) for flat in flats]
        found = [_Sighting(picture.name, page, flat, picture.tone) for page, flat in pages if page]
        if flats and not found:
            raise InputError("cannot read the code along the foot of the form; take it closer, sharp and uncovered")
    return found


def _read_page(sighting: _Sighting, first_row: int, options: InkOptions, tolerance: float | None) -> list[Letter]:
    name, page, flat, tone = sighting
    writing = trace_boxes(flat, len(page.chars), options, tolerance, tone)
    if writing.cut:
        _warn(f"{name}: cut off where they run far out of their boxes: {' '.join(page.chars[i] for i in writing.cut)}")
    origin = Origin(writing.grey)
    letters = []
    for index, (char, box, contours) in enumerate(zip(page.chars, layout.BOXES, writing.contours, strict=False)):
        if contours:
            guide = (flat.at(box.x), flat.at(box.y + layout.BASELINE)), float(layout.EM * flat.scale)
            letters.append(
                Letter(char, contours, writing.tolerance, origin, first_row + index // layout.COLUMNS, guide)
            )
    return letters


def _warn_of_missing_pages(pages: Sequence[Page]) -> None:
    for form, count in sorted({(page.form, page.count) for page in pages}):
        given = {page.number for page in pages if page.form == form}
        if missing := [str(number) for number in range(1, count + 1) if number not in given]:
            which = (
                f"page {missing[0]} of {count} is"
                if len(missing) == 1
                else f"pages {', '.join(missing)} of {count} are"
            )
            _warn(f"{which} missing from form {form:04X}")


def _warn(message: str) -> None:
    warnings.warn(message, VectorizeWarning, stacklevel=3)

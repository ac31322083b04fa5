"""What the report draws of printed pages: their words, each glyph's copies, and where to set the text in the font."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import cv2
import numpy as np

from vectorize.auditing.report.document import data_address
from vectorize.font.building import PageDesign
from vectorize.font.design.silhouettes import Silhouette
from vectorize.font.sources.pages.proof import Corners, PageProof, WordProof
from vectorize.imaging.fields import Bytes

MOST_PAGES, LONGEST_SIDE, JPEG_QUALITY = 12, 3000, 75


def proof_data(design: PageDesign) -> dict[str, Any]:
    proof, glyphs = design.proof, {glyph.name: glyph for glyph in design.typeface.glyphs}
    bearings = {
        placement.letter.char[0]: Silhouette.of(glyphs[name].contours).box[0]
        for name, placement in sorted(design.placements.items(), key=lambda entry: -len(entry[1].letter.char))
    }
    units = abs(next(iter(design.placements.values())).affine[3])
    samples = [
        {
            "character": sample.char,
            "counts": sample.counts,
            "pictures": [_row_of(own) for own in ([sample.merger], sample.copies, sample.dropped)],
        }
        for sample in proof.samples
    ]
    return {
        "em": design.typeface.metrics.units_per_em,
        "pages": [_page(page, bearings, units) for page in proof.pages[:MOST_PAGES]],
        "samples": samples,
    }


def _page(page: PageProof, bearings: Mapping[str, float], units: float) -> dict[str, Any]:
    shrink = min(LONGEST_SIDE / max(page.grey.shape), 1)
    grey = cv2.resize(page.grey, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    picture = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY])[1]
    return {
        "href": data_address("image/jpeg", picture.tobytes()),
        "size": page.grey.shape[::-1],
        "words": [_word(word, bearings.get(word.text[0], 0), units) for word in page.words],
    }


def _word(word: WordProof, bearing: float, units: float) -> dict[str, Any]:
    step = word.step / units
    start = word.start - bearing * step
    terms = step.real, step.imag, -step.imag, step.real, start.real, start.imag
    return {
        "text": word.text,
        "corners": _points(word.corners),
        "fault": word.fault,
        "dropped": [(char, _points(corners)) for char, corners in word.dropped],
        "transform": f"matrix({' '.join(f'{term:.6g}' for term in terms)})",
    }


def _points(corners: Corners) -> str:
    return " ".join(f"{corner.real:.1f},{corner.imag:.1f}" for corner in corners)


def _row_of(pictures: Sequence[Bytes]) -> str | None:
    return data_address("image/png", cv2.imencode(".png", np.hstack(pictures))[1].tobytes()) if pictures else None

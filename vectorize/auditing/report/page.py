"""The report of one image: one outline's audit, or several side by side."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from vectorize.auditing.report.difference import DARKER, LIGHTER
from vectorize.auditing.report.document import render_document
from vectorize.auditing.report.scale import COLOURS, histogram_bars, histogram_span
from vectorize.auditing.report.scene import MAGNIFICATIONS, scene_of
from vectorize.auditing.report.verdicts import comparison_verdict, leading_figures, verdict_of
from vectorize.auditing.results import Audit
from vectorize.errors import InputError
from vectorize.io.atomic import write_atomically

STYLES = ("audit.css",)
SCRIPTS = ("camera.js", "tables.js", "scene.js", "painting.js", "viewer.js", "listings.js", "audit.js")


def write_report(audits: Sequence[Audit], path: str | os.PathLike[str]) -> None:
    """Write one HTML file that needs no other. Several audits must be of one image, and are compared side by side."""
    if not audits:
        raise InputError(f"{path}: there is no audit to report")
    if not all(np.array_equal(audit.grey, audits[0].grey) for audit in audits[1:]):
        raise InputError(f"{path}: only audits of one image can share a report")
    (image,), outlines = _short_names([audits[0].image_name]), _short_names([audit.outline_name for audit in audits])
    audits = [replace(audit, image_name=image, outline_name=name) for audit, name in zip(audits, outlines, strict=True)]
    write_atomically(path, render_report(audits))


def render_report(audits: Sequence[Audit], *, framed: bool = False) -> bytes:
    """Return the page of audits of one image. One that is `framed` in another page leaves the masthead to that."""
    styles = (*STYLES, "framed.css") if framed else STYLES
    return render_document("audit.html", styles=styles, scripts=SCRIPTS, **report_context(audits))


def report_context(audits: Sequence[Audit]) -> dict[str, Any]:
    """Return what audit.html and its scripts need."""
    span = histogram_span(audits)
    return {
        "data": scene_of(audits),
        "audits": audits,
        "verdict": comparison_verdict(audits) if len(audits) > 1 else verdict_of(audits[0]),
        "verdicts": [verdict_of(audit) for audit in audits],
        "figures": [leading_figures(audit) for audit in audits],
        "histograms": [histogram_bars(audit, span) for audit in audits],
        "span": span,
        "colours": COLOURS,
        "difference_keys": {"Image darker": DARKER, "Outline darker": LIGHTER},
        "magnifications": MAGNIFICATIONS,
    }


def _short_names(names: Sequence[str]) -> list[str]:
    """Keep of absolute paths only what tells them apart: a report is passed on, and its maker's folders are private."""
    paths = {name: Path(name).parts for name in names if Path(name).is_absolute()}
    levels = zip(*(parts[:-1] for parts in paths.values()), strict=False)
    shared = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
    return ["/".join(paths[name][shared:]) if name in paths else name for name in names]

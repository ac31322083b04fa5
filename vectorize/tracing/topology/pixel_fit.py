"""Ask the pixels what is wrong with a page's first fit. Contours share pixels, so all are asked at once."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.edges.contours import on_border
from vectorize.imaging.edges.correcting import Correction, off_page, settle_page
from vectorize.imaging.edges.polygons import neighbours, outward_normals
from vectorize.imaging.edges.settling import Manner, Track
from vectorize.tracing.segments.costs import Costs
from vectorize.tracing.segments.pixel_samples import lay_points
from vectorize.tracing.segments.repair import joined
from vectorize.tracing.segments.runs import PixelPull, Run, fit_runs

# The segments are the smoothness here.
UNSMOOTHED = Manner(steps=5, stiffness=0.0, corner=0.0)
# px that a point may move. The sides of a spike that is too long must be free to cross.
FURTHEST_MOVE = 0.6


def with_pixel_pulls(runs: list[Run], owners: NDArray[np.int64], costs: Costs, correction: Correction) -> list[Run]:
    """Return `runs`, of the contours `owners`, each with a first fit and where the pixels want it to move."""
    drafts = fit_runs(runs, costs, draft=True)
    starts, firsts = (np.cumsum([0, *map(len, parts)]) for parts in ([run.points for run in runs], drafts))
    laid = np.concatenate([run.points for run in runs])
    lay_points(joined(drafts), starts, firsts, laid)
    before, after = neighbours(starts[np.searchsorted(owners, np.arange(owners[-1] + 2))])
    room = np.where(on_border(laid, correction.size), 0.0, FURTHEST_MOVE)
    track = Track(off_page(laid, correction.size), outward_normals(laid, before, after), before, after, -room, room)
    moved = settle_page(track, correction, UNSMOOTHED)
    return [
        replace(run, earlier=draft, pixels=PixelPull(laid[start:end], moved[start:end]))
        for run, draft, start, end in zip(runs, drafts, starts.tolist(), starts[1:].tolist(), strict=False)
    ]

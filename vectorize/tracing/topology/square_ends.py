"""Square the ends of thin bars. A pixel or two say where such an end lies, but hardly how it slants."""

from __future__ import annotations

import math

import numpy as np

from vectorize.tracing.segments.costs import LINE, Costs
from vectorize.tracing.segments.repair import Segments, joined

# An end shows no slant if its bar is narrower than this many px and this many times the corners' rounding.
NARROW_PX, NARROW_ROUNDINGS = 1.1, 2.0
# The bar's sides are this nearly opposite, and this many times as long as it is wide.
PARALLEL, BAR_WIDTHS = math.radians(12), 1.5
# An end that slants by more than this was drawn so.
STEEPEST = math.radians(50)


def square_ends(fits: list[Segments], costs: Costs) -> list[int]:
    """Turn, in `fits`, each short line between two parallel ones about its middle. Return the runs that changed."""
    rows, counts = joined(fits), np.array([len(fit) for fit in fits])
    run_of = np.repeat(np.arange(len(fits)), counts)
    starts = (np.cumsum(counts) - counts)[run_of]
    places = np.arange(len(rows)) - starts
    before, after = (starts + (places + step) % counts[run_of] for step in (-1, 1))
    chords, straight = rows["p3"] - rows["p0"], (rows["kind"] == LINE) & (rows["pinned"] == 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        headings = chords / np.abs(chords)
        along = headings[before] - headings[after]
        end = chords * np.abs(along) / along
    widths = np.abs(end.imag)
    found = straight & straight[before] & straight[after] & (rows["p3"][before] == rows["p0"])
    found &= (rows["p3"] == rows["p0"][after]) & (np.abs(along) > 2 * math.cos(PARALLEL / 2))
    found &= (widths < NARROW_PX + NARROW_ROUNDINGS * costs.rounding) & (np.abs(end.real) < math.tan(STEEPEST) * widths)
    found &= np.minimum(np.abs(chords[before]), np.abs(chords[after])) > BAR_WIDTHS * widths
    for row in np.flatnonzero(found):
        fit, half = fits[run_of[row]], end[row].real / 2
        fit["p3"][places[before[row]]] = fit["p0"][places[row]] = rows["p0"][row] + half * headings[before[row]]
        fit["p0"][places[after[row]]] = fit["p3"][places[row]] = rows["p3"][row] + half * headings[after[row]]
        own = places[[before[row], row, after[row]]]
        for step, field in enumerate(("p1", "p2"), 1):
            fit[field][own] = fit["p0"][own] + step / 3 * (fit["p3"][own] - fit["p0"][own])
    return np.unique(run_of[found]).tolist()

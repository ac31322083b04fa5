"""Gather blots into rows, which may slope and wander."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from vectorize.font.sources.sheets.blots import Blot

# A blot of at least this many letter heights shows where its row runs; a dot or an accent does not.
BODY_HEIGHT = 0.5
# A row's place is judged from this many of its nearest bodies: enough to outvote a descender.
NEIGHBOURS = 5
# Two things are in one row if they share this much of the lower one's height.
ROW_OVERLAP = 0.35
# Dots, accents and quotes lie within this many of the row's heights from it.
MARK_REACH = 0.8
# Marks are mostly above their letters, so a gap below a row counts this much more.
BELOW_FACTOR = 1.6
# A quote may be a body, among small letters. It is under this many of their heights tall, and its middle is within the
# second figure of them, where no other row could run.
QUOTE_HEIGHT, QUOTE_REACH = 0.8, 0.5


@dataclass(eq=False)
class Row:
    bodies: list[Blot]
    marks: list[Blot]

    @property
    def blots(self) -> list[Blot]:
        return self.bodies + self.marks

    @property
    def height(self) -> float:
        return median(blot.height for blot in self.bodies)

    def near(self, x: float) -> list[Blot]:
        return sorted(self.bodies, key=lambda blot: abs(blot.centre.real - x))[:NEIGHBOURS]

    def band(self, x: float) -> tuple[float, float]:
        """Return the usual top and bottom of the letters around `x`."""
        near = self.near(x)
        return median(blot.top for blot in near), median(blot.bottom for blot in near)


def find_rows(blots: Sequence[Blot], height: float, stroke: float) -> list[Row]:
    """Return the rows from the top down. Specks far from every row are in none."""
    rows = _chain([blot for blot in blots if blot.height >= BODY_HEIGHT * height], 0.0)
    strays = []
    spans = [(min(b.top for b in row.bodies), max(b.bottom for b in row.bodies), row.height) for row in rows]
    for blot in (blot for blot in blots if blot.height < BODY_HEIGHT * height):
        gaps = {
            row: _gap(row, blot) / max(size, height)
            for row, (top, bottom, size) in zip(rows, spans, strict=True)
            if top - 2 * size < blot.centre.imag < bottom + 2 * size
        }
        nearest = min(gaps, key=gaps.__getitem__, default=None)
        if nearest and gaps[nearest] < MARK_REACH:
            nearest.marks.append(blot)
        elif not blot.is_speck(stroke):
            strays.append(blot)
    # A row of nothing but punctuation has no bodies, and its marks stand at all heights.
    rows += _chain(strays, height / 2)
    middle = median(blot.centre.real for blot in blots)
    return sorted(rows, key=lambda row: sum(row.band(middle)))


def _gap(row: Row, blot: Blot) -> float:
    top, bottom = row.band(blot.centre.real)
    gap = max(top - blot.centre.imag, BELOW_FACTOR * (blot.centre.imag - bottom), 0.0)
    # A piece that broke off a tall letter is far from the band, but next to its letter.
    for body in row.near(blot.centre.real)[:2]:
        if body.left < blot.centre.real < body.right:
            gap = min(gap, max(body.top - blot.centre.imag, BELOW_FACTOR * (blot.centre.imag - body.bottom), 0.0))
    return gap


def _overlap(first: tuple[float, float], second: tuple[float, float], slack: float) -> float:
    shared = min(first[1], second[1]) - max(first[0], second[0]) + 2 * slack
    return shared / (min(first[1] - first[0], second[1] - second[0]) + slack)


def _chain(blots: Sequence[Blot], slack: float) -> list[Row]:
    """Follow rows from left to right, then join those that turn out to be one."""
    bands: dict[Row, tuple[float, float]] = {}
    for blot in sorted(blots, key=lambda blot: blot.centre.real):
        shares = {row: _overlap(band, (blot.top, blot.bottom), slack) for row, band in bands.items()}
        row = max(shares, key=shares.__getitem__, default=None)
        if row is None or shares[row] < ROW_OVERLAP:
            row = Row([], [])
        row.bodies.append(blot)
        bands[row] = row.band(blot.centre.real)
    rows: list[Row] = []
    for row in sorted(bands, key=lambda row: -sum(blot.height for blot in row.bodies)):
        host = max(rows, key=lambda host: _shared(host, row, slack), default=None)
        if host and _shared(host, row, slack) >= ROW_OVERLAP:
            host.bodies += row.bodies
        elif host := next((host for host in rows if _is_raised_part(host, row, slack)), None):
            quotes = [blot for blot in row.bodies if _is_quote(host, blot)]
            host.marks += quotes
            host.bodies += [blot for blot in row.bodies if blot not in quotes]
        else:
            rows.append(row)
    return rows


def _is_quote(host: Row, blot: Blot) -> bool:
    top, bottom = host.band(blot.centre.real)
    return blot.height < QUOTE_HEIGHT * (bottom - top) and -QUOTE_REACH < (blot.centre.imag - top) / (bottom - top) < 1


def _is_raised_part(host: Row, row: Row, slack: float) -> bool:
    """Tell whether `row` is only the quotes of `host`, with any tall letters that followed them."""
    return all(
        _is_quote(host, blot) or _overlap(host.band(blot.centre.real), (blot.top, blot.bottom), slack) > 2 * ROW_OVERLAP
        for blot in row.bodies
    )


def _shared(host: Row, row: Row, slack: float) -> float:
    """Return how far `row` lies within the full height of `host`, as the upper parts of ideographs do."""
    shares = []
    for blot in row.bodies[:: len(row.bodies) // NEIGHBOURS + 1]:
        near = host.near(blot.centre.real)
        span = min(body.top for body in near), max(body.bottom for body in near)
        shares.append(_overlap(span, (blot.top, blot.bottom), slack))
    return median(shares) - ROW_OVERLAP

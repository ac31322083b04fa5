"""The nearest point of any conic to the origin: Chernov and Wijewickrema (2013), the modified Eberly iteration."""

from __future__ import annotations

import math

from vectorize.compiling import inline, inner
from vectorize.geometry.plane import dot, scaled

EPSILON = 2.220446049250313e-16
# About 5 steps are usual, and 50 at a cusp of the evolute.
MAX_STEPS = 200
NO_FOOT = complex(math.nan, math.nan)


@inner
def foot_from_origin(a: float, b: float, c: float, d: float, e: float, f: float) -> complex:
    """Return the point of ax² + 2bxy + cy² + 2dx + 2ey + f = 0 nearest the origin; NaN if there is none."""
    k = 0.0
    if b != 0:
        zeta = (c - a) / (2 * b)
        k = (1.0 if zeta >= 0 else -1.0) / (abs(zeta) + math.sqrt(1 + zeta * zeta))
    cosine = 1 / math.sqrt(1 + k * k)
    first, second = complex(cosine, -k * cosine), complex(k * cosine, cosine)
    a, c = a - k * b, c + k * b
    d, e = dot(complex(d, e), first), dot(complex(d, e), second)
    if abs(a) > abs(c):
        a, d, first, c, e, second = c, e, second, a, d, first
    if c < 0:
        a, c, d, e, f = -a, -c, -d, -e, -f
    if d < 0:
        d, first = -d, -first
    if e < 0:
        e, second = -e, -second
    foot = _special_foot(a, c, d, e, f) if f == 0 or c == 0 or d == 0 or e == 0 else _general_foot(a, c, d, e, f)
    return scaled(first, foot.real) + scaled(second, foot.imag)


@inline
def _axis_root(square: float, linear: float, constant: float) -> float:
    radicand = linear * linear - square * constant
    if radicand < -8 * EPSILON * linear * linear:
        return math.nan
    return -constant / (linear + math.sqrt(max(radicand, 0.0)))


@inline
def _special_foot(a: float, c: float, d: float, e: float, f: float) -> complex:
    """Handle the origin on the conic, at its centre or on an axis, and a conic that is a line."""
    if f == 0:
        return 0j
    if c == 0:
        return scaled(complex(d, e), -f / (2 * (d * d + e * e)))
    if d == 0 and e == 0:
        if f < 0:
            return complex(0.0, math.sqrt(-f / c))
        return complex(math.sqrt(-f / a), 0.0) if a < 0 else NO_FOOT
    if e == 0:
        if a < c:
            x = d / (c - a)
            square = -(a * x * x + 2 * d * x + f) / c
            if square >= 0:
                return complex(x, math.sqrt(square))
        return complex(_axis_root(a, d, f), 0.0)
    if a < 0:
        y = e / (a - c)
        square = -(c * y * y + 2 * e * y + f) / a
        if square >= 0:
            return complex(math.sqrt(square), y)
    return complex(0.0, _axis_root(c, e, f))


@inline
def _secular(d: float, e: float, f: float, t: float, p: float, s: float) -> float:
    return f - t * ((d / p) ** 2 * (p + 1) + (e / s) ** 2 * (s + 1))


@inline
def _start(a: float, c: float, d: float, e: float, f: float, side: float) -> tuple[float, float, float]:
    """Return (t, at + 1, ct + 1) from which Newton's method is monotone."""
    t, p, s, found = 0.0, 1.0, 1.0, False
    if side * f > 0:
        return t, p, s
    if d * d - a * f > 0:
        root = math.sqrt(d * d - a * f)
        t, p, found = f / (root * (root + d)), d / root, True
        s = 1 + c * t if p > 0.5 else (c * p - (c - a)) / a
    if e * e - c * f > 0:
        root = math.sqrt(e * e - c * f)
        other_t, other_s = f / (root * (root + e)), e / root
        other_p = 1 + a * other_t if other_s > 0.5 else (c - a + a * other_s) / c
        if not found or (other_s > s if side > 0 else other_p > p):
            return other_t, other_p, other_s
    return t, p, s


@inline
def _general_foot(a: float, c: float, d: float, e: float, f: float) -> complex:
    if a > 0 and a * c * f > (c * d * d + a * e * e) * (1 + 8 * EPSILON):
        return NO_FOOT
    side = 1.0
    if a < 0:
        u, v = math.sqrt(d * math.sqrt(-a)), math.sqrt(e * math.sqrt(c))
        w = c * u - a * v
        if _secular(d, e, f, (v - u) / w, u * (c - a) / w, v * (c - a) / w) > 0:
            side = -1.0
    t, p, s = _start(a, c, d, e, f, side)
    for _ in range(MAX_STEPS):
        value = _secular(d, e, f, t, p, s)
        if side * value <= 0:
            break
        step = value / (2 * ((d / p) ** 2 / p + (e / s) ** 2 / s))
        if abs(step) <= EPSILON * abs(t) and abs(a * step) <= EPSILON * p and abs(c * step) <= EPSILON * s:
            break
        # p and s are carried along: near an axis, recomputing them from t cancels every digit.
        t, p, s = t + step, p + a * step, s + c * step
    return complex(-t * d / p, -t * e / s)

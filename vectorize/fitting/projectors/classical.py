"""The quartic, WEP and original Eberly projectors of Chernov and Wijewickrema (2013), sections 2 and 4 to 6.

Each takes one conic a point, (n, 3, 3), and points (n, 2) of order 1, and gives NaN where it finds no foot.
They divide by zero on the way, so callers silence NumPy's warnings.

WEP splits its pair of lines by eigenvectors, the less accurate of the paper's two ways.
"""

from __future__ import annotations

import numpy as np

from vectorize.fitting.projectors.bracketing import feet_about
from vectorize.fitting.projectors.compensated import Array
from vectorize.fitting.projectors.eberly import EPSILON, MAX_STEPS

# Rounding splits a double root into a pair with imaginary parts of about this share, or less.
REAL_ROOT = 1e-7
# A unit matrix with a smaller determinant is singular but for rounding.
SINGULAR = 4 * EPSILON


def quartic_feet(matrices: Array, points: Array) -> Array:
    """Solve the quartic in the multiplier t. Feet of a point on an axis are lost."""
    (a, b, d), (_, c, e), _ = matrices.transpose(1, 2, 0)
    u, v = points.T
    # The homogeneous foot (X, Y, W), by falling powers of t.
    foot = np.array(
        [
            [b * e - c * d, b * d - a * e, a * c - b * b],
            [c * u - b * v - d, a * v - b * u - e, a + c],
            [u, v, np.ones_like(u)],
        ]
    )
    products = np.einsum("pin,nij,qjn->npq", foot, matrices, foot)
    quartic = np.zeros((len(points), 5))
    for power in range(3):
        quartic[:, power : power + 3] += products[:, power]
    # Near a parabola the leading coefficient vanishes, and solving for 1/t keeps the digits.
    reverse = (np.abs(quartic[:, 0]) < np.abs(quartic[:, 4]))[:, None]
    quartic = np.where(reverse, quartic[:, ::-1], quartic)
    companion = np.tile(np.eye(4, k=-1), (len(points), 1, 1))
    companion[:, 0] = -quartic[:, 1:] / quartic[:, :1]
    roots = np.linalg.eigvals(_finite(companion))
    t = np.where(np.abs(roots.imag) <= REAL_ROOT * np.abs(roots), roots.real, np.nan)
    t = np.where(reverse, 1 / t, t)
    x, y, w = (foot[0, ..., None] * t + foot[1, ..., None]) * t + foot[2, ..., None]
    return _nearest(np.stack([x / w, y / w], axis=-1), points)


def wep_feet(matrices: Array, points: Array) -> Array:
    """Intersect the conic with a pair of lines that passes through all the feet."""
    (a, b, d), (_, c, e), (_, _, f) = matrices.transpose(1, 2, 0)
    u, v = points.T
    n1, n2 = u * b - v * a - e, u * c - v * b + d
    normals = np.array([[-2 * b, a - c, n1], [a - c, 2 * b, n2], [n1, n2, 2 * (u * e - v * d)]]).transpose(2, 0, 1)
    conic, normals = (_finite(m / np.linalg.norm(m, axis=(1, 2), keepdims=True)) for m in (matrices, normals))
    is_pair = (np.abs(np.linalg.det(conic)) < SINGULAR)[:, None, None]
    lines = _split(np.where(is_pair, conic, _singular_member(conic, normals)))
    lines /= np.linalg.norm(lines[..., :2], axis=-1, keepdims=True)
    across = lines[..., :2]
    origins = points[:, None] - (across @ points[..., None] + lines[..., 2:]) * across
    along = across[..., ::-1] * (-1, 1)
    linear = matrices[:, None, 2, :2]
    slopes = origins @ matrices[:, :2, :2] + linear
    q0 = ((slopes + linear) * origins).sum(-1) + f[:, None]
    q1, q2 = (slopes * along).sum(-1), (along @ matrices[:, :2, :2] * along).sum(-1)
    k = -(q1 + np.copysign(np.sqrt(q1 * q1 - q0 * q2), q1))
    crossings = [np.where(is_pair, origins, origins + s[..., None] * along) for s in (q0 / k, k / q2)]
    feet = _nearest(np.concatenate(crossings, axis=1), points)

    centres = -matrices[:, 2, :2] / a[:, None]
    angles = np.arctan2(*(points - centres).T[::-1])
    radii = np.sqrt((centres**2).sum(-1) - f / a)
    on_circle = centres + (radii * [np.cos(angles), np.sin(angles)]).T
    return np.where(((a == c) & (b == 0) & (a != 0))[:, None], on_circle, feet)


def eberly_feet(matrices: Array, points: Array) -> Array:
    """Work about the centre: by Newton's method for an ellipse, by bisection for a hyperbola."""
    eigenvalues, axes = np.linalg.eigh(matrices[:, :2, :2])
    linear = np.einsum("ni,nij->nj", matrices[:, 2, :2], axes)
    constant = matrices[:, 2, 2] - (linear**2 / eigenvalues).sum(-1)
    centres = -np.einsum("nij,nj->ni", axes, linear / eigenvalues)
    # A parabola has no centre to move to.
    centres = np.where(np.isfinite(centres).all(axis=1, keepdims=True), centres, points)
    squares = -constant[:, None] / eigenvalues
    ellipse = ((squares > 0) & np.isfinite(squares)).all(axis=1)
    feet = np.empty_like(points)
    feet[~ellipse] = feet_about(matrices[~ellipse], points[~ellipse], centres[~ellipse])

    order = np.argsort(-squares[ellipse], axis=1)
    axes = np.take_along_axis(axes[ellipse], order[:, None], axis=2)
    local = np.einsum("ni,nij->nj", (points - centres)[ellipse], axes)
    quadrant = _ellipse_feet(np.take_along_axis(squares[ellipse], order, axis=1), np.abs(local))
    feet[ellipse] = centres[ellipse] + np.einsum("nij,nj->ni", axes, np.copysign(quadrant, local))
    return feet


def _ellipse_feet(squares: Array, points: Array) -> Array:
    """Project points of the first quadrant on ellipses given by (a², b²), a ≥ b."""
    reach = np.sqrt(squares) * points
    gaps = squares - squares[:, 1:]
    # s = t + b², which stays exact next to the pole.
    s = (reach - gaps).max(axis=1)
    active = np.flatnonzero(points[:, 1] > 0)
    for _ in range(MAX_STEPS):
        if not len(active):
            break
        shifted = s[active, None] + gaps[active]
        terms = (reach[active] / shifted) ** 2
        step = (terms.sum(-1) - 1) / (2 * (terms / shifted).sum(-1))
        s[active] += step
        active = active[step > EPSILON * s[active]]
    cosine = np.where(points[:, 0] == 0, 0.0, np.minimum(reach[:, 0] / gaps[:, 0], 1))
    on_axis = np.sqrt(squares) * np.column_stack([cosine, np.sqrt(1 - cosine**2)])
    return np.where(points[:, 1:] == 0, on_axis, squares * points / (s[:, None] + gaps))


def _singular_member(first: Array, second: Array) -> Array:
    """Return the pair of lines in the pencil of two conics, from the real root farthest from the others."""
    sizes = np.abs(np.linalg.det([first, second]))
    swap = (sizes[0] > sizes[1])[:, None, None]
    small, large = np.where(swap, second, first), np.where(swap, first, second)
    invertible = (sizes.max(axis=0) > 0)[:, None, None]
    roots = np.linalg.eigvals(_finite(np.linalg.solve(np.where(invertible, large, np.eye(3)), small)))
    apart = np.sort(np.abs(roots[:, None] - roots[..., None]), axis=-1)[..., 1]
    chosen = np.where(roots.imag == 0, apart, -1).argmax(axis=1)
    return small - roots.real[np.arange(len(roots)), chosen, None, None] * large


def _split(pairs: Array) -> Array:
    """Return the two lines, (n, 2, 3), of singular conics (eqs. 22 and 23)."""
    eigenvalues, vectors = np.linalg.eigh(pairs)
    plus = np.sqrt(np.maximum(eigenvalues[:, 2:], 0)) * vectors[..., 2]
    minus = np.sqrt(np.maximum(-eigenvalues[:, :1], 0)) * vectors[..., 0]
    return np.stack([plus + minus, plus - minus], axis=1)


def _nearest(candidates: Array, points: Array) -> Array:
    squares = ((candidates - points[:, None]) ** 2).sum(-1)
    return candidates[np.arange(len(points)), np.where(np.isnan(squares), np.inf, squares).argmin(axis=1)]


def _finite(values: Array) -> Array:
    """Zero what LAPACK would refuse, so that one lost point does not stop the rest."""
    return np.where(np.isfinite(values), values, 0.0)

"""Exact and simple fits of an algebraic shape of any basis: Pratt (1987), sections 5 and 6."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import InitVar, dataclass

import numpy as np
from numpy.typing import ArrayLike

from vectorize.errors import InputError
from vectorize.fitting.implicit.bases import Basis, Term
from vectorize.fitting.implicit.surface_feet import field_feet, quadric_feet
from vectorize.fitting.point_checks import finite_points, require_spread
from vectorize.fitting.results import Array, Fit, Solution

METHODS = ("simple", "pivoted", "exact")
EPSILON = float(np.finfo(np.float64).eps)
# A column that the others explain to this many roundings depends on them.
ROUNDINGS = 64


@dataclass(frozen=True)
class ImplicitShape:
    """The zero set of Σ `coefficients`[j]·`basis`[j]. Distances have the sign of that sum."""

    basis: tuple[str, ...]
    coefficients: tuple[float, ...]
    held: str | None  # the function whose coefficient was held at 1; None for an exact fit
    # The same shape about an origin near the points: far out, the coefficients above have lost its digits.
    local: InitVar[tuple[Basis, Array, Array]]

    def __post_init__(self, local: tuple[Basis, Array, Array]) -> None:
        self.__dict__["_local"] = local

    def measure(self, points: Array) -> tuple[Array, Array]:
        basis, coefficients, origin = self.__dict__["_local"]
        local, form = points - origin, basis.quadric(coefficients)
        feet = (
            field_feet(lambda p: basis.design(p) @ coefficients, local) if form is None else quadric_feet(form, local)
        )
        return feet + origin, np.copysign(np.linalg.norm(feet - local, axis=1), basis.design(local) @ coefficients)


def fit_implicit(points: ArrayLike, basis: str | Sequence[Term], method: str = "simple") -> Fit:
    """Fit the zero set of a combination of functions. The fit has `basis`, `coefficients` and `held`.

    Coefficients are in the points' own coordinates. Above degree 2, distances come from a descent on the surface, which
    can miss a nearer sheet.

    Parameters
    ----------
    points
        Shape (n, d).
    basis
        A name in `BASES`, polynomials such as "1, x, y, x^2+y^2" (or in x1, x2, …), or a list of such terms and of
        functions from points to values.
    method
        "simple" holds the last coefficient at 1, and so shuns shapes where that is near 0: its circles of flat arcs are
        far too small. "pivoted" chooses the one to hold, which depends on the origin and the units. "exact" demands the
        one shape through every point.

    Examples
    --------
    >>> circle = fit_implicit([(5, 0), (0, 5), (-3, 4), (4, -3)], "1, x, y, x^2+y^2")
    >>> print(f"{circle.coefficients[0]:.1f}")
    -25.0
    """
    if method not in METHODS:
        raise InputError(f"unknown method {method!r} for a basis; its methods are {', '.join(METHODS)}")
    checked = finite_points(points)
    functions = _checked_basis(basis, checked.shape[1])
    origin = checked.mean(axis=0) * _may_centre(functions, method)
    design = finite_design(functions, checked - origin)
    # A column no larger than the coordinates' rounding, as y is on a centred level line, must not be scaled up.
    jitter = ROUNDINGS * EPSILON * np.abs(checked).max(axis=0) / np.sqrt(np.arange(1, len(origin) + 1))
    with np.errstate(all="ignore"):
        doubt = np.abs(functions.design(checked - origin + jitter) - design).max(axis=0)
    design[:, np.abs(design).max(axis=0) <= doubt] = 0.0
    # Centring leaves the coordinates' rounding as it was, and so enlarges its share.
    spread = np.abs(checked - origin).max()
    rounding = ROUNDINGS * EPSILON * max(1.0, np.abs(checked).max() / spread if spread else 1.0)
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1.0
    square = np.asarray(np.linalg.qr(np.r_[design, np.zeros((len(functions), len(functions)))], mode="r"))
    _, singular, vectors = np.linalg.svd(square / lengths)
    if singular[-2] <= rounding:
        require_spread(checked, len(functions) - 1, functions.name)
        raise InputError(f"the {functions.name} is underdetermined: more than one passes through the points")
    if method == "exact":
        if singular[-1] > rounding and len(checked) >= len(functions):
            raise InputError(f"no {functions.name} passes exactly through all the points; use the simple fit")
        coefficients, held = vectors[-1] / lengths, None
    else:
        coefficients, held = _held_solution(square, method == "pivoted", rounding)
    shape = _shape(functions, coefficients, held, origin)
    return Fit.measured(basis if basis == functions.name else "implicit", method, Solution(shape), checked)


class RunningFit:
    """A simple fit that points join and leave, at O(n²) a point for n basis functions. It keeps no points."""

    def __init__(self, basis: str | Sequence[Term], pivoted: bool = False) -> None:
        self._terms, self._pivoted = basis, pivoted
        self._basis: Basis | None = None
        self._count = 0

    def add(self, points: ArrayLike, weight: float = 1.0) -> None:
        """Take in one point, or an array of them, each counting `weight` times."""
        self._update(points, weight, 1)

    def remove(self, points: ArrayLike, weight: float = 1.0) -> None:
        """Take out points that were added with this `weight`."""
        self._update(points, weight, -1)

    def solve(self) -> ImplicitShape:
        """Return the shape for the present points. Its `measure(points)` gives feet and true distances."""
        if self._basis is None or self._count < len(self._basis) - 1:
            raise InputError(f"too few points: {self._count} do not determine the shape")
        # A square root of the scatter matrix stands in for the design matrix, with half of its digits.
        lengths = np.sqrt(np.where(self._turnover > 0, self._turnover, 1.0))
        values, vectors = np.linalg.eigh(self._scatter / np.outer(lengths, lengths))
        if values[1] <= ROUNDINGS * EPSILON:
            raise InputError(f"the {self._basis.name} is underdetermined: the points are coincident or collinear")
        root = np.sqrt(np.maximum(values, 0))[:, None] * vectors.T * lengths
        return _shape(self._basis, *_held_solution(root, self._pivoted, math.sqrt(ROUNDINGS * EPSILON)), self._origin)

    def _update(self, points: ArrayLike, weight: float, sign: int) -> None:
        checked = finite_points(np.atleast_2d(points), self._basis.dimensions if self._basis else None)
        if not 0 < weight < math.inf:
            raise InputError(f"a weight must be positive and finite, not {weight}")
        if self._count + sign * len(checked) < 0:
            raise InputError(f"cannot remove {len(checked)} of {self._count} points")
        if self._basis is None or not self._count:
            self._basis = _checked_basis(self._terms, checked.shape[1])
            self._origin = checked[0] * _may_centre(self._basis, "pivoted" if self._pivoted else "simple")
            self._scatter, self._turnover = np.zeros((len(self._basis),) * 2), np.zeros(len(self._basis))
        design = finite_design(self._basis, checked - self._origin)
        self._scatter += sign * weight * design.T @ design
        # Points that have left still leave their rounding behind.
        self._turnover += weight * (design**2).sum(axis=0)
        self._count += sign * len(checked)


def finite_design(basis: Basis, points: Array) -> Array:
    """Return the design matrix, or raise InputError where a function overflows or is undefined."""
    with np.errstate(all="ignore"):
        design = basis.design(points)
        if not np.isfinite(design**2).all():
            raise InputError("the basis is not finite at some of the points")
    return design


def _checked_basis(terms: str | Sequence[Term], dimensions: int) -> Basis:
    basis = Basis(terms, dimensions)
    if len(basis) < 2:
        raise InputError("a basis needs at least two functions")
    return basis


def _may_centre(basis: Basis, method: str) -> bool:
    """Tell whether the fit is the same about any origin: a translation keeps the basis and the held coefficient."""
    derivatives = basis.derivatives()
    return derivatives is not None and (method == "exact" or (method == "simple" and not derivatives[:, -1].any()))


def _held_solution(design: Array, pivoted: bool, rounding: float) -> tuple[Array, int]:
    """Minimise |design·q| with one coefficient held at 1; return q and that coefficient's index.

    QR gives Pratt's triangular factor without squaring the condition, and its column pivoting is his.
    """
    from scipy.linalg import qr, solve_triangular

    upper, order = qr(design, mode="r")[0], np.arange(design.shape[1])
    # A zero pivot means that the last coefficient ought to be 0, so another one has to be held.
    if pivoted or (np.abs(upper.diagonal()) <= rounding * np.linalg.norm(design, axis=0))[:-1].any():
        upper, order = qr(design, mode="r", pivoting=True)
    coefficients = np.ones(len(order))
    coefficients[order[:-1]] = solve_triangular(upper[:-1, :-1], -upper[:-1, -1])
    return coefficients, int(order[-1])


def _shape(basis: Basis, local: Array, held: int | None, origin: Array) -> ImplicitShape:
    coefficients = term = local
    if origin.any() and (derivatives := basis.derivatives()) is not None:
        # Taylor's series of q(p - origin), which ends.
        for order in range(1, len(basis)):
            term = -np.tensordot(origin, derivatives, 1) @ term / order
            coefficients = coefficients + term
    divisor = coefficients[np.abs(coefficients).argmax() if held is None else held]
    label = None if held is None else basis.labels[held]
    return ImplicitShape(
        basis.labels, tuple((coefficients / divisor).tolist()), label, (basis, local / divisor, origin)
    )

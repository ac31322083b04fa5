"""A surface that touches given ones, such as a fillet: the blend fit of Pratt (1987), section 8."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import InitVar, dataclass

import numpy as np
from numpy.typing import ArrayLike

from vectorize.errors import InputError
from vectorize.fitting.implicit.bases import Basis, Term
from vectorize.fitting.implicit.fits import finite_design
from vectorize.fitting.implicit.surface_feet import Field, field_feet
from vectorize.fitting.point_checks import finite_points, require_spread
from vectorize.fitting.results import Array, Fit, Solution

# Conditions and columns that agree to this share of their size are the same one.
DEPENDENT_SHARE = 1e-12


@dataclass(frozen=True)
class BlendSurface:
    """The surface t^`power` = `sign`·Π`surfaces`, where t is Σ `coefficients`[j]·`basis`[j]."""

    surfaces: tuple[str, ...]
    sign: float  # makes the product positive on the data
    basis: tuple[str, ...]
    coefficients: tuple[float, ...]
    power: float
    field: InitVar[Field]

    def __post_init__(self, field: Field) -> None:
        self.__dict__["_field"] = field

    def measure(self, points: Array) -> tuple[Array, Array]:
        field = self.__dict__["_field"]
        feet = field_feet(field, points)
        return feet, np.copysign(np.linalg.norm(feet - points, axis=1), field(points))


def fit_blend(
    points: ArrayLike,
    surfaces: str | Sequence[Term],
    basis: str | Sequence[Term],
    power: float = 2,
    touching: ArrayLike | None = None,
) -> Fit:
    """Fit a surface that touches given ones, as a fillet does: t^power = Π surfaces.

    Parameters
    ----------
    points
        Shape (n, d).
    surfaces
        Polynomials, written as for `fit_implicit`. The result touches each where t = 0 cuts it.
    basis
        The terms of which t is a combination.
    power
        The exponent of t.
    touching
        Points where the result is known to touch.

    Examples
    --------
    The circle about (1, 1) that touches both axes is (x + y − 1)² = 2xy:

    >>> fillet = fit_blend([(0.4, 0.2), (0.2, 0.4), (0.72, 0.04), (0.04, 0.72)], "x, y", "1, x, y")
    >>> fillet.residual_norm < 1e-9
    True
    """
    checked = finite_points(points)
    if not 1 < power < np.inf:
        raise InputError(f"the power must be finite and over 1, not {power}")
    bases, functions = Basis(surfaces, checked.shape[1]), Basis(basis, checked.shape[1])
    contacts = checked[:0] if touching is None else finite_points(touching, checked.shape[1], "points of tangency")
    values = finite_design(bases, checked)
    signs = np.where(values.sum(axis=0) < 0, -1.0, 1.0)
    heights = np.maximum(values * signs, 0).prod(axis=1) ** (1 / power)
    try:
        design, conditions = finite_design(functions, checked), finite_design(functions, contacts)
        coefficients = truncating_coefficients(design, heights, conditions)
    except InputError:
        require_spread(checked, len(functions) - len(contacts), "blend")
        raise
    sign = float(signs.prod())

    def field(places: Array) -> Array:
        return np.abs(functions.design(places) @ coefficients) ** power - sign * bases.design(places).prod(axis=1)

    surface = BlendSurface(bases.labels, sign, functions.labels, tuple(coefficients.tolist()), float(power), field)
    return Fit.measured("implicit", "blend", Solution(surface), checked)


def truncating_coefficients(design: Array, heights: Array, conditions: Array) -> Array:
    """Regress `heights` on the columns of `design`, among the combinations that vanish on each row of `conditions`."""
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1.0
    _, singular, vectors = np.linalg.svd(np.r_[conditions / lengths, np.zeros((1, len(lengths)))])
    allowed = vectors[(singular > DEPENDENT_SHARE * singular[0]).sum() :].T / lengths[:, None]
    if not allowed.size:
        raise InputError("no truncating surface of this basis passes through all the points of tangency")
    solution, _, rank, _ = np.linalg.lstsq(design @ allowed, heights, rcond=DEPENDENT_SHARE)
    if rank < allowed.shape[1]:
        raise InputError("the blend is underdetermined: more than one fits the points equally well")
    return allowed @ solution

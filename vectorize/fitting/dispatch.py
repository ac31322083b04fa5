"""The library's entry: the table of shapes and methods, and the checks that all of them share."""

from __future__ import annotations

import inspect
import warnings
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vectorize.errors import InputError, VectorizeWarning
from vectorize.fitting.conics.frames import EPSILON, normalised, thinned
from vectorize.fitting.conics.general import ConicSection, design
from vectorize.fitting.results import Array, Fit, Solution, WrongShapeError

# Points that stray from a line by no more than this many roundings of their coordinates lie on it.
ROUNDINGS = 4
# If this many of the points determine the shape, the rest need no look.
GLANCE = 32


class Family(NamedTuple):
    """A row of the table. A method, "module.function", takes checked points and keywords and returns a `Solution`."""

    fewest: int  # distinct points that determine the shape
    span: int  # dimensions that the points must spread over
    methods: dict[str, str]  # the default first
    dimensions: int = 2


FAMILIES = {
    "line": Family(2, 1, {"geometric": "conics.orthogonal.geometric_line"}),
    "circle": Family(3, 2, {
        "geometric": "conics.orthogonal.geometric_circle",
        "algebraic": "conics.circles.algebraic_circle",
        "pratt": "conics.circles.pratt_circle",
        "gauss-newton": "conics.circles.distance_circle",
        "parametric": "conics.circles.parametric_circle",
    }),
    "ellipse": Family(5, 2, {
        "geometric": "conics.orthogonal.geometric_ellipse",
        "algebraic": "conics.algebraic.unit_norm_fit",
        "bookstein": "conics.algebraic.bookstein_fit",
        "trace": "conics.algebraic.trace_fit",
        "agin": "conics.algebraic.average_gradient_fit",
        "agin-f1": "conics.algebraic.unit_constant_fit",
        "hill-climbing": "conics.climbing.hill_climbing_fit",
        "pratt": "conics.algebraic.pratt_fit",
        "sampson": "conics.reweighting.sampson_fit",
        "curvature-weights": "conics.reweighting.curvature_weights_fit",
        "radial-weights": "conics.reweighting.radial_weights_fit",
        "geometric-weights": "conics.reweighting.geometric_weights_fit",
        "circle-weights": "conics.reweighting.circle_weights_fit",
        "gauss-newton": "conics.parametric.gauss_newton_ellipse",
        "newton": "conics.parametric.newton_ellipse",
        "marquardt": "conics.parametric.marquardt_ellipse",
        "varpro": "conics.parametric.variable_projection_ellipse",
        "odr": "conics.orthogonal.geometric_ellipse",
    }),
    "conic": Family(5, 2, {
        "agin": "conics.algebraic.average_gradient_fit",
        "pratt": "conics.algebraic.pratt_fit",
        "sampson": "conics.reweighting.sampson_fit",
        "algebraic": "conics.algebraic.unit_norm_fit",
        "bookstein": "conics.algebraic.bookstein_fit",
        "trace": "conics.algebraic.trace_fit",
        "agin-f1": "conics.algebraic.unit_constant_fit",
        "hill-climbing": "conics.climbing.hill_climbing_fit",
        "geometric-weights": "conics.reweighting.geometric_weights_fit",
    }),
    "bezier": Family(2, 1, {
        "schneider": "splines.cubic_spline.schneider_spline",
        "blend": "splines.conic_spline.blend_spline",
    }),
    "sphere": Family(4, 3, {"pratt": "conics.circles.pratt_circle"}, dimensions=3),
}  # fmt: skip


def methods(shape: str) -> tuple[str, ...]:
    """Return the names of the methods that fit a shape, the default first.

    Parameters
    ----------
    shape
        As for `fit`.

    Examples
    --------
    >>> methods("bezier")
    ('schneider', 'blend')
    """
    if shape not in FAMILIES:
        raise InputError(f"unknown shape {shape!r}; the shapes are {', '.join(FAMILIES)}")
    return tuple(FAMILIES[shape].methods)


def fit(points: ArrayLike, shape: str, method: str | None = None, **options: Any) -> Fit:
    """Fit a shape to points by least squares.

    Raise InputError, a ValueError, for too few, coincident, collinear or non-finite points, and its subclass
    WrongShapeError where the method finds another kind of curve. A fit that does not converge gives a
    VectorizeWarning and returns its best iterate, with `converged` false and the cause in `message`.

    Parameters
    ----------
    points
        Shape (n, 2), or (n, 3) for a sphere.
    shape
        "line", "circle", "sphere", "ellipse", "conic" or "bezier".
    method
        One of `methods(shape)`, by default the first.
    **options
        That method's own, such as max_iterations. The manual's Python reference lists them.

    Examples
    --------
    >>> circle = fit([(1, 7), (2, 6), (5, 8), (7, 7), (9, 5), (3, 7)], "circle")
    >>> print(f"{circle.radius:.4f} {circle.residual_norm:.3f}")
    4.7142 1.108
    """
    names = methods(shape)
    method = names[0] if method is None else method
    if method not in names:
        raise InputError(f"unknown method {method!r} for the shape {shape}; its methods are {', '.join(names)}")
    module, _, name = FAMILIES[shape].methods[method].rpartition(".")
    function = getattr(import_module(f"vectorize.fitting.{module}"), name)
    if options:
        _check_options(function, method, options)
    checked = checked_points(points, shape)
    try:
        # Trial steps overflow harmlessly, and the result is checked.
        with np.errstate(all="ignore"):
            result = Fit.measured(
                shape, method, _of_shape(function(checked, **options), shape, method, checked), checked
            )
    except np.linalg.LinAlgError:
        raise InputError(f"the points are too nearly collinear, or too large, for the {method} {shape} fit") from None
    if not result.converged:
        warnings.warn(f"the {method} {shape} fit did not converge: {result.message}", VectorizeWarning, stacklevel=2)
    return result


def checked_points(points: ArrayLike, shape: str) -> Array:
    """Return `points` as floats, or raise InputError saying why they cannot determine `shape`."""
    family = FAMILIES[shape]
    try:
        if np.iscomplexobj(points):
            raise TypeError
        array = np.array(points, np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(f"points must be real numbers in an array of the shape (n, {family.dimensions})") from None
    needs = f"{'an' if shape[0] in 'aeiou' else 'a'} {shape} needs"
    if array.size and (array.ndim != 2 or array.shape[1] != family.dimensions):
        raise InputError(f"points must have the shape (n, {family.dimensions}), not {array.shape}")
    if not np.isfinite(array).all():
        first = np.flatnonzero(~np.isfinite(array).all(axis=1))[0]
        raise InputError(f"non-finite points: the one at index {first} is not finite")
    if len(array) < family.fewest:
        raise InputError(f"too few points: {needs} at least {family.fewest}, not {len(array)}")
    if (distinct := _distinct(array, family.fewest)) < family.fewest:
        raise InputError(f"coincident points: {needs} {family.fewest} distinct ones, not {distinct}")
    if spanned_dimensions(thinned(array, GLANCE)) < family.span and (span := spanned_dimensions(array)) < family.span:
        raise InputError(f"the points are {('coincident', 'collinear', 'coplanar')[span]}: they determine no {shape}")
    if shape in ("ellipse", "conic") and not any(map(_fix_a_conic, (thinned(array, GLANCE), array))):
        raise InputError(f"all the points, or all but one, are collinear: they determine no {shape}")
    return array


def _of_shape(solution: Solution, shape: str, method: str, points: Array) -> Solution:
    """Return a conic as the ellipse that was asked for, if it is one."""
    conic = solution.geometry
    if shape != "ellipse" or not isinstance(conic, ConicSection):
        return solution
    if (ellipse := conic.ellipse()) is None:
        found = Fit.measured("conic", method, solution, points)
        raise WrongShapeError(f"the {method} fit found {conic.described}, not an ellipse", found)
    return solution._replace(geometry=ellipse)


def _check_options(function: Any, method: str, options: dict[str, Any]) -> None:
    parameters = list(inspect.signature(function).parameters.values())[1:]
    known = [parameter.name for parameter in parameters]
    if all(parameter.kind != parameter.VAR_KEYWORD for parameter in parameters):
        for option in options:
            if option not in known:
                raise InputError(f"the method {method} has no option {option!r}; it takes {', '.join(known) or 'none'}")


def _distinct(points: Array, enough: int) -> int:
    """Count the different points, but no further than `enough`."""
    if len(set(map(tuple, points[:enough].tolist()))) == enough:
        return enough
    return len(np.unique(points, axis=0))


def spanned_dimensions(points: Array) -> int:
    """Return the number of directions in which the points spread by more than their rounding."""
    offsets = np.ascontiguousarray(points.T) / (np.abs(points).max() or 1.0)
    offsets -= offsets.mean(axis=1, keepdims=True)
    spreads = np.linalg.svd(offsets.T, compute_uv=False) / np.sqrt(len(points))
    return int((spreads > ROUNDINGS * EPSILON).sum())


def _fix_a_conic(points: Array) -> bool:
    """Tell whether no more than one conic passes through the points."""
    if spanned_dimensions(points) < 2:
        return False
    local, frame = normalised(points)
    # Stretched to be as wide as long, so that a thin ellipse is not mistaken for a line.
    stretched, spreads, _ = np.linalg.svd(local, full_matrices=False)
    if spreads[1] ** 2 <= ROUNDINGS * EPSILON * spreads[0] ** 2:  # the width is lost in a conic's coefficients
        return False
    values = np.linalg.svd(design(stretched * np.sqrt(len(points))), compute_uv=False)
    rounding = EPSILON * np.abs(points).max() / frame.scale * spreads[0] / spreads[1]
    return bool(values[4] > ROUNDINGS * rounding * values[0])

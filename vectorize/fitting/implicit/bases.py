"""Bases of algebraic shapes in any dimension, and the named ones of Pratt (1987), section 2."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from vectorize.errors import InputError
from vectorize.fitting.results import Array

Term = str | Callable[[Array], ArrayLike]
Polynomial = dict[tuple[int, ...], float]

# Name: dimensions and basis. The simple fit holds the last coefficient at 1.
BASES = {
    "horizontal line": (2, "1, y"),
    "diagonal line": (2, "1, x+y"),
    "line": (2, "1, x, y"),
    "upright parabola": (2, "1, x, y, x^2"),
    "upright hyperbola": (2, "1, x, y, xy"),
    "diagonal hyperbola": (2, "1, x, y, x^2-y^2"),
    "circle about the origin": (2, "1, x^2+y^2"),
    "circle": (2, "1, x, y, x^2+y^2"),
    "right hyperbola": (2, "1, x, y, 2xy, x^2-y^2"),
    "conic": (2, "1, x, y, x^2, xy, y^2"),
    "cubic": (2, "1, x, y, x^2, xy, y^2, x^3, x^2y, xy^2, y^3"),
    "plane": (3, "1, x, y, z"),
    "cylinder about the z axis": (3, "1, x^2+y^2"),
    "cylinder parallel to z": (3, "1, x, y, x^2+y^2"),
    "cone about the z axis": (3, "x^2+y^2, z^2"),
    "cone about the line x = z": (3, "y^2, 2xz"),
    "sphere": (3, "1, x, y, z, x^2+y^2+z^2"),
    "right hyperboloid": (3, "1, x, y, z, x^2-y^2, y^2-z^2, 2xy, 2yz, 2zx"),
    "quadric": (3, "1, x, y, z, x^2, y^2, z^2, xy, yz, zx"),
}
_SPELLINGS = str.maketrans({"²": "^2", "³": "^3", "−": "-", " ": None})
_FACTOR = r"\*?(x\d+|[xyz])(?:\^(\d+))?"
_MONOMIAL = re.compile(rf"([+-])((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)?((?:{_FACTOR})*)")


class Basis:
    """Functions of a point: polynomials as text, or callables from points, shape (n, d), to n values."""

    def __init__(self, terms: str | Sequence[Term], dimensions: int) -> None:
        self.name, self.dimensions = "shape of this basis", dimensions
        if isinstance(terms, str):
            if terms in BASES:
                self.name, (needed, terms) = terms, BASES[terms]
                if needed != dimensions:
                    raise InputError(f"the {self.name} needs points of the shape (n, {needed}), not (n, {dimensions})")
            elif re.search(r"[a-df-w]", terms):
                raise InputError(f"unknown basis {terms!r}; the named ones are {', '.join(BASES)}")
            terms = [term.strip() for term in terms.split(",")]
        if not terms:
            raise InputError("a basis cannot be empty")
        self.labels = tuple(getattr(term, "__name__", str(term)) for term in terms)
        self._terms = [term if callable(term) else _parsed(str(term), dimensions) for term in terms]
        self._polynomials = [term for term in self._terms if isinstance(term, dict)]

    def __len__(self) -> int:
        return len(self._terms)

    def design(self, points: Array) -> Array:
        """Return the value of each function, a column, at each point, a row."""
        design = np.zeros((len(points), len(self)))
        for column, term in zip(design.T, self._terms, strict=True):
            column[:] = term(points) if callable(term) else sum(c * (points**p).prod(axis=1) for p, c in term.items())
        return design

    def quadric(self, coefficients: Array) -> Array | None:
        """Return the symmetric matrix of a combination as a form in (p, 1); None unless its degree is at most 2."""
        if len(self._polynomials) < len(self) or any(sum(p) > 2 for term in self._polynomials for p in term):
            return None
        form = np.zeros((self.dimensions + 1, self.dimensions + 1))
        for term, coefficient in zip(self._polynomials, coefficients, strict=True):
            for powers, factor in term.items():
                row, column = np.repeat(np.arange(len(form)), [*powers, 2 - sum(powers)])
                form[row, column] += coefficient * factor
        return (form + form.T) / 2

    def derivatives(self) -> Array | None:
        """Return, for each axis, the matrix that differentiates a combination; None if that leaves the basis.

        Where it does not, a translated shape is again one of this basis.
        """
        if len(self._polynomials) < len(self):
            return None
        slopes = [
            {(*p[:k], p[k] - 1, *p[k + 1 :]): c * p[k] for p, c in term.items() if p[k]}
            for k in range(self.dimensions)
            for term in self._polynomials
        ]
        every = self._polynomials + slopes
        table = np.array([[term.get(powers, 0.0) for term in every] for powers in sorted(set().union(*every))])
        own, wanted = table[:, : len(self)], table[:, len(self) :]
        # The normal equations of so sparse a table keep its zeros exact.
        try:
            matrices = np.linalg.solve(own.T @ own, own.T @ wanted)
        except np.linalg.LinAlgError:
            return None
        if not np.allclose(own @ matrices, wanted, rtol=1e-12, atol=1e-14):
            return None
        return np.array(np.split(matrices, self.dimensions, axis=1))


def _parsed(text: str, dimensions: int) -> Polynomial:
    rest = text.translate(_SPELLINGS).replace("**", "^")
    rest = rest if rest.startswith(("+", "-")) else f"+{rest}"
    polynomial: Polynomial = {}
    while rest:
        match = _MONOMIAL.match(rest)
        if match is None or match.end() == 1:
            raise InputError(f"cannot read {text!r} as a sum of terms such as 2x^2y, in x, y, z or x1, x2, …")
        powers = [0] * dimensions
        for variable, power in re.findall(_FACTOR, match[3]):
            axis = int(variable[1:]) - 1 if variable[1:] else "xyz".index(variable)
            if not 0 <= axis < dimensions:
                raise InputError(f"{text!r} uses {variable}, but the points have {dimensions} coordinates")
            powers[axis] += int(power or 1)
        polynomial[tuple(powers)] = polynomial.get(tuple(powers), 0.0) + float(match[1] + (match[2] or "1"))
        rest = rest[match.end() :]
    return polynomial

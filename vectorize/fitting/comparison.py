"""Every method of a shape on the same points, where one's failure does not stop the others."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from vectorize.errors import InputError, VectorizeWarning
from vectorize.fitting.dispatch import checked_points, fit, methods
from vectorize.fitting.results import JSON_VERSION, Fit


class Attempt(NamedTuple):
    """A method's fit, or else the `error` that it ended with."""

    shape: str
    method: str
    fit: Fit | None
    error: str = ""

    def to_json(self) -> dict[str, Any]:
        if self.fit:
            return self.fit.to_json()
        failure = {"converged": False, "residual_norm": None, "error": self.error}
        return {"version": JSON_VERSION, "shape": self.shape, "method": self.method, **failure}


def attempt(points: ArrayLike, shape: str, method: str, **options: Any) -> Attempt:
    """Fit as `fit` does, but leave failing and not converging to the result to tell."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* did not converge", VectorizeWarning)
            return Attempt(shape, method, fit(points, shape, method, **options))
    except InputError as error:
        return Attempt(shape, method, None, str(error))


def compare(points: ArrayLike, shape: str, **options: Any) -> list[Attempt]:
    """Try every method, the default first. Raise InputError for points that no method could use."""
    names = methods(shape)
    checked = checked_points(points, shape)
    return [attempt(checked, shape, method, **options) for method in names]

"""The one shape of result that every fitting method gives."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from vectorize.errors import InputError

JSON_VERSION = 1
Array = NDArray[np.float64]


class Geometry(Protocol):
    """A frozen dataclass whose fields are the shape's JSON keys. Those None or without a repr are left out."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def measure(self, points: Array) -> tuple[Array, Array]:
        """Return the nearest point of the shape to each of `points`, and the distances, signed if it has sides."""


class Solution(NamedTuple):
    """What a method returns; `fit` adds the residuals."""

    geometry: Geometry
    converged: bool = True
    message: str = ""  # why it did not converge


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted shape. The geometry's fields, such as `center` and `radius`, are attributes of the fit too."""

    shape: str
    method: str
    geometry: Geometry
    feet: Array = field(repr=False)  # the nearest point of the shape to each point
    residuals: Array = field(repr=False)  # the true distances to those; negative inside a circle or an ellipse
    converged: bool = True
    message: str = ""  # why it did not converge

    @classmethod
    def measured(cls, shape: str, method: str, solution: Solution, points: Array) -> Fit:
        """Return `solution` with its distances from `points`; raise InputError if any is not finite."""
        feet, residuals = solution.geometry.measure(points)
        if not (np.isfinite(residuals).all() and _finite(list(_record(solution.geometry).values()))):
            raise InputError(f"the {method} fit found no finite {shape} for these points")
        return cls(shape, method, solution.geometry, feet, residuals, bool(solution.converged), solution.message)

    @property
    def residual_norm(self) -> float:
        """The 2-norm of the true distances."""
        return math.hypot(*self.residuals.tolist())

    def to_json(self) -> dict[str, Any]:
        """Return the fit as plain values for `json.dumps`; all its numbers are finite."""
        return {
            "version": JSON_VERSION,
            "shape": self.shape,
            "method": self.method,
            "converged": self.converged,
            "residual_norm": self.residual_norm,
            **_record(self.geometry),
            **({"message": self.message} if self.message else {}),
        }

    def __getattr__(self, name: str) -> Any:
        geometry = self.__dict__.get("geometry")
        if name not in getattr(geometry, "__dataclass_fields__", ()):
            raise AttributeError(f"a fitted {self.__dict__.get('shape')} has no attribute {name!r}")
        return getattr(geometry, name)


class WrongShapeError(InputError):
    """A method found another kind of curve than was asked for, such as a hyperbola. `found` is that curve's fit."""

    def __init__(self, message: str, found: Fit | None = None) -> None:
        super().__init__(message)
        self.found = found


def _record(geometry: Geometry) -> dict[str, Any]:
    values = {item.name: getattr(geometry, item.name) for item in fields(geometry) if item.repr}
    return {key: _plain(value) for key, value in values.items() if value is not None}


def _finite(value: Any) -> bool:
    return all(map(_finite, value)) if isinstance(value, list) else not isinstance(value, float) or math.isfinite(value)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value

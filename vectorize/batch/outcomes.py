"""What became of each page."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

Status = Literal["traced", "unchanged", "failed", "skipped"]


class Fit(NamedTuple):
    """A traced page's figures. The residuals and the tolerance are in px."""

    shapes: int
    segments: int
    mean: float
    max: float
    tolerance: float | None
    seconds: float
    verdict: str | None = None  # with `findings`, of the report if there is one
    findings: int | None = None


@dataclass(frozen=True)
class Outcome:
    """One page, or a whole file that has a single page or could not be opened."""

    image: str
    status: Status
    page: int | None = None
    outline: Path | None = None
    report: Path | None = None
    fit: Fit | None = None
    warnings: tuple[str, ...] = ()
    error: str | None = None

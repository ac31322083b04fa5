"""An audit in words, and its leading figures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from vectorize.auditing.results import Audit

# Px: a smaller bias is within what grey levels can tell.
NEUTRAL_BIAS_PX = 0.01
# The edge itself is only this true, in blurs: the tone curve that places it is measured too. A greater bias is clear.
CLEAR_BIAS_BLURS = 0.1
# Px: a smaller one is seen in no picture, however sharp.
LEAST_CLEAR_BIAS_PX = 0.06


class Verdict(NamedTuple):
    """The arguments of the `verdict` macro."""

    tone: str
    headline: str
    sentence: str


class Figure(NamedTuple):
    """The arguments of the `figure` macro."""

    label: str
    value: str
    unit: str
    note: str


def weight_of(audit: Audit) -> str | None:
    """Return "too thin" or "too bold" if the outline's bias is clear, and beyond the edge's noise."""
    if abs(audit.figures.bias) < max(LEAST_CLEAR_BIAS_PX, CLEAR_BIAS_BLURS * audit.blur, audit.noise):
        return None
    return "too bold" if audit.figures.bias > 0 else "too thin"


def reservations(audit: Audit) -> list[str]:
    """Return what is amiss with an outline even if it passes."""
    marks, weight = sum(finding.kind == "unexplained" for finding in audit.findings), weight_of(audit)
    return [
        *([_counted(marks, "unexplained mark")] if marks else []),
        *([f"{weight} by {abs(audit.figures.bias):.2f} px"] if weight else []),
    ]


def verdict_of(audit: Audit) -> Verdict:
    """Say whether the outline can be trusted, and why."""
    doubts = reservations(audit)
    if not audit.figures.length and audit.passed:
        if doubts:
            return Verdict("warn", doubts[0], "The image has clear marks, but neither ink nor an outline was found.")
        return Verdict("warn", "Nothing to measure", "No edge of ink was found to hold the outline against.")
    limit, figures = f"{audit.limit:.3g} px", audit.figures
    average = f"On average it is {figures.mean:.3f} px from the edge, whose own noise is {audit.noise:.3f} px."
    if audit.bridged:
        average += f" Its strokes bridge {_counted(len(audit.bridged), 'break')} in the ink."
    if audit.passed and doubts:
        headline = ", ".join(doubts) if audit.unexplained else f"The outline is {doubts[0]}"
        return Verdict("warn", headline, f"What is outlined is within {limit}. {average}")
    if audit.passed:
        advice = f" {_counted(len(audit.findings), 'place')} may be worth a look." if audit.findings else ""
        return Verdict("good", f"The outline fits within {limit}", average + advice)
    over = sum(fit.figures.max > audit.limit for fit in audit.segments)
    faults = [
        f"{_counted(len(boxes), 'shape')} {state}"
        for boxes, state in ((audit.missed, "missed"), (audit.spurious, "spurious"))
        if boxes
    ]
    if over:
        faults.append(f"{over:,} of {_counted(len(audit.segments), 'segment')} over the limit of {limit}")
    # A few stray places call for a look; an outline that is off in more than a hundredth of its length, for a retrace.
    is_local = figures.p99 <= audit.limit and audit.max_error is None and not (audit.missed or audit.spurious)
    headline = ", ".join([*(faults or [f"The outline is over the limit of {limit}"]), *doubts])
    sentence = f"99% of the outline is within {figures.p99:.3f} px. {average}"
    return Verdict("warn" if is_local else "bad", headline, sentence if figures.length else "No edge is matched.")


def comparison_verdict(audits: Sequence[Audit]) -> Verdict:
    """Name the closest outline, preferring one that passes, and then one that has the right shapes."""

    def rank(audit: Audit) -> tuple[float, ...]:
        strays = bool(audit.missed or audit.spurious)
        return not audit.passed, not audit.figures.length, strays, bool(audit.unexplained), audit.figures.mean

    best = min(audits, key=rank)
    passing = sum(audit.passed for audit in audits)
    sentence = (
        f"It is {best.figures.mean:.3f} px from the edge on average, with {_counted(len(best.segments), 'segment')}. "
        f"{passing or 'None'} of the {len(audits)} outlines {'pass' if passing > 1 else 'passes'} the audit."
    )
    headline = "; ".join([f"{best.outline_name} fits best", *reservations(best)])
    return Verdict(verdict_of(best).tone, headline, sentence)


def leading_figures(audit: Audit) -> list[Figure]:
    """Return the six figures at the top of the page."""

    def distance(label: str, name: str, remark: str, sign: str = "") -> Figure:
        if not audit.figures.length:
            return Figure(label, "–", "", "")
        mm = [f"{getattr(audit.mm, name):{sign}z.4f} mm"] if audit.mm else []
        note = " · ".join(filter(None, [*mm, remark]))
        return Figure(
            label, f"{getattr(audit.figures, name):{sign}z.3f}".replace("-", "−"), "px", note.replace("-", "−")
        )

    bias = audit.figures.bias
    weight = weight_of(audit) or (
        "neutral" if abs(bias) < NEUTRAL_BIAS_PX else f"slightly {'bold' if bias > 0 else 'thin'}"
    )
    return [
        distance("Mean error", "mean", ""),
        distance("99% within", "p99", ""),
        distance("Largest error", "max", f"limit {audit.limit:.3g} px"),
        distance("Bias", "bias", weight, "+"),
        Figure("Overlap", f"{100 * audit.overlap:.2f}", "%", "of the filled areas"),
        Figure("Segments", f"{len(audit.segments):,}", "", f"in {_counted(len(audit.shapes), 'shape')}"),
    ]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

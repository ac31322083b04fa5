"""Audits of one image as a short plain table, a column for each outline."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from vectorize.auditing.report.verdicts import weight_of
from vectorize.auditing.results import FINDING_TITLES, Audit

DISTANCES = {"mean": "mean", "rms": "RMS", "p99": "p99", "max": "largest", "bias": "bias (+ is bold)"}


def format_table(audits: Sequence[Audit]) -> str:
    first, counts = audits[0], [Counter(finding.kind for finding in audit.findings) for audit in audits]
    weights = [weight_of(audit) for audit in audits]
    bridged = [len(audit.bridged) for audit in audits]
    rows = [
        ["", *(audit.outline_name for audit in audits)],
        ["verdict", *map(_verdict, audits)],
        *([label, *(_distance(audit, name) for audit in audits)] for name, label in DISTANCES.items()),
        *([["weight", *(weight or "right" for weight in weights)]] if any(weights) else []),
        ["overlap", *(f"{audit.overlap:.2%}" for audit in audits)],
        ["segments", *(str(len(audit.segments)) for audit in audits)],
        ["restored corners", *(str(len(audit.corners)) for audit in audits)],
        *([["bridged breaks", *map(str, bridged)]] if any(bridged) else []),
        *(
            [title.lower(), *(str(count[kind]) for count in counts)]
            for kind, title in FINDING_TITLES.items()
            if any(count[kind] for count in counts)
        ),
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["   ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]) for label, *cells in rows]
    heading = f"{first.image_name}: edge noise {first.noise:.3f} px, blur {first.blur:.2f} px, limit {first.limit:g} px"
    return "\n".join([heading, "", *lines])


def _verdict(audit: Audit) -> str:
    return "failed" if not audit.passed else "passed, but incomplete" if audit.unexplained else "passed"


def _distance(audit: Audit, name: str) -> str:
    if not audit.figures.length:
        return "-"
    sign = "+" if name == "bias" else ""
    px = f"{getattr(audit.figures, name):{sign}.3f} px"
    return f"{px} {getattr(audit.mm, name):{sign or ' '}.4f} mm" if audit.mm else px

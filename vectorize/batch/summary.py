"""One table of a whole batch, worst first, as JSON, CSV or an HTML index."""

from __future__ import annotations

import csv
import json
import os
from collections import Counter
from collections.abc import Callable, Sequence
from io import StringIO
from pathlib import Path
from typing import Any

from vectorize.batch.outcomes import Fit, Outcome
from vectorize.batch.record import path_from
from vectorize.io.atomic import write_atomically

SUMMARY_VERSION = 1
COLUMNS = ("input", "page", "status", "outline", "report", *Fit._fields, "warnings", "error")
# A spreadsheet takes a cell that starts with one of these for a formula.
FORMULA_STARTS = ("=", "+", "-", "@")
DECIMALS = 4

Row = dict[str, Any]


def write_summary(outcomes: Sequence[Outcome], path: Path) -> None:
    """Write the format that the suffix names. Outlines and reports are given from the summary's own folder."""
    rows = [_row(outcome, path.parent) for outcome in sorted(outcomes, key=_rank)]
    write_atomically(path, ENCODERS[path.suffix.lower()](rows))


def _rank(outcome: Outcome) -> tuple[bool, bool, float, float, str, int]:
    largest, mean = (outcome.fit.max, outcome.fit.mean) if outcome.fit else (0.0, 0.0)
    return outcome.status != "failed", outcome.status == "skipped", -largest, -mean, outcome.image, outcome.page or 0


def _row(outcome: Outcome, folder: Path) -> Row:
    row: Row = dict.fromkeys(COLUMNS)
    row.update(input=outcome.image, page=outcome.page, status=outcome.status)
    row.update(warnings=list(outcome.warnings), error=outcome.error)
    for column, path in ("outline", outcome.outline), ("report", outcome.report):
        row[column] = None if path is None else path_from(folder, path)
    for column, value in outcome.fit._asdict().items() if outcome.fit else ():
        row[column] = round(value, DECIMALS) if isinstance(value, float) else value
    return row


def _json(rows: list[Row]) -> bytes:
    return json.dumps({"version": SUMMARY_VERSION, "files": rows}, indent=1).encode() + b"\n"


def _csv(rows: list[Row]) -> bytes:
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    writer.writerows([_cell(row[column]) for column in COLUMNS] for row in rows)
    # Excel reads UTF-8 only after a byte order mark.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", "replace")


def _cell(value: object) -> object:
    if isinstance(value, list):
        value = " | ".join(value)
    if isinstance(value, str) and (value.lstrip().startswith(FORMULA_STARTS) or value.startswith(("\t", "\r"))):
        return f"'{value}"
    return value


def _html(rows: list[Row]) -> bytes:
    from urllib.parse import quote

    from vectorize.auditing.report.document import render_document

    fitted = [row for row in rows if row["max"] is not None]
    return render_document(
        "summary.html",
        styles=("summary.css",),
        rows=rows,
        fitted=fitted,
        counts=Counter(row["status"] for row in rows),
        address=lambda path: Path(path).as_uri() if Path(path).is_absolute() else quote(os.fsencode(path)),
        remark=lambda row, message: message.removeprefix(_subject(row)).removeprefix(f"{row['input']}: "),
    )


def _subject(row: Row) -> str:
    return f"{row['input']}, page {row['page']}: "


ENCODERS: dict[str, Callable[[list[Row]], bytes]] = {".json": _json, ".csv": _csv, ".html": _html, ".htm": _html}

import csv
import json
from pathlib import Path

import pytest

from vectorize.batch.outcomes import Fit, Outcome
from vectorize.batch.summary import write_summary

OUTCOMES = [
    Outcome("notes.txt", "skipped"),
    Outcome("=1+1.png", "traced", None, Path("=1+1.svg"), None, Fit(1, 4, 0.01, 0.1, 0.5, 1.0)),
    Outcome("<b>é #1.tif", "unchanged", 2, Path("o/#1.svg"), Path("r/é #1.html"), Fit(1, 4, 0.02, 0.4, 0.5, 1.0)),
    Outcome("@bad.png", "failed", error="@bad.png: damaged"),
]


def written(name):
    write_summary(OUTCOMES, Path(name))
    return Path(name).read_text(encoding="utf-8-sig")


def test_failures_come_first_and_then_the_worst_fit():
    summary = json.loads(written("s.json"))
    assert summary["version"] == 1
    assert [row["input"] for row in summary["files"]] == ["@bad.png", "<b>é #1.tif", "=1+1.png", "notes.txt"]


def test_no_cell_is_a_formula():
    rows = list(csv.DictReader(written("s.csv").splitlines()))
    assert (rows[2]["input"], rows[2]["max"]) == ("'=1+1.png", "0.1")
    assert not [cell for row in rows for cell in row.values() if cell.startswith(("=", "@"))]


def test_the_index_links_from_its_own_folder_and_names_stay_text():
    page = written("o/index.html")
    assert all(text in page for text in ('href="%231.svg"', 'href="../r/%C3%A9%20%231.html"', "&lt;b&gt;é #1.tif"))


@pytest.mark.parametrize(("summary", "cause"), [("s.xlsx", "must end in"), ("r/index.html", "would overwrite")])
def test_a_wrong_summary_is_refused_before_any_work(scan, run, summary, cause):
    scan("index.png")
    code, (line,) = run(f"index.png -o out --report r --summary {summary}")
    assert (code, cause in line, Path("out").exists()) == (2, True, False)

"""Where VECTORIZE_NO_SKIPS is set, as in CI, a skip is a failure: a missing tool must not pass for a working one."""

import os

import pytest


def refuse_skip(report):
    if os.environ.get("VECTORIZE_NO_SKIPS") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"VECTORIZE_NO_SKIPS is set. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return refuse_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return refuse_skip((yield))

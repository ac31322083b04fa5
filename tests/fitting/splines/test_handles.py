import numpy as np
import pytest

from vectorize.fitting.splines.handles import fit_cubic

EVEN = (np.arange(16) + 0.5) / 16


def test_a_quarter_circle_gets_the_known_handles():
    cubic, error = fit_cubic(100 * np.exp(0.5j * np.pi * EVEN), EVEN, (100, 100j), (1j, -1), 50 * np.pi)
    assert cubic == pytest.approx((100, 100 + 55.2j, 55.2 + 100j, 100j), abs=0.05)
    assert error < 0.03


def test_a_straight_run_gets_handles_of_a_third():
    cubic, error = fit_cubic(30 * EVEN + 0j, EVEN, (0, 30), (1, 1), 30)
    assert (*cubic, error) == pytest.approx((0, 10, 20, 30, 0), abs=1e-9)

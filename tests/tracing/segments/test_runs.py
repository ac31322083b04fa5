import numpy as np
import pytest

from vectorize.tracing.segments.runs import Run


@pytest.mark.parametrize(("points", "closed"), [([1j], False), ([1j, 1j], False), ([0, 1j], True)])
def test_run_with_no_extent_is_refused_before_it_reaches_a_kernel(points, closed):
    ones = np.ones(len(points), np.float32)
    with pytest.raises(ValueError, match="more than one place"):
        Run(np.array(points, complex), closed, ones, ones)

import pytest

from vectorize.geometry.extremes import bulges, turning_parameters


@pytest.mark.parametrize("outward", [1, 1j, -1, -1j])
def test_an_arch_bulges_by_three_quarters_of_its_handles(outward):
    (bulge,) = bulges([point * outward for point in (0, 4 + 1j, 4 + 5j, 6j)])
    assert bulge == pytest.approx((outward, (3 + 3j) * outward, 3))


def test_a_curve_that_turns_back_between_its_ends_has_no_bulge():
    zigzag = 0, 4 + 1j, -1 + 2j, 3 + 3j
    assert turning_parameters(zigzag, 1) == pytest.approx([1 / 3, 2 / 3])
    assert not list(bulges(zigzag))

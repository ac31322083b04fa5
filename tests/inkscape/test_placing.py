import pytest

from vectorize.errors import InputError
from vectorize.inkscape.placing import place


@pytest.mark.parametrize(
    ("aspect", "expected"),
    [
        (None, ((2, 2), (1, 22), None)),
        ("none", ((2, 4), (1, 2), None)),
        ("xMinYMax meet", ((2, 2), (1, 42), None)),
        ("xMidYMid slice", ((4, 4), (-39, 2), (10, 0, 20, 20))),
    ],
)
def test_a_wide_picture_in_a_square_frame(aspect, expected):
    frame = {"x": "1", "y": "2", "width": "80", "height": "80", "preserveAspectRatio": aspect}
    assert place((40, 20), frame, {}) == expected


@pytest.mark.parametrize("viewport", [{"viewBox": "5,5 96 192", "width": "9mm"}, {"width": "1in", "height": "144pt"}])
def test_percentages_are_of_the_viewport(viewport):
    assert place((40, 20), {"x": "50%", "y": "25%"}, viewport).origin == (48, 48)


@pytest.mark.parametrize(("width", "cause"), [("0", "no width"), ("2em", "cannot be measured")])
def test_a_frame_that_shows_nothing_is_refused(width, cause):
    with pytest.raises(InputError, match=cause):
        place((40, 20), {"width": width}, {})

"""Figures for the tests of a device: bold shapes on which it can be measured, and room for detail below them."""

import numpy as np

from tests.drawing_board import closed, disc, distances, rectangle

BAND, PAGE = (200, 64), (200, 140)


def bar(start, end, width):
    along = np.subtract(end, start)
    return rectangle(np.hypot(*along), width, np.degrees(np.arctan2(along[1], along[0])), np.add(start, end) / 2)


BOLD = [rectangle(40, 26, 12, (36, 30)), disc(15, (90, 30)), bar((120, 12), (190, 22), 4), bar((120, 34), (190, 50), 6)]


def points_of(contours):
    """Return points about half a pixel apart along the contours."""
    segments = [segment for contour in contours for segment in contour.segments]
    counts = [int(2 * np.hypot(*np.subtract(own.end, own.start))) + 2 for own in segments]
    return np.concatenate([own.at(np.linspace(0, 1, count)) for own, count in zip(segments, counts, strict=True)])


def mean_error(drawing, polygons):
    return distances(points_of(drawing.contours), [closed(polygon) for polygon in polygons]).mean()


def area(contour):
    x, y = points_of([contour]).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def below_bold(drawing):
    return [contour for contour in drawing.contours if max(y for _, y in contour.nodes) > BAND[1]]

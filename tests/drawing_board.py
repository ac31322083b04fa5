"""Draw test images, and measure written outlines, by means that share nothing with the fitter or the writer."""

from collections.abc import Iterable, Sequence
from io import StringIO
from pathlib import Path

import numpy as np
import svgelements
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage
from scipy.spatial import cKDTree

from scripts.raster import coverage

Points = NDArray[np.float64]
Svg = str | bytes | Path

# Chords this long stray 0.001 px from a circle of radius 1.
STEP_PX = 0.1
# The nearest chord is sought among this many, taken by the distance of their middles.
NEAR_CHORDS = 6


def render(
    polygons: Iterable[ArrayLike], size: tuple[int, int], blur: float = 0, noise: float = 0, seed: int = 0
) -> NDArray[np.uint8]:
    """Return black `polygons`, each (n, 2), on a white page of `size` (width, height), filled even-odd.

    The anti-aliasing is by exact area. `blur` is a Gaussian's sigma in px, `noise` a sigma in grey levels.
    """
    grey = ndimage.gaussian_filter(255 * (1 - coverage(polygons, size)), blur)
    grey += np.random.default_rng(seed).normal(0, noise, grey.shape)
    return np.clip(np.rint(grey), 0, 255).astype(np.uint8)


def photograph(
    polygons: Iterable[ArrayLike],
    size: tuple[int, int],
    blur: float = 0.8,
    *,
    srgb: bool = True,
    sharpening: float = 0,
    ink: float = 0.04,
    paper: float = 0.75,
    noise: float = 0.006,
    seed: int = 0,
) -> NDArray[np.uint8]:
    """Return `polygons` as a scanner or a camera stores them. `ink`, `paper` and `noise` are light, from 0 to 1.

    The light is blurred on a grid four times finer, summed into pixels, given its tone curve and then sharpened.
    """
    width, height = size
    fine = coverage([4 * np.asarray(polygon) for polygon in polygons], (4 * width, 4 * height))
    cover = ndimage.gaussian_filter(fine, 4 * blur, mode="nearest").reshape(height, 4, width, 4).mean((1, 3))
    light = np.clip(paper + (ink - paper) * cover + np.random.default_rng(seed).normal(0, noise, cover.shape), 0, 1)
    grey = np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055) if srgb else light
    grey = grey + sharpening * (grey - ndimage.gaussian_filter(grey, 1.5))
    return np.clip(np.rint(255 * grey), 0, 255).astype(np.uint8)


def rectangle(width: float, height: float, degrees: float, center: ArrayLike) -> Points:
    """Return the four corners of a tilted rectangle."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (width / 2, height / 2)
    return corners @ np.array([(cos, sin), (-sin, cos)]) + center


def disc(radius: float, center: ArrayLike) -> Points:
    """Return a circle as a polygon whose sides are too short to see."""
    angles = np.linspace(0, 2 * np.pi, int(2 * np.pi * radius / STEP_PX) + 8, endpoint=False)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)]) + center


def closed(polygon: ArrayLike) -> Points:
    """Return a polygon as a polyline that ends on its start."""
    points = np.asarray(polygon, float)
    return np.vstack([points, points[:1]])


def svg_subpaths(svg: Svg) -> list[list[svgelements.PathSegment]]:
    """Return the segments of each subpath in viewBox units, read by svgelements from a document or a Path."""
    text = svg.read_text() if isinstance(svg, Path) else svg.decode() if isinstance(svg, bytes) else svg
    subpaths = []
    for element in svgelements.SVG.parse(StringIO(text), reify=False).elements():
        if isinstance(element, svgelements.Path):
            for segment in element.segments(transformed=False):
                if isinstance(segment, svgelements.Move):
                    subpaths.append([])
                elif not (isinstance(segment, svgelements.Close) and segment.length() < 1e-9):
                    subpaths[-1].append(segment)
    return subpaths


def svg_polylines(svg: Svg, step: float = STEP_PX) -> list[Points]:
    """Return each subpath as a polyline with points about `step` px apart."""

    def sample(segment: svgelements.PathSegment) -> Points:
        rough = np.asarray(segment.npoint(np.linspace(0, 1, 17)), float)
        count = int(16 * np.hypot(*np.diff(rough, axis=0).T).max() / step) + 16
        return np.asarray(segment.npoint(np.linspace(0, 1, count)), float)

    return [np.concatenate([sample(segment) for segment in subpath]) for subpath in svg_subpaths(svg) if subpath]


def densify(polyline: ArrayLike, step: float = STEP_PX) -> Points:
    """Return the same polyline with its points at most `step` px apart."""
    points = np.asarray(polyline, float)
    travelled = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    stations = np.union1d(travelled, np.arange(0, travelled[-1], step))
    return np.column_stack([np.interp(stations, travelled, points[:, axis]) for axis in range(2)])


def distances(points: ArrayLike, polylines: Sequence[ArrayLike]) -> NDArray[np.float64]:
    """Return the distance from each of `points` to the nearest of `polylines`."""
    points = np.asarray(points, float).reshape(-1, 1, 2)
    dense = [densify(polyline) for polyline in polylines]
    starts, ends = np.concatenate([line[:-1] for line in dense]), np.concatenate([line[1:] for line in dense])
    near = cKDTree((starts + ends) / 2).query(points[:, 0], k=range(1, min(NEAR_CHORDS, len(starts)) + 1))[1]
    offset, along = points - starts[near], (ends - starts)[near]
    share = np.clip((offset * along).sum(-1) / np.maximum((along**2).sum(-1), 1e-30), 0, 1)
    return np.linalg.norm(offset - share[..., None] * along, axis=-1).min(1)


def hausdorff(first: Sequence[ArrayLike], second: Sequence[ArrayLike]) -> float:
    """Return the largest distance, taken both ways, between two sets of polylines."""
    return max(
        float(distances(np.concatenate([densify(line) for line in source]), target).max())
        for source, target in ((first, second), (second, first))
    )

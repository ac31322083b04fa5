"""Join the branches of the axis into the strokes that a pen made."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from vectorize.tracing.centerlines.arms import (
    Arm,
    angle_between,
    bend_of,
    between,
    bridge,
    make_arms,
    meeting,
    run_to_caps,
)
from vectorize.tracing.centerlines.axis import Branch
from vectorize.tracing.centerlines.mesh import Floats, Mask, Mesh, Points

# A fork disturbs its arms as far as its disc reaches, and for this many sigmas of blur beyond.
FORK_SIGMAS = 2.0
# No more than this share of a branch is given up to a fork.
MOST_TRIMMED = 0.4
# One stroke turns no more than this (radians) on its way through a fork, and changes its width by this factor.
THROUGH_TURN, THROUGH_WIDENING = math.radians(60), 1.9
# Forks that count as one lie within this many radii of their discs.
CLUSTER_RADII = 2.5
# The two forks of a crossing lie within this many times the sum of their radii, at 10°. If their discs are apart,
# the ink between them must be this much wider than the arms.
CROSSING_RADII, OVERLAP_WIDENING = 4.0, 1.2
# Arms under this angle (radians) merge before they reach their corner, so the axis grows a tail up to it.
TAILED_CORNER = math.radians(80)
# Such a tail is shorter than this many radii of the fork's disc, or ends this many pen radii from where the arms meet.
TAIL_RADII, TAIL_MISS = 1.5, 1.5
# A line is not carried on by less than this (px).
LEAST_STEP = 0.3

End = tuple[int, int]  # a branch, and 0 for its start or 1 for its end


class Stroke(NamedTuple):
    points: Points  # about 1 px apart; a closed stroke does not repeat its first
    measured: Mask  # whether each lies between two edges of its own
    radius: float
    closed: bool


def join_branches(
    mesh: Mesh, branches: Sequence[Branch], at_solid: Mask, blur: float, shrinking: float
) -> list[Stroke]:
    """Return the strokes. `at_solid` marks the triangles where one runs into a solid area.

    `shrinking` is the part of `blur` that has drawn the edge's bends inward.
    """
    rings = [Stroke(b.points[:-1], np.ones(len(b.points) - 1, np.bool_), b.radius, True) for b in branches if b.ring]
    network = _Network(mesh, [branch for branch in branches if not branch.ring], at_solid, blur, shrinking)
    network.merge_forks()
    network.resolve_forks()
    return rings + list(network.strokes())


class _Network:
    """Branches, the forks where they meet, and what becomes of each of their ends."""

    def __init__(self, mesh: Mesh, branches: Sequence[Branch], at_solid: Mask, blur: float, shrinking: float) -> None:
        self.mesh, self.branches, self.at_solid = mesh, branches, at_solid
        self.blur, self.shrinking = blur, shrinking
        self.node = {(i, side): branch.path.item(-side) for i, branch in enumerate(branches) for side in (0, 1)}
        self.ends: dict[int, list[End]] = defaultdict(list)
        for end, node in self.node.items():
            self.ends[node].append(end)
        self.members = {node: [node] for node in self.ends}
        self.free = {ends[0] for ends in self.ends.values() if len(ends) == 1}
        nodes = list(self.ends)
        self.centres: dict[int, complex] = dict(zip(nodes, mesh.centres[nodes].tolist(), strict=True))
        self.discs: dict[int, float] = dict(zip(nodes, mesh.radii[nodes].tolist(), strict=True))
        self.cores = [self._core(index) for index in range(len(branches))]
        lines = [self.cores[index][:: 1 if side else -1] for index, side in self.node]
        radii, aims = [branches[index].radius for index, _ in self.node], list(map(self._aim, self.node))
        self.arms = dict(zip(self.node, make_arms(lines, radii, aims), strict=True))
        self.dropped: set[int] = set()
        self.partner: dict[End, End] = {}
        self.onward: dict[End, Points] = {}  # beyond an end: up to its partner, or to where the pen is lifted

    def _core(self, index: int) -> Points:
        points, trims = self.branches[index].points, []
        for end in ((index, 0), (index, 1)):
            node = self.node[end]
            # The more acute the fork, the larger its disc, and the further blur fills the wedge between its arms.
            acute = min(max(self.discs[node] / self.branches[index].radius, 1.0), 2.0) ** 2
            reach = self.discs[node] + FORK_SIGMAS * self.blur * acute - abs(points.item(-end[1]) - self.centres[node])
            trims.append(0 if end in self.free else int(min(max(reach + 1, 1), MOST_TRIMMED * len(points))))
        return points[trims[0] : len(points) - trims[1]]

    def _aim(self, end: End) -> complex:
        if end not in self.free:
            return self.centres[self.node[end]]
        core = self.cores[end[0]]
        return complex(core[0] + core[-1] - self.centres[self.node[end[0], 1 - end[1]]])

    def merge_forks(self) -> None:
        """Make one fork of those whose discs nearly coincide, and of the two that a slanting crossing has."""
        for index in sorted(range(len(self.branches)), key=lambda index: self.branches[index].length):
            branch, own = self.branches[index], {(index, 0), (index, 1)}
            first, second = self.node[index, 0], self.node[index, 1]
            discs = self.discs[branch.path[0]], self.discs[branch.path[-1]]
            if first == second or own & self.free or branch.length > CROSSING_RADII * sum(discs):
                continue
            members = self.members[first] + self.members[second]
            near, far = ([end for end in self.ends[node] if end not in own] for node in (first, second))
            apart = (abs(self.centres[one] - self.centres[other]) for one, other in combinations(members, 2))
            coincide = branch.length < max(discs) and max(apart) < CLUSTER_RADII * max(discs)
            widest = max((self.arms[end].radius for end in near + far), default=0.0)
            overlap = branch.length < sum(discs) + FORK_SIGMAS * self.blur or branch.radius > OVERLAP_WIDENING * widest
            if coincide or (overlap and self._cross(near, far)):
                self.dropped.add(index)
                self.ends[first], self.members[first] = near + far, members
                self.node.update(dict.fromkeys(far, first))
                del self.ends[second]

    def _cross(self, near: list[End], far: list[End]) -> bool:
        if min(len(near), len(far)) < 2 or len(near) != len(far):
            return False
        pairs = self._pairs(near + far)
        return len(pairs) == len(near) and all((one in near) != (other in near) for one, other, _ in pairs)

    def _pairs(self, ends: list[End]) -> list[tuple[End, End, Points]]:
        """Return the arms that continue each other, the straightest first, with the points between them."""
        taken: set[End] = set()
        pairs = []
        for bend, one, other in sorted((bend_of(self.arms[a], self.arms[b]), a, b) for a, b in combinations(ends, 2)):
            if bend > THROUGH_TURN or one in taken or other in taken:
                continue
            first, second = self.arms[one], self.arms[other]
            thin, thick = sorted((first.radius, second.radius))
            if thick > THROUGH_WIDENING * thin + self.blur:
                continue
            if (points := bridge(self.mesh, first, second, thin / 3)) is not None:
                pairs.append((one, other, points))
                taken |= {one, other}
        return pairs

    def resolve_forks(self) -> None:
        forks = {node: ends for node, ends in self.ends.items() if len(ends) > 1}
        capped = [end for end in self.free if not self.at_solid[self.node[end]]]
        arms = [self.arms[end] for end in capped]
        for end, arm, onward in zip(capped, arms, run_to_caps(self.mesh, arms, self.shrinking), strict=True):
            self.onward[end] = onward[np.abs(onward - arm.at) > LEAST_STEP]
        for end in self.free.difference(capped):
            self._stop(end, self.arms[end].at + self.arms[end].radius * self.arms[end].heading)
        for node, ends in forks.items():
            if not (len(ends) == 3 and self._tailed_corner(node, ends)):
                self._fork(node, ends)

    def _stop(self, end: End, place: complex) -> None:
        last = complex(self.arms[end].points[-1])
        points = [*between(last, place), place] if abs(place - last) > LEAST_STEP else []
        self.onward[end] = np.array(points, np.complex128)

    def _link(self, one: End, other: End, points: Points) -> None:
        self.partner[one], self.partner[other] = other, one
        self.onward[one], self.onward[other] = points, points[::-1]

    def _link_at(self, one: End, other: End, apex: complex) -> None:
        first, second = complex(self.arms[one].points[-1]), complex(self.arms[other].points[-1])
        self._link(one, other, np.concatenate([between(first, apex), [apex], between(apex, second)]))

    def _tailed_corner(self, node: int, ends: list[End]) -> bool:
        """Take a fork for a sharp corner, if one of its arms is only the overlap of the other two."""
        for tail in ends:
            outer = (tail[0], 1 - tail[1])
            if outer not in self.free or self.at_solid[self.node[outer]]:
                continue
            one, other = (end for end in ends if end != tail)
            first, second = self.arms[one], self.arms[other]
            if angle_between(first.heading, second.heading) > TAILED_CORNER:
                continue
            radius, apex = (first.radius + second.radius) / 2, meeting(first, second)
            outward = self.arms[outer].points[-1] - self.centres[node]
            if angle_between(first.heading + second.heading, complex(outward)) > TAILED_CORNER / 2:
                continue
            tip = complex(run_to_caps(self.mesh, [self.arms[outer]._replace(radius=radius)], self.shrinking)[0][-1])
            meets = apex is not None and abs(apex - tip) < TAIL_MISS * radius + 2 * self.blur
            if meets or self.branches[tail[0]].length < TAIL_RADII * self.discs[node]:
                exact = apex is not None and meets and self.mesh.depth(np.array([apex]))[0] > radius / 2
                corner = apex if exact and apex is not None else tip
                # The sides of a ring with a line on it may point at that line's end too, but over bare paper.
                sides = np.concatenate([between(complex(arm.points[-1]), corner) for arm in (first, second)])
                if self.mesh.depth(sides).min(initial=0) < 0:
                    continue
                self._link_at(one, other, corner)
                self.dropped.add(tail[0])
                return True
        return False

    def _fork(self, node: int, ends: list[End]) -> None:
        pairs = self._pairs(ends)
        for pair in pairs:
            self._link(*pair)
        rest = [end for end in ends if end not in self.partner]
        if pairs and rest:
            bars = [
                np.concatenate([self.arms[a].points[-3:], p, self.arms[b].points[:-4:-1]]).tolist() for a, b, p in pairs
            ]
            for end in rest:
                self._stop(end, self._landing(self.arms[end], bars, node))
        elif rest:
            hub = sum(self.centres[member] for member in self.members[node]) / len(self.members[node])
            one, other = min(combinations(rest, 2), key=lambda two: bend_of(self.arms[two[0]], self.arms[two[1]]))
            apex = meeting(self.arms[one], self.arms[other])
            if apex is not None and abs(apex - hub) < self.discs[node] / 2:
                hub = apex
            for end in rest:
                self._stop(end, hub)
            self._link_at(one, other, hub)

    def _landing(self, arm: Arm, bars: list[list[complex]], node: int) -> complex:
        """Return where an arm, run straight on, meets a stroke that passes through its fork; or comes nearest to it."""
        local = [[(point - arm.at) / arm.heading for point in bar] for bar in bars]
        sides = [side for bar in local for side in pairwise(bar)]
        if crossed := [(a, b) for a, b in sides if a.imag * b.imag < 0 and a.real + b.real > 0]:
            a, b = min(crossed, key=lambda side: side[0].real)
            return arm.at + (a + a.imag / (a.imag - b.imag) * (b - a)) * arm.heading
        centre = (self.centres[node] - arm.at) / arm.heading
        nearest = min((a for a, _ in sides), key=lambda a: abs(a.imag) + 0.3 * abs(a - centre) + max(-a.real, 0))
        return arm.at + nearest * arm.heading

    def strokes(self) -> Iterator[Stroke]:
        seen = set(self.dropped)
        for start in sorted(self.node, key=self.partner.__contains__):
            if start[0] in seen:
                continue
            closed = start in self.partner
            parts = [np.zeros(0, np.complex128) if closed else self.onward[start][::-1]]
            radii = []
            entry: End | None = start
            while entry is not None and entry[0] not in seen:
                index, side = entry
                seen.add(index)
                parts += [self.cores[index][:: -1 if side else 1], self.onward[index, 1 - side]]
                radii.append(self.branches[index].radii)
                entry = self.partner.get((index, 1 - side))
            measured = np.repeat(np.arange(len(parts)) % 2 == 1, [len(part) for part in parts])
            yield Stroke(np.concatenate(parts), measured, _median(np.concatenate(radii)), closed)


def _median(values: Floats) -> float:
    """numpy's takes ten times as long over a few values."""
    values.sort()
    return float(values[len(values) // 2] + values[(len(values) - 1) // 2]) / 2

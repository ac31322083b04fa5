"""The edits that a designer would try on a traced outline. Each says where it is worth trying, and makes itself.

An edit is kept only if the refitted chain costs less, so the limits in `worth_trying` are there to save time, and are
loose. A "price" is `Costs.price`, that of one parameter.
"""

from __future__ import annotations

import math

from vectorize.compiling import inline, inner
from vectorize.fitting.splines.blend import tangent_reaches
from vectorize.geometry.plane import cross, dot, norm, scaled, turn, unit
from vectorize.geometry.rational import evaluate
from vectorize.tracing.segments.chain import (
    END,
    arriving,
    curve_of,
    edge_tip,
    insert_after,
    is_corner,
    leaving,
    reassign,
    sample_count,
    shape_segment,
    store_tangents,
    unlink,
)  # fmt: skip
from vectorize.tracing.segments.costs import (
    CONIC,
    CUBIC,
    LINE,
    POINTED_COSINE,
    SHARPEST_CORNER,
    overshoot,
    tight_turn,
    tightest_place,
)
from vectorize.tracing.segments.fillets import is_chamfer, may_be_fillet, round_chamfer, round_corner
from vectorize.tracing.segments.refinement import Job
from vectorize.tracing.segments.splitting import can_split, split

# Each acts on node k, or on the segment that leaves it.
MERGE_LINE, MERGE_CURVE, COLLAPSE, STRAIGHTEN, SMOOTH, BEND, BLUNT, SHARPEN = range(8)
ROUND_CORNER, ROUND_CHAMFER, SIMPLER_CURVE = range(8, 11)
EDITS = 11
# No noise makes a smooth join look sharper than this.
SOFTEST_COSINE = math.cos(math.radians(50))

# A segment's mean squared distance from its best line, for each px² of its two handles' summed heights H.
# An even bow is 1.5·H·t(1 − t), whose variance is 2.25·H²·(1/30 − 1/36) = H²/80; rounded down, to try more.
BOW_VARIANCE = 0.01
# The same for two lines whose joint is h off their chord: their heights are uniform, with the variance h²/12.
KINK_VARIANCE = 0.08
# Prices of misfit that one line may add in place of two segments, or of one curve: about twice what it can save.
MERGED_LINE_PRICES, STRAIGHTENED_PRICES = 12, 8
# A curve shorter than this many tightest bends may owe its whole bulge to its corners' blur, so it may add far more.
STUBBY_BENDS, STUBBY_PRICES = 4, 40
# Radians that one curve can follow: a little over a half turn for a cubic, and 120° for a conic.
WIDEST_CUBIC_TURN, WIDEST_CONIC_TURN = 3.4, 2.1
# Radians up to which a cubic is tried as a conic, since refitting may bring its tangents within the conic's range.
WIDEST_TURN_TO_SIMPLIFY = 2.2
# A segment may be a mere rounded corner up to a length made of the blur's share, the pixel grid's, and the noise's.
COLLAPSE_ROUNDINGS, COLLAPSE_PX, COLLAPSE_ROOT_PRICES = 3, 2, 8
# Its neighbours join smoothly if they turn by at most this many radians: such tangents cross at no reliable place.
COLLAPSE_SMOOTH_TURN = 0.5
# Their corner may cut either of them short by this many px, since noise puts nodes a little past it.
COLLAPSE_CUT_PX = 1
# Each side needs this many samples: one for the flat tip, and one to hold it.
BLUNT_SAMPLES = 2
# The cut takes at least this many px off each side, or it would not show, and at most this share of the shorter.
LEAST_CUT_PX, MOST_CUT_SHARE = 0.3, 0.75
# Radians by which a curve must bend more tightly than the image can show, to be suspected of hiding a corner.
HIDDEN_CORNER_TURN = 0.25
# That corner's tangents are read no further than this (in t) to each side, so that they belong to the bend.
MOST_TANGENT_STEP = 0.3
# They must cross within this many times the distance between them; further, they are too nearly parallel.
FURTHEST_APEX_CHORDS = 3


@inline
def _bulge(job: Job, k: int) -> float:
    """Return roughly the squared distance, summed along segment k, between it and its best line."""
    curve = curve_of(job.nodes, k)
    chord = curve.p3 - curve.p0
    heights = abs(cross(unit(chord), curve.p1 - curve.p0)) + abs(cross(unit(chord), curve.p2 - curve.p0))
    return BOW_VARIANCE * heights**2 * norm(chord)


@inline
def _turning(job: Job, k: int) -> float:
    chord = job.nodes[job.nodes[k].next].at - job.nodes[k].at
    return turn(leaving(job.nodes, k), chord) + turn(chord, arriving(job.nodes, job.nodes[k].next))


@inner
def worth_trying(job: Job, edit: int, k: int) -> bool:
    nodes, price = job.nodes, job.costs.price
    node, before, after = nodes[k], nodes[nodes[k].previous], nodes[nodes[k].next]
    if node.kind == END:
        return False
    arrive, leave = arriving(nodes, k), leaving(nodes, k)
    removable = not node.pinned and node.next != node.previous
    gentle = before.kind != END and dot(arrive, leave) > SOFTEST_COSINE
    if edit == MERGE_LINE:
        chord = after.at - before.at
        kinked = KINK_VARIANCE * cross(unit(chord), node.at - before.at) ** 2 * norm(chord)
        added = kinked + _bulge(job, k) + _bulge(job, node.previous)
        return removable and gentle and added < MERGED_LINE_PRICES * price
    if edit == MERGE_CURVE:
        turning = _turning(job, node.previous) + turn(arrive, leave) + _turning(job, k)
        widest = WIDEST_CUBIC_TURN if job.costs.richest == CUBIC else WIDEST_CONIC_TURN
        return removable and gentle and abs(turning) < widest
    if edit == COLLAPSE:
        longest = COLLAPSE_ROUNDINGS * job.costs.rounding + COLLAPSE_PX + COLLAPSE_ROOT_PRICES * math.sqrt(price)
        short = norm(after.at - node.at) < longest
        return removable and short and not after.pinned and after.next != node.previous
    if edit == STRAIGHTEN:
        stubby = norm(after.at - node.at) < STUBBY_BENDS * job.costs.tightest
        allowed = (STUBBY_PRICES if stubby else STRAIGHTENED_PRICES) * price
        return node.kind != LINE and node.next != node.previous and _bulge(job, k) < allowed
    if edit == SMOOTH:
        return is_corner(nodes, k) and gentle and (node.kind != LINE or before.kind != LINE)
    if edit == BEND:
        closing = is_corner(nodes, node.next) and dot(leave, leaving(nodes, node.next)) > SOFTEST_COSINE
        return node.kind == LINE and (closing or (is_corner(nodes, k) and gentle))
    if edit == BLUNT:
        total = len(job.samples)
        spare = min(sample_count(nodes, k, total), sample_count(nodes, node.previous, total)) >= BLUNT_SAMPLES
        pointed = is_corner(nodes, k) and dot(arrive, leave) < POINTED_COSINE
        return pointed and not node.pinned and spare and can_split(job, k)
    if edit == SHARPEN:
        return (
            node.kind != LINE and can_split(job, k) and tight_turn(job.costs, curve_of(nodes, k)) > HIDDEN_CORNER_TURN
        )
    if edit in (ROUND_CORNER, ROUND_CHAMFER):
        return job.costs.fillet > 0 and (may_be_fillet(job, k) if edit == ROUND_CORNER else is_chamfer(job, k))
    return node.kind == CUBIC and job.costs.plainest == CONIC and abs(_turning(job, k)) < WIDEST_TURN_TO_SIMPLIFY


@inline
def edited_nodes(job: Job, edit: int, k: int) -> tuple[int, int]:
    """Return the first and last node that must be free to move after an edit. The first is never removed."""
    node = job.nodes[k]
    if edit in (MERGE_LINE, MERGE_CURVE, SMOOTH, BLUNT, ROUND_CORNER):
        return node.previous, node.next if node.next != node.previous else k
    if edit in (COLLAPSE, ROUND_CHAMFER):
        return node.previous, job.nodes[node.next].next
    return k, node.next


@inner
def apply_edit(job: Job, edit: int, k: int) -> bool:
    """Make an edit, leaving the chain roughly in place; return False if it proves to make no sense."""
    nodes, samples, costs = job.nodes, job.samples, job.costs
    node, previous, following = nodes[k], nodes[k].previous, nodes[k].next
    after = nodes[following]
    for other in (previous, k, following, after.next):
        store_tangents(nodes, other)
    if edit in (MERGE_LINE, MERGE_CURVE):
        unlink(nodes, k)
        shape_segment(nodes, previous, LINE if edit == MERGE_LINE else costs.richest, samples, costs)
        return edit == MERGE_CURVE or after.next != previous or after.kind != LINE
    if edit == COLLAPSE:
        return _collapse(job, k)
    if edit == BLUNT:
        return _blunt(job, k)
    if edit == SHARPEN:
        return _sharpen(job, k)
    if edit == ROUND_CORNER:
        round_corner(job, k)
    elif edit == ROUND_CHAMFER:
        round_chamfer(job, k)
    elif edit == SMOOTH:
        node.smooth, node.leave = 1, unit(node.arrive + node.leave)
    elif edit == BEND:
        node.kind = costs.richest
        if is_corner(nodes, k) and dot(node.arrive, node.leave) > SOFTEST_COSINE:
            node.smooth, node.leave = 1, node.arrive
        if is_corner(nodes, following) and dot(after.arrive, after.leave) > SOFTEST_COSINE:
            after.smooth = 1
        # Bent evenly, the curve leaves its chord at a corner as steeply as at its other end.
        # The mirror image of a direction d in the unit chord c is c²·conj(d).
        chord = unit(after.at - node.at)
        if not node.smooth:
            node.leave = chord * chord * arriving(nodes, following).conjugate()
        if not after.smooth:
            after.arrive = chord * chord * leaving(nodes, k).conjugate()
        shape_segment(nodes, k, costs.richest, samples, costs)
    else:
        shape_segment(nodes, k, LINE if edit == STRAIGHTEN else CONIC, samples, costs)
    return True


@inline
def _collapse(job: Job, k: int) -> bool:
    """Remove segment k and let its neighbours meet: in a corner, or smoothly if they nearly line up."""
    nodes = job.nodes
    node, before, after = nodes[k], nodes[nodes[k].previous], nodes[nodes[k].next]
    middle = evaluate(curve_of(nodes, k), 0.5)[0]
    half = sample_count(nodes, k, len(job.samples)) // 2
    ahead, behind = tangent_reaches(node.at, node.arrive, after.at, after.leave)
    angle = abs(turn(node.arrive, after.leave))
    apex = node.at + scaled(node.arrive, ahead)
    near = norm(apex - middle) < overshoot(job.costs, node.arrive, after.leave)
    meets = near and min(ahead, behind) > -COLLAPSE_CUT_PX
    if angle > SHARPEST_CORNER or (angle > COLLAPSE_SMOOTH_TURN and not meets):
        return False
    after.smooth = angle <= COLLAPSE_SMOOTH_TURN and (before.kind != LINE or after.kind != LINE)
    after.at, after.arrive = apex if angle > COLLAPSE_SMOOTH_TURN else middle, node.arrive
    if after.smooth:
        after.leave = unit(after.arrive + after.leave)
    after.first = (node.first + half) % len(job.samples)
    unlink(nodes, k)
    reassign(nodes, node.next, job.samples)
    for side in (node.previous, node.next):
        shape_segment(nodes, side, nodes[side].kind, job.samples, job.costs)
    return True


@inline
def _blunt(job: Job, k: int) -> bool:
    """Cut the point off a sharp corner with a short line, where the edge itself ends."""
    nodes, samples, total = job.nodes, job.samples, len(job.samples)
    node, following = nodes[k], nodes[k].next
    outward, behind = unit(node.arrive - node.leave), (node.first - 1) % total
    tip = behind if dot(samples[behind].point - samples[node.first].point, outward) > 0 else node.first
    # Going back along a side by `depth` sinks by `depth` times its cosine with the bisector, down to the tip's level.
    end = edge_tip(nodes, k, samples) if job.costs.spike > 0 else samples[tip].point
    depth = dot(node.at - end, outward) / dot(node.arrive, outward)
    shorter = min(norm(nodes[following].at - node.at), norm(nodes[node.previous].at - node.at))
    if not LEAST_CUT_PX < depth < MOST_CUT_SHARE * shorter:
        return False
    node.first = tip
    new = nodes[insert_after(nodes, job.chain, k, node.at + scaled(node.leave, depth), node.leave, (tip + 1) % total)]
    node.at, node.kind, new.smooth = node.at - scaled(node.arrive, depth), LINE, 0
    reassign(nodes, k, samples)
    reassign(nodes, node.next, samples)
    return True


@inline
def _sharpen(job: Job, k: int) -> bool:
    """Put a corner where segment k bends most tightly; the shorter side of it becomes a line."""
    nodes, costs, curve = job.nodes, job.costs, curve_of(job.nodes, k)
    t, following = tightest_place(costs, curve), nodes[k].next
    step = min(costs.tightest / (norm(evaluate(curve, t)[1]) + 1e-9), MOST_TANGENT_STEP)
    (start, arrive, _), (end, leave, _) = evaluate(curve, max(t - step, 0.0)), evaluate(curve, min(t + step, 1.0))
    ahead, behind = tangent_reaches(start, unit(arrive), end, unit(leave))
    if min(ahead, behind) <= 0 or max(ahead, behind) > FURTHEST_APEX_CHORDS * norm(end - start):
        return False
    new = split(job, k, t)
    corner = nodes[new]
    corner.smooth, corner.at, corner.arrive, corner.leave = (
        0,
        start + scaled(unit(arrive), ahead),
        unit(arrive),
        unit(leave),
    )
    reassign(nodes, new, job.samples)
    first_shorter = norm(corner.at - curve.p0) < norm(corner.at - curve.p3)
    shape_segment(nodes, new if first_shorter else k, costs.richest, job.samples, costs)
    shape_segment(nodes, k if first_shorter else new, LINE, job.samples, costs)
    return nodes[following].previous == new

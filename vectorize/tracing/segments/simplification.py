"""Try edits all round each chain, and keep those after which it costs less, fully refitted."""

from __future__ import annotations

from typing import Any, NamedTuple

from vectorize.compiling import inner, kernel
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import dot, norm
from vectorize.tracing.segments.chain import (
    END,
    Chains,
    Nodes,
    arriving,
    curve_of,
    edge_tip,
    is_corner,
    is_linked,
    leaving,
)
from vectorize.tracing.segments.columns import Columns, lay_columns
from vectorize.tracing.segments.costs import (
    CUBIC,
    LINE,
    POINTED_COSINE,
    Costs,
    corner_price,
    hook_price,
    line_discount,
    segment_price,
    spike_price,
)
from vectorize.tracing.segments.edits import EDITS, SIMPLER_CURVE, apply_edit, edited_nodes, worth_trying
from vectorize.tracing.segments.fillets import is_fillet
from vectorize.tracing.segments.refinement import (
    EDIT,
    Job,
    Window,
    misfit,
    refine,
    refine_all,
    restore,
    save,
    window_around,
)
from vectorize.tracing.segments.splitting import restrict_to_conics

SWEEP_ROUNDS, EDIT_ROUNDS = 5, 5


class Laps(NamedTuple):
    """How often each kind of edit is tried round a chain, at most. They nearly always stop paying after two laps."""

    nodes: int = 4  # the edits that add, remove or sharpen nodes
    conics: int = 4  # turning cubics into conics


@kernel
def simplify_chains(
    chains: Chains, samples: Samples, table: Nodes, costs: Costs, laps: Laps, columns: Columns, saved: Nodes, work: Any
) -> None:
    """Refine and simplify each run's chain against its condensed samples."""
    for r in range(len(chains)):
        chain = chains[r]
        nodes, own = table[chain.offset : chain.offset + chain.room], samples[chain.start : chain.start + chain.samples]
        lay_columns(own, len(own), columns)
        job = Job(nodes, own, columns, saved, work[0], chain, costs)
        refine_all(job, SWEEP_ROUNDS)
        if costs.richest != CUBIC:
            restrict_to_conics(job)
            refine_all(job, SWEEP_ROUNDS)
        # Conics come last, since a chain of them is too stiff for other edits to settle.
        for late in range(2):
            _edit_all(job, SIMPLER_CURVE if late else 0, EDITS if late else SIMPLER_CURVE, laps[late])


@inner
def _edit_all(job: Job, first_edit: int, last_edit: int, laps: int) -> None:
    nodes, chain = job.nodes, job.chain
    for k in range(chain.used):
        nodes[k].settled = 0
    for _ in range(laps):
        for k in range(chain.used):
            if nodes[k].settled or not is_linked(nodes, k):
                continue
            nodes[k].settled = 1
            for edit in range(first_edit, last_edit):
                if worth_trying(job, edit, k) and _attempt(job, edit, k):
                    break


@inner
def _prices(job: Job, window: Window) -> float:
    nodes, total, k = job.nodes, 0.0, window.low
    while True:
        if nodes[k].kind != END:
            total += segment_price(job.costs, nodes[k].kind)
        if nodes[k].kind == LINE:
            total -= line_discount(job.costs, norm(nodes[nodes[k].next].at - nodes[k].at))
        elif nodes[k].kind != END:
            total += hook_price(job.costs, curve_of(nodes, k))
            total -= job.costs.price * job.costs.fillet * is_fillet(job, k)
        if is_corner(nodes, k):
            arrive, leave = arriving(nodes, k), leaving(nodes, k)
            total += corner_price(job.costs, arrive, leave)
            if dot(arrive, leave) < POINTED_COSINE:
                total += spike_price(job.costs, arrive, leave, norm(edge_tip(nodes, k, job.samples) - nodes[k].at))
        k = nodes[k].next
        if k == window.high:
            return total


@inner
def _attempt(job: Job, edit: int, k: int) -> bool:
    nodes = job.nodes
    first, last = edited_nodes(job, edit, k)
    window = window_around(nodes, first, last)
    old = misfit(job, window) + _prices(job, window)
    save(job, window, EDIT)
    used = job.chain.used
    if apply_edit(job, edit, k):
        cost = refine(job, window, EDIT_ROUNDS, old - _prices(job, window))
        if cost + _prices(job, window) < old:
            if not is_linked(nodes, job.chain.head):
                job.chain.head = first
            other = first
            while edit != SIMPLER_CURVE:
                nodes[other].settled = 0
                if other == last or nodes[other].next == first:
                    break
                other = nodes[other].next
            return True
    restore(job, EDIT)
    job.chain.used = used
    return False

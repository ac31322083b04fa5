"""Set the price of a parameter, and each point's limit, from the blur and noise that a picture shows."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.edges import Edges
from vectorize.outline import writing_reserve
from vectorize.tracing.costs import CONIC, CUBIC, PARABOLA, Costs

# The plainest and the richest curve of each choice, and the greatest weight of a conic. Where cubics are allowed,
# a hyperbola would only be written as one.
CURVES = {
    "mixed": (CONIC, CUBIC, 1.0),
    "cubic": (CUBIC, CUBIC, 1.0),
    "conic": (CONIC, CONIC, 3.0),
    "quadratic": (PARABOLA, PARABOLA, 1.0),
}
T=dict(t0=2.,t1=4.5,t2=1.,t3=5.,t4=.7,t5=7.,t6=.6,t7=4.,t8=.1,t9=4.,floor=.012,k=2.5,bil=.22,rnd=1.,rn=0.5,rb=0.,tol=5.5,ti=2.,tn=4.,imp=6.,cl=.4,b=0.005)


def default_tolerance(edges: Edges) -> float:
    return round(max(0.4, T['tol'] * edges.noise.spread), 2)


def calibrate(edges: Edges, tolerance: float, curves: str) -> Costs:
    price=T['floor']+T['k']*edges.noise.power+T['bil']*edges.bilevel+T['b']*edges.blur**2
    price *= min(max((tolerance / default_tolerance(edges)) ** 2, 0.02), 1e3)
    r=float(np.hypot(T['rnd']*edges.blur,T['rb'] if edges.bilevel else T['rn']*edges.noise.spread))
    return Costs(price,float(edges.blur),r,tolerance - writing_reserve(tolerance),edges.noise.spread,.5+T['ti']*r+T['tn']*edges.noise.spread,*CURVES[curves],*[float(T[f't{i}']) for i in range(10)])


def point_limits(edges: Edges, costs: Costs) -> NDArray[np.float32]:
    least = 0.75 if edges.bilevel else 0.3
    return np.minimum(np.maximum(T['cl'] * edges.clearance, least), costs.tolerance).astype(np.float32)


def point_importance(edges: Edges, costs: Costs) -> NDArray[np.float32]:
    return np.clip(T['imp'] * costs.price / edges.clearance**2, 1, 1.5 if edges.bilevel else 30).astype(np.float32)

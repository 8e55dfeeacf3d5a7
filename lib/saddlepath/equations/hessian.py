"""Exact second derivatives of an equation.

An operation adds its own curvature times the gradients of its arguments, weighted by how much the
whole equation responds to it. The gradients have come up the tree, and the weights pass down it.
"""

import math
from collections.abc import Sequence

from saddlepath.equations.dual import Dual, or_nan
from saddlepath.equations.functions import OPERATIONS


def hessian(residual: Dual) -> list[list[float]]:
    """Return the second derivatives of an evaluated tree, in the order of its gradient."""
    place = {symbol: i for i, symbol in enumerate(residual.gradient)}
    H = [[0.0] * len(place) for _ in place]
    pending = [(residual, 1.0)]
    while pending:
        dual, weight = pending.pop()
        moving = [i for i, part in enumerate(dual.parts) if part.gradient]
        for i, j, bend in _bends(dual, moving):
            for a, slope_a in dual.parts[i].gradient.items():
                row, factor = H[place[a]], weight * bend * slope_a
                for b, slope_b in dual.parts[j].gradient.items():
                    row[place[b]] += factor * slope_b
        for i in moving:
            if dual.parts[i].parts:
                pending.append((dual.parts[i], weight * dual.slopes[i]))
    return H


def _bends(dual: Dual, moving: list[int]) -> Sequence[tuple[int, int, float]]:
    """Return the second derivatives of one operation in the arguments that vary."""
    if dual.operator in ("", "+", "-") or (dual.operator == "*" and len(moving) < 2):
        return ()
    inputs = [part.value for part in dual.parts]
    if dual.operator == "*":
        return [(i, j, _product_without(inputs, i, j)) for i in moving for j in moving if i != j]
    seconds = or_nan(OPERATIONS[dual.operator].seconds, inputs)
    return [(i, j, seconds[i + j]) for i in moving for j in moving] if seconds else ()


def _product_without(factors: list[float], i: int, j: int) -> float:
    others = factors.copy()
    others[i] = others[j] = 1.0
    return math.prod(others)

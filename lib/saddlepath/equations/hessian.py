"""Exact second derivatives of an equation.

An operation adds its own curvature times the gradients of its arguments, weighted by how much the
whole equation responds to it. The weights pass down the tree, and the gradients come up it.
"""

import math
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence

from saddlepath.equations.dual import evaluate, or_nan
from saddlepath.equations.functions import OPERATIONS
from saddlepath.equations.tree import Equation, Operation, Symbol, Tree


def hessian(
    equation: Equation, values: Mapping[str, float], variables: Container[str]
) -> dict[tuple[Symbol, Symbol], float]:
    """Return the second derivatives of left - right at rest, for each ordered pair of symbols."""
    found: dict[tuple[Symbol, Symbol], float] = defaultdict(float)

    def descend(tree: Tree, weight: float) -> None:
        if not isinstance(tree, Operation):
            return
        parts = [evaluate(argument, values, variables) for argument in tree.arguments]
        inputs = [part.value for part in parts]
        moving = [i for i, part in enumerate(parts) if part.gradient]
        for i, j, bend in _bends(tree.operator, inputs, moving):
            for a, slope_a in parts[i].gradient.items():
                for b, slope_b in parts[j].gradient.items():
                    found[a, b] += weight * bend * slope_a * slope_b
        for i in moving:
            descend(tree.arguments[i], weight * _slope(tree.operator, inputs, i))

    descend(equation.left, 1.0)
    descend(equation.right, -1.0)
    return found


def _slope(operator: str, inputs: Sequence[float], i: int) -> float:
    if operator in ("+", "*"):
        return 1.0 if operator == "+" else _product_without(inputs, i)
    return or_nan(OPERATIONS[operator].partials[i], inputs)


def _bends(
    operator: str, inputs: Sequence[float], moving: Sequence[int]
) -> Iterator[tuple[int, int, float]]:
    """Yield the second derivatives of one operation in the arguments that vary."""
    if operator == "*":
        yield from (
            (i, j, _product_without(inputs, i, j)) for i in moving for j in moving if i != j
        )
    elif operator != "+" and (seconds := OPERATIONS[operator].seconds):
        yield from ((i, j, or_nan(seconds[i + j], inputs)) for i in moving for j in moving)


def _product_without(inputs: Sequence[float], *left_out: int) -> float:
    return math.prod(x for i, x in enumerate(inputs) if i not in left_out)

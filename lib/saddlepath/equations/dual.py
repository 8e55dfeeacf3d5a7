"""Values and exact derivatives of trees, by the chain rule.

Each node returns a dual number: its value, with its gradient in the symbols below it. An equation
mentions few of a model's variables, so a gradient is a small dictionary. Where a value or a
derivative does not exist, as for log(-1), it is NaN, and the caller says what that means.
"""

import math
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from saddlepath.equations.functions import OPERATIONS
from saddlepath.equations.tree import Equation, Operation, Symbol, Tree


@dataclass(slots=True)
class Dual:
    """A value, its gradient, and the size of the terms that were added up to make it.

    The size is the yardstick for "nearly zero": a - b = 0.001 is a fine residual when a and b are
    in the trillions, and no solution at all when they are 0.002 and 0.001. The result of an
    operation keeps its arguments and its slope in each, from which the second derivatives follow.
    """

    value: float
    gradient: dict[Symbol, float]
    size: float
    operator: str = ""
    parts: Sequence["Dual"] = ()
    slopes: Sequence[float] = ()


def evaluate(tree: Tree, values: Mapping[str, float], variables: Container[str] = ()) -> Dual:
    """Evaluate a tree at rest, where every date of a name has the same value.

    The gradient has an entry for each date of each of ``variables`` that appears in the tree.
    """
    return _Point(values, variables).dual(tree)


def residuals(
    equations: Iterable[Equation], values: Mapping[str, float], variables: Container[str]
) -> list[Dual]:
    """Evaluate the left side of each equation minus its right side."""
    dual = _Point(values, variables).dual
    sides = [(dual(equation.left), dual(equation.right)) for equation in equations]
    return [_chain(a.value - b.value, "+", (a, b), (1.0, -1.0)) for a, b in sides]


def value_of(tree: Tree, values: Mapping[str, float]) -> float:
    """Return the value alone, which is much less work."""
    if not isinstance(tree, Operation):
        return values[tree.name] if isinstance(tree, Symbol) else tree
    inputs = [value_of(argument, values) for argument in tree.arguments]
    if tree.operator in ("+", "*"):
        return sum(inputs) if tree.operator == "+" else math.prod(inputs)
    return or_nan([OPERATIONS[tree.operator].value], inputs)[0]


@dataclass(slots=True)
class _Point:
    """Evaluates trees at one point, and any part that they share once.

    A recursive closure would do, but it is a cycle, whose removal adds half to the time.
    """

    values: Mapping[str, float]
    variables: Container[str]
    done: dict[int, Dual] = field(default_factory=dict)

    def dual(self, tree: Tree) -> Dual:
        if isinstance(tree, Operation):
            parts = []
            for argument in tree.arguments:
                parts.append(self.done.get(id(argument)) or self.dual(argument))
            found = _apply(tree.operator, parts)
        elif isinstance(tree, Symbol):
            value = self.values[tree.name]
            found = Dual(value, {tree: 1.0} if tree.name in self.variables else {}, abs(value))
        else:
            found = Dual(tree, {}, abs(tree))
        self.done[id(tree)] = found
        return found


def _apply(operator: str, parts: list[Dual]) -> Dual:
    if operator == "-":
        return _chain(-parts[0].value, operator, parts, (-1.0,))
    if operator == "*" and len(parts) == 2:
        a, b = parts[0].value, parts[1].value
        return _chain(a * b, operator, parts, (b, a))
    inputs = [part.value for part in parts]
    if operator == "+":
        return _chain(sum(inputs), operator, parts, (1.0,) * len(parts))
    if operator == "*":
        return _chain(math.prod(inputs), operator, parts, _products_of_others(inputs))
    function = OPERATIONS[operator]
    value, *slopes = or_nan((function.value, *function.partials), inputs)
    return _chain(value, operator, parts, slopes)


def frozen(tree: Tree, values: Mapping[str, float]) -> Tree:
    """Replace each steady_state(...) by its value, so that it has no derivatives."""
    if not isinstance(tree, Operation):
        return tree
    if tree.operator == "steady_state":
        value = value_of(tree, values)
        return Operation("-", (-value,)) if value < 0 else value
    return Operation(tree.operator, tuple(frozen(part, values) for part in tree.arguments))


def _chain(value: float, operator: str, parts: Sequence[Dual], slopes: Sequence[float]) -> Dual:
    """Apply the chain rule, given the slope of a value in each of its parts."""
    gradient: dict[Symbol, float] = {}
    size = abs(value)
    for slope, part in zip(slopes, parts):  # noqa: B905 (strict= would cost a tenth of the time)
        if part.gradient:
            for symbol, derivative in part.gradient.items():
                gradient[symbol] = gradient.get(symbol, 0.0) + slope * derivative
        if size < (inherited := abs(slope) * part.size) < math.inf:
            size = inherited
    return Dual(value, gradient, size, operator, parts, slopes)


def _products_of_others(factors: Sequence[float]) -> list[float]:
    """Return the slope of a product in each factor: those before it, times those after it."""
    slopes, before, after = [], 1.0, 1.0
    for factor in factors:
        slopes.append(before)
        before *= factor
    for i in range(len(factors) - 1, -1, -1):
        slopes[i] *= after
        after *= factors[i]
    return slopes


def or_nan(functions: Sequence[Callable[..., float]], inputs: Sequence[float]) -> list[float]:
    """Call each function, giving NaN for one that is undefined at these inputs."""
    if any(map(math.isnan, inputs)):
        return [math.nan] * len(functions)
    results = []
    for function in functions:
        try:
            results.append(function(*inputs))
        except (ValueError, ArithmeticError):
            results.append(math.nan)
    return results

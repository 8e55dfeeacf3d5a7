"""The functions that an equation may call, each with its partial derivatives."""

import math
from collections.abc import Callable
from typing import NamedTuple


class Function(NamedTuple):
    """A function, with one partial derivative for each of its arguments.

    The second derivative in arguments i and j is ``seconds[i + j]``. A function that is straight
    wherever it has a slope lists none.
    """

    value: Callable[..., float]
    partials: tuple[Callable[..., float], ...]
    seconds: tuple[Callable[..., float], ...] = ()


def _normal_density(x: float) -> float:
    return math.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _exceeds(a: float, b: float) -> float:
    """The slope of max(a, b) in a. At the kink there is none."""
    return math.nan if a == b else float(a > b)


def _falls_short(a: float, b: float) -> float:
    return _exceeds(b, a)


def _slope_in_base(base: float, exponent: float) -> float:
    return exponent * math.pow(base, exponent - 1) if exponent else 0.0


def _slope_in_exponent(base: float, exponent: float) -> float:
    power = math.pow(base, exponent)
    return power * math.log(base) if power else 0.0


def _bend_in_base(base: float, exponent: float) -> float:
    return exponent * _slope_in_base(base, exponent - 1) if exponent else 0.0


def _erf_slope(x: float) -> float:
    return 2 * math.exp(-x * x) / math.sqrt(math.pi)


def _density_slope(x: float) -> float:
    return -x * _normal_density(x)


_LOG = Function(math.log, (lambda x: 1 / x,), (lambda x: -1 / x / x,))

FUNCTIONS: dict[str, Function] = {
    "exp": Function(math.exp, (math.exp,), (math.exp,)),
    "log": _LOG,
    "ln": _LOG,
    "sqrt": Function(math.sqrt, (lambda x: 0.5 / math.sqrt(x),), (lambda x: -0.25 * x**-1.5,)),
    "abs": Function(abs, (lambda x: x / abs(x),)),
    "max": Function(max, (_exceeds, _falls_short)),
    "min": Function(min, (_falls_short, _exceeds)),
    "sign": Function(lambda x: float((x > 0) - (x < 0)), (lambda x: 0.0,)),
    "sin": Function(math.sin, (math.cos,), (lambda x: -math.sin(x),)),
    "cos": Function(math.cos, (lambda x: -math.sin(x),), (lambda x: -math.cos(x),)),
    "tan": Function(
        math.tan, (lambda x: math.cos(x) ** -2,), (lambda x: 2 * math.tan(x) / math.cos(x) ** 2,)
    ),
    "asin": Function(
        math.asin, (lambda x: 1 / math.sqrt(1 - x * x),), (lambda x: x / math.pow(1 - x * x, 1.5),)
    ),
    "acos": Function(
        math.acos,
        (lambda x: -1 / math.sqrt(1 - x * x),),
        (lambda x: -x / math.pow(1 - x * x, 1.5),),
    ),
    "atan": Function(
        math.atan, (lambda x: 1 / (1 + x * x),), (lambda x: -2 * x / (1 + x * x) ** 2,)
    ),
    # At rest this is its argument. Away from rest it is a constant: see `dual.frozen`.
    "steady_state": Function(float, (lambda x: 1.0,)),
    "erf": Function(math.erf, (_erf_slope,), (lambda x: -2 * x * _erf_slope(x),)),
    "normpdf": Function(
        _normal_density, (_density_slope,), (lambda x: (x * x - 1) * _normal_density(x),)
    ),
    "normcdf": Function(
        lambda x: math.erfc(-x / math.sqrt(2)) / 2, (_normal_density,), (_density_slope,)
    ),
}

#: The functions, with the operators that take a fixed number of arguments.
OPERATIONS: dict[str, Function] = FUNCTIONS | {
    "-": Function(lambda x: -x, (lambda x: -1.0,)),
    "/": Function(lambda x: 1 / x, (lambda x: -1 / x / x,), (lambda x: 2 / x / x / x,)),
    "^": Function(
        math.pow,
        (_slope_in_base, _slope_in_exponent),
        (
            _bend_in_base,
            lambda a, b: math.pow(a, b - 1) * (1 + b * math.log(a)),
            lambda a, b: math.pow(a, b) * math.log(a) ** 2,
        ),
    ),
}

"""Carry a model's first-order solution to second order."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from saddlepath.arrays import Matrix, Vector, balance
from saddlepath.equations.hessian import hessian
from saddlepath.equations.system import System
from saddlepath.equations.tree import Symbol
from saddlepath.errors import ModelError
from saddlepath.linear.diagnosis import require_equal
from saddlepath.linearise import FirstOrder, Linearisation
from saddlepath.nonlinear.second_order import curvature, risk_correction


@dataclass(frozen=True)
class SecondOrder:
    """The second derivatives of y(t) in (y(t-1)[states], e(t)), and in the scale of risk."""

    curvature: Matrix
    risk: Vector


def second_order(
    system: System, values: Mapping[str, float], linear: Linearisation, rule: FirstOrder
) -> SecondOrder:
    """Differentiate the equations twice, and solve for the terms that this leaves unknown."""
    if linear.unseen:
        raise ModelError("A model with a decision before a shock can be solved at order 1 only.")
    g_x = np.hstack([rule.on_states, rule.on_shocks])
    source, jensen = _bending(system, values, linear, g_x)

    rows, units = balance(abs(linear.lead) + abs(linear.current) + abs(linear.lag))
    impact = rows[:, None] * linear.impact(rule.on_states) * units
    lead, source = rows[:, None] * linear.lead * units, rows[:, None, None] * source
    G = g_x[linear.states]
    X = curvature(impact, lead, G, source)
    risk = risk_correction(impact, lead, X, linear.covariance, rows * jensen)

    ahead, m = lead.any(axis=0), len(G)
    fed_back = np.tensordot(lead[:, ahead], G.T @ X[ahead, :m, :m] @ G, 1)
    require_equal(np.tensordot(impact, X, 1) + fed_back, -source)
    return SecondOrder(units[:, None, None] * X, units * risk)


def _bending(
    system: System, values: Mapping[str, float], linear: Linearisation, g_x: Matrix
) -> tuple[Matrix, Vector]:
    """Return what the equations' own curvature adds, through x(t) and through future shocks.

    The helpers that shorten a long lead are expectations, and miss the shocks that arrive in
    between. So the curvature is applied to the lead itself, which keeps all its Jensen terms.
    """
    n, p = g_x.shape
    source, jensen = np.zeros((n, p, p)), np.zeros(n)
    for row, equation in enumerate(system.equations):
        seconds = hessian(equation, values, system.dates)
        if not all(map(math.isfinite, seconds.values())):
            raise ModelError(f"At the steady state, {equation} has no second derivative.")
        if not seconds:
            continue
        place = {symbol: i for i, symbol in enumerate(dict.fromkeys(a for a, _ in seconds))}
        H = np.zeros((len(place), len(place)))
        for (a, b), value in seconds.items():
            H[place[a], place[b]] = value
        now = np.array([_response(symbol, linear, g_x) for symbol in place])
        source[row] = now.T @ H @ now
        for wait in range(1, max(symbol.shift for symbol in place) + 1):
            later = [Symbol(name, shift - wait) for name, shift in place]
            news = np.array([_response(s, linear, g_x)[len(linear.states) :] for s in later])
            jensen[row] += np.sum(H * (news @ linear.covariance @ news.T))
    return source, jensen


def _response(symbol: Symbol, linear: Linearisation, g_x: Matrix) -> Vector:
    """Return the first-order effect of x(t) on a variable or a shock at any date."""
    (name, shift), m = symbol, len(linear.states)
    effect = np.zeros(g_x.shape[1])
    if shift < 0:
        lagged = [linear.y[i] for i in linear.states]
        effect[:m] = [state == (name, shift + 1) for state in lagged]
    elif name in linear.shocks:
        effect[m + linear.shocks.index(name)] = shift == 0
    else:
        effect = g_x[linear.y.index(Symbol(name))]
        for _ in range(shift):
            effect = effect[:m] @ g_x[linear.states]
    return effect

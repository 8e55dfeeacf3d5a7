"""Time iteration at very large risk, in the growth model of chapter 8 of Leonard (2018).

The values were computed independently, by the endogenous grid method with cubic splines and
Gauss-Hermite quadrature. They are good to about 1e-6. The two hardest, at delta = 0.5 and sd = 0.4
with persistence 0.8 and 0.9, need z out to 6 standard deviations or more; for these, quadrature
and a chain agree to the digits shown.
The log-linear responses come from a separate QZ solution.
"""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import brentq

from saddlepath import Model
from saddlepath.nonlinear import MarkovChain, time_iteration

ALPHA, BETA, SIGMA = 1 / 3, 0.96, 2
ACCURACY = 1.5e-6  # that of the values, and half a unit for their rounding

# Resting capital: a row for each persistence, and a column for each (delta, sd).
COLUMNS = [(1, 0.2), (1, 0.4), (0.5, 0.2), (0.5, 0.4)]
RESTING = {
    0.5: [0.185157, 0.197908, 0.502477, 0.561380],
    0.6: [0.185561, 0.199640, 0.505941, 0.576594],
    0.7: [0.186069, 0.201860, 0.510762, 0.598749],
    0.8: [0.186724, 0.204812, 0.517938, 0.634521],
    0.9: [0.187601, 0.208984, 0.529937, 0.706275],
}


def steady_capital(delta):
    return (ALPHA / (1 / BETA - 1 + delta)) ** (1 / (1 - ALPHA))


def log_linear(delta, rho, sd):
    return Model(
        """
        c^-sigma = beta*c(+1)^-sigma * (alpha*exp(z(+1))*k^(alpha-1) + 1 - delta)
        c + k = exp(z)*k(-1)^alpha + (1 - delta)*k(-1)
        z = rho*z(-1) + e
        """,
        {"alpha": ALPHA, "beta": BETA, "sigma": SIGMA, "delta": delta, "rho": rho},
        {"e": sd},
        steady=f"z = 0; k = {steady_capital(delta)}; c = k^alpha - delta*k",
    ).solve(logs=["c", "k"])


def normal_chain(rho, sd):
    """Return the trapezoid rule for a normal shock, out to six standard deviations of z."""
    reach = np.ceil(6 / np.sqrt(1 - rho**2))
    z = sd * np.arange(-reach, reach + 1)
    density = np.exp(-(((z - rho * z[:, None]) / sd) ** 2) / 2)
    return MarkovChain(z, density / density.sum(axis=1, keepdims=True))


@cache
def saving_rule(delta, rho, sd):
    """Return the rule for log capital."""

    def resources(x, z):
        return np.exp(z + ALPHA * x) + (1 - delta) * np.exp(x)

    def cost(x, z, x_next):
        return (resources(x, z) - np.exp(x_next)) ** -SIGMA

    def benefit(x, z, x_next):
        return BETA * cost(x, z, x_next) * (ALPHA * np.exp(z + (ALPHA - 1) * x) + 1 - delta)

    def upper(x, z):
        return np.log(resources(x, z))

    # Six standard deviations on each side, with the points closer together in the middle.
    points = 70 if sd == 0.4 and (rho == 0.9 or delta < 0.5) else 40
    spacing = np.sinh(np.linspace(-1.5, 1.5, points)) / np.sinh(1.5)
    spread = log_linear(delta, rho, sd).moments().std["k"]
    grid = np.log(steady_capital(delta)) + 6 * spread * spacing
    return time_iteration(cost, benefit, grid, normal_chain(rho, sd), upper=upper, tolerance=1e-9)


def resting_capital(delta, rho, sd):
    rule, centre = saving_rule(delta, rho, sd), np.log(steady_capital(delta))
    return np.exp(brentq(lambda x: rule(x, 0) - x, centre - 0.5, centre + 0.8))


@pytest.mark.parametrize("rho", RESTING)
def test_resting_points(rho):
    found = [resting_capital(delta, rho, sd) for delta, sd in COLUMNS]
    assert found == pytest.approx(RESTING[rho], abs=ACCURACY)


@pytest.mark.parametrize(("sd", "known"), [(0.2, 11.1473), (0.4, 11.0915)])
def test_durable_capital_rests_below_the_deterministic_steady_state(sd, known):
    found = resting_capital(0.025, 0.7, sd)
    assert found == pytest.approx(known, abs=5e-5)  # these are given to four decimals
    assert found < steady_capital(0.025)


@pytest.mark.parametrize(
    ("rho", "percent", "peak"),
    [(0.5, 24.8937, 3), (0.6, 26.4228, 4), (0.7, 27.5052, 4), (0.8, 28.0356, 4), (0.9, 27.8869, 5)],
)
def test_log_linear_capital_in_period_four_and_the_period_of_its_peak(rho, percent, peak):
    """Leonard's shock comes in period 2, and his capital is dated when used: our 0 is his 3."""
    response = log_linear(1, rho, 0.2).irf("e", size=0.2)["k"]
    assert 100 * np.expm1(response[4 - 3]) == pytest.approx(percent, abs=5e-5)
    assert response.idxmax() + 3 == peak


@pytest.mark.parametrize(("sd", "percent"), [(0.2, 28.0782), (0.4, 28.1376)])
def test_peaks_of_the_nonlinear_responses(sd, percent):
    rule, path = saving_rule(1, 0.8, sd), [np.log(resting_capital(1, 0.8, sd))]
    for t in range(6):
        path.append(rule(path[-1], 0.2 * 0.8**t))
    assert 100 * np.expm1(max(path) - path[0]) == pytest.approx(percent, abs=1e-4)

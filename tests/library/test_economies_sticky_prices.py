"""The Calvo economy, against the closed forms of its first- and second-order approximations."""

import pytest

from saddlepath import IndeterminacyError
from saddlepath.economies import new_keynesian

CALIBRATIONS = [
    {},
    {"sigma": 2.0, "chi": 0.5, "theta": 0.6, "epsilon": 9.0, "subsidy": 0.1, "psi": 3.0},
    {"phi_pi": 2.5, "phi_y": 0.0, "rho": 0.8, "rho_v": 0.0, "beta": 0.97},
]
LOGS = ["y", "pi", "d", "y_n"]


def slope(p):
    calvo = (1 - p["theta"]) * (1 - p["beta"] * p["theta"]) / p["theta"]
    return calvo * (p["sigma"] + p["chi"])


def gap_and_inflation(p, rho):
    """The three-equation model's response to a unit rise in the rule's intercept."""
    per_gap = slope(p) / (1 - p["beta"] * rho)
    gap = -1 / (p["sigma"] * (1 - rho) + p["phi_y"] + (p["phi_pi"] - rho) * per_gap)
    return gap, per_gap * gap


@pytest.mark.parametrize("changes", CALIBRATIONS)
def test_first_order_is_the_three_equation_model(changes):
    model = new_keynesian().with_parameters(**changes)
    p, rules = model.parameters, model.solve(logs=LOGS).rules
    assert list(rules.loc[["y", "pi"], "e_v"]) == pytest.approx(gap_and_inflation(p, p["rho_v"]))

    natural = (1 + p["chi"]) / (p["sigma"] + p["chi"])
    push = (p["phi_y"] + p["sigma"] * (1 - p["rho"])) * natural
    gap, inflation = (push * x for x in gap_and_inflation(p, p["rho"]))
    expected = [natural + gap, inflation, 0, natural]
    assert list(rules.loc[LOGS, "e"]) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("changes", CALIBRATIONS)
def test_mean_dispersion_is_proportional_to_the_variance_of_inflation(changes):
    model = new_keynesian().with_parameters(**changes)
    p, solution = model.parameters, model.solve(order=2, logs=LOGS)
    weight = p["epsilon"] / 2 * p["theta"] / (1 - p["theta"]) ** 2
    assert solution.mean()["d"] == pytest.approx(weight * solution.moments().std["pi"] ** 2)


def test_the_right_subsidy_equates_the_wage_to_the_marginal_product():
    steady = new_keynesian().with_parameters(subsidy=0.2, psi=4.0).steady_state()
    assert (steady["w"], steady["h"]) == pytest.approx((1, 0.5))


def test_without_stickiness_output_is_natural():
    rules = new_keynesian().with_parameters(theta=1e-7, sigma=2.0).solve(logs=LOGS).rules
    assert list(rules.loc["y", ["e", "e_v"]]) == pytest.approx([2 / 3, 0], abs=1e-6)


def test_the_taylor_principle_is_the_boundary():
    model = new_keynesian()
    p = model.parameters
    boundary = 1 - (1 - p["beta"]) * p["phi_y"] / slope(p)
    model.with_parameters(phi_pi=boundary + 1e-3).solve()
    with pytest.raises(IndeterminacyError):
        model.with_parameters(phi_pi=boundary - 1e-3).solve()

import numpy as np
import pytest
from numpy.testing import assert_allclose

from saddlepath import ConvergenceError, Model, ModelError

GROWTH = """
    c^-sigma = 0.95*c(+1)^-sigma*(0.3*exp(z(+1))*k^-0.7 + 1 - delta)
    c + k = exp(z)*k(-1)^0.3 + (1 - delta)*k(-1)
    z = 0.8*z(-1) + e
"""


def solved(equations, logs=(), **options):
    return Model(equations, shocks={"e": 0.1, "u": 0.2}, **options).solve(order=2, logs=logs)


def growth(sigma=2, delta=0.1, sd=0.05):
    return Model(GROWTH, {"sigma": sigma, "delta": delta}, {"e": sd})


@pytest.mark.parametrize(
    ("equations", "variance"),
    [
        ("q = exp(z(+1)); z = e", 0.01),
        ("q = exp(z(+2)); z = e", 0.01),
        ("q = exp(z(+3)); z = 0.5*z(-1) + e", 0.01 * (1 + 0.25 + 0.0625)),
        ("q = exp(z(+1) + z(+2)); z = 0.5*z(-1) + e", 0.01 * (1.5**2 + 1)),
        ("q = exp(z(+2)); z = e(-1) + e(-3)", 0.01),
        ("q = exp(e(+1) + e(+2))", 0.02),
        ("q = exp(e(+1) + u(+1))", 0.01 + 0.04 + 2 * 0.5 * 0.02),
        ("q = v(+3); v = exp(e)", 0.01),
    ],
)
def test_jensen_terms(equations, variance):
    solution = solved(equations, correlations={("e", "u"): 0.5})
    assert solution.risk("q") == pytest.approx(variance)
    assert solution.stochastic_steady_state()["q"] == pytest.approx(1 + variance / 2)


def test_long_leads_and_lags_bend_the_rule():
    solution = solved("q = exp(z(+2) + z(-2)); z = 0.5*z(-1) + e")
    assert solution.coefficient("q", "e", "z(-2)") == pytest.approx(0.25)
    assert solution.coefficient("q", "z(-1)", "z(-1)") == pytest.approx(0.125**2)
    assert solution.coefficient("q", "q(-1)", "e") == 0


def test_an_exactly_log_linear_rule_has_no_second_order_terms_in_logs():
    solution = growth(sigma=1, delta=1).solve(order=2, logs=["c", "k"])
    k, e = np.array([0.05, 0.3]), np.array([[-0.5], [0.4]])
    assert_allclose(solution.at({"k(-1)": k, "e": e})["k"], 0.285 * np.exp(e) * k**0.3)


def test_logs_equal_a_change_of_variables():
    text = GROWTH
    for dated in ("c(+1)", "k(-1)"):
        text = text.replace(dated, f"exp({dated.upper()})")
    text = (
        text.replace("c^", "exp(C)^").replace("k^", "exp(K)^").replace("c + k", "exp(C) + exp(K)")
    )
    by_hand = Model(text, {"sigma": 2, "delta": 0.1}, {"e": 0.05}).solve(order=2)
    in_logs = growth().solve(order=2, logs=["c", "k"])
    assert_allclose(in_logs.simulate(30, seed=1), by_hand.simulate(30, seed=1), atol=1e-11)


@pytest.mark.parametrize("order", [1, 2])
def test_errors_fall_at_the_theoretical_order(order):
    model = growth(sigma=1, delta=1)
    solution, k = model.solve(order=order), model.steady_state()["k"]
    gaps = np.array([0.01, 0.005])
    point = {"k(-1)": k * (1 + gaps), "e": 2 * gaps}
    errors = solution.at(point)["k"] - 0.285 * np.exp(point["e"]) * point["k(-1)"] ** 0.3
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order + 1, abs=0.02)


def test_pruning_tames_a_path_that_explodes():
    solution = solved("x = 0.9*x(-1) + 0.5*x(-1)^2 + e", guess={"x": 0})
    calm = {"start": {"x": 0.5}, "shocks": np.zeros((200, 2))}
    t = np.arange(1, 201)
    exact = 0.5 * 0.9**t + 0.125 * 0.9 ** (t - 1) * (1 - 0.9**t) / 0.1
    assert_allclose(solution.simulate(**calm)["x"], exact)
    with pytest.raises(ConvergenceError, match="unpruned path explodes"):
        solution.simulate(**calm, pruned=False)


def test_a_response_depends_on_the_state():
    solution = solved("x = 0.5*x(-1) + e; y = x^2")
    x = 0.5 ** np.arange(5)
    response = solution.irf("e", 5, size=0.3, start={"x": 2})["y"]
    assert_allclose(response, (1.3 * x) ** 2 - x**2)


def test_means():
    solution = solved("x = 0.6*x(-1) + e; y = 0.5*y(-1) + x^2; p = p(-1) + u; s = p^2; t = s(-1)")
    assert_allclose(list(solution.mean().values()), [0, 2 * 0.01 / 0.64, np.nan, np.nan, np.nan])


def test_the_long_run_of_a_simulation():
    solution = growth().solve(order=2, logs=["k"])
    rest = solution.simulate(shocks=np.zeros(400)).iloc[-1]
    assert np.exp(rest["k"]) == pytest.approx(solution.stochastic_steady_state()["k"])
    # A path and its mirror image cancel the first-order noise.
    shocks = 0.05 * np.random.default_rng(0).standard_normal(20_000)
    average = (
        solution.simulate(shocks=shocks).mean() + solution.simulate(shocks=-shocks).mean()
    ) / 2
    c = growth().steady_state()["c"]
    assert average["c"] - c == pytest.approx(solution.mean()["c"] - c, rel=0.05)


def test_display_shows_every_term():
    assert "x(-1)*e" in repr(solved("x = 0.5*x(-1) + e + x(-1)*e"))


@pytest.mark.parametrize(
    ("equations", "message"),
    [("x = e^1.5", "no second derivative"), ("x = e | x before e", "order 1 only")],
)
def test_refusals(equations, message):
    with pytest.raises(ModelError, match=message):
        solved(equations)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import solve_discrete_are

from saddlepath import ConvergenceError, Model, ModelError, NoStableSolutionError
from saddlepath.linear import quadratic_approximation, regulator

each_method = pytest.mark.parametrize("method", ["iteration", "doubling", "vaughan"])


@each_method
@given(st.integers(1, 6), st.integers(1, 3), st.sampled_from([0.9, 1]), st.integers(0, 10**6))
def test_equals_scipy(method, n, m, beta, seed):
    rng = np.random.default_rng(seed)
    A, B = rng.normal(size=(n, n)) / n**0.5, rng.normal(size=(n, m))
    root = rng.normal(size=(n + m, n + m + 1))
    cost = root @ root.T
    Q, R, N = cost[:n, :n], cost[n:, n:], cost[:n, n:]
    P = solve_discrete_are(beta**0.5 * A, beta**0.5 * B, Q, R, s=N)
    rule = regulator(A, B, Q, R, N, beta=beta, method=method)
    assert_allclose(rule.P, P, atol=1e-8 * abs(P).max())
    assert_allclose((R + beta * B.T @ P @ B) @ rule.F, -(N.T + beta * B.T @ P @ A), rtol=1e-6)


@each_method
@pytest.mark.parametrize(
    ("matrices", "P", "F"),
    [
        ((2, 1, 0, 1), 3, -1.5),  # doing nothing costs nothing, but explodes
        ((2, 1, 1, 0), 1, -2),  # control is free
        ((0, 1, 1, 1), 1, 0),  # A is singular
        ((0.5, 1, 0, 1), 0, 0),
        ((2, 1e-5, 0, 1e-10), 3, -1.5e5),
    ],
)
def test_closed_forms(method, matrices, P, F):
    rule = regulator(*matrices, method=method)
    assert_allclose([rule.P.item(), rule.F.item()], [P, F], atol=1e-10)


def test_the_constant_is_the_discounted_cost_of_the_shocks():
    rule = regulator(0.9, 1, 1, 2, C=0.5, beta=0.95)
    F = rule.F.item()
    variance, total = 0.0, 0.0
    for t in range(2000):
        total += 0.95**t * (1 + 2 * F**2) * variance
        variance = (0.9 + F) ** 2 * variance + 0.25
    assert rule.constant == pytest.approx(total)
    assert regulator(0.9, 1, 1, 2, C=0.5).constant == np.inf


def test_doubling_takes_the_logarithm_of_the_steps():
    slow, fast = (regulator(1, 1, 1e-4, 1, method=m).history for m in ("iteration", "doubling"))
    assert len(slow) > 1000
    assert len(fast) < np.log2(len(slow)) + 4


@each_method
def test_the_planners_rule_equals_kleins_in_levels(method):
    alpha, beta, delta, rho = 0.36, 0.99, 0.025, 0.95
    model = Model(
        """
        1/c = beta/c(+1)*(alpha*exp(z(+1))*(h(+1)/k)^(1-alpha) + 1 - delta)
        2*c/(1 - h) = (1-alpha)*exp(z)*(k(-1)/h)^alpha
        c + k = exp(z)*k(-1)^alpha*h^(1-alpha) + (1-delta)*k(-1)
        z = rho*z(-1) + e
        """,
        {"alpha": alpha, "beta": beta, "delta": delta, "rho": rho},
        {"e": 0.01},
        guess={"c": 0.8, "k": 11, "h": 0.3},
    )
    k, h = model.steady_state()["k"], model.steady_state()["h"]

    def utility(z, k, k_next, h):
        c = np.exp(z) * k**alpha * h ** (1 - alpha) + (1 - delta) * k - k_next
        return np.log(c) + 2 * np.log(1 - h)

    M = -quadratic_approximation(utility, [0, k, k, h])
    A, B = np.diag([1, rho, 0]), [[0, 0], [0, 0], [1, 0]]
    rule = regulator(A, B, M[:3, :3], M[3:, 3:], M[:3, 3:], beta=beta, method=method)
    assert_allclose(rule.F[:, 0], 0, atol=1e-8)
    assert_allclose(rule.F[:, 1:], model.solve().rules.loc[["k", "h"], ["e", "k(-1)"]], atol=1e-8)


def test_the_quadratic_approximation_equals_the_taylor_series():
    M = quadratic_approximation(lambda x, y: np.log(x - 99) * np.exp(y), [100, 0])
    assert_allclose(M, [[0, 0.5, 0], [0.5, -0.5, 0.5], [0, 0.5, 0]], atol=1e-8)
    with pytest.raises(ModelError, match="no finite real value"):
        quadratic_approximation(np.log, [-1])


@each_method
def test_a_state_out_of_control_is_named(method):
    with pytest.raises(NoStableSolutionError, match=r"modulus 1.5000"):
        regulator(np.diag([1.5, 0.5]), [0, 1], np.eye(2), 1, method=method)


@pytest.mark.parametrize("method", ["doubling", "vaughan"])
def test_a_free_unit_root_has_no_stabilising_solution(method):
    with pytest.raises(ConvergenceError, match="unit root costly"):
        regulator(1, 1, 0, 1, method=method)


@each_method
def test_a_return_is_not_taken_for_a_cost(method):
    with pytest.raises((ModelError, ConvergenceError), match="negat"):
        regulator(0.9, 1, -1, -1, method=method)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"beta": 1.1}, "beta must"), ({"method": "newton"}, "no method"), ({"N": [1, 2]}, "N must")],
)
def test_bad_arguments(options, message):
    with pytest.raises(ModelError, match=message):
        regulator(1, 1, 1, 1, **options)

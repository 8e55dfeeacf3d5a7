import pickle
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import solve_discrete_lyapunov

from known_systems import solved_systems
from saddlepath import (
    ConvergenceError,
    IndeterminacyError,
    Model,
    ModelError,
    NoStableSolutionError,
    RankError,
)
from saddlepath.linear import klein, ordered_qz
from saddlepath.linear.qz import dynamic_qz


@given(solved_systems(), st.sampled_from(["real", "complex"]))
def test_recovers_a_known_solution(system, form):
    A, B, F, P = system
    rule = klein(A, B, len(P), form=form)
    assert_allclose(rule.F, F, atol=1e-9)
    assert_allclose(rule.P, P, atol=1e-9)
    assert rule.F.dtype == rule.P.dtype == float


@given(solved_systems(), st.integers(0, 10**6))
def test_units_do_not_matter(system, seed):
    A, B, F, P = system
    rows, units = 10 ** np.random.default_rng(seed).uniform(-9, 9, (2, len(A), 1))
    rule = klein(rows * A * units.T, rows * B * units.T, len(P))
    assert_allclose(units[len(P) :] * rule.F / units[: len(P)].T, F, atol=1e-8)


@given(solved_systems(), st.sampled_from(["real", "complex"]))
def test_the_decomposition_is_ordered(system, form):
    A, B, _, P = system
    qz = ordered_qz(A, B, form)
    assert_allclose(qz.Q @ qz.S @ qz.Z.conj().T, A, atol=1e-12)
    assert_allclose(qz.Q @ qz.T @ qz.Z.conj().T, B, atol=1e-12)
    assert (abs(qz.roots) < 1.01).tolist() == [i < len(P) for i in range(len(A))]


@given(solved_systems())
def test_a_wrong_number_of_states_is_refused(system):
    A, B, _, P = system
    with pytest.raises(IndeterminacyError):
        klein(A, B, len(P) - 1)
    with pytest.raises(NoStableSolutionError):
        klein(A, B, len(P) + 1)


def test_all_states_or_none():
    assert pytest.approx(0.5) == klein([[1]], [[0.5]], 1).P
    assert klein([[1]], [[2]], 0).F.shape == (1, 0)


def test_a_wrong_solution_is_never_returned(monkeypatch):
    module = sys.modules["saddlepath.linear.klein"]
    right = module.stable_rule

    def slightly_wrong(schur):
        rule = right(schur)
        return module.LinearRule(1.0001 * rule.F, rule.P, rule.roots)

    monkeypatch.setattr(module, "stable_rule", slightly_wrong)
    with pytest.raises(ConvergenceError, match="misses the equations"):
        klein(np.diag([1, 0.5]), [[0.9, 0], [-1, 1]], 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 2]], [[1, 2]], 0), "square"),
        ((np.eye(2), np.eye(3), 0), "same shape"),
        (([[np.nan]], [[1]], 0), "NaN"),
        (([[1j]], [[1]], 0), "real numbers"),
        (([["a"]], [[1]], 0), "real numbers"),
        (([[1]], [[1]], 2), "n_states"),
        (([[1]], [[1]], 0.5), "n_states"),
        (([[1, 1], [2, 2]], [[1, 0], [2, 0]], 1), "equations 1 and 2 follows"),
        (([[1, 0], [0, 0]], [[1, 0], [0, 0]], 1), "equation 2 says nothing"),
    ],
)
def test_bad_matrices(arguments, message):
    with pytest.raises(ModelError, match=message):
        klein(*arguments)


NEW_KEYNESIAN = "x = x(+1) - (i - pi(+1)); pi = 0.99*pi(+1) + 0.1*x; i = 0.9*pi + e"


@pytest.mark.parametrize(
    ("equations", "error", "variables", "message"),
    [
        ("g(+1) = 0.7*g + e", IndeterminacyError, {"g"}, "1 stable root for 0 states.*0.7000"),
        (NEW_KEYNESIAN, IndeterminacyError, {"x", "pi", "i"}, "0.9407 and 1.1704"),
        ("g(+1) = 0.7*g; a = 0.5*a(-1) + e", IndeterminacyError, {"g"}, "can move g"),
        ("x = 1.05*x(-1) + e; a = 0.5*a(-1)", NoStableSolutionError, {"x"}, "disturbance to x"),
        ("k = 2*k(-1) + e; y(+1) = 0.5*y", RankError, {"k", "y"}, "explosive root belongs to k"),
        ("k = 2*k(-1); y(+1) = 0.5*y; w(+1) = 0.1*w", RankError, {"k", "y", "w"}, "belongs to k"),
    ],
)
def test_each_failure_names_its_variables(equations, error, variables, message):
    with pytest.raises(error, match=message) as caught:
        Model(equations, shocks={"e": 1}).solve()
    copied = pickle.loads(pickle.dumps(caught.value))
    assert set(copied.variables) == variables
    assert copied.roots == caught.value.roots != ()
    assert "chapter 10" in str(copied)


@pytest.mark.parametrize("static", range(7))
def test_removing_static_equations_keeps_the_roots_and_the_stable_paths(static):
    A, B = np.random.default_rng(static).standard_normal((2, 6, 6))
    A[:static] = 0
    whole, reduced = ordered_qz(A, B), dynamic_qz(A, B)
    assert_allclose(np.sort(abs(reduced.roots)), np.sort(abs(whole.roots)), rtol=1e-9)
    assert reduced.n_stable == whole.n_stable
    assert_allclose(whole.stable @ whole.stable.T @ reduced.stable, reduced.stable, atol=1e-10)


def test_the_tails_of_a_density_do_not_set_the_units():
    """A distribution s drifts and spreads, and its price is u = s + 0.9 P' u(+1)."""
    x, I = np.arange(40.0), np.eye(40)
    P = 0.5 * np.exp(-((x[:, None] - x + 0.3) ** 2))
    A, B = np.block([[I, 0 * I], [0 * I, 0.9 * P.T]]), np.block([[P, 0 * I], [-I, I]])
    assert_allclose(klein(A, B, 40).F, solve_discrete_lyapunov(0.9**0.5 * P.T, I), atol=1e-10)

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from saddlepath import ModelError
from saddlepath.nonlinear import (
    MarkovChain,
    gauss_hermite,
    product_chain,
    rouwenhorst,
    stationary_distribution,
    tauchen,
)


@pytest.mark.parametrize("n", [2, 5, 30])
@pytest.mark.parametrize("rho", [-0.5, 0, 0.99])
def test_rouwenhorst_has_the_conditional_moments_of_the_process(n, rho):
    chain = rouwenhorst(n, rho, 0.2)
    z, P = chain.states, chain.transition
    assert_allclose(P @ z, rho * z, atol=1e-12)
    assert_allclose(P @ z**2 - (rho * z) ** 2, 0.04)
    assert stationary_distribution(P) @ z**2 == pytest.approx(0.04 / (1 - rho**2))


def test_tauchen_gives_each_point_its_interval():
    chain = tauchen(3, 0.6, 0.8, width=2)
    assert_allclose(chain.states, [-2, 0, 2])
    low, high = norm.cdf([-1, 1], loc=1.2, scale=0.8)
    assert_allclose(chain.transition[2], [low, high - low, 1 - high])


def test_a_product_keeps_each_chains_forecast():
    chain = product_chain(rouwenhorst(2, 0.5, 1), rouwenhorst(3, 0.9, 2))
    assert_allclose(chain.transition @ chain.states, chain.states * [0.5, 0.9], atol=1e-14)


def test_a_simulation_moves_as_the_matrix_says():
    path = MarkovChain([5, 7], [[0.9, 0.1], [0.3, 0.7]]).simulate(50_000, start=1, seed=0)
    assert path[0] == 1
    assert [path[1:][path[:-1] == i].mean() for i in (0, 1)] == pytest.approx([0.1, 0.7], abs=0.01)


def test_periodic_and_absorbing_chains_have_a_stationary_distribution():
    assert_allclose(stationary_distribution([[0, 1], [1, 0]]), [0.5, 0.5])
    assert_allclose(stationary_distribution([[0.5, 0.5], [0, 1]]), [0, 1])


def test_quadrature():
    nodes, weights = gauss_hermite(12, shocks=2)
    assert weights @ np.exp(nodes @ [0.3, 0.4]) == pytest.approx(np.exp(0.125), rel=1e-13)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: MarkovChain([1, 2], [[0.5, 0.5], [0.2, 0.6]]), "Row 1 .* sums to 0.8"),
        (lambda: MarkovChain([1, 2], [[1.5, -0.5], [0, 1]]), "negative"),
        (lambda: MarkovChain([1, 2, 3], np.eye(2)), "states must have shape"),
        (lambda: stationary_distribution(np.eye(2)), "2 sets of states"),
        (lambda: rouwenhorst(5, 1, 0.1), "rho must"),
        (lambda: tauchen(1, 0.5, 0.1), "n must"),
        (lambda: tauchen(5, 0.5, 0), "sd must be positive"),
        (lambda: gauss_hermite(10, 10), "at most"),
    ],
)
def test_bad_input(action, message):
    with pytest.raises(ModelError, match=message):
        action()

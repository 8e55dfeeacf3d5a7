"""Examples 1 to 4 and footnote 12 of Christiano (2001), in his matrix form and level deviations.

The paper calibrates nothing, so the parameters are ours. The expected values were computed
independently of this library. The steady states and decision rules of the four examples were
also confirmed with Dynare 5.3, that of example 3 by choosing investment one period early. The
roots of example 4 come from its quartic, and those of footnote 12 from its matrix.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from saddlepath import IndeterminacyError
from saddlepath.linear import christiano, minimal_state_solutions
from saddlepath.linear.information import r_matrix

ALPHA, BETA, DELTA, RHO = 0.36, 0.99, 0.025, 0.95
K_Y = ALPHA / (1 / BETA - 1 + DELTA)
K_FIXED = K_Y ** (1 / (1 - ALPHA))
PSI = 2 * (1 - ALPHA) / (1 - DELTA * K_Y)  # hours are a third
A_HOURS = [[0.953669309, 0], [-0.006399799, 0]]
FOOTNOTE = np.array([[3.1, -0.1, -1.7], [0.8, 0.2, -0.5], [1.9, 0.04, -0.9]])


def assert_digits(got, wanted):
    assert_allclose(got, wanted, rtol=0, atol=1e-9)


def jacobian(conditions, rest):
    """Differentiate by complex steps, at a point that must be a steady state."""
    assert_allclose(conditions(*rest), 0, atol=1e-13)
    steps = rest + 1e-20j * np.eye(len(rest))
    return np.column_stack([np.imag(conditions(*step)) for step in steps]) / 1e-20


def growth(k_next, h_next, k, h, k_lag, _, z_next, z):
    y = np.exp(z) * k_lag**ALPHA * h ** (1 - ALPHA)
    y_next = np.exp(z_next) * k**ALPHA * h_next ** (1 - ALPHA)
    c, c_next = y + (1 - DELTA) * k_lag - k, y_next + (1 - DELTA) * k - k_next
    return 1 / c - BETA / c_next * (ALPHA * y_next / k + 1 - DELTA), (1 - ALPHA) * y / (h * c)


@pytest.fixture
def with_hours():
    def conditions(*x):
        euler, gain = growth(*x)
        return [euler, gain - PSI / (1 - x[3])]

    J = jacobian(conditions, [K_FIXED / 3, 1 / 3] * 3 + [0, 0])
    return np.hsplit(J[:, :6], 3), np.hsplit(J[:, 6:], 2)


def test_example_1_fixed_labour():
    def euler(k_next, k, k_lag, z_next, z):
        return growth(k_next, 1, k, 1, k_lag, 1, z_next, z)[:1]

    slopes = jacobian(euler, [K_FIXED] * 3 + [0, 0])[0]
    rule = christiano(slopes[:3], slopes[3:], RHO)
    assert_digits(K_FIXED, 37.989253538)
    assert_digits([rule.A.item(), rule.B.item()], [0.965276399, 2.863319744])
    assert_digits(rule.roots, [0.965276399, 1.046437073])


def test_example_2_a_labour_decision(with_hours):
    rule = christiano(*with_hours, RHO)
    assert_digits([K_FIXED / 3, PSI], [12.663084513, 1.721362229])
    assert_digits(rule.A, A_HOURS)
    assert_digits(rule.B, [[1.433444685], [0.235659914]])
    assert_digits(abs(rule.roots), [0, 0.953669309, 1.059173238, np.inf])


def test_example_3_investment_before_the_shock(with_hours):
    rule = christiano(*with_hours, RHO, tau=[[0, 1]])
    assert_digits(rule.A, A_HOURS)
    assert_digits(rule.B, [[0, 1.361772451], [-0.066798014, 0.287335032]])
    assert_digits(rule.P, [[RHO, 0], [1, 0]])


def test_example_3_has_the_printed_r_matrix():
    R = r_matrix(np.array([[False, True], [True, True]]), np.array([[RHO]]), np.eye(1))
    assert_digits(R.toarray(), [[RHO, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


def test_example_4_time_to_build():
    cost = np.convolve([0.5, 0.5], [1, DELTA - 1])
    discounted = BETA ** np.arange(3) * cost
    rest = (discounted.sum() / (ALPHA * BETA**2)) ** (1 / (ALPHA - 1))

    def euler(*x):
        k, z = np.array(x[4::-1]), np.array(x[:4:-1])  # earliest first
        y = np.exp(z) * k[:3] ** ALPHA
        c = y - np.convolve(k, cost, "valid")
        return [discounted @ (1 / c) - BETA**2 * ALPHA * y[2] / (k[2] * c[2])]

    V = jacobian(euler, [rest] * 5 + [0] * 3)[0]
    rule = christiano([[[V[0], 0]], [[V[1], 0]], [[V[2], 0]], [V[3:5]]], V[5:], RHO)
    assert_digits(rest, 37.691392960)
    assert_digits(rule.A, [[0.009099303, 0.924012247], [1, 0]])
    assert_digits(rule.B, [[5.442864336], [0]])
    assert_digits(rule.roots, [-0.956716672, 0.965815976, 1.045852456, -1.055799527])


def test_footnote_12_is_indeterminate_with_no_minimal_state_solution():
    alphas = np.poly(FOOTNOTE)  # the equation with one state and the roots of this matrix
    with pytest.raises(IndeterminacyError):
        christiano(alphas)
    assert minimal_state_solutions(alphas) == []


def test_footnote_12_has_one_solution_if_its_real_root_is_made_stable():
    *pair, explosive = np.sort(np.linalg.eigvals(FOOTNOTE))
    (rule,) = minimal_state_solutions(np.poly([*pair, 0.5]).real)
    assert_digits(rule.A, [[0.5]])
    assert_allclose(explosive, 1.922286, rtol=0, atol=1e-6)
    wanted = [0.238857 - 0.0681524j, 0.238857 + 0.0681524j]
    assert_allclose(sorted(rule.roots[:2], key=np.imag), wanted, rtol=0, atol=1e-6)


def test_footnote_12_has_two_solutions_if_its_stable_roots_are_real():
    rules = minimal_state_solutions(np.poly([1.922286, 0.2, 0.35]))
    assert_digits([rule.A.item() for rule in rules], [0.2, 0.35])

import numpy as np
import pytest
from numpy.testing import assert_allclose

from saddlepath.economies import real_business_cycle

both_economies = pytest.mark.parametrize("indivisible", [False, True])

# Computed by Dynare 5.3, in levels: the steady state, the derivatives in z(-1), k(-1) and e,
# and the standard deviation of the HP cycle.
DYNARE = {
    False: {
        "c": (0.8286829411, 0.3133679785, 0.0410352754, 0.32986103, 0.003575807603),
        "r": (0.0351010101, 0.04960017639, -0.002477716721, 0.05221071199, 0.0004940702907),
        "h": (0.3008658009, 0.2176904034, -0.006860472363, 0.2291477931, 0.002140979584),
        "w": (2.370597639, 1.634582195, 0.09412660872, 1.720612837, 0.01656912915),
        "y": (1.114424621, 1.574759746, 0.01883759051, 1.657641838, 0.0154231983),
        "z": (0, 0.95, 0, 1, 0.009280492777),
        "k": (11.42966719, 1.261391768, 0.9528023151, 1.327780808, 0.04344515033),
        "i": (0.2857416798, 1.261391768, -0.02219768488, 1.327780808, 0.01233927384),
    },
    True: {
        "c": (0.8320391834, 0.3717224693, 0.03854160767, 0.3912868098, 0.00436188285),
        "r": (0.0351010101, 0.064748991, -0.002890567629, 0.06815683264, 0.0006448990247),
        "w": (2.370597639, 1.059090035, 0.1098105065, 1.114831616, 0.01242762287),
        "y": (1.118938143, 2.064046464, 0.005358267365, 2.172680488, 0.02018335526),
        "z": (0, 0.95, 0, 1, 0.009280492777),
        "k": (11.4759584, 1.692323994, 0.9418166597, 1.781393678, 0.05759448453),
        "h": (0.3020843351, 0.4222796864, -0.01254651664, 0.444504933, 0.004147575777),
        "i": (0.2868989599, 1.692323994, -0.03318334031, 1.781393678, 0.01653456547),
    },
}


@both_economies
def test_agrees_with_dynare(indivisible):
    model = real_business_cycle(indivisible=indivisible)
    steady, solution = model.steady_state(), model.solve()
    std = solution.moments(hp=1600).std
    assert set(model.variables) == set(DYNARE[indivisible])
    for name, wanted in DYNARE[indivisible].items():
        slopes = [solution.coefficient(name, x) for x in ("z(-1)", "k(-1)", "e")]
        assert_allclose([steady[name], *slopes, std[name]], wanted, 1e-7, 1e-12, err_msg=name)


@both_economies
@pytest.mark.parametrize(
    ("alpha", "beta", "delta", "psi"), [(0.3, 0.96, 0.1, 1.5), (0.4, 0.995, 0.015, 3)]
)
def test_the_steady_state_has_its_closed_form(indivisible, alpha, beta, delta, psi):
    model = real_business_cycle(indivisible=indivisible)
    steady = model.with_parameters(alpha=alpha, beta=beta, delta=delta, psi=psi).steady_state()
    r = 1 / beta - 1 + delta
    theta = (1 - alpha) / (1 - delta * alpha / r)
    h = theta * 0.53 / (-psi * np.log(0.47)) if indivisible else theta / (theta + psi)
    k = h * (alpha / r) ** (1 / (1 - alpha))
    assert_allclose([steady[x] for x in "rhkc"], [r, h, k, (r / alpha - delta) * k], 1e-9)


@both_economies
def test_full_depreciation_gives_a_constant_saving_rate_and_constant_hours(indivisible):
    model = real_business_cycle(indivisible=indivisible).with_parameters(delta=1)
    path = np.exp(model.solve(order=2, logs=["y", "k", "h"]).simulate(50, seed=0))
    assert path["y"].std() > 0.005 * path["y"].mean()
    assert_allclose(path["k"], 0.36 * 0.99 * path["y"], 1e-9)
    assert_allclose(path["h"], model.steady_state()["h"], 1e-9)


def test_only_the_lottery_has_a_workday():
    common = {"alpha": 0.36, "beta": 0.99, "delta": 0.025, "rho": 0.95, "psi": 2}
    assert dict(real_business_cycle().parameters) == common
    assert dict(real_business_cycle(indivisible=True).parameters) == common | {"workday": 0.53}

"""The real business cycle model of chapter 18."""

from saddlepath.model import Model


def real_business_cycle(*, indivisible: bool = False) -> Model:
    """Return the real business cycle model, with Hansen's quarterly calibration.

    Utility is log(c) + psi*log(1 - h). With ``indivisible``, a person works ``workday`` hours
    or none, by lottery, and expected utility is linear in average hours h.

    >>> round(real_business_cycle().steady_state()["h"], 3)
    0.301
    """
    parameters = {"alpha": 0.36, "beta": 0.99, "delta": 0.025, "rho": 0.95, "psi": 2.0}
    if indivisible:
        parameters["workday"] = 0.53
    cost_of_work = "(-psi*log(1 - workday)/workday)" if indivisible else "psi/(1 - h)"
    return Model(
        f"""
        1/c = beta/c(+1) * (r(+1) + 1 - delta)
        {cost_of_work} = w/c
        y = exp(z) * k(-1)^alpha * h^(1 - alpha)
        r = alpha*y/k(-1)
        w = (1 - alpha)*y/h
        c + i = y
        k = (1 - delta)*k(-1) + i
        z = rho*z(-1) + e
        """,
        parameters,
        shocks={"e": 0.00712},
        guess={"c": 0.8, "h": 0.3, "y": 1.1, "k": 11, "i": 0.3, "r": 0.035, "w": 2.4},
    )

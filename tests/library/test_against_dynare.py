"""dynare_results.jsonl holds three models, with the results of Dynare 5.3 for each."""

import json
from itertools import combinations_with_replacement
from pathlib import Path

import pytest

from saddlepath import Model

LINES = Path(__file__).with_name("dynare_results.jsonl").read_text().splitlines()
each_case = pytest.mark.parametrize("case", list(map(json.loads, LINES)), ids=lambda c: c["name"])


def model_of(case):
    return Model(case["equations"], case["parameters"], case["shocks"], steady=case["steady"])


@pytest.mark.parametrize("start", ["closed form", "guess", "nothing"])
@each_case
def test_steady_state(case, start):
    expected = case["expected"]
    help_given = {
        "closed form": {"steady": case["steady"]},
        "guess": {"guess": {name: 1.2 * x + 0.01 for name, x in expected["steady"].items()}},
        "nothing": {},
    }[start]
    model = Model(case["equations"], case["parameters"], case["shocks"], **help_given)
    assert dict(model.steady_state()) == pytest.approx(expected["steady"], rel=1e-10, abs=1e-12)


@pytest.mark.parametrize("method", ["klein", "blanchard-kahn", "uhlig", "christiano", "sims"])
@each_case
def test_first_order_rules(case, method):
    expected, rules = case["expected"], model_of(case).solve(method=method).rules
    listed = {(row[0], row[1]): row[2] for row in expected["derivatives"] if len(row) == 3}
    assert len(listed) >= len(rules)
    assert {argument for _, argument in listed} <= set(rules.columns)
    for pair, coefficient in rules.stack().items():
        assert coefficient == pytest.approx(listed.get(pair, 0), abs=1e-9), pair


@each_case
def test_hp_filtered_standard_deviations(case):
    std = model_of(case).solve().moments(hp=1600).std
    assert std.to_dict() == pytest.approx(case["expected"]["hp_std"], rel=1e-7)


@each_case
def test_the_log_linear_equations_have_the_same_solution(case):
    model = model_of(case)
    steady = model.steady_state()
    bars = {f"{name}_bar": value for name, value in steady.items()}
    linear = Model(model.log_linear(), {**model.parameters, **bars}, model.shocks).solve()
    shock = next(iter(model.shocks))
    got = linear.irf(shock).rename(columns=lambda name: name.split("_")[0])
    wanted = model.solve(logs=[name for name in steady if steady[name] > 0]).irf(shock)
    assert got[wanted.columns].to_numpy() == pytest.approx(wanted.to_numpy(), abs=1e-11)


@each_case
def test_second_order_rules(case):
    expected, solution = case["expected"], model_of(case).solve(order=2)
    listed = {(row[0], frozenset(row[1:3])): row[3] for row in expected["derivatives"] if row[3:]}
    assert listed
    for name, risk in expected["risk"].items():
        assert solution.risk(name) == pytest.approx(risk, rel=1e-7, abs=1e-12)
        for pair in combinations_with_replacement(solution.rules.columns, 2):
            wanted = listed.get((name, frozenset(pair)), 0)
            assert solution.coefficient(name, *pair) == pytest.approx(wanted, abs=1e-8), pair

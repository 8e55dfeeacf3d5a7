"""dynare_results.jsonl holds three models, with the results of Dynare 5.3 for each."""

import json
from pathlib import Path

import pytest

from saddlepath import Model

LINES = Path(__file__).with_name("dynare_results.jsonl").read_text().splitlines()


@pytest.mark.parametrize("start", ["closed form", "guess", "nothing"])
@pytest.mark.parametrize("case", list(map(json.loads, LINES)), ids=lambda case: case["name"])
def test_steady_state_and_first_order_rules(case, start):
    expected = case["expected"]
    help_given = {
        "closed form": {"steady": case["steady"]},
        "guess": {"guess": {name: 1.2 * x + 0.01 for name, x in expected["steady"].items()}},
        "nothing": {},
    }[start]
    model = Model(case["equations"], case["parameters"], case["shocks"], **help_given)
    assert dict(model.steady_state()) == pytest.approx(expected["steady"], rel=1e-10, abs=1e-12)

    rules = model.solve().rules
    listed = {(row[0], row[1]): row[2] for row in expected["derivatives"] if len(row) == 3}
    assert len(listed) >= len(rules)
    assert {argument for _, argument in listed} <= set(rules.columns)
    for pair, coefficient in rules.stack().items():
        assert coefficient == pytest.approx(listed.get(pair, 0), abs=1e-9), pair

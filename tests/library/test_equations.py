import math
import time
from itertools import product

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlepath import Model, ModelError, SaddlepathError
from saddlepath.equations.dual import evaluate
from saddlepath.equations.functions import FUNCTIONS
from saddlepath.equations.hessian import hessian
from saddlepath.equations.parser import parse_equations
from saddlepath.equations.tree import Symbol


def tree(text):
    return parse_equations(f"x = {text}")[0].right


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2 + 3*4", 14),
        ("2 - 3 - 4", -5),
        ("12/3/2", 2),
        ("12/3*2", 8),
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("2**3", 8),
        ("2*-3", -6),
        ("2 - -3", 5),
        ("(-2)^2", 4),
        ("1e-2 + .5 + 1.E1", 10.51),
        ("5 − 2×2", 1),
        ("max(1, 2) + min(1, 2) + abs(-3)", 6),
    ],
)
def test_arithmetic(text, value):
    assert evaluate(tree(text), {}).value == pytest.approx(value)


@pytest.mark.parametrize("text", ["log(-1)", "1/0", "(-8)^0.5", "exp(1000)", "max(1, log(0))"])
def test_an_undefined_value_is_nan(text):
    assert math.isnan(evaluate(tree(text), {}).value)


EXPRESSIONS = [
    "a*b/c - a/(b + c)",
    "a^b * b^2 / c^-0.5",
    "exp(a*b) * log(c) + ln(a) - sqrt(a + b)",
    "abs(a - c) * max(a, b) / min(b, c)",
    "sin(a) * cos(b) + tan(c) * asin(a) - acos(a/b) * atan(c) + sign(-2) * steady_state(3)",
    "normcdf(a - b) * normpdf(c) + erf(a)",
]


def test_the_expressions_use_every_function():
    assert all(f"{name}(" in " ".join(EXPRESSIONS) for name in FUNCTIONS)


@pytest.mark.parametrize("text", EXPRESSIONS)
def test_derivatives_equal_those_of_sympy(text):
    point = {"a": 0.7, "b": 1.3, "c": 2.1}
    names = {name: sp.Symbol(name, real=True) for name in point}
    names["normcdf"] = lambda x: (1 + sp.erf(x / sp.sqrt(2))) / 2
    names["normpdf"] = lambda x: sp.exp(-(x**2) / 2) / sp.sqrt(2 * sp.pi)
    names["steady_state"] = lambda x: x
    expression = sp.sympify(text, names)
    at = {names[name]: value for name, value in point.items()}

    dual = evaluate(tree(text), point, point)
    assert dual.value == pytest.approx(float(expression.subs(at)), rel=1e-13)
    for name in point:
        exact = float(expression.diff(names[name]).subs(at))
        assert dual.gradient[Symbol(name)] == pytest.approx(exact, rel=1e-13)

    seconds, place = hessian(dual), [symbol.name for symbol in dual.gradient].index
    for a, b in product(point, point):
        exact = float(expression.diff(names[a], names[b]).subs(at))
        assert seconds[place(a)][place(b)] == pytest.approx(exact, rel=1e-12)


def test_each_date_has_its_own_derivative():
    gradient = evaluate(tree("k(+1)^2 / k(-3) + k(1) * k(0)"), {"k": 2.0}, {"k"}).gradient
    assert gradient == {Symbol("k", 1): 4, Symbol("k", -3): -1, Symbol("k"): 2}


@pytest.mark.parametrize(
    "text",
    [
        "a = b + c; -d = 2",
        "\ufeff a = b + c;\r\n\r\n -d = 2;\r\n",
        "a = b +  # comment; with = signs\n c\n-d = 2",
        "a\n = b\n  + c\n-d = 2",
        "a = (b\n + c)\n -d =\n 2",
        ["a = b + c", "-d = 2  # comment"],
    ],
)
def test_layouts_give_the_same_equations(text):
    def sides(source):
        return [(equation.left, equation.right) for equation in parse_equations(source)]

    assert sides(text) == sides("a = b + c\n-d = 2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1\ny = 2x", r"Line 2: An operator is missing before x"),
        ("x = k[-1]", r"k\(-1\)"),
        ("x = k(t-1)", "without t"),
        ("x = k'", r"c\(\+1\)"),
        ("x = beta(1 - d)", r"put \* before"),
        ("x = E(y(+1))", "Expectations are implied"),
        ("x = k(-1.5)", "no date"),
        ("x = k(-5000)", "at most 1000"),
        ("x = (1 + y", "closing bracket"),
        ("x = 1 + y)", "closes nothing"),
        ("x = 1 +", "ends where"),
        ("x = * 2", "is due"),
        ("x + 1", "no = sign"),
        ("x = y = 1", "one = sign"),
        ("x = 0,5", "decimal point"),
        ("x = a^b^c", r"\(a\^b\)\^c"),
        ("x = 1e999", "too large"),
        ("x = exp", "is a function"),
        ("x = max(1)", "takes 2 arguments"),
        (None, "Equations are text"),
        ([1, 2], "Equations are text"),
    ],
)
def test_a_syntax_error_names_its_cause(text, message):
    with pytest.raises(ModelError, match=message):
        parse_equations(text)


def test_text_is_never_run(tmp_path):
    witness = tmp_path / "witness"
    with pytest.raises(ModelError):
        Model(f'x = __import__("pathlib").Path("{witness}").touch()')
    assert not witness.exists()


@pytest.mark.parametrize(
    "text",
    ["(" * 10_000 + "1" + ")" * 10_000, "exp(" * 10_000, " " * 10**7],
    ids=["brackets", "calls", "length"],
)
def test_huge_text_is_refused_quickly(text):
    started = time.process_time()
    with pytest.raises(ModelError, match=r"nested|limit"):
        Model(f"x = {text}")
    assert time.process_time() - started < 2


def test_a_long_sum_is_not_a_deep_tree():
    model = Model("x = " + " + ".join(["0.0001*x(-1)"] * 5000) + " + e", shocks={"e": 1})
    assert model.solve().coefficient("x", "x(-1)") == pytest.approx(0.5)


PIECES = [*"xxxyye012+-*/^(),= \n;.", "(-1)", "(+1)", "log(", "exp(", "max(", "0.5*", "1e300"]


@settings(max_examples=400)
@given(st.integers(0, 48), st.integers(0, 4), st.lists(st.sampled_from(PIECES), max_size=4))
def test_mangled_text_gives_a_solution_or_one_of_our_errors(start, length, inserted):
    text = "x = 0.5*x(-1) + e + 1\ny = 0.9*y(+1) + log(x)"
    text = text[:start] + "".join(inserted) + text[start + length :]
    try:
        rules = Model(text, shocks={"e": 1}).solve().rules
    except SaddlepathError:
        return
    assert rules.map(math.isfinite).all(axis=None)

"""Typeset trees as LaTeX, keeping the order in which the user wrote them."""

import re
from collections.abc import Container, Iterable

from saddlepath.equations.tree import Equation, Operation, Symbol, Tree, symbols

_GREEK = re.compile(
    "alpha|beta|gamma|delta|(var)?epsilon|zeta|eta|(var)?theta|iota|kappa|lambda|mu|nu|xi|pi|rho"
    "|sigma|tau|upsilon|(var)?phi|chi|psi|omega"
    "|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega"
)
_NAMED = {"exp": r"\exp", "log": r"\log", "ln": r"\ln", "max": r"\max", "min": r"\min"}


def aligned(rows: Iterable[tuple[str, str]]) -> str:
    """Stack equations, given as their two sides, with the = signs in line."""
    body = " \\\\[0.4em]\n".join(f"{left} &= {right}" for left, right in rows)
    return f"$$\n\\begin{{aligned}}\n{body}\n\\end{{aligned}}\n$$"


def equation_latex(
    equation: Equation, dated: Container[str], known_early: Container[str] = ()
) -> tuple[str, str]:
    """Typeset both sides, with an expectation round a side that is not yet known."""

    def side(tree: Tree) -> str:
        text = _latex(tree, dated)
        if any(shift > (name in known_early) for name, shift in symbols(tree)):
            return rf"\mathbb{{E}}_t\left[{text}\right]"
        return text

    if equation.unseen:
        shocks = ", ".join(symbol_latex(Symbol(name)) for name in equation.unseen)
        left, right = (
            rf"\mathbb{{E}}_t^-\left[{_latex(tree, dated)}\right]"
            if any(symbols(tree))
            else side(tree)
            for tree in (equation.left, equation.right)
        )
        return left, rf"{right} \quad \text{{before }} {shocks}"
    return side(equation.left), side(equation.right)


def symbol_latex(symbol: Symbol, dated: bool = True, accent: str = "") -> str:
    """Typeset a name: rho_z has a subscript, k1(-1) has two, and c_hat and c_bar have accents."""
    name = symbol.name
    if not accent and (marked := re.fullmatch(r"(.+)_(hat|bar|tilde)", name)):
        name, accent = marked.groups()
    parts = re.fullmatch(r"([^\W\d_]+)_?(\w*)", name)
    stem, suffix = parts.groups() if parts else (name, "")
    subscripts = [_word(suffix)] if suffix else []
    if dated:
        subscripts.append(f"t{symbol.shift:+d}" if symbol.shift else "t")
    text = rf"\{accent}{{{_word(stem)}}}" if accent else _word(stem)
    return f"{text}_{{{','.join(subscripts)}}}" if subscripts else text


def number_latex(value: float, digits: int = 12) -> str:
    """Typeset a number to so many significant digits."""
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def _word(word: str) -> str:
    if _GREEK.fullmatch(word):
        return "\\" + word
    word = word.replace("_", r"\_")
    return word if len(word) == 1 or word.isdigit() else rf"\mathit{{{word}}}"


def _latex(tree: Tree, dated: Container[str], bracket: Container[str] = ()) -> str:
    """Typeset a tree, in brackets if its operator is one of ``bracket``."""
    if isinstance(tree, Symbol):
        return symbol_latex(tree, tree.name in dated)
    if not isinstance(tree, Operation):
        text = number_latex(tree)
        return rf"\left({text}\right)" if "^" in bracket and "^" in text else text
    if tree.operator in bracket:
        return rf"\left({_latex(tree, dated)}\right)"

    first, *rest = tree.arguments
    match tree.operator:
        case "+":
            terms = [_latex(term, dated, ["+"]) for term in tree.arguments]
            return " + ".join(terms).replace("+ -", "- ")
        case "-":
            return "-" + _latex(first, dated, ["+", "-"])
        case "*":
            return _fraction(tree.arguments, dated)
        case "^":
            base = _latex(first, dated, ["+", "-", "*", "^"])
            return f"{base}^{{{_latex(rest[0], dated)}}}"
        case "sqrt":
            return rf"\sqrt{{{_latex(first, dated)}}}"
        case "steady_state":
            return rf"\overline{{{_latex(first, ())}}}"
        case "abs":
            return rf"\left|{_latex(first, dated)}\right|"
    name = _NAMED.get(tree.operator, rf"\operatorname{{{tree.operator}}}")
    return rf"{name}\left({', '.join(_latex(a, dated) for a in tree.arguments)}\right)"


def _fraction(factors: tuple[Tree, ...], dated: Container[str]) -> str:
    """Typeset a product from left to right, so that a/b*c shows a over b, times c."""
    done = ""
    above: list[Tree] = []
    for position, factor in enumerate(factors):
        if isinstance(factor, Operation) and factor.operator == "/":
            top = _latex(above[0], dated) if len(above) == 1 else _product(above, dated) or "1"
            done += rf"\frac{{{top}}}{{{_latex(factor.arguments[0], dated)}}}"
            above = []
        else:
            above.append(factor)
            if position == len(factors) - 1:
                done = _product(above, dated, done)
    return done


def _product(factors: list[Tree], dated: Container[str], text: str = "") -> str:
    for factor in factors:
        piece = _latex(factor, dated, ["+", "-"] if text else ["+"])
        text += (r" \cdot " if piece[0].isdigit() else r" \, ") + piece if text else piece
    return text

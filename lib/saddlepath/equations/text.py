"""Write a tree back as text that the parser reads."""

from collections.abc import Container

from saddlepath.equations.tree import Equation, Operation, Symbol, Tree


def equation_text(equation: Equation) -> str:
    """Write an equation, with its note on information if it has one."""
    note = f" | {equation.decides} before {', '.join(equation.unseen)}" if equation.unseen else ""
    return f"{to_text(equation.left)} = {to_text(equation.right)}{note}"


def to_text(tree: Tree, bracket: Container[str] = ()) -> str:
    """Write a tree, in brackets if its operator is one of ``bracket``."""
    if isinstance(tree, Symbol):
        return str(tree)
    if not isinstance(tree, Operation):
        return repr(tree).removesuffix(".0")
    if tree.operator in bracket:
        return f"({to_text(tree)})"

    first, *rest = tree.arguments
    match tree.operator:
        case "+":
            return " + ".join(to_text(term, ["+"]) for term in tree.arguments).replace("+ -", "- ")
        case "-":
            return "-" + to_text(first, ["+", "-"])
        case "*":
            factors = [to_text(first, ["+"]), *(to_text(f, ["+", "-", "*"]) for f in rest)]
            return "*".join(factors).replace("*/", "/")
        case "/":
            return "/" + to_text(first, ["+", "-", "*"])
        case "^":
            return "^".join(to_text(part, ["+", "-", "*", "^"]) for part in tree.arguments)
    return f"{tree.operator}({', '.join(map(to_text, tree.arguments))})"

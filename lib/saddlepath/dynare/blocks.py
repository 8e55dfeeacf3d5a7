"""Read the statements inside Dynare's blocks."""

from collections.abc import Mapping, Sequence

from saddlepath.dynare.contents import Contents, require_moderate
from saddlepath.dynare.macros import Line
from saddlepath.dynare.scanner import DynareParser, undated
from saddlepath.equations.tree import Symbol, Tree, substitute

Body = Sequence[DynareParser]
Options = Mapping[str, str]


def model(body: Body, options: Options, contents: Contents) -> None:
    """Record the equations, with their local variables written out."""
    contents.linear |= "linear" in options
    for parser in body:
        tags = _tags(parser)
        line = _line(parser)
        if tags & {"bind", "relax"}:
            line.refuse("A constraint that binds occasionally is not supported.")
        if parser.take("#"):
            name = _target(parser)
            if name in contents.kinds or name in contents.local:
                line.refuse(f"The local variable {name} has the name of something else.")
            contents.local[name] = _written_out(parser.whole(), contents, line)
            continue
        left = parser.sum()
        right = parser.whole() if parser.take("=") else 0.0
        if parser.next.kind != "end":
            parser.unexpected()
        left, right = (_written_out(side, contents, line) for side in (left, right))
        contents.equations.append((left, right, tags, line))


def initval(body: Body, options: Options, contents: Contents) -> None:
    """Record starting values for the variables, and resting values for the shocks."""
    for parser in body:
        line, name = _line(parser), _target(parser)
        if contents.kinds.get(name, "parameters") == "parameters":
            line.refuse(f"{name} is neither a variable nor a shock.")
        contents.initial[name] = contents.number(parser.whole(), line)


def steady_state_model(body: Body, options: Options, contents: Contents) -> None:
    """Record the assignments of a closed-form steady state."""
    for parser in body:
        line, name = _line(parser), _target(parser)
        if contents.kinds.get(name, "").startswith("varexo"):
            line.refuse(f"steady_state_model cannot set the shock {name}.")
        require_moderate(tree := parser.whole(), line)
        contents.closed_form.append((name, undated(tree), line))


def shocks(body: Body, options: Options, contents: Contents) -> None:
    """Record variances and covariances. Correlations come last, when the variances are known."""
    if options.keys() - {"overwrite"} and body:
        _line(body[0]).refuse(f"shocks({', '.join(options)}) is not supported.")
    if "overwrite" in options:
        contents.covariances.clear()
    correlations: dict[frozenset[str], float] = {}
    names: list[str] = []
    for parser in body:
        line, word = _line(parser), parser.next.text.lower()
        parser.position += 1
        if word in ("var", "corr"):
            names = _shock_names(parser, contents)
            if parser.take("="):
                table = contents.covariances if word == "var" else correlations
                if word == "corr" and len(set(names)) != 2:
                    line.refuse("A correlation needs two different shocks.")
                table[frozenset(names)] = contents.number(parser.whole(), line)
                names = []
            elif word == "corr" or len(names) > 1 or parser.next.kind != "end":
                parser.unexpected("A value is missing.")
        elif word == "stderr" and names:
            deviation = contents.number(parser.whole(), line)
            contents.covariances[frozenset(names)] = deviation * deviation
        elif word in ("periods", "values") and names and contents.kinds[names[0]] == "varexo":
            contents.experiment = line  # stoch_simul ignores it
        else:
            line.refuse("A shocks block may hold var, stderr and corr, for stochastic shocks.")
        if any(len(key) == 1 and value < 0 for key, value in contents.covariances.items()):
            line.refuse("A variance cannot be negative.")
    for pair, correlation in correlations.items():
        first, second = (contents.covariances.get(frozenset([name]), 0.0) for name in pair)
        contents.covariances[pair] = correlation * (first * second) ** 0.5


def _line(parser: DynareParser) -> Line:
    return parser.lines[parser.next.line]


def _target(parser: DynareParser) -> str:
    """Step over 'name =', and return the name."""
    token = parser.next
    parser.position += token.kind == "name"
    if token.kind != "name" or not parser.take("="):
        parser.fail("Expected an assignment to one name.", token)
    return token.text


def _tags(parser: DynareParser) -> set[str]:
    found = set()
    while parser.take("["):
        while not parser.take("]"):
            if parser.next.kind == "end":
                parser.fail("This tag has no closing bracket.")
            found.add(parser.next.text.lower())
            parser.position += 1
    return found


def _shock_names(parser: DynareParser, contents: Contents) -> list[str]:
    """Read one name or two. A variable may stand here, for the error with which it is measured."""
    names: list[str] = []
    while not names or (len(names) < 2 and parser.take(",")):
        if contents.kinds.get(parser.next.text, "parameters") == "parameters":
            parser.fail("Expected the name of a shock.")
        names.append(parser.next.text)
        parser.position += 1
    return names


def _written_out(tree: Tree, contents: Contents, line: Line) -> Tree:
    """Replace local variables by their definitions, and check the other names."""

    def replace(symbol: Symbol) -> Tree:
        name, shift = symbol
        if name in contents.local and not shift:
            return contents.local[name]
        if name not in contents.kinds:
            why = (
                "is local, and cannot have a date" if name in contents.local else "is not declared"
            )
            line.refuse(f"{name} {why}.")
        return Symbol(name) if contents.kinds[name] in ("parameters", "varexo_det") else symbol

    require_moderate(tree, line)
    tree = substitute(tree, replace)
    contents.terms += require_moderate(tree, line, contents.terms)
    return tree

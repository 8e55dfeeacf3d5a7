"""Write a `Model` as a Dynare file."""

import re
import textwrap
from os import PathLike
from pathlib import Path

from saddlepath.dynare import commands
from saddlepath.dynare.scanner import is_function
from saddlepath.errors import ModelError, listing
from saddlepath.model import Model

_KEYWORDS = {*commands.REPORTS, *commands.IDLE_BLOCKS, *commands.REFUSED}
_KEYWORDS |= set(
    """
    var varexo parameters model end initval shocks stderr corr values inf nan diff adl ar block
    bounds bytecode coeff constant constants cutoff dates deflator dirichlet discount domain drop
    eqtags equation exclusion expression filename graph growth growth_factor horizon init interval
    irf jscale lag linear mean median mfs mode name nobs options order overwrite print replic
    restriction scales shape shift static stdev subsamples surprise tolf truncate variable
    variance weibull
    """.split()
)


def write_mod(model: Model, path: str | PathLike[str], *, overwrite: bool = False) -> None:
    """Write a file that Dynare can run, with the model's steady state as its starting values."""
    names = [*model.variables, *model.shocks, *model.parameters]
    if unfit := [name for name in names if not _allowed(name)]:
        raise ModelError(f"Dynare does not allow the names {listing(unfit)}. Rename them.")
    if any("|" in equation for equation in model.equations):
        raise ModelError("Dynare has no way to say that a decision comes before a shock.")

    kinds = {"var": model.variables, "varexo": model.shocks, "parameters": model.parameters}
    variances = [f"var {name}; stderr {value!r}" for name, value in model.shocks.items()]
    sections = [
        [
            textwrap.fill(" ".join([kind, *declared]), 90)
            for kind, declared in kinds.items()
            if declared
        ],
        [f"{name} = {value!r}" for name, value in model.parameters.items()],
        _block("model", list(model.equations)),
        _block(
            "initval", [f"{name} = {value:.13g}" for name, value in model.steady_state().items()]
        ),
        _block(
            "shocks",
            variances + [f"corr {e}, {u} = {x!r}" for (e, u), x in model.correlations.items()],
        ),
        ["steady", "stoch_simul(order=1)" if model.shocks else "check"],
    ]
    text = "\n".join("".join(f"{line};\n" for line in section) for section in sections if section)
    try:
        with Path(path).open("w" if overwrite else "x", encoding="ascii") as file:
            file.write(text)
    except FileExistsError:
        raise ModelError(f"{path} exists already. Pass overwrite=True to replace it.") from None
    except OSError as error:
        raise ModelError(f"Cannot write {path}: {error.strerror}.") from None


def _allowed(name: str) -> bool:
    plain = re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII)
    return bool(plain) and name.lower() not in _KEYWORDS and not is_function(name)


def _block(name: str, statements: list[str]) -> list[str]:
    return [name, *(f"  {statement}" for statement in statements), "end"] if statements else []

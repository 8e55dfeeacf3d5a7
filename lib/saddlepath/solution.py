"""A solved model: its decision rules, impulse responses and simulations."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from saddlepath import inputs
from saddlepath.arrays import Matrix, Vector
from saddlepath.display import linear_latex
from saddlepath.equations.latex import aligned, symbol_latex
from saddlepath.equations.parser import parse_symbol
from saddlepath.equations.tree import Symbol
from saddlepath.errors import ModelError, listing
from saddlepath.linearise import FirstOrder

if TYPE_CHECKING:
    import pandas as pd

_MOST_TYPESET_TERMS = 5


class Solution:
    """Each variable as a linear function of lagged variables and today's shocks.

    `Model.solve` makes one. A variable listed in ``logs=`` is measured by its logarithm in
    everything that a solution returns, and the others by their levels.
    """

    def __init__(
        self,
        rule: FirstOrder,
        steady: Mapping[str, float],
        logs: tuple[str, ...],
        shocks: Mapping[str, float],
        loading: Matrix,
    ) -> None:
        self._variables, self._steady, self._logs = list(steady), steady, logs
        self._shocks, self._loading = shocks, loading
        self._states, self._roots = rule.states, rule.roots
        self._arguments = [Symbol(rule.y[i].name, rule.y[i].shift - 1) for i in rule.states]
        self._arguments += map(Symbol, shocks)

        # To first order, a log deviation is a level deviation divided by the steady state.
        units = np.array([steady[name] if name in logs else 1.0 for name, _ in rule.y])
        self._matrix = np.hstack([rule.on_states * units[rule.states], rule.on_shocks])
        self._matrix = self._matrix / units[:, None] + 0.0  # adding zero turns -0.0 into 0.0

    @property
    def roots(self) -> Vector:
        """The finite roots of the linearised model, smallest in modulus first."""
        return self._roots[np.isfinite(self._roots)]

    @property
    def rules(self) -> pd.DataFrame:
        """The decision rules: a row for each variable, a column for each state and shock."""
        import pandas as pd

        rows = self._matrix[: len(self._variables)]
        return pd.DataFrame(rows, self._variables, list(map(str, self._arguments)), copy=True)

    def coefficient(self, variable: str, argument: str) -> float:
        """Return the derivative of a variable's rule in a lag, such as "k(-1)", or in a shock.

        It is zero for a lag that does not enter the rule.
        """
        if parse_symbol(variable).shift:
            raise ModelError(
                f"Ask for the rule of a variable without a date, not of {variable}. Results date "
                "a variable when it is chosen, even if it was declared predetermined."
            )
        inputs.require_known("coefficient", "variable", [variable], self._variables)
        symbol = parse_symbol(argument)
        known = [*self._variables, *self._shocks]
        inputs.require_known("coefficient", "variable or shock", [symbol.name], known)
        if symbol in self._arguments:
            row = self._variables.index(variable)
            return float(self._matrix[row, self._arguments.index(symbol)])
        if symbol.shift < 0:
            return 0.0
        raise ModelError(
            f"A rule depends on lagged variables and today's shocks, not on {symbol}. "
            f"Here these are {listing(map(str, self._arguments), 20)}."
        )

    def irf(self, shock: str, periods: int = 40, size: float | None = None) -> pd.DataFrame:
        """Return the deviations from the steady state that follow one shock.

        Row 0 is the period of impact. The shock is of one standard deviation unless ``size`` says
        otherwise, and it moves alone even if it is correlated with others.
        """
        inputs.require_known("irf", "shock", [shock], list(self._shocks))
        shocks = np.zeros((inputs.whole_number("periods", periods, 1), len(self._shocks)))
        size = self._shocks[shock] if size is None else inputs.number("size", size)
        shocks[0, list(self._shocks).index(shock)] = size
        return self._path(shocks)

    def simulate(self, periods: int = 200, seed: int | None = None) -> pd.DataFrame:
        """Return a history that starts from the steady state and is driven by normal shocks.

        The values include the steady state, or its logarithm for a variable in ``logs=``. The
        same seed gives the same history.
        """
        rng = np.random.default_rng(None if seed is None else inputs.whole_number("seed", seed, 0))
        draws = rng.standard_normal((inputs.whole_number("periods", periods, 1), len(self._shocks)))
        centre = [np.log(x) if name in self._logs else x for name, x in self._steady.items()]
        return self._path(draws @ self._loading.T) + centre

    def _path(self, shocks: Matrix) -> pd.DataFrame:
        """Apply the rules period by period, starting from the steady state."""
        import pandas as pd

        on_states, on_shocks = np.hsplit(self._matrix, [len(self._states)])
        path = shocks @ on_shocks.T
        for t in range(1, len(path)):
            path[t] += on_states @ path[t - 1, self._states]
        index = pd.RangeIndex(len(path), name="period")
        return pd.DataFrame(path[:, : len(self._variables)], index, self._variables)

    def _shown(self) -> pd.DataFrame:
        """The rules, without the rounding error that stands where a zero belongs."""
        units = {name: 1.0 if name in self._logs else abs(x) for name, x in self._steady.items()}
        rules = self.rules
        effects = rules.abs() * [units.get(name) or 1.0 for name, _ in self._arguments]
        floor = np.maximum(effects.max(axis=1), [x or 1e-2 for x in units.values()])
        return rules.where(effects.gt(1e-12 * floor, axis=0), 0.0)

    def _heading(self) -> str:
        logs = f" (in logs: {listing(self._logs, 20)})" if self._logs else ""
        return f"Decision rules, in deviations from the steady state{logs}"

    def __repr__(self) -> str:
        return f"{self._heading()}\n{self._shown().to_string(float_format='{:.4g}'.format)}"

    def _repr_html_(self) -> str | None:
        if len(self._arguments) <= _MOST_TYPESET_TERMS:
            return None
        return f"<p>{self._heading()}</p>{self._shown().to_html(float_format='{:.4g}'.format)}"

    def _repr_latex_(self) -> str | None:
        if len(self._arguments) > _MOST_TYPESET_TERMS:
            return None

        def deviation(symbol: Symbol) -> str:
            level = self._steady.get(symbol.name, 0.0) != 0
            accent = "hat" if symbol.name in self._logs else "tilde" if level else ""
            return symbol_latex(symbol, accent=accent)

        arguments = [deviation(symbol) for symbol in self._arguments]
        return aligned(
            (deviation(Symbol(name)), linear_latex(zip(row, arguments, strict=True)))
            for name, row in self._shown().iterrows()
        )

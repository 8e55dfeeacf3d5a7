"""A solved model: its decision rules, impulse responses and simulations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from saddlepath import inputs
from saddlepath.arrays import Matrix, Vector
from saddlepath.display import linear_latex
from saddlepath.equations.latex import aligned, symbol_latex
from saddlepath.equations.parser import parse_symbol
from saddlepath.equations.tree import Symbol
from saddlepath.errors import ModelError, listing
from saddlepath.linearise import FirstOrder
from saddlepath.series import reports
from saddlepath.series.moments import StateSpace
from saddlepath.series.tables import Moments, SampleMoments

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
        self._sizes = np.array([abs(steady.get(name, 0.0)) for name, _ in rule.y]) / units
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

    def moments(
        self,
        *,
        hp: float | None = None,
        band: tuple[float, float] | None = None,
        lags: int = 5,
        variables: Iterable[str] | None = None,
    ) -> Moments:
        """Return the population moments: those of an infinitely long history.

        Parameters
        ----------
        hp : float, optional
            Take the moments of the HP cycle with this smoothing, such as 1600.
        band : (shortest, longest), optional
            Take those of the waves with periods in this range, such as (6, 32).
        lags : int
            The longest lead and lag in the correlations.
        variables : list of str, optional
            All of them by default.
        """
        return reports.population(self._process(variables), hp, band, lags)

    def sample_moments(
        self,
        periods: int,
        samples: int = 1000,
        *,
        hp: float | None = None,
        band: tuple[float, float] | None = None,
        lags: int = 5,
        variables: Iterable[str] | None = None,
        burn_in: int = 200,
        seed: int | None = None,
    ) -> SampleMoments:
        """Simulate many short histories, filter each as one would the data, and take its moments.

        Each history starts from the steady state ``burn_in`` periods before its sample does. The
        other arguments are those of `moments`, but ``band`` here means the Baxter-King filter,
        which drops twelve periods at each end.
        """
        rng = np.random.default_rng(None if seed is None else inputs.whole_number("seed", seed, 0))
        sizes = {"periods": (periods, 3), "samples": (samples, 2), "burn_in": (burn_in, 0)}
        periods, samples, burn_in = (inputs.whole_number(k, *v) for k, v in sizes.items())
        process = self._process(variables)
        return reports.monte_carlo(process, periods, samples, burn_in, hp, band, lags, rng)

    def spectrum(
        self,
        frequencies: ArrayLike | None = None,
        *,
        hp: float | None = None,
        band: tuple[float, float] | None = None,
    ) -> pd.DataFrame:
        """Return each variable's spectral density, whose integral from -pi to pi is its variance.

        Frequencies are in radians a period: by default, 512 evenly spaced between 0 and pi.
        """
        return reports.spectrum(self._process(None), frequencies, hp, band)

    def _path(self, shocks: Matrix) -> pd.DataFrame:
        """Apply the rules period by period, starting from the steady state."""
        import pandas as pd

        on_states, on_shocks = np.hsplit(self._matrix, [len(self._states)])
        path = shocks @ on_shocks.T
        for t in range(1, len(path)):
            path[t] += on_states @ path[t - 1, self._states]
        index = pd.RangeIndex(len(path), name="period")
        return pd.DataFrame(path[:, : len(self._variables)], index, self._variables)

    def _cleaned(self) -> Matrix:
        """The rules, without the rounding error that stands where a zero belongs."""
        effects = abs(self._matrix)
        effects[:, : len(self._states)] *= np.where(self._sizes > 0, self._sizes, 1)[self._states]
        floor = np.maximum(effects.max(axis=1, initial=0), np.where(self._sizes, self._sizes, 1e-2))
        return np.where(effects > 1e-12 * floor[:, None], self._matrix, 0.0)

    def _shown(self) -> pd.DataFrame:
        return self.rules.where(self._cleaned()[: len(self._variables)] != 0, 0.0)

    def _process(self, variables: Iterable[str] | None) -> reports.Process:
        """The solution as a process driven by independent shocks of variance one."""
        names = self._variables if variables is None else inputs.names("variables", variables)
        inputs.require_known("variables=", "variable", names, self._variables)
        rows = [self._variables.index(name) for name in names]
        on_states, on_shocks = np.hsplit(self._cleaned(), [len(self._states)])
        on_shocks = on_shocks @ inputs.ordered(self._loading)
        parts = on_states[self._states], on_shocks[self._states], on_states[rows], on_shocks[rows]
        return reports.Process(StateSpace(*parts), list(names), list(self._shocks))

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

"""The book's plotting style, and the figure that most chapters draw."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from saddlepath.errors import DataError, unknown

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["BLUE", "GREEN", "GREY", "ORANGE", "PURPLE", "RED", "plot_responses", "use_style"]

# From the palette of Okabe and Ito, whose colours stay distinct under colour blindness.
BLUE, RED, GREEN, PURPLE, ORANGE = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"
GREY = "#666666"


def use_style() -> None:
    """Draw all later figures in the book's style.

    Successive lines differ in their dashes as well as their colour, so they survive a grey print.
    """
    import matplotlib
    from cycler import cycler

    dashes = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3))]
    colours = [BLUE, RED, GREEN, PURPLE, ORANGE, GREY]
    matplotlib.rcParams.update(
        {
            "axes.prop_cycle": cycler(color=colours) + cycler(linestyle=dashes),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.titlesize": "medium",
            "axes.xmargin": 0.01,
            "grid.color": "#E8E8E8",
            "figure.figsize": (7.0, 3.4),
            "figure.dpi": 130,
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "figure.labelsize": "medium",
            "font.size": 10.5,
            "image.cmap": "cividis",
            "legend.frameon": False,
            "lines.linewidth": 1.8,
        }
    )


def plot_responses(
    responses: pd.DataFrame | Mapping[str, pd.DataFrame],
    titles: Mapping[str, str] | None = None,
    *,
    xlabel: str = "Periods after the shock",
    ylabel: str = "Deviation from steady state",
) -> Figure:
    """Plot impulse responses, with a panel for each variable.

    Parameters
    ----------
    responses : DataFrame, or dict of DataFrames
        What `Solution.irf` returns. The keys of a dictionary label the lines of each panel.
    titles : dict, optional
        The variables to show, each with its title. By default, all of them under their names.
    """
    import matplotlib.pyplot as plt

    frames = dict(responses) if isinstance(responses, Mapping) else {"": responses}
    if not frames or not all(hasattr(frame, "columns") for frame in frames.values()):
        raise DataError("Give a DataFrame of responses, or a dictionary of them.")
    titles = titles or {name: name for name in next(iter(frames.values())).columns}
    for frame in frames.values():
        if missing := [name for name in titles if name not in frame.columns]:
            raise DataError(unknown("response", missing[0], frame.columns))

    columns = 2 if len(titles) == 4 else min(len(titles), 3)
    rows = math.ceil(len(titles) / columns)
    figure = plt.figure(figsize=(7.0, 0.8 + 1.9 * rows + 0.3 * (len(frames) > 1)))
    for position, (name, title) in enumerate(titles.items(), start=1):
        panel = figure.add_subplot(rows, columns, position, title=title)
        lines = [panel.plot(frame.index, frame[name])[0] for frame in frames.values()]
        panel.axhline(0, color=GREY, linewidth=0.8, zorder=1)
    figure.supxlabel(xlabel)
    figure.supylabel(ylabel)
    if len(frames) > 1:
        figure.legend(lines, list(map(str, frames)), loc="outside upper center", ncols=3)
    return figure

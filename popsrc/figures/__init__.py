"""Draw results in one style. Everything takes Matplotlib axes, on which you may draw more."""

from popsrc.figures._basins import basin_map
from popsrc.figures._bifurcations import bifurcation_diagram, bifurcation_plane
from popsrc.figures._portraits import phase_portrait
from popsrc.figures._series import time_series
from popsrc.figures._show import show
from popsrc.figures._style import COLOURS, legend, subplots

__all__ = [
    "COLOURS",
    "basin_map",
    "bifurcation_diagram",
    "bifurcation_plane",
    "legend",
    "phase_portrait",
    "show",
    "subplots",
    "time_series",
]

"""Pictures, with matplotlib. Each function takes `ax`, returns the axes, and shows nothing."""

from .canvas import render
from .graphs import plot_cut, plot_flow
from .residues import plot_residues
from .timetables import plot_timetable
from .tree import plot_decomposition

__all__ = [
    "plot_cut",
    "plot_decomposition",
    "plot_flow",
    "plot_residues",
    "plot_timetable",
    "render",
]

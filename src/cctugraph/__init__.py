"""Exact flows, cuts and totally unimodular programs with ``gamma @ x = r (mod m)``.

The names exported here are the public interface, and each loads on first use.
All modules below are private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

_EXPORTS = {
    "core.budget": ["Progress"],
    "groups.allowed": ["AnyBut", "AnyOf"],
    "core.errors": [
        "InputError",
        "InputWarning",
        "Interrupted",
        "NotTotallyUnimodularError",
        "TooLargeError",
    ],
    "core.result": ["Certificate", "Result", "Status"],
    "groups.residues": ["each_residue"],
    "flow.api": ["min_cost_circulation", "min_cost_flow"],
    "flow.exact_api": ["exact_length_circulation", "exact_matching"],
    "cuts.api": ["min_cut"],
    "cuts.below": ["cuts_below"],
    "cycles.api": ["shortest_cycle"],
    "timetables.api": ["periodic_timetable"],
    "potentials.api": ["min_cost_potential", "min_tree_cuts"],
    "cuts.submodular.api": ["minimize_submodular"],
    "tu.api": ["decompose", "is_totally_unimodular", "network_representation"],
    "tu.tree": ["Decomposition", "NetworkRepresentation"],
    "program.api": ["solve"],
    "program.modular": ["solve_modular", "to_modular"],
    "program.paper.structure": [
        "FlatDirection",
        "elementary_decomposition",
        "flat_direction",
        "nearby_solution",
    ],
    "io.graph_api": ["read_activities", "read_graph"],
    "io.program_api": ["solve_file"],
    "adapters.scipy_milp": ["milp"],
    "adapters.pulp_solver": ["PulpSolver"],
    "adapters.pyomo_solver": ["PyomoSolver"],
    "adapters.cvxpy_solver": ["CvxpySolver"],
    "plot": ["plot_cut", "plot_decomposition", "plot_flow", "plot_residues", "plot_timetable"],
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}

# The solvers for modelling tools and the plots are public too, but "import *" must work without
# their optional packages.
__all__ = [
    "AnyBut",
    "AnyOf",
    "Certificate",
    "Decomposition",
    "FlatDirection",
    "InputError",
    "InputWarning",
    "Interrupted",
    "NetworkRepresentation",
    "NotTotallyUnimodularError",
    "Progress",
    "Result",
    "Status",
    "TooLargeError",
    "cuts_below",
    "decompose",
    "each_residue",
    "elementary_decomposition",
    "exact_length_circulation",
    "exact_matching",
    "flat_direction",
    "is_totally_unimodular",
    "milp",
    "min_cost_circulation",
    "min_cost_flow",
    "min_cost_potential",
    "min_cut",
    "min_tree_cuts",
    "minimize_submodular",
    "nearby_solution",
    "network_representation",
    "periodic_timetable",
    "read_activities",
    "read_graph",
    "shortest_cycle",
    "solve",
    "solve_file",
    "solve_modular",
    "to_modular",
]

if TYPE_CHECKING:
    from .adapters.pulp_solver import PulpSolver as PulpSolver
    from .adapters.scipy_milp import milp
    from .core.budget import Progress
    from .core.errors import (
        InputError,
        InputWarning,
        Interrupted,
        NotTotallyUnimodularError,
        TooLargeError,
    )
    from .core.result import Certificate, Result, Status
    from .cuts.api import min_cut
    from .cuts.below import cuts_below
    from .cuts.submodular.api import minimize_submodular
    from .cycles.api import shortest_cycle
    from .flow.api import min_cost_circulation, min_cost_flow
    from .flow.exact_api import exact_length_circulation, exact_matching
    from .groups.allowed import AnyBut, AnyOf
    from .groups.residues import each_residue
    from .io.graph_api import read_activities, read_graph
    from .io.program_api import solve_file
    from .plot import plot_cut as plot_cut
    from .plot import plot_decomposition as plot_decomposition
    from .plot import plot_flow as plot_flow
    from .plot import plot_residues as plot_residues
    from .plot import plot_timetable as plot_timetable
    from .potentials.api import min_cost_potential, min_tree_cuts
    from .program.api import solve
    from .program.modular import solve_modular, to_modular
    from .program.paper.structure import (
        FlatDirection,
        elementary_decomposition,
        flat_direction,
        nearby_solution,
    )
    from .timetables.api import periodic_timetable
    from .tu.api import decompose, is_totally_unimodular, network_representation
    from .tu.tree import Decomposition, NetworkRepresentation
else:

    def __getattr__(name: str) -> object:
        if name not in _HOME:
            raise AttributeError(f"module 'cctugraph' has no attribute {name!r}")
        value = globals()[name] = getattr(_import_module(f"cctugraph.{_HOME[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted([*_HOME, "__version__"])

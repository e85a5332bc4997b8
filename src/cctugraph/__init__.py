"""Exact flows, cuts and totally unimodular programs with ``gamma @ x = r (mod m)``.

The names in ``__all__`` are the public interface, and each loads on first use.
The subpackages are private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

_EXPORTS = {
    "core.budget": ["Progress"],
    "core.errors": ["InputError", "Interrupted", "NotTotallyUnimodularError", "TooLargeError"],
    "core.result": ["Certificate", "Result", "Status"],
    "core.residues": ["each_residue"],
    "flow.api": ["min_cost_circulation", "min_cost_flow"],
    "flow.exact": ["exact_length_circulation", "exact_matching"],
    "cuts.api": ["min_cost_potential", "min_cut", "min_tree_cuts"],
    "cuts.submodular": ["minimize_submodular"],
    "tu.api": ["decompose", "is_totally_unimodular"]
    + ["network_representation"],
    "tu.tree": ["Decomposition", "NetworkRepresentation"],
    "program.api": ["solve"],
    "program.modular": ["solve_modular", "to_modular"],
    "program.structure": ["FlatDirection", "elementary_decomposition", "flat_direction"]
    + ["nearby_solution"],
    "plot": ["plot_cut", "plot_decomposition", "plot_flow", "plot_residues"],
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}

if TYPE_CHECKING:
    pass
else:

    def __getattr__(name: str) -> object:
        if name not in _HOME:
            raise AttributeError(f"module 'cctugraph' has no attribute {name!r}")
        value = globals()[name] = getattr(_import_module(f"cctugraph.{_HOME[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted([*_HOME, "__version__"])

"""What NetworkX shows of the backend. It loads with NetworkX itself, so it imports nothing."""

_FUNCTIONS = ("network_simplex", "min_cost_flow", "min_cost_flow_cost", "max_flow_min_cost")
_EXTRAS = {
    "gamma, modulus, residue": "Require ``gamma @ flow = residue (mod modulus)``.",
    "multiple_of": "Data on the edges: each flow is a multiple of its value.",
    "load, fare": "Data on the edges: a flow also pays ``fare * ceil(flow / load)``.",
    "method, rng": "The engine and its seed, as in ``cctugraph.min_cost_flow``.",
    "time_limit": "Seconds, after which ``TimeoutError`` is raised.",
}


def get_info() -> dict[str, object]:
    return {
        "backend_name": "cctugraph",
        "project": "cctugraph",
        "package": "cctugraph",
        "short_summary": "Exact integer flows, also with congruences, in trucks or in whole loads.",
        "functions": {name: {"additional_parameters": _EXTRAS} for name in _FUNCTIONS},
    }

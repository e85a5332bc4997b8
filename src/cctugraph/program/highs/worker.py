"""HiGHS in a process of its own, since it can overrun its time limit and ignores Ctrl-C.

Run as a script. It writes `READY`, and reads pickled models from standard input. For each it
writes any number of replies with the status "improved", then ``(status, x, bound, nodes)``. It ends
when its input does. A model marked `as_scipy` runs on SciPy's build, so that it takes the same path
and time as in SciPy's `milp`. If it holds no NumPy array, a new process spares that import.
"""

import os
import pickle
import queue
import sys
import threading
import time
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from math import inf
from typing import Any, BinaryIO

READY = b"cctugraph's worker is ready\n"
_FEW_COLUMNS = 10**4


def load(model: dict[str, Any], solver: Any, core: Any) -> bool:
    """Give a solver the model. Without the mask `integer`, every variable is one."""
    for name, value in model["options"].items():
        solver.setOptionValue(name, value)
    if "numpy" in sys.modules or len(model["cost"]) > _FEW_COLUMNS:
        lp = core.HighsLp()
        lp.col_cost_ = model["cost"]
    else:  # that setter would import NumPy
        for j, cost in enumerate(model["cost"]):
            solver.addVar(0, 0)
            solver.changeColCost(j, cost)
        lp = solver.getLp()
    lp.num_col_, lp.num_row_ = len(model["cost"]), len(model["row_lower"])
    lp.col_lower_, lp.col_upper_ = model["lower"], model["upper"]
    lp.row_lower_, lp.row_upper_ = model["row_lower"], model["row_upper"]
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = model["columns"]
    kinds = core.HighsVarType.kContinuous, core.HighsVarType.kInteger
    lp.integrality_ = [kinds[int(whole)] for whole in model.get("integer", [1] * lp.num_col_)]
    return bool(solver.passModel(lp) != core.HighsStatus.kError)


def _scipys_highs() -> Any:
    """The build in SciPy, without the half second that importing `scipy.optimize` takes."""
    try:
        package: Any = find_spec("scipy")
        folder = os.path.join(package.submodule_search_locations[0], "optimize", "_highspy")
        spec: Any = PathFinder.find_spec("scipy.optimize._highspy._core", [folder])
        spec.loader.exec_module(core := module_from_spec(spec))
    except (ImportError, AttributeError):
        return None
    return core if hasattr(core, "_Highs") else None


def _solve(model: dict[str, Any], scipys: Any, replies: BinaryIO) -> None:
    def reply(*message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    if model.get("as_scipy") and scipys is not None:
        core, solver = scipys, scipys._Highs()
    else:
        import highspy

        core, solver = highspy, highspy.Highs()
        solver.cbMipImprovingSolution.subscribe(
            lambda event: reply("improved", event.data_out.mip_solution.tolist(), -inf, 0)
        )
    solver.setOptionValue("threads", 1)  # all runs of a process must agree on this
    if not load(model, solver, core):
        return reply("kModelError", None, -inf, 0)
    if "more_rows" in model:
        solver.addRows(*model["more_rows"])
    if (start := model.get("start")) is not None:
        solver.setSolution(len(start), [*range(len(start))], start)
    if "time_limit" not in model["options"]:
        solver.setOptionValue("time_limit", max(model["deadline"] - time.time(), 0.01))
    solver.run()
    info = solver.getInfo()
    found = info.primal_solution_status == int(core.SolutionStatus.kSolutionStatusFeasible)
    status = solver.getModelStatus().name
    found |= core is scipys and status == "kOptimal"  # SciPy then takes the point unseen
    x = solver.getSolution().col_value if found else None
    reply(status, x, info.mip_dual_bound, info.mip_node_count)


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # whatever prints from now on, or is flushed
    if os.name == "nt":  # loading a library can hang there while a thread waits on standard input
        import highspy  # noqa: F401
        import scipy  # noqa: F401
    scipys = _scipys_highs()
    replies.write(READY)
    replies.flush()
    models: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                models.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        _solve(models.get(), scipys, replies)


if __name__ == "__main__":
    try:
        main()
    except BrokenPipeError:  # the caller has ended
        os._exit(0)

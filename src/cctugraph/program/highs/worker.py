"""HiGHS in a process of its own, since it can overrun its time limit and ignores Ctrl-C.

Run as a script. It writes `READY`, and reads pickled models from standard input. For each it
writes any number of replies with the status "improved", then ``(status, x, bound, nodes)``. It ends
when its input does. A model marked `as_scipy` runs on SciPy's build, so that it takes the same path
and time as in SciPy's `milp`.
"""

import os
import pickle
import queue
import sys
import threading
import time
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from typing import Any, BinaryIO

READY = b"cctugraph's worker is ready\n"


def load(model: dict[str, Any], solver: Any, core: Any) -> bool:
    """Give a solver the model. Without the mask `integer`, every variable is one."""
    for name, value in model["options"].items():
        solver.setOptionValue(name, value)
    lp = core.HighsLp()
    lp.num_col_, lp.num_row_ = len(model["cost"]), len(model["row_lower"])
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = model["cost"], model["lower"], model["upper"]
    lp.row_lower_, lp.row_upper_ = model["row_lower"], model["row_upper"]
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = model["columns"]
    kinds = core.HighsVarType.kContinuous, core.HighsVarType.kInteger
    lp.integrality_ = [kinds[int(whole)] for whole in model.get("integer", [1] * lp.num_col_)]
    return bool(solver.passModel(lp) != core.HighsStatus.kError)


def _scipys_highs() -> Any:
    """The build in SciPy, without the half second that importing `scipy.optimize` takes."""
    try:
        import scipy

        folder = os.path.join(scipy.__path__[0], "optimize", "_highspy")
        spec: Any = PathFinder.find_spec("scipy.optimize._highspy._core", [folder])
        spec.loader.exec_module(core := module_from_spec(spec))
    except (ImportError, AttributeError):
        return None
    return core if hasattr(core, "_Highs") else None


def _solve(model: dict[str, Any], scipys: Any, replies: BinaryIO) -> None:
    import highspy
    import numpy as np

    def reply(*message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    if model.get("as_scipy") and scipys is not None:
        core, solver = scipys, scipys._Highs()
    else:
        core, solver = highspy, highspy.Highs()
        solver.cbMipImprovingSolution.subscribe(
            lambda event: reply("improved", np.array(event.data_out.mip_solution), -np.inf, 0)
        )
    solver.setOptionValue("threads", 1)  # all runs of a process must agree on this
    if not load(model, solver, core):
        return reply("kModelError", None, -np.inf, 0)
    if "more_rows" in model:
        solver.addRows(*model["more_rows"])
    if (start := model.get("start")) is not None:
        solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    if "time_limit" not in model["options"]:
        solver.setOptionValue("time_limit", max(model["deadline"] - time.time(), 0.01))
    solver.run()
    info = solver.getInfo()
    found = info.primal_solution_status == int(core.SolutionStatus.kSolutionStatusFeasible)
    x = np.array(solver.getSolution().col_value) if found else None
    reply(solver.getModelStatus().name, x, info.mip_dual_bound, info.mip_node_count)


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # whatever prints from now on, or is flushed
    # On Windows, loading a library can hang while another thread waits on standard input.
    import highspy  # noqa: F401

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
    main()

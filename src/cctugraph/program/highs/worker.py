"""HiGHS in a process of its own, since it can overrun its time limit and ignores Ctrl-C.

Run as a script. It writes `READY`, and reads pickled models from standard input. For each it
writes any number of ``("improved", x, bound)``, then ``(status, x, bound)``. It ends when its input
does.
"""

import os
import pickle
import queue
import sys
import threading
import time
from typing import Any, BinaryIO

READY = b"cctugraph's worker is ready\n"


def _solve(model: dict[str, Any], replies: BinaryIO) -> None:
    import highspy
    import numpy as np

    def reply(*message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    solver = highspy.Highs()
    for name, value in model["options"].items():
        solver.setOptionValue(name, value)
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(model["cost"]), len(model["row_lower"])
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = model["cost"], model["lower"], model["upper"]
    lp.row_lower_, lp.row_upper_ = model["row_lower"], model["row_upper"]
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = model["columns"]
    lp.integrality_ = [highspy.HighsVarType.kInteger] * lp.num_col_
    if solver.passModel(lp) == highspy.HighsStatus.kError:
        return reply("kModelError", None, -np.inf)
    solver.cbMipImprovingSolution.subscribe(
        lambda event: reply("improved", np.array(event.data_out.mip_solution), -np.inf)
    )
    solver.setOptionValue("time_limit", max(model["deadline"] - time.time(), 0.01))
    solver.run()
    info = solver.getInfo()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    x = np.array(solver.getSolution().col_value) if found else None
    reply(solver.getModelStatus().name, x, info.mip_dual_bound)


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # whatever prints from now on, or is flushed
    # On Windows, loading a library can hang while another thread waits on standard input.
    import highspy  # noqa: F401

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
        _solve(models.get(), replies)


if __name__ == "__main__":
    main()

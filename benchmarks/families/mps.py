"""Public MPS models, as HiGHS reads them."""

import lzma
import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from .public import DATA

NOT_TU = ("air04", "degen3", "nw04", "seymour")


def path(name):
    return DATA / f"{name}.mps.gz"


def _read(file):
    import highspy

    reader = highspy.Highs()
    reader.silent()
    assert reader.readModel(str(file)) == highspy.HighsStatus.kOk
    lp = reader.getLp()
    entries, shape = lp.a_matrix_, (lp.num_row_, lp.num_col_)
    return lp, sp.csc_array((entries.value_, entries.index_, entries.start_), shape)


def matrix(name):
    return _read(path(name))[1]


def model(name):
    """The arguments of `milp` for a file .mps.xz. These all minimise, and have no constant."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "model.mps"
        file.write_bytes(lzma.decompress((DATA / f"{name}.mps.xz").read_bytes()))
        lp, A = _read(file)
    return {
        "c": np.array(lp.col_cost_),
        "integrality": np.array([*map(int, lp.integrality_)]),
        "bounds": (np.array(lp.col_lower_), np.array(lp.col_upper_)),
        "constraints": (A, np.array(lp.row_lower_), np.array(lp.row_upper_)),
    }

"""CMR's test of total unimodularity, for an interpreter that has passagemath-cmr.

Reads a JSON matrix from standard input, and prints the verdict and the seconds that CMR took.
"""

import json
import sys
import time

import sage.all__sagemath_cmr  # noqa: F401
from sage.matrix.matrix_cmr_sparse import Matrix_cmr_chr_sparse
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.integer_ring import ZZ

rows = json.load(sys.stdin)
entries = {(i, j): v for i, row in enumerate(rows) for j, v in enumerate(row) if v}
matrix = Matrix_cmr_chr_sparse(MatrixSpace(ZZ, len(rows), len(rows[0]), sparse=True), entries)
start = time.perf_counter()
verdict = matrix.is_totally_unimodular()
print(json.dumps([bool(verdict), time.perf_counter() - start]))

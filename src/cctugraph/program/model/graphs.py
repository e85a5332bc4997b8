"""The graph behind a matrix of 1 and -1, of the one kind that a reading can use."""

from ...core.budget import Budget
from ...core.matrices import Matrix
from ...core.numbers import magnitude
from ...tu.network import Digraphs, WrongSigns, as_network, incidence_like
from ...tu.reduction import reduce


def digraphs(matrix: Matrix, transposed: bool, budget: Budget) -> Digraphs | None:
    budget.check()
    if magnitude(matrix.value) > 1:
        return None
    try:
        quick = incidence_like(matrix.T if transposed else matrix)
        return quick or as_network(matrix, reduce(matrix), transposed, budget)
    except WrongSigns:
        return None

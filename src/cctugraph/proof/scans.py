"""The order of a scan: few equations should be begun and not yet finished at any time."""

import heapq
import itertools
from collections import Counter

from ..checker import INF
from .draft import Draft
from .linear import essential

_WIDEST = 10**4  # values of one variable


def plan_scan(
    draft: Draft, equations: list[int], everywhere: list[int], broadest: float
) -> tuple[list[int], list[list[int]]] | None:
    """The variables and the blocks; None if a scan has no chance.

    Congruences and the lines in `everywhere` have terms all over, and do not count for the order.
    """
    equations = essential(draft, equations)
    terms = {line: [j for j in draft.terms[line] if draft.is_open(j)] for line in equations}
    count = Counter(itertools.chain.from_iterable(terms.values()))
    widths = (draft.high[j] - draft.low[j] if j < draft.variables else INF for j in count)
    if draft.endless or max(widths, default=0) > _WIDEST:
        return None
    wide = [line for line in equations if line in draft.congruence or line in everywhere]
    spread: dict[int, list[int]] = {}
    for line in wide:
        for j in terms[line]:
            spread.setdefault(j, []).append(line)
    # A variable of one equation alone is tried just before that equation's last test.
    shared = {
        line: [j for j in terms[line] if count[j] > 1] for line in equations if line not in wide
    }
    uses: dict[int, list[int]] = {j: [] for j in spread}
    for line, variables in shared.items():
        for j in variables:
            uses.setdefault(j, []).append(line)
    order = min(sorted(uses), _greedy(shared, uses), key=lambda o: _breadth(o, shared, uses))
    if _breadth(order, shared, uses) > broadest**4 * max(len(order), 1):
        return None
    left = {line: len(variables) for line, variables in shared.items()}

    def tests(line: int) -> list[int]:
        if left[line]:
            return [line] * (len(shared[line]) > 2)
        return [*(j for j in terms[line] if count[j] == 1), line]

    blocks = [wide, *(tests(line) for line in shared if not left[line])]
    for j in order:
        for line in uses[j]:
            left[line] -= 1
        local = [tests(line) for line in uses[j]]
        blocks.append([j, *spread.get(j, [])])
        blocks += ([*itertools.chain(*local[k : k + 8])] for k in range(0, len(local), 8))
    draft.budget.spend(1000 * len(equations))
    return sorted(count), [block for block in blocks if block]


def _breadth(order: list[int], shared: dict[int, list[int]], uses: dict[int, list[int]]) -> int:
    seen, breadth, total = Counter[int](), 0, 0
    for j in order:
        for line in uses[j]:
            seen[line] += 1
            breadth += (seen[line] == 1) - (seen[line] == len(shared[line]))
        total += breadth**4
    return total


def _greedy(shared: dict[int, list[int]], uses: dict[int, list[int]]) -> list[int]:
    """Next comes the neighbour that begins the fewest equations and ends the most."""
    left = {line: len(variables) for line, variables in shared.items()}
    growth = {j: sum(left[line] > 1 for line in lines) for j, lines in uses.items()}
    heap, order = sorted((1, value, 0, j) for j, value in growth.items()), []
    while heap:
        if growth.pop(j := heapq.heappop(heap)[-1], None) is None:
            continue
        order.append(j)
        for line in uses[j]:
            left[line] -= 1
            if change := (left[line] == len(shared[line]) - 1) + (left[line] == 1):
                for other in shared[line]:
                    if other in growth:
                        growth[other] -= change
                        heapq.heappush(heap, (0, growth[other], -len(order), other))
    return order

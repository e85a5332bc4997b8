"""No row cuts off a solution, and no multipliers give a false bound."""

import numpy as np
from test_trucks import draw, solutions

from cctugraph.core.budget import Budget
from cctugraph.core.graphs import GraphView
from cctugraph.flow.api import read_network
from cctugraph.groups.congruence import ANY_RESIDUE
from cctugraph.rounding.linear import CUT, LinearProgram
from cctugraph.trucks.cutsets import CutSets
from cctugraph.trucks.solver import _boxed


def instances(count):
    """Each with its model, and the lines and the cost of every solution in the model's box."""
    for seed in range(10**4):
        data = draw(2 * seed, 4, 5, 9, congruence=0)
        given = {name: value for name, value in data.items() if name != "graph"}
        network = read_network(GraphView(data["graph"]), 0 * data["cost"], ANY_RESIDUE, **given)
        load, fare = network.trucks
        freight = _boxed(network, data["multiple_of"], np.where(fare > 0, load, 1), fare)
        if freight.n < 2 or not len(freight.lanes):
            continue
        flows = [np.array(x) for x in solutions(data)]
        if len(flows := [x for x in flows if (x <= freight.upper).all()]) > 1:
            model = freight.model(0)
            columns = [
                np.r_[x // freight.step, (-x % freight.load)[freight.counted]] for x in flows
            ]
            lines = np.array([np.rint(model.lines(z)) for z in columns], np.int64)
            yield freight, model, lines, np.array([freight.price(x) for x in flows])
            if not (count := count - 1):
                return


def test_no_row_cuts_off_a_solution():
    rng, seen = np.random.default_rng(0), 0
    for freight, model, lines, _ in instances(100):
        cutsets, n = CutSets(freight, Budget()), model.columns
        for hard in (False, True):
            low, high = model.box.lower[:n], model.box.upper[:n]
            point = model.lines(low + (high - low) * rng.random(n) ** 3 * rng.integers(0, 2, n))
            rows = cutsets.separate(point, hard).divided()
            seen += (rows.shortfall(point) > 0).sum()
            assert all((rows.shortfall(z) <= 0).all() for z in lines)
    assert seen > 100


def test_spoilt_duals_prove_no_false_bound():
    rng, narrowed = np.random.default_rng(0), 0
    for freight, model, lines, costs in instances(60):
        line, program = int(rng.choice(model.branch)), LinearProgram(model, Budget())
        first = program.solve(model.box, 10**9)
        rows = CutSets(freight, Budget()).separate(first.point, False)
        program.add(rows, np.full(len(rows.side), CUT))
        box = model.box.within(line, lines[0, line], 10**9)
        inside = lines[:, line] >= lines[0, line]
        program.solve(box, 10**9)
        for noise in (0, 1e-3, 1, 1e30, np.nan):
            duals = program.duals + noise * rng.normal(size=len(program.duals))
            finer = rng.normal(size=len(duals)) if noise == 1 else None
            proof = program.prove(duals, model.cost, 0, finer)
            assert proof.bound <= costs[inside].min()
            limit = int(rng.choice(costs[inside]))
            lower, upper = model.narrowed(box, proof, limit)
            kept = lines[inside & (costs <= limit)]
            assert ((lower <= kept) & (kept <= upper)).all()
            narrowed += (upper < box.upper).any()
    assert narrowed > 50

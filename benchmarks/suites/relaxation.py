"""Public instances without a congruence, beside LEMON and OR-Tools."""

from functools import partial

from families import public
from flow_peers import PEERS
from harness import ours
from race import Case, race, report


def _peers_for(name):
    """None of them takes a cut without a source and a target."""
    if public.kind(name) == "cuts":
        return {"maxflow"} if name.endswith(":cut") else set()
    is_max_flow = public.READERS[name] in (public.dimacs_max, public.minelib, public.block_model)
    return set(PEERS) if is_max_flow else {"lemon", "mincost"}


def _case(listing):
    name = listing.file
    build = partial(public.case, name, "ones", 1, 0)
    return Case(name, build, name, listing.known, tuple(set(PEERS) - _peers_for(name)))


def run(options):
    public.require()
    compare(
        "relaxation", [_case(listing) for listing in public.listed() if listing.m == 1], options
    )


def compare(suite, cases, options):
    field = race(suite, cases, options, {"ours": ours, **PEERS}, seconds=3, close=True)
    report.by_solver("Without a congruence", field)
    slow = ", ".join(entry.name for entry in field if entry.is_behind(0.005)) or "none"
    print(f"Over twice the best time plus 5 ms: {slow}.")
    report.against_baseline(field)
    field.check()

"""Run the product beside its peers, check that the answers agree, and print Markdown tables."""

import argparse
from pathlib import Path

import algebra_suites
import graph_suites
import matrix_suites
import usage_suites

SUITES = {
    suite.__name__: suite
    for suite in (
        graph_suites.flows,
        graph_suites.cuts,
        graph_suites.ties,
        graph_suites.stalls,
        graph_suites.plain,
        graph_suites.growth,
        algebra_suites.kernel,
        algebra_suites.engines,
        algebra_suites.matching,
        matrix_suites.recognition,
        matrix_suites.adapter,
        matrix_suites.programs,
        usage_suites.startup,
        usage_suites.workers,
        usage_suites.stopping,
    )
}


def plot(speedups, path):
    from matplotlib.figure import Figure

    figure = Figure((7.5, 0.27 * len(speedups) + 1.2), layout="constrained")
    ax = figure.add_subplot(
        xscale="log", xlabel="times as fast as the best of HiGHS, SCIP and CP-SAT"
    )
    for i, (_, ratio, at_least) in enumerate(speedups):
        colour = "#0072b2" if ratio >= 1 else "#d55e00"
        ax.plot([1, ratio], [i, i], color=colour, linewidth=1)
        ax.plot(ratio, i, ">" if at_least else "o", color=colour)
    ax.set_yticks(range(len(speedups)), [name for name, _, _ in speedups], fontsize=8)
    ax.set_title(
        "A triangle is a lower bound: every peer met its time limit on some seed", fontsize=9
    )
    ax.axvline(1, color="black", linewidth=0.8)
    ax.grid(axis="x", color="#dddddd")
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"default: all of {', '.join(SUITES)}"
    )
    parser.add_argument("--plot", type=Path, help="draw the speed-ups of flows, cuts and ties")
    args = parser.parse_args()
    if unknown := set(args.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    for name in args.suites or SUITES:
        SUITES[name]()
    if args.plot:
        plot(graph_suites.SPEEDUPS, args.plot)

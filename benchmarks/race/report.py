"""Tables and the performance profile, from a suite's records."""

from statistics import geometric_mean, median

import numpy as np

from .records import is_ours
from .tables import row, share, show, table, times

_NAMES = {
    "ours": "cctugraph",
    "scip": "SCIP",
    "highs": "HiGHS",
    "cpsat": "CP-SAT",
    "lemon": "LEMON",
    "mincost": "OR-Tools' min cost flow",
    "maxflow": "OR-Tools' max flow",
}
_NOISE, _LEAST_LOSS = 1.5, 0.02  # a loss to another checkout: so many times its time, plus seconds


def named(solver):
    return _NAMES.get(solver, solver.replace("ours-", "cctugraph, ").replace("-", " "))


def spent(run):
    if run is None:
        return ""
    return show(run.seconds) if run.proved else f"over {show(run.limit)}"


def quickest(entry):
    if entry.winner:
        return f"{spent(entry.winner)} ({named(entry.winner.solver)})"
    return f"over {show(entry.peer_time)}" if entry.peers else ""


def compared(entries, cutoffs=("none", "best")):
    """Those where we and all peers ran, and no peer's limit came from our time."""
    return [
        entry
        for entry in entries
        if entry.ours and entry.rivals
        if all(s in entry.runs and entry.runs[s].cutoff in cutoffs for s in entry.rivals)
    ]


def speed_up(entries):
    """The geometric mean of the best peer's time over ours."""
    if not entries:
        return ""
    mean = geometric_mean(entry.peer_time / entry.ours.time for entry in entries)
    return "> " * any(not e.winner and e.ours.proved for e in entries) + times(mean)


def overview(title, field):
    """A row for each group of cases, and one for all."""
    table(title, "cases", "proved", "in 2 s", "median", "speed-up", "on cases", "behind")
    entries = field.measured("ours")
    for group in (*sorted({entry.group for entry in entries}), None) if entries else ():
        these = [entry for entry in entries if group in (None, entry.group)]
        row(
            group or "all",
            share(sum(e.ours.proved for e in these), len(these)),
            share(sum(e.ours.proved and e.ours.seconds <= 2 for e in these), len(these)),
            show(median(e.ours.time for e in these)),
            speed_up(compared(these)),
            len(compared(these)),
            sum(e.is_behind() for e in these),
        )
    if unsure := sum(e.ours.time > 0.1 and not e.is_behind() and not _is_safe(e) for e in entries):
        print(f"\nCases over 0.1 s that the peers have not tried for long enough: {unsure}.")


def _is_safe(entry):
    """Whether no peer can have taken under half of our time less 0.1 s."""
    runs = [entry.runs.get(solver) for solver in entry.rivals]
    return all(run and run.time >= (entry.ours.time - 0.1) / 2 - 1e-9 for run in runs)


def by_row(title, field):
    """A row for each group of seeds, in the suite's order."""
    others = [s for s in field.solvers if is_ours(s) and s != "ours" and field.measured(s)]
    headings = "proved", "cctugraph", *map(named, others), "best peer", "speed-up", "worst seed"
    table(title, "instance", *headings)
    entries = field.measured("ours")
    for group in dict.fromkeys(entry.group for entry in entries):
        these = [entry for entry in entries if entry.group == group]
        both = sorted(compared(these), key=lambda entry: entry.peer_time)
        row(
            f"`{group}`",
            f"{sum(e.ours.proved for e in these)} of {len(these)}",
            *(_middle([e.runs[s] for e in these if s in e.runs]) for s in ("ours", *others)),
            quickest(both[len(both) // 2]) if both else "",
            speed_up(both),
            times(min(e.peer_time / e.ours.time for e in both)) if both else "",
        )
    if both := compared(entries):
        print(f"\nGeometric mean of the speed-up on {len(both)}: {speed_up(both)}.")


def by_solver(title, field, **columns):
    """A row for each case, a column for each solver, and more that are functions of an `Entry`."""
    versus = [] if all(map(is_ours, field.solvers)) else ["of the best peer's time"]
    headings = *map(named, field.solvers), *versus, *columns
    table(title, "instance", *(heading.replace("_", " ") for heading in headings))
    ratios = []
    for entry in field.measured("ours"):
        ratio = [entry.ours.time / entry.peer_time] if entry.winner else []
        cells = [spent(entry.runs.get(solver)) for solver in field.solvers]
        more = [column(entry) for column in columns.values()]
        over = "" if entry.ours.proved else "> "
        cells += [f"{over}{ratio[0]:.3g}" if ratio else ""] * len(versus)
        row(entry.name, *cells, *more)
        ratios += ratio
    if ratios:
        print(f"\nGeometric mean on {len(ratios)}: {geometric_mean(ratios):.3g} of the best time.")


def gaps(title, field):
    """For problems that often stay open: each solver's time to a proof, or what it held."""
    table(title, "instance", "best known", *map(named, field.solvers))
    entries = field.measured("ours")
    for entry in entries:
        runs = [entry.runs.get(solver) for solver in field.solvers]
        row(entry.name, entry.known and entry.known[1], *(run and _held(run) for run in runs))
    runs = [[e.runs[solver] for e in entries if solver in e.runs] for solver in field.solvers]
    row("proved", "", *(share(sum(run.proved for run in these), len(these)) for these in runs))
    row(
        "median gap",
        "",
        *(f"{median(r.gap for r in these):.2%}" if these else "" for these in runs),
    )


def _held(run):
    if run.objective is None:
        return f"{run.status} in {spent(run)}" if run.proved else "no solution"
    return f"{run.objective:.10g}" + (f" in {spent(run)}" if run.proved else f", gap {run.gap:.2%}")


def _middle(runs):
    return spent(sorted(runs, key=lambda run: run.time)[len(runs) // 2]) if runs else ""


def losses(field):
    """Where we are behind, and what each stopped run held."""
    if behind := [entry for entry in field if entry.is_behind()]:
        table(
            "Behind: over twice the best peer's time plus 0.1 s", "case", "cctugraph", "best peer"
        )
        for entry in behind:
            row(entry.name, spent(entry.ours), quickest(entry))
    if stopped := [e for e in field.measured("ours") if e.ours.status == "limit"]:
        table("Stopped", "case", "solution", "bound", "past the limit", "best peer")
        for entry in stopped:
            run = entry.ours
            row(
                entry.name, run.objective, run.bound, show(run.seconds - run.limit), quickest(entry)
            )


def against_baseline(field):
    """This checkout's time over the other's. Cases of one group are merged."""
    if not (entries := field.measured("ours", "baseline")):
        return
    table("Against the other checkout", "cases", "this one", "the other", "of its time", "worst")
    for group in (*dict.fromkeys(entry.group for entry in entries), None):
        pairs = [(e.ours, e.runs["baseline"]) for e in entries if group in (None, e.group)]
        ratios = [ours.time / theirs.time for ours, theirs in pairs]
        middles = map(_middle, zip(*pairs, strict=True))
        row(group or "all", *middles, f"{geometric_mean(ratios):.2f}", f"{max(ratios):.2f}")
    table(f"Over {_NOISE} times its time plus {show(_LEAST_LOSS)}", "case", "this one", "the other")
    for entry in entries:
        ours, theirs = entry.ours, entry.runs["baseline"]
        if ours.time > _NOISE * theirs.time + _LEAST_LOSS or theirs.proved > ours.proved:
            row(entry.name, spent(ours), spent(theirs))


def draw_profile(field, path):
    """The share proved against time, on the cases where every solver had its full time."""
    if not (entries := compared(field, cutoffs=("none",))):
        return
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, PercentFormatter

    figure = Figure((7.5, 4), layout="constrained")
    ax = figure.add_subplot(xscale="log", xlabel="time", ylabel="share proved")
    last = max(entry.ours.limit for entry in entries)
    first = min(run.time for entry in entries for run in entry.runs.values()) / 1.5
    styles = ("#0072b2", "-"), ("#d55e00", "--"), ("#009e73", "-."), ("#555555", ":")
    for solver, (colour, dashes) in zip(field.solvers, styles, strict=True):
        taken = sorted(e.runs[solver].time for e in entries if e.runs[solver].proved)
        shares = np.r_[0 : len(taken) + 1, len(taken)] / len(entries)
        label = f"{named(solver)}: {len(taken)} of {len(entries)}"
        ax.step([first, *taken, last], shares, dashes, where="post", color=colour, label=label)
    ax.set(xlim=(first, last), ylim=(0, 1.02), title="Public instances with a congruence")
    ax.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: show(seconds)))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.grid(color="#dddddd")
    ax.legend(loc="upper left", frameon=False)
    ax.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)
    print(f"\nThe profile of {len(entries)} cases is in {path}.")


def conclude(field):
    losses(field)
    against_baseline(field)
    field.check()

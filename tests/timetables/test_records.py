"""Each kept timetable holds, and beats the listed value. This uses none of the library."""

import json
import lzma

import pytest

from oracles import ROOT, SHARED, needs_shared


def rows(path):
    with lzma.open(path, "rt") as file:
        return [[*map(int, line.split(";"))] for line in file if ";" in line and line[0] != "#"]


@needs_shared
@pytest.mark.parametrize(
    "path", sorted((ROOT / "benchmarks" / "records").glob("*.tim.xz")), ids=lambda path: path.name
)
def test_a_kept_timetable_beats_the_listed_value(path):
    name, time, total = path.name.removesuffix(".tim.xz"), dict(rows(path)), 0
    for _, tail, head, lower, upper, weight in rows(SHARED / "public" / "data" / f"{name}.txt.xz"):
        slack = (time[head] - time[tail] - lower) % 60
        assert slack <= upper - lower
        total += weight * slack
    assert total < json.loads((SHARED / "public" / "known.json").read_text())[name]["best"]

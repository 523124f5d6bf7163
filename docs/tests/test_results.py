"""results.md's recipes work as typed, and it names the problems that start on their minimum."""

import csv
import inspect
import re
import shutil
import subprocess
import sys

import pytest

import paper_tables
from common import ROOT, examples_in, output_of
from testfunctions import PROBLEMS

PAGE = (ROOT / "docs/results.md").read_text("utf-8")
SEVEN = re.findall(r"[A-Z]\d+", re.findall(r"exactly on the global minimiser of (.*?)\.", PAGE)[0])


def starts_on_its_minimum(name):
    problem, mu = PROBLEMS[name], paper_tables._MU.get(name, 2)
    knots = [[a + k * (b - a) / (mu + 1) for k in range(1, mu + 1)] for a, b in problem.region]
    on_a_knot = any(all(c in row for c, row in zip(x, knots)) for x in problem.minimisers)
    return on_a_knot and len(knots) <= 10  # Past that there is no grid.


def test_the_page_and_the_script_name_every_problem_that_starts_on_its_minimum():
    assert sorted(filter(starts_on_its_minimum, paper_tables._NAMES)) == sorted(SEVEN)
    assert f"{', '.join(SEVEN[:-1])} and {SEVEN[-1]}." in inspect.getsource(paper_tables)


@pytest.mark.parametrize("s", ["0.05", "-0.05"])
def test_the_recipe_that_moves_the_ranges_takes_f1_off_its_minimum(s, tmp_path):
    (region,) = re.findall(r"`(tuple\(.*?)`", PAGE)
    step = inspect.getsource(paper_tables._Experiment.on)
    moved = step.replace("PROBLEMS[name].region", re.sub(r"\bs\b", s, region))
    script = inspect.getsource(paper_tables).replace(step, moved)
    (tmp_path / "paper_tables.py").write_text(script, encoding="utf-8")
    for name in ("scga.py", "testfunctions.py"):
        shutil.copy(ROOT / name, tmp_path)
    (typed,) = re.findall(rf"`(--table paper --functions ){','.join(SEVEN)}`", PAGE)
    flags = f"{typed} Z2,F1 --jobs 1 --format csv".split()  # The other five take longer.
    out = subprocess.check_output([sys.executable, "paper_tables.py", *flags], cwd=tmp_path)
    rows = {row["function"]: row for row in csv.DictReader(out.decode().splitlines())}
    z2, f1 = rows["Z2"], rows["F1"]
    assert z2["agreement"] == "matches" and 65 < float(f1["rate"]) < 85  # Each cos has its own.


RASTRIGIN = """
import math
def func(x): return sum(c * c + 10 - 10 * math.cos(2 * math.pi * c) for c in x)
region, minimum = [(-5.12, 5.12)] * 2, 0
"""


def test_the_recipe_for_your_own_function_gives_rastrigins_rates(tmp_path):
    ((example, _output),) = examples_in(PAGE)
    ((added, setting),) = re.findall(r"your own function, add `(.*?)` and set\s+`(.*?)`", PAGE)
    mine = RASTRIGIN + f"{added}\n" + example.replace('problem = PROBLEMS["B1"]', setting)

    def rates(code):
        return [int(rate) for rate in re.findall(r"(\d+)%", output_of(code, tmp_path))]

    with_loop, without = rates(mine)
    assert without < 40 < with_loop < 90
    assert rates(mine.replace(", neighbourhood=0.4", "")) == [100, 100]

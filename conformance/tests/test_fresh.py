"""check.py --fresh."""

import math
import re
import sys
from fnmatch import fnmatch

import pytest

from common import ROOT
from conformance import check
from conformance.kit import fresh, operations, recording, vector_format
from conformance.maintain.ports.correct_ports import AFRESH
from support import REFERENCE, WRONG, asks_no_more_than_the_first_release, wrong_port


def test_fresh_runs_vary_repeat_and_keep_to_the_protocol():
    made = [fresh.vector(0, k, operations.RUNS) for k in range(40)]
    assert made[7] == fresh.vector(0, 7, operations.RUNS) != fresh.vector(1, 7, operations.RUNS)
    assert all(map(asks_no_more_than_the_first_release, made))
    assert {v.op for v in made} == set(operations.RUNS) and len(
        {v.given()["n"][0] for v in made}
    ) > 6
    assert 10 < sum(v.about.endswith("every default") for v in made) < 30
    assert any(math.isnan(f) for v in made for f in v.given()["values"])


def test_a_failing_fresh_run_is_saved_and_repeats(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert check.main(["--one-process", "--fresh", "3", *REFERENCE]) == 0
    assert re.search(r"--seed \d+ repeats.*3 vectors passed", capsys.readouterr().out, re.DOTALL)
    assert not list(tmp_path.iterdir())
    command = wrong_port(tmp_path, WRONG["no mutation"])
    assert check.main(["--fresh", "20", "--seed", "0", *command]) == 1
    first, (saved,) = capsys.readouterr().out, tmp_path.glob("fresh-0-*.txt")
    assert f"--vectors {saved.name}" in first
    assert check.main(["--vectors", str(saved), *command]) == 1
    assert capsys.readouterr().out.splitlines()[:4] == first.splitlines()[1:5]
    assert check.main(["--vectors", str(saved), *REFERENCE]) == 0


@pytest.mark.parametrize("taken", ["runs", "runs/fresh-0-1-kelley.txt"])
def test_a_run_that_cannot_be_saved_overwrites_nothing_and_is_still_reported(
    taken, tmp_path, capsys
):
    (tmp_path / taken).parent.mkdir(exist_ok=True)
    (tmp_path / taken).write_text("mine")
    options = ["--fresh=1", "--seed=0", "--op=kelley", f"--save={tmp_path / 'runs'}"]
    assert check.main([*options, sys.executable, "-V"]) == 1
    assert re.search("FAIL.*not saved as .*--seed above repeats", capsys.readouterr().out, re.S)
    assert (tmp_path / taken).read_text() == "mine"


def test_a_port_that_solves_afresh_can_differ(tmp_path, capsys):
    # On an endless slope the simplex grows so thin that rounding decides g.
    start = [[0.1, 0.2, 0.3], [1.3, 0.1, 0.7], [0.6, 1.9, 0.2], [0.4, 0.3, 1.1]]
    vector = recording.run("slope", "-", "kelley", lambda x: x[2] - x[0] / 3, start)
    (tmp_path / "slope.txt").write_text(vector_format.write([vector]))
    command = wrong_port(tmp_path, AFRESH)
    assert check.main(["--vectors", str(tmp_path / "slope.txt"), *command]) == 1
    assert "restart" in capsys.readouterr().out


def test_fresh_runs_give_a_rate(tmp_path, capsys):
    options = ["--fresh", "4", "--seed", "0", "--save", str(tmp_path)]
    command = wrong_port(tmp_path, WRONG["no mutation"])
    assert check.main([*options, "--keep-going", *command]) == 1
    failed = len(list(tmp_path.glob("fresh-*.txt")))
    assert 0 < failed < 4 and f"{25 * failed}.0% of the fresh runs" in capsys.readouterr().out
    assert check.main([*options, sys.executable, "-V"]) == 1
    assert "add --keep-going" in capsys.readouterr().out


def test_git_ignores_a_saved_run():
    name = fresh.vector(0, 1, operations.RUNS).name + ".txt"
    assert any(fnmatch(name, pattern) for pattern in (ROOT / ".gitignore").read_text().split())

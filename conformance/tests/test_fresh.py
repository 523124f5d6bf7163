"""check.py --fresh."""

import math
import re
import sys
from fnmatch import fnmatch

import pytest

import check
from common import ROOT
from kit import fresh, recording, shapes, vector_format
from maintain.ports.right_ports import AFRESH
from support import REFERENCE, WRONG, asks_no_more_than_the_first_release, wrong_port


def test_fresh_runs_vary_repeat_and_keep_to_the_protocol():
    made = [fresh.vector(0, k, shapes.RUNS) for k in range(40)]
    assert made[7] == fresh.vector(0, 7, shapes.RUNS) != fresh.vector(1, 7, shapes.RUNS)
    assert all(map(asks_no_more_than_the_first_release, made))
    assert {v.op for v in made} == set(shapes.RUNS) and len({v.given()["n"][0] for v in made}) > 6
    assert 10 < sum(v.about.endswith("every default") for v in made) < 30
    assert any(math.isnan(f) for v in made for f in v.given()["values"])


def test_a_failing_fresh_run_is_saved_and_repeats(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert check.main(["--fresh", "3", *REFERENCE]) == 0
    assert re.search(r"--seed \d+ repeats.*3 vectors passed", capsys.readouterr().out, re.DOTALL)
    assert not list(tmp_path.iterdir())
    command = wrong_port(tmp_path, WRONG["no mutation"])
    assert check.main(["--fresh", "20", "--seed", "0", *command]) == 1
    first, (saved,) = capsys.readouterr().out, tmp_path.glob("fresh-0-*.txt")
    assert f"--vectors {saved.name}" in first and "may be no bug" not in first
    assert check.main(["--vectors", str(saved), *command]) == 1
    assert capsys.readouterr().out.splitlines()[:4] == first.splitlines()[1:5]
    assert check.main(["--vectors", str(saved), *REFERENCE]) == 0


def test_a_failing_fresh_run_overwrites_nothing(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(check.tempfile, "tempdir", str(tmp_path))
    (tmp_path / "taken").write_text("mine")
    assert (
        check.main(["--fresh", "1", "--save", str(tmp_path / "taken"), sys.executable, "-V"]) == 1
    )
    (saved,), (out, err) = tmp_path.glob("scga-*/*.txt"), capsys.readouterr()
    with pytest.raises(OSError) as refusal:  # Each system has its own words for it.
        (tmp_path / "taken").mkdir()
    assert str(saved) in out and str(refusal.value) in err
    assert (tmp_path / "taken").read_text() == "mine"


def test_a_port_that_solves_afresh_can_part_and_gets_no_excuse(tmp_path, capsys):
    # On an endless slope the simplex grows so thin that rounding decides g.
    start = [[0.1, 0.2, 0.3], [1.3, 0.1, 0.7], [0.6, 1.9, 0.2], [0.4, 0.3, 1.1]]
    vector = recording.run("slope", "-", "kelley", lambda x: x[2] - x[0] / 3, start)
    (tmp_path / "slope.txt").write_text(vector_format.write([vector]))
    command = wrong_port(tmp_path, AFRESH)
    assert check.main(["--vectors", str(tmp_path / "slope.txt"), *command]) == 1
    report = capsys.readouterr().out
    assert "restart" in report and "no bug" not in report


def test_fresh_runs_give_a_rate(tmp_path, capsys):
    options = ["--fresh", "4", "--seed", "0", "--save", str(tmp_path)]
    command = wrong_port(tmp_path, WRONG["no mutation"])
    assert check.main([*options, "--keep-going", *command]) == 1
    failed = len(list(tmp_path.glob("fresh-*.txt")))
    assert 0 < failed < 4 and f"{25 * failed}.0% of the fresh runs" in capsys.readouterr().out
    assert check.main([*options, sys.executable, "-V"]) == 1
    assert "add --keep-going" in capsys.readouterr().out


def test_git_ignores_a_saved_run():
    name = fresh.vector(0, 1, shapes.RUNS).name + ".txt"
    assert any(fnmatch(name, pattern) for pattern in (ROOT / ".gitignore").read_text().split())

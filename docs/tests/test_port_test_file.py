"""The test that oracle.md gives to paste passes a correct port, and fails a wrong one."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from common import ROOT, SOURCE
from conformance.maintain.ports import seeded_bugs

PAGE = (ROOT / "docs/oracle.md").read_text("utf-8")
(TEST_FILE,) = re.findall(r"```py\n(.*?)```", PAGE, re.DOTALL)
# A port is a copy of scga.py, then this, then its own change.
SOLVE = """
def solve(func, region, draw):
    events = []
    source = type("Source", (), {"random": staticmethod(draw)})
    result = scga(func, region, seed=source, observer=events.append)
    generations = [(e.simplices, e.values) for e in events if isinstance(e, Generation)]
    return generations, result.x, result.fun, result.nfev
"""


def run_test_file(folder, port, chosen):
    shutil.copy(ROOT / "scga.py", folder)
    (folder / "my_port.py").write_text(port, encoding="utf-8")
    (folder / "test_port.py").write_text(TEST_FILE, encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-rA", "--tb=short", "-k", chosen]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    "change, exact, close, words",
    [
        ("", True, True, "passed"),
        (
            "_mean = lambda points, f=_mean: [c * (1 + 2**-52) for c in f(points)]",
            False,
            True,
            "generation 0 is the first",
        ),
        ("_reduce = lambda P, number, n: P", False, False, "generation 6 is the first"),
        ("_terminated = lambda run, P, done: done == 9", False, False, "the loop ends"),
        ("_converged = lambda run, simplex: True", False, False, "our best point is"),
        (  # Each of the 4 main vertices is evaluated again, where we spend 2 on each simplex.
            "_initial_population = lambda run, mains, edge, f=_initial_population: "
            "f(run, [run.evaluate(main.x) for main in mains], edge)",
            False,
            False,
            "only the count of evaluations differs.*'4.1.1': 4, '3.1 step 1': 8, ",
        ),
    ],
)
def test_the_test_file(change, exact, close, words, tmp_path):
    done = run_test_file(tmp_path, SOURCE + SOLVE + change, "ripple-2-0" if change else "test")
    assert (done.returncode == 0) == (exact and close)
    assert re.search(f"^E .*{words}" if change else words, done.stdout, re.MULTILINE)
    for name, passes in (("test_to_the_bit", exact), ("test_within_rounding", close)):
        assert f"{'PASSED' if passes else 'FAILED'} test_port.py::{name}[ripple-2-0]" in done.stdout


@pytest.mark.parametrize(
    "port, chosen",
    [
        (SOURCE.replace("best[-1].f - best[0].f <= run.p.epsilon", "False"), "faint"),
        (seeded_bugs.STEP_BUGS["alpha not taken afresh"].source(), "kinked"),
    ],
    ids=["only a spread of 0 ends the loop", "alpha outlives a restart"],
)
def test_both_tests_see_a_bug_that_seldom_shows(port, chosen, tmp_path):
    out = run_test_file(tmp_path, port + SOLVE, chosen).stdout
    for name in ("test_to_the_bit", "test_within_rounding"):
        assert f"FAILED test_port.py::{name}" in out


def test_each_of_the_last_messages_has_its_own_next_step():
    messages = re.findall(r'^    assert .*?, \(?\s*f?"(.*)"', TEST_FILE, re.MULTILINE)
    prose = PAGE.replace(TEST_FILE, "")
    assert len(messages) == 3 and all(f'"{message[:30]}' in prose for message in messages)


def test_a_best_point_from_the_last_simplex_is_not_ours(tmp_path):
    keep = "_converged = lambda run, S, f=_converged: globals().update(last=S[0]) or f(run, S)"
    port = SOURCE + SOLVE.replace("result.x, result.fun", "last.x, last.f") + keep
    out = run_test_file(tmp_path, port, "holes-10-0").stdout
    assert re.search("^E .*our best point is", out, re.MULTILINE)


def test_a_failure_gives_the_command_that_explains_it(tmp_path):
    out = run_test_file(tmp_path, SOURCE + SOLVE + "_reduce = lambda P, *_: P", "ripple-2-0").stdout
    command = shlex.split(re.findall(r"^E +python3 (.*)", out, re.MULTILINE)[0])
    account = subprocess.check_output([sys.executable, *command], cwd=ROOT, text=True)
    assert "in generation 6" in account and account.count("survivor") == 2  # of the first 4

"""The test that oracle.md gives to paste passes a right port, and fails a wrong one."""

import re
import shutil
import subprocess
import sys

from test_scga import ROOT, SOURCE, cases

(RECIPE,) = re.findall(r"```py\n(.*?)```", (ROOT / "docs/oracle.md").read_text("utf-8"), re.DOTALL)
# A port is a copy of scga.py, then this, then its own change.
SOLVE = """
def solve(func, region, draw):
    events = []
    source = type("Source", (), {"random": staticmethod(draw)})
    result = scga(func, region, seed=source, observer=events.append)
    generations = [(e.simplices, e.values) for e in events if isinstance(e, Generation)]
    return generations, result.x, result.fun, result.nfev
"""


@cases(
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
        ("_kelley_amended = lambda run, simplex: None", False, False, "the final stage differs"),
    ],
)
def test_the_recipe(change, exact, close, words, tmp_path):
    shutil.copy(ROOT / "scga.py", tmp_path)
    (tmp_path / "my_port.py").write_text(SOURCE + SOLVE + change, encoding="utf-8")
    (tmp_path / "test_port.py").write_text(RECIPE, encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-rA", *(["-k", "ripple-2-0"] if change else [])]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode == 0) == (exact and close) and words in done.stdout
    for name, passes in (("test_to_the_bit", exact), ("test_within_rounding", close)):
        assert f"{'PASSED' if passes else 'FAILED'} test_port.py::{name}[ripple-2-0]" in done.stdout

"""record.py."""

import inspect
import math
import re
import subprocess
import sys

import pytest

import check
import record
from common import TRIANGLE, q
from kit import vector_format
from scga import Generation, Parameters, kelley_nelder_mead, nelder_mead, scga
from support import REFERENCE


@pytest.mark.parametrize(
    "arguments, direct",
    [
        (
            ["--region", "(-1, 1), (0, 2)", "--seed", "5", "--set", "mu=3"],
            lambda: scga(q, [(-1, 1), (0, 2)], seed=5, parameters=Parameters(mu=3)),
        ),
        (["--region", "(-1, 1)"], lambda: scga(q, [(-1, 1)], seed=0)),
        (["--simplex", str(TRIANGLE)], lambda: kelley_nelder_mead(q, TRIANGLE)),
        (
            ["--simplex", str(TRIANGLE), "--set", "original_kelley=True"],
            lambda: kelley_nelder_mead(q, TRIANGLE, parameters=Parameters(original_kelley=True)),
        ),
        (["--simplex", "[0], [2]", "--op", "nelder_mead"], lambda: nelder_mead(q, [[0], [2]])),
    ],
)
def test_record_makes_the_users_own_run(arguments, direct, tmp_path):
    (tmp_path / "model.py").write_text(inspect.getsource(q))
    command = [f"{tmp_path / 'model.py'}:q", *arguments, "--out", str(tmp_path / "mine.txt")]
    assert record.main(command) == 0
    (vector,), result = vector_format.read(tmp_path / "mine.txt"), direct()
    assert vector.expected[-2].numbers == [*result.x, result.fun]
    assert vector.expected[-1].numbers == [result.nfev, result.nit, result.success]
    assert check.main(["--vectors", str(tmp_path / "mine.txt"), *REFERENCE]) == 0
    with pytest.raises(SystemExit, match="2"):  # it exists now
        record.main(command)


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("math:fsum --region (1,0)", "low <= high"),
        ("math:fsum --region (0,1) --set mu=1", "mu must"),
    ]
    + [("math:fsum --region (0,1) --set nu=2", "nu"), ("math:fsum --region (0,1", "cannot read")]
    + [("math:pi --region (0,1)", "no function"), ("absent.py:f --region (0,1)", "no file")]
    + [
        ("math:fsum --region (0,1) --op kelley", "--simplex"),
        ("fsum --region (0,1)", "MODULE:NAME"),
        ("absent:f --region (0,1)", "No module named 'absent'"),
        ("absent.model:f --region (0,1)", "No module named 'absent'"),
        ("json.absent:f --region (0,1)", "No module named 'json.absent'"),
    ],
)
def test_record_refuses(arguments, words, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        record.main([*arguments.split(), "--out", str(tmp_path / "mine.txt")])
    assert words in capsys.readouterr().err.splitlines()[-1] and not list(tmp_path.iterdir())


@pytest.mark.parametrize("target", ["model.py:f", "model:f"])
@pytest.mark.parametrize(
    "line, error",
    [
        ("os.environ['NO_SUCH_DATA_DIR']", "KeyError"),
        ("[][0]", "IndexError"),
        ("import mod", "ModuleNotFoundError"),
    ],
)
def test_an_error_in_the_users_module_shows_its_type_and_line(line, error, target, tmp_path):
    (tmp_path / "model.py").write_text(f"import os\n{line}\nf = max\n")
    command = [sys.executable, record.__file__, target, "--region", "(0, 1)", "--explain", "0"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1 and 'model.py", line 2' in done.stderr
    assert done.stderr.splitlines()[-1].startswith(error) and "usage" not in done.stderr


@pytest.mark.parametrize("number", [0, 1, 7])
def test_explain_prints_one_generation_and_writes_nothing(number, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    arguments = f"math:prod --region (-1,1),(0,2) --seed 5 --set mu=3 --explain {number}"
    assert record.main(arguments.split()) == 0
    events, text = [], capsys.readouterr().out
    scga(math.prod, [(-1, 1), (0, 2)], seed=5, parameters=Parameters(mu=3), observer=events.append)
    due = [e for e in events if isinstance(e, Generation)][number]
    assert [float(f) for f in re.findall(r"survivor (\S+)", text)] == [v[0] for v in due.values]
    assert f"in generation {number}," in text and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "arguments, words",
    [("--region (0,1)", "give --out"), ("--region (0,1) --explain -1", "from 0 up")]
    + [("--simplex [0],[1] --explain 0", "--region")]
    + [("--region (0,1) --set max_generations=2 --explain 3", "generations 0 to 2")],
)
def test_explain_refuses(arguments, words, capsys):
    with pytest.raises(SystemExit, match="2"):
        record.main(["math:fsum", *arguments.split()])
    assert words in capsys.readouterr().err.splitlines()[-1]

"""The command record.py: its options, and how it imports the user's function."""

import inspect
import math
import os
import re
import subprocess
import sys
import textwrap

import pytest

from common import TRIANGLE, q
from conformance import record
from conformance.kit import vector_format
from scga import Generation, Parameters, scga

# ---- Options ----


@pytest.fixture
def main(tmp_path, monkeypatch):
    """record.main(), in an empty folder. It changes the path and the arguments of its process."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    monkeypatch.setattr(sys, "argv", sys.argv[:])
    yield lambda arguments: record.main(arguments.split())
    sys.modules.pop("model", None)


@pytest.mark.parametrize(
    "arguments, options",
    [
        (
            "--region (-1,1),(0,2) --seed 5 --set mu=3",
            {"region": [(-1, 1), (0, 2)], "seed": 5, "parameters": Parameters(mu=3)},
        ),
        ("--region (-1,1) --set max_iterations=2 --set max_iterations=None", {"region": [(-1, 1)]}),
        (f"--simplex {TRIANGLE}".replace(", ", ","), {"simplex": TRIANGLE}),
        ("--simplex [0],[2] --op nelder_mead", {"simplex": [[0], [2]], "op": "nelder_mead"}),
    ],
)
def test_it_writes_what_the_function_does(arguments, options, main, tmp_path, capsys):
    (tmp_path / "model.py").write_text(inspect.getsource(q))
    result = record.record(q, "mine.txt", **options)
    due = (tmp_path / "mine.txt").read_bytes()
    with pytest.raises(SystemExit, match="2"):
        main(f"model.py:q {arguments} --out mine.txt")
    assert "exists; --force" in capsys.readouterr().err
    (tmp_path / "mine.txt").write_text("old")
    assert main(f"model.py:q {arguments} --out mine.txt --force") == 0
    assert (tmp_path / "mine.txt").read_bytes() == due
    assert f"mine.txt: {result.nfev} evaluations" in capsys.readouterr().out


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("math:fsum --region (1,0)", "low <= high"),
        ("math:fsum --region (0,1", "cannot read"),
        ("math:fsum --region (0,1) --op kelley", "either a region"),
        ("math:fsum --region (0,1) --set mu=1", "mu must"),
        ("math:fsum --region (0,1) --set mu=None", "mu must"),
        ("math:fsum --region (0,1) --set nu=None", "unknown name 'nu'"),
        ("math:fsum --region (0,1) --out absent/mine.txt", "cannot write in the folder"),
        ("builtins:len --region (0,1)", "every value of the function was 1.0"),
        ("math:pi --region (0,1)", "no function 'pi'. If your file must run as a script"),
        ("absent.py:f --region (0,1)", "no file"),
        ("fsum --region (0,1)", "MODULE:NAME"),
        ("math:fsum --region (0,1) --explain -1", "from 0 up"),
        ("math:fsum --simplex [0],[1] --explain 0", "--region"),
    ],
)
def test_it_refuses(arguments, words, main, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(f"--out mine.txt {arguments}")
    assert words in capsys.readouterr().err.splitlines()[-1] and not list(tmp_path.iterdir())


@pytest.mark.parametrize("number", [0, 1, 7])
def test_explain_prints_one_generation_and_writes_nothing(number, main, tmp_path, capsys):
    assert main(f"math:prod --region (-1,1),(0,2) --seed 5 --set mu=3 --explain {number}") == 0
    events, text = [], capsys.readouterr().out
    scga(math.prod, [(-1, 1), (0, 2)], seed=5, parameters=Parameters(mu=3), observer=events.append)
    due = [e for e in events if isinstance(e, Generation)][number]
    assert [float(f) for f in re.findall(r"survivor (\S+)", text)] == [v[0] for v in due.values]
    assert f"in generation {number}," in text and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "more, words", [("", "give --out"), ("--set max_generations=2 --explain 3", "0 to 2")]
)
def test_it_needs_a_file_or_a_generation_that_the_run_has(more, words, main, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(f"math:fsum --region (0,1) {more}")
    assert words in capsys.readouterr().err.splitlines()[-1]


# ---- Importing ----

SPHERE = "def sphere(x): return 100 + x[0] * x[0]\n"
BOTH_WAYS = pytest.mark.parametrize("target", ["model.py:f", "model:f"])


def run(folder, target, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(textwrap.dedent(text))
    command = [sys.executable, record.__file__, target, "--region", "(-1, 2)", "--out", "mine.txt"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def lowest(folder, target, files):
    done = run(folder, target, files)
    assert (done.returncode, done.stderr) == (0, "")
    (vector,) = vector_format.read(folder / "mine.txt")
    return round(vector.expected[-2].numbers[-1], 3)


NAMESAKES = {f"{name}.py": SPHERE for name in "reference kit check record testfunctions".split()}


@pytest.mark.parametrize("target", ["reference:sphere", "record:sphere", "kit.py:sphere"])
def test_the_users_file_is_the_one_recorded(target, tmp_path):
    assert lowest(tmp_path, target, NAMESAKES) == 100


@BOTH_WAYS
def test_so_is_each_that_the_model_imports(target, tmp_path):
    model = "import reference, kit, check, record, testfunctions\n"
    model += (
        "f = lambda x: min(m.sphere(x) for m in (reference, kit, check, record, testfunctions))"
    )
    assert lowest(tmp_path, target, {"model.py": model, **NAMESAKES}) == 100


def test_none_of_the_kit_can_be_imported_by_a_bare_name(tmp_path):
    done = run(tmp_path, "reference:sphere", {})
    assert done.returncode == 1 and "No module named 'reference'" in done.stderr


@pytest.mark.parametrize("name", ["random.py", "my model.v2.py", "two\nlines.py"])
def test_a_file_may_have_any_name(name, tmp_path):
    if "\n" in name and os.name != "posix":
        pytest.skip("no file can have that name here")
    assert lowest(tmp_path, f"{name}:sphere", {name: SPHERE}) == 100


@BOTH_WAYS
def test_a_model_is_imported_once_as_itself_and_gets_none_of_our_arguments(target, tmp_path):
    model = """
        import dataclasses, pickle, sys, scga
        assert sys.argv[1:] == [] and not hasattr(sys, "loaded")
        sys.loaded = True

        @dataclasses.dataclass
        class Floor:
            height: "float"

        def f(x):
            import model
            return pickle.loads(pickle.dumps(model.Floor(100))).height + x[0] * x[0]

        if __name__ == "__main__":
            sys.exit(9)
    """
    assert lowest(tmp_path, target, {"model.py": model}) == 100


def test_a_process_that_it_spawns_imports_the_same_files(tmp_path):
    model = """
        import multiprocessing, sys
        from kit import sphere

        def work():
            sys.exit(round(sphere([0])))

        def f(x, floor=[]):
            if not floor:
                worker = multiprocessing.get_context("spawn").Process(target=work)
                worker.start()
                worker.join()
                floor.append(worker.exitcode)
            return floor[0] + x[0] * x[0]
    """
    assert lowest(tmp_path, "sub/model.py:f", {"sub/model.py": model, "sub/kit.py": SPHERE}) == 100


def test_a_model_that_changes_folder_does_not_move_the_file(tmp_path):
    files = {"sub/model.py": f"import os\nos.chdir('sub')\n{SPHERE}", "sub/mine.txt": "keep"}
    assert lowest(tmp_path, "sub/model.py:sphere", files) == 100
    assert (tmp_path / "sub/mine.txt").read_text() == "keep"


@pytest.mark.parametrize(
    "line, words",
    [
        ("os.environ['NO_SUCH_DATA_DIR']", ["KeyError", "record()"]),
        ("sys.exit()", ["SystemExit", "record()"]),
        ("f = lambda x: sys.exit()", ["SystemExit", "nothing was recorded"]),
        ("f = lambda x: int('one')", ["ValueError", "nothing was recorded"]),
    ],
)
def test_a_model_that_fails_or_exits_shows_its_error_and_line(line, words, tmp_path):
    done = run(tmp_path, "model.py:f", {"model.py": f"import os, sys\n{line}\n"})
    assert done.returncode == 1 and 'model.py", line 2' in done.stderr
    assert all(word in done.stderr for word in words) and "usage" not in done.stderr
    assert not (tmp_path / "mine.txt").exists()

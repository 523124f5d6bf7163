"""record.py loads the user's code as their own python would, whatever its files are called."""

import os
import shutil
import subprocess
import sys
import textwrap

import pytest

import record
from common import ROOT
from kit import vector_format

SPHERE = "def sphere(x): return 100 + x[0] * x[0]\n"
BOTH_WAYS = pytest.mark.parametrize("target", ["model.py:f", "model:f"])


def run(folder, target, files, **environment):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(textwrap.dedent(text))
    command = [sys.executable, record.__file__, target, "--region", "(-1, 2)", "--out", "mine.txt"]
    return subprocess.run(
        command, cwd=folder, capture_output=True, text=True, env={**os.environ, **environment}
    )


def lowest(folder, target, files, **environment):
    done = run(folder, target, files, **environment)
    assert (done.returncode, done.stderr) == (0, "")
    (vector,) = vector_format.read(folder / "mine.txt")
    return round(vector.expected[-2].numbers[-1], 3)


# ---- Files with the names of ours, or of those that we import ----


@pytest.mark.parametrize(
    "name", ["reference", "kit", "scga", "record", "testfunctions", "random", "argparse"]
)
@pytest.mark.parametrize("target", ["{}:sphere", "{}.py:sphere", "model:f", "model.py:f"])
def test_the_users_file_is_the_one_recorded(name, target, tmp_path):
    probe = [sys.executable, "-c", f"import sys; sys.exit({name!r} in sys.modules)"]
    if target != "{}.py:sphere" and subprocess.run(probe).returncode:
        pytest.skip(f"this Python imports {name} as it starts, so no file can take its place")
    files = {f"{name}.py": SPHERE, "model.py": f"from {name} import sphere as f"}
    assert lowest(tmp_path, target.format(name), files) == 100


@pytest.mark.parametrize(
    "model, files",
    [
        ("from kit.lines import sphere as f", {"kit/__init__.py": "", "kit/lines.py": SPHERE}),
        ("from kit.lines import sphere as f", {"kit/lines.py": SPHERE}),
        ("def f(x):\n import reference\n return reference.sphere(x)", {"reference.py": SPHERE}),
        (
            "import sys; sys.path.append('lib')\nfrom reference import sphere as f",
            {"lib/reference.py": SPHERE},
        ),
    ],
    ids=["a package", "one with no __init__", "imported by f", "in a folder that it adds"],
)
@BOTH_WAYS
def test_so_is_one_that_it_imports_in_another_way(model, files, target, tmp_path):
    assert lowest(tmp_path, target, {"model.py": model, **files}) == 100


def test_so_is_one_that_is_installed(tmp_path):
    files = {"lib/reference.py": SPHERE}
    assert lowest(tmp_path, "reference:sphere", files, PYTHONPATH=str(tmp_path / "lib")) == 100


def test_a_file_does_not_displace_a_module_that_python_starts_with(tmp_path):
    files = {"os.py": "1 / 0", "model.py": f"import os\n{SPHERE}"}
    assert lowest(tmp_path, "model.py:sphere", files) == 100


# ---- Pickling ----

PICKLES = """
    import dataclasses, pickle

    @dataclasses.dataclass
    class Floor:
        height: "float"

    def f(x):
        return pickle.loads(pickle.dumps(Floor(100))).height + x[0] * x[0]
"""


@pytest.mark.parametrize(
    "target", ["model:f", "model.py:f", "my model.v2.py:f", "time.py:f", "os.py:f"]
)
def test_a_function_may_pickle_its_own_class(target, tmp_path):
    name = target[:-2].removesuffix(".py")
    assert lowest(tmp_path, target, {f"{name}.py": PICKLES}) == 100


SPAWNS = """
    import multiprocessing, sys, testfunctions
    from kit import sphere

    def work(x):
        sys.exit(round(sphere(x)))

    def f(x, floor=[]):
        if not floor:
            worker = multiprocessing.get_context("spawn").Process(target=work, args=([0],))
            worker.start()
            worker.join()
            floor.append(worker.exitcode)
        return floor[0] + x[0] * x[0]
"""


@BOTH_WAYS
def test_a_process_that_it_spawns_imports_the_same_files(target, tmp_path):
    assert lowest(tmp_path, target, {"model.py": SPAWNS, "kit.py": SPHERE}) == 100


# joblib sends a function of __main__ to its workers by value, with its globals as they are now.
# It sends any other function by name, and its workers have only the parent's sys.path to find it.


@pytest.mark.parametrize("name", ["model.py", "model.v2.py", "link.py", "cycle.py"])
def test_a_file_runs_as_the_real_main(name, tmp_path):
    model = f"""
        import sys
        {"import helper" if name == "cycle.py" else ""}
        def f(x):
            assert f.__module__ == "__main__" and vars(sys.modules["__main__"]) is globals()
            assert vars(sys.modules[__name__]) is globals()
            return 100 + x[0] * x[0]
    """
    if name == "link.py":
        try:
            (tmp_path / name).symlink_to(tmp_path / "lib" / "real.py")
            os.readlink(tmp_path / name)
        except OSError:
            pytest.skip("no symbolic link can be made here")
    files = {"lib/real.py" if name == "link.py" else name: model, "helper.py": "import cycle"}
    assert lowest(tmp_path, f"{name}:f", files) == 100


def test_a_file_with_no_importable_name_can_spawn_a_worker(tmp_path):
    assert lowest(tmp_path, "model.v2.py:f", {"model.v2.py": SPAWNS, "kit.py": SPHERE}) == 100


IN_A_BARE_WORKER = """
    import subprocess, sys
    sys.path.append("lib")

    def in_a_worker(code):
        start = f"import sys; sys.path[:] = {{sys.path!a}}; "
        return float(subprocess.check_output([sys.executable, "-c", start + code]))

    FLOOR = in_a_worker({!r})  # as it loads

    def f(x):
        return FLOOR + x[0] * x[0]
"""


@BOTH_WAYS
@pytest.mark.parametrize(
    "code, files, floor",
    [
        ("import scga; print(scga.Parameters().mu)", {}, 2),
        ("import testfunctions; print(testfunctions.PROBLEMS['GP'].minimum)", {}, 3),
        ("import testfunctions as t; print(t.sphere([0]))", {"lib/testfunctions.py": SPHERE}, 100),
    ],
    ids=["our scga", "our testfunctions", "their testfunctions"],
)
def test_a_worker_that_gets_only_sys_path_finds_the_same_modules(
    code, files, floor, target, tmp_path
):
    assert lowest(tmp_path, target, {"model.py": IN_A_BARE_WORKER.format(code), **files}) == floor


# ---- Scripts ----


@pytest.mark.parametrize("line", ["sys.exit()", "sys.exit(3)", "f = lambda x: sys.exit()"])
@BOTH_WAYS
def test_an_exit_gets_a_message_and_a_status_that_is_not_0(line, target, tmp_path):
    done = run(tmp_path, target, {"model.py": f"import sys\n{line}"})
    assert done.returncode == 1 and 'model.py", line 2' in done.stderr
    assert "called sys.exit()" in done.stderr and not (tmp_path / "mine.txt").exists()


def test_a_script_is_not_main_runs_once_and_gets_none_of_our_arguments(tmp_path):
    script = "import sys\nprint(sys.argv)\nif __name__ == '__main__': sys.exit(9)\nf = max"
    done = run(tmp_path, "model.py:f", {"model.py": script})
    assert done.returncode == 0 and done.stdout.count("['model.py']") == 1
    assert not (tmp_path / "__pycache__").exists()


@pytest.mark.parametrize(
    "helper",
    [
        "from model import FLOOR",
        "from model import *",
        "import model\nFLOOR = model.FLOOR",
        "import importlib\nFLOOR = getattr(importlib.import_module('model'), 'FLOOR', 1)",
        "try: from model import FLOOR\nexcept ImportError: FLOOR = 1",
    ],
)
def test_a_script_may_import_a_module_that_imports_from_it(helper, tmp_path):
    model = "import helper\nFLOOR = 100\ndef f(x): return helper.FLOOR + x[0] * x[0]"
    assert lowest(tmp_path, "model.py:f", {"model.py": model, "helper.py": helper}) == 100


def test_a_module_that_imports_a_script_after_it_has_loaded_gets_the_same_copy(tmp_path):
    model = "FLOOR = 1\ndef f(x):\n global FLOOR\n FLOOR = 100\n import helper\n return helper.g(x)"
    helper = "import model\ndef g(x): return model.FLOOR + x[0] * x[0]"
    assert lowest(tmp_path, "model.py:f", {"model.py": model, "helper.py": helper}) == 100


@pytest.mark.parametrize(
    "block",
    [
        "if '__main__' == __name__: 1 / 0",
        "if __name__ in ('__main__', '__mp_main__'): 1 / 0",
        "if __name__.endswith('__main__'): 1 / 0",
        "is_main = __name__ == '__main__'\nif is_main: 1 / 0",
        pytest.param(
            "match __name__:\n case '__main__': 1 / 0",
            marks=pytest.mark.skipif(sys.version_info < (3, 10), reason="needs match"),
        ),
    ],
)
def test_a_main_block_is_left_out_however_it_is_written(block, tmp_path):
    assert lowest(tmp_path, "model.py:sphere", {"model.py": f"{block}\n{SPHERE}"}) == 100


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8", "utf-8-sig"])
def test_so_it_is_in_any_encoding(encoding, tmp_path):
    coding = "# coding: latin-1\n" * (encoding == "latin-1")
    model = f"{coding}assert len('éé') == 2 and __name__ != '__main__'\n{SPHERE}"
    (tmp_path / "model.py").write_bytes(model.replace("\n", "\r\n").encode(encoding))
    assert lowest(tmp_path, "model.py:sphere", {}) == 100


def test_a_script_finds_its_own_functions_by_their_module(tmp_path):
    model = f"{SPHERE}f = [g for g in [sphere] if g.__module__ == __name__][0]"
    assert lowest(tmp_path, "model.py:f", {"model.py": model}) == 100


def test_a_script_may_have_a_very_long_formula(tmp_path):
    model = "def f(x): return 100" + " + x[0] * x[0]" * 600
    assert lowest(tmp_path, "model.py:f", {"model.py": model}) == 100


def test_a_script_may_have_a_helper_pickle_its_class_as_it_loads(tmp_path):
    helper = "import pickle\ndef copy(item): return pickle.loads(pickle.dumps(item))"
    model = textwrap.dedent(PICKLES) + "import helper\nassert helper.copy(Floor(1)) == Floor(1)"
    assert lowest(tmp_path, "model.py:f", {"model.py": model, "helper.py": helper}) == 100


def test_a_script_and_a_helper_that_imports_it_may_each_pickle_their_own_copy(tmp_path):
    helper = "import pickle, model\ndef check(): pickle.dumps(model.Floor(1))"
    model = f"import helper\n{textwrap.dedent(PICKLES)}\nf([0])\n"
    model += "def g(x): return helper.check() or f(x)"
    assert lowest(tmp_path, "model.py:g", {"model.py": model, "helper.py": helper}) == 100


def test_a_script_that_changes_folder_does_not_move_the_vector(tmp_path):
    files = {"sub/model.py": f"import os\nos.chdir('sub')\n{SPHERE}", "sub/mine.txt": "keep"}
    assert lowest(tmp_path, "sub/model.py:sphere", files) == 100
    assert (tmp_path / "sub/mine.txt").read_text() == "keep"


# ---- Our modules are still there for a user who has none of that name ----


def test_a_model_may_import_from_the_clone(tmp_path):
    model = "import scga, docs.example\nfrom testfunctions import PROBLEMS\nf = PROBLEMS['DJ'].func"
    assert lowest(tmp_path, "model.py:f", {"model.py": model}) == 0


@BOTH_WAYS
@pytest.mark.parametrize("name", ["scga", "testfunctions"])
def test_the_users_module_wins_from_a_folder_that_the_model_appends(name, target, tmp_path):
    (other,) = {"scga", "testfunctions"} - {name}
    model = f"import sys, {other}\nsys.path.append('lib')\nfrom {name} import sphere as f"
    assert lowest(tmp_path, target, {"model.py": model, f"lib/{name}.py": SPHERE}) == 100


@BOTH_WAYS
@pytest.mark.parametrize("name", ["vectors", "benchmarks", "docs", "reference"])
def test_a_folder_of_data_is_the_users_alone(name, target, tmp_path):
    model = f"""
        import {name}, os
        (folder,) = {name}.__path__  # importlib.resources reads every folder in this list.
        FLOOR = float(open(os.path.join(folder, "floor.txt")).read())
        def f(x): return FLOOR + x[0] * x[0]
    """
    assert lowest(tmp_path, target, {"model.py": model, f"{name}/floor.txt": "100"}) == 100


@pytest.mark.parametrize("path", ["", "scga"])
def test_a_clone_named_scga_does_not_hide_scga_py(path, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "conformance/kit", tmp_path / "scga/conformance/kit")
    for name in ("scga.py", "conformance/record.py", "conformance/reference.py"):
        shutil.copy(ROOT / name, tmp_path / "scga" / name)
    monkeypatch.setattr(record, "__file__", "scga/conformance/record.py")
    files = {"model.py": f"from scga import minimize\n{SPHERE}"}
    assert lowest(tmp_path, "model.py:sphere", files, PYTHONPATH=path) == 100


@pytest.mark.parametrize(
    "files", [{}, {"reference/data.csv": "1,2"}], ids=["alone", "beside a folder of data"]
)
def test_the_kits_function_comes_with_a_note(files, tmp_path):
    done = run(tmp_path, "reference:sphere", files)
    assert done.returncode == 0 and "no module reference, so the kit's is used" in done.stderr


def test_the_kits_file_can_be_named(tmp_path):
    assert lowest(tmp_path, f"{ROOT / 'conformance' / 'reference.py'}:sphere", {}) == 0


def test_a_program_whose_main_file_is_none_may_call_main(monkeypatch):
    monkeypatch.setattr(sys.modules["__main__"], "__file__", None, raising=False)
    assert record.main("math:fsum --region (0,1) --set max_iterations=3 --explain 0".split()) == 0


def test_a_program_that_calls_main_gets_its_own_modules_back(tmp_path, monkeypatch):
    (tmp_path / "reference.py").write_text(SPHERE)
    monkeypatch.chdir(tmp_path)

    def state():
        return [*sys.path, *sys.meta_path, *sys.argv, sys.modules["reference"], sys.modules["scga"]]

    before = state()
    assert record.main("reference:sphere --region (-1,2) --out mine.txt".split()) == 0
    assert round(vector_format.read(tmp_path / "mine.txt")[0].expected[-2].numbers[-1]) == 100
    assert state() == before

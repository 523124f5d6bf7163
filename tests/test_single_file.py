"""scga.py keeps to its rules of arithmetic, and works alone however it is copied."""

import ast
import json
import shutil
import subprocess
import sys

import pytest

import scga as s
from common import ROOT, SOURCE
from scga import minimize, scga


def test_scga_py_keeps_to_its_arithmetic_and_imports():
    nodes = list(ast.walk(ast.parse(SOURCE)))
    names = {node.id for node in nodes if isinstance(node, ast.Name)}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    used = {a.attr for a in attributes if getattr(a.value, "id", "") in ("math", "random")}
    imports = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imports |= {node.names[0].name for node in nodes if isinstance(node, ast.Import)}
    assert not names & {"sum", "pow"} and not any(isinstance(node, ast.Pow) for node in nodes)
    assert used == {"sqrt", "inf", "nan", "isnan", "isfinite", "Random"}
    assert imports == {"math", "random", "collections.abc", "dataclasses", "typing"}


def test_part_3_can_be_deleted(tmp_path):
    rest = SOURCE[: SOURCE.index("# ==== Part 3")]
    (tmp_path / "scga.py").write_text(rest, encoding="utf-8")
    code = "from scga import *; import doctest, scga; print(*doctest.testmod(scga), *scga.__all__)"
    output = subprocess.check_output([sys.executable, "-E", "-c", code], cwd=tmp_path, text=True)
    failed, attempted, *names = output.split()
    assert failed == "0" != attempted and names == [n for n in s.__all__ if n != "minimize"]

    # Nothing is left behind: all that the rest defines or imports, it also uses or exports.
    nodes, defined = list(ast.walk(ast.parse(rest))), set()
    for node in nodes:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef, ast.alias)):
            defined.add(node.name)
        elif isinstance(node, ast.Name) and node.col_offset == 0:
            defined.add(node.id)
    used = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}
    used |= {n.attr for n in nodes if isinstance(n, ast.Attribute)}
    assert not {name for name in defined - used - set(names) if not name.startswith("__")}


@pytest.mark.parametrize(
    "path, code",
    [
        ("other_name.py", "import other_name as module"),
        ("package/inner.py", "from package import inner as module"),
        (
            "any where/scga-1.py",
            "from importlib.util import *; spec = spec_from_file_location('x', PATH)"
            "; module = module_from_spec(spec); spec.loader.exec_module(module)",
        ),
    ],
)
def test_a_copy_works_however_it_is_loaded(path, code, tmp_path):
    (tmp_path / path).parent.mkdir(exist_ok=True)
    shutil.copy(ROOT / "scga.py", tmp_path / path)
    code = code.replace("PATH", repr(path)) + (
        "; print([search(sum, [(0, 1)], seed=0).nfev for search in (module.scga, module.minimize)])"
    )
    output = subprocess.check_output([sys.executable, "-S", "-c", code], cwd=tmp_path, text=True)
    assert json.loads(output) == [search(sum, [(0, 1)], seed=0).nfev for search in (scga, minimize)]

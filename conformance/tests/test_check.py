"""The command line of check.py."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from common import ROOT
from conformance import check
from conformance.kit import vector_format
from support import EXACT, NAMED, REFERENCE, RIGHT


def test_check_passes_the_reference(capsys):
    assert check.main(["--one-process", "--op", "mutate", "--op", "terminate", *REFERENCE]) == 0
    assert check.main(["--vector", "nan", "--vector", "grid", *REFERENCE]) == 0
    assert "2 vectors passed, 0 failed" in capsys.readouterr().out


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("no-such-command", "cannot start 'no-such-command'"),
        ("--op nothing", "unknown op 'nothing'"),
        ("--level 3 --op select", "no test vector matches"),
        ("--tolerance nan", "--tolerance must be finite"),
        ("--tolerance -1", "--tolerance must be finite"),
        ("--timeout 0", "--timeout more than 0"),
        ("--vectors no-such-file", "no-such-file"),
        ("--fresh 0", "--fresh needs N >= 1"),
        ("--seed 1", "--seed goes with --fresh"),
        ("--fresh 1 --op select", "with --fresh, choose --op from"),
    ],
)
def test_checking_nothing_is_an_error(arguments, words, capsys):
    with pytest.raises(SystemExit, match="2"):
        check.main([*arguments.split(), sys.executable, "-V"])
    assert words in capsys.readouterr().err.splitlines()[-1]


def test_it_needs_a_command(capsys):
    with pytest.raises(SystemExit, match="2"):
        check.main([])
    assert "give the command that starts the port" in capsys.readouterr().err


def test_the_stored_files_are_checked_from_the_plainest_to_the_most_extreme():
    files = dict.fromkeys(Path(vector.file).stem for vector in EXACT if vector.level == 2)
    assert list(files) == ["runs", "rules", "comparisons", "parameter-ends", "large-sizes"]


def test_every_file_that_is_named_is_checked(tmp_path, capsys):
    for name, vector in (("a.txt", "reflect"), ("B.TXT", "expand"), ("c.vec", "inside")):
        (tmp_path / name).write_text(vector_format.write([NAMED[vector]]))
    both = ["--vectors", str(tmp_path / "B.TXT"), "--vectors", str(tmp_path / "a.txt")]
    for options in (both, ["--vectors", str(tmp_path)]):
        assert check.main([*options, sys.executable, "-c", f"print({RIGHT!r})"]) == 1
        out, err = capsys.readouterr()
        assert "FAIL vector expand" in out
    assert "c.vec is skipped" in err


def test_the_checker_finds_scga_py_from_any_folder(tmp_path):
    """In a process of its own, since this one has already imported scga."""
    text = vector_format.write([NAMED["reflect"]])
    (tmp_path / "mine.txt").write_text(text.replace("eval 4 -4", "eval 4 7"))
    command = [sys.executable, "-E", "-S", check.__file__, "--vectors", "mine.txt", *REFERENCE]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "scga.py gives 'eval 4 -4' here" in done.stderr


def test_the_reference_says_what_input_it_needs():
    done = subprocess.run(REFERENCE, input="", capture_output=True, text=True)
    assert done.returncode == 1 and "check.py --request" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    "options", ["--op batched", "--vector batched-ties", "--fresh 1 --op batched"]
)
def test_a_batched_vector_without_the_flag_says_to_add_it(options, capsys):
    with pytest.raises(SystemExit, match="2"):
        check.main([*options.split(), "x"])
    assert "add --batched" in capsys.readouterr().err


def test_batched_says_why_it_cannot_use_a_recorded_run(tmp_path, capsys):
    (tmp_path / "mine.txt").write_text(vector_format.write([NAMED["grid"]]))
    with pytest.raises(SystemExit, match="2"):
        check.main(["--batched", "--vectors", str(tmp_path / "mine.txt"), "x"])
    assert "fix the order of evaluation. Drop --batched" in capsys.readouterr().err


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert check.main(["--vector", "reflect", "--vector", "expand", *REFERENCE]) == 0
    out, err = capsys.readouterr()
    assert ("[2/2] expand" in err) == bool(err) == terminal and "\n" not in err and "[" not in out


@pytest.mark.parametrize("script", ["generate.py", "count_caught_bugs.py", "record.py"])
def test_the_other_scripts_start_in_a_copy_beside_scga_py_alone(script, tmp_path):
    shutil.copytree(ROOT / "conformance", tmp_path / "conformance", ignore=lambda *_: ["vectors"])
    shutil.copy(ROOT / "scga.py", tmp_path)
    command = [sys.executable, "-E", "-S", f"conformance/{script}", "--help"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")

"""The command line of check.py."""

import os
import shutil
import subprocess
import sys

import pytest

import check
from common import ROOT
from kit import vector_format
from processes import closed_pipe
from support import NAMED, REFERENCE, RIGHT


def test_check_passes_the_reference(capsys):
    assert check.main(["--op", "mutate", "--op", "terminate", *REFERENCE]) == 0
    assert check.main(["--vector", "nan", "--vector", "trials-valley-2", *REFERENCE]) == 0
    assert "2 vectors passed, 0 failed" in capsys.readouterr().out


@pytest.mark.parametrize(
    "arguments",
    [[], ["no-such-command"], ["--op", "nothing", "x"], ["--level", "3", "--op", "select", "x"]]
    + [["--tolerance", "nan", "x"], ["--vectors", "no-such-file", "x"], ["--fresh", "0", "x"]]
    + [["--seed", "1", "x"], ["--fresh", "1", "--op", "select", "x"], ["--op", "batched", "x"]],
)
def test_checking_nothing_is_an_error(arguments):
    with pytest.raises(SystemExit, match="2"):
        check.main(arguments)


def test_every_file_that_is_named_is_checked(tmp_path, capsys):
    for name, vector in (("a.txt", "reflect"), ("B.TXT", "expand"), ("c.vec", "inside")):
        (tmp_path / name).write_text(vector_format.write([NAMED[vector]]))
    both = ["--vectors", str(tmp_path / "B.TXT"), "--vectors", str(tmp_path / "a.txt")]
    for options in (both, ["--vectors", str(tmp_path)]):
        assert check.main([*options, sys.executable, "-c", f"print({RIGHT!r})"]) == 1
        out, err = capsys.readouterr()
        assert "FAIL vector expand" in out
    assert "c.vec is skipped" in err


@pytest.mark.skipif(os.name != "posix", reason="a closed pipe is another error on Windows")
def test_a_closed_pipe_ends_the_checker_quietly():
    assert closed_pipe("conformance/check.py", "--request") == (141, "")


def test_the_checker_finds_scga_py_from_any_folder(tmp_path):
    """In a process of its own, since this one has already imported scga."""
    text = vector_format.write([NAMED["reflect"]])
    (tmp_path / "mine.txt").write_text(text.replace("eval 4 -4", "eval 4 7"))
    command = [sys.executable, "-E", "-S", check.__file__, "--vectors", "mine.txt", *REFERENCE]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "scga.py gives 'eval 4 -4' here" in done.stderr


def test_the_checker_works_when_copied_without_scga_py(tmp_path):
    shutil.copytree(ROOT / "conformance", tmp_path / "kit")
    (tmp_path / "mine.txt").write_text(vector_format.write([NAMED["reflect"]]))
    command = [sys.executable, "-S", "kit/check.py", "--vectors", "mine.txt"]
    for port_command, status in ((REFERENCE, 0), ([sys.executable, "-c", ""], 1)):
        done = subprocess.run(command + port_command, cwd=tmp_path, capture_output=True)
        assert (done.returncode, done.stderr) == (status, b"")


def test_a_copy_without_scga_py_reports_on_a_batched_run_without_asking_about_ties(tmp_path):
    shutil.copytree(ROOT / "conformance", tmp_path / "kit")
    first = NAMED["batched-ties"].expected[0]
    answer = str(first._replace(numbers=[f + 1e-15 for f in first.numbers]))
    command = [sys.executable, "-S", "kit/check.py", "--batched", "--vector", "batched-ties"]
    command += [sys.executable, "-c", f"print({answer!r})"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "") and "only the last digits" in done.stdout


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


@pytest.mark.parametrize("script", ["generate.py", "measure.py", "record.py"])
def test_the_other_scripts_start_in_a_copy_beside_scga_py_alone(script, tmp_path):
    shutil.copytree(ROOT / "conformance", tmp_path / "kit")
    shutil.copy(ROOT / "scga.py", tmp_path)
    command = [sys.executable, "-E", "-S", f"kit/{script}", "--help"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")

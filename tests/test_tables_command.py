"""The command line of paper_tables.py: bad flags, added problems, and output that fails."""

import errno
import os
import subprocess
import sys

import pytest

import paper_tables
from common import ROOT, tables
from processes import closed_pipe


@pytest.mark.skipif(os.name != "posix", reason="a closed pipe is another error on Windows")
@pytest.mark.parametrize("jobs", ["1", pytest.param("2", id="process_pool")])
def test_a_closed_pipe_ends_the_tables_quietly(jobs):
    status, errors = closed_pipe("paper_tables.py", "--functions=RC", "--trials=2", "--jobs", jobs)
    assert status == 141 and "Error" not in errors


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("style", ["text", "json"])
def test_a_full_disk_gets_one_line(style):
    command = [sys.executable, "paper_tables.py", "--quick", "--functions=RC", f"--format={style}"]
    command += ["--jobs=1"]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True)
    (line,) = (line for line in done.stderr.splitlines() if not line.startswith("[1/1]"))
    assert done.returncode == 1 and os.strerror(errno.ENOSPC) in line


@pytest.mark.parametrize(
    "arguments, words",
    [("--functions RC,XX", "RC, ES"), ("--table 9", "control"), ("--trials 0", "--trials")]
    + [("--table 3 --functions RC", "F1"), ("--trials 99999999999", "to 1000000")],
)
def test_bad_flags(capsys, arguments, words):
    with pytest.raises(SystemExit, match="2"):
        paper_tables.main(arguments.split())
    assert words in capsys.readouterr().err.splitlines()[-1]


def with_an_added_problem(name, arguments):
    """paper_tables.py, in a process that has this problem first in PROBLEMS."""
    script = f"""import sys, testfunctions as t
t.PROBLEMS = {{{name!r}: t.Problem(max, ((0.0, 1.0),) * 2, 0.0, ((0.0, 0.0),)), **t.PROBLEMS}}
import paper_tables
paper_tables._Experiment.trial = lambda e, seed: paper_tables._Trial(True, 100 + len(e.name), 0.0)
sys.exit(paper_tables.main())"""
    command = [sys.executable, "-c", script, "--jobs=1", *arguments.split()]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_a_problem_that_a_reader_adds_changes_no_table(capsys, monkeypatch):
    def trial(experiment, seed):  # Real trials of every table would take too long.
        return paper_tables._Trial(True, 100 + len(experiment.name), 0.0)

    monkeypatch.setattr(paper_tables._Experiment, "trial", trial)
    done = with_an_added_problem("RA", "--trials 1 --format csv")
    assert (done.returncode, done.stdout) == (0, tables(capsys, "--trials 1 --format csv"))


@pytest.mark.parametrize("name", ["RA", "Ra"])
def test_a_problem_that_a_reader_adds_is_refused_by_name(name):
    done = with_an_added_problem(name, f"--functions RC,{name}")
    assert done.returncode == 2 and "RA has no published figures; choose from RC," in done.stderr


def test_a_function_outside_the_chosen_table_is_noted(capsys):
    assert paper_tables.main("--table 1 --functions RC,F1 --trials 1 --jobs 1".split()) == 0
    assert "F1 is not in" in capsys.readouterr().err


def test_functions_may_be_repeated(capsys):
    both = tables(capsys, "--table 1 --trials 1 --functions RC --functions GP,RC")
    assert both == tables(capsys, "--table 1 --trials 1 --functions RC,GP") and " GP " in both


def test_the_help_says_what_each_table_is(capsys):
    with pytest.raises(SystemExit, match="0"):
        paper_tables.main(["--help"])
    lines = capsys.readouterr().out.split("\ntables:\n")[1].splitlines()
    assert sorted(line.split()[0] for line in lines) == sorted([*paper_tables._TABLES, "paper"])
    assert all(len(line.split()) > 3 for line in lines)

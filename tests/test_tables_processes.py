"""The worker processes of paper_tables.py, and what ends a run early.

A process pool hangs under Wine, so each test that starts one has process_pool in its name.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import paper_tables
from common import ROOT, tables
from processes import ending, posix_only, running


def script_on(host, arguments):
    """The command that runs paper_tables.py after some code that changes the host."""
    run = f"import paper_tables; sys.exit(paper_tables.main({arguments.split()}))"
    return [sys.executable, "-c", f"import os, signal, sys\n{host}\n{run}"]


def run_to_the_end(command):
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)


def starting_by(method):
    return f"import multiprocessing; multiprocessing.set_start_method({method!r})\n"


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_process_pool_gives_the_same_tables_as_one_process(capsys, method):
    if method != "fork" and getattr(sys, "pypy_version_info", ())[:3] == (7, 3, 11):
        pytest.skip("this PyPy's own ProcessPoolExecutor fails unless it forks")
    arguments = "--table control --table readings --functions GP --trials 7 --format csv --set mu=3"
    done = run_to_the_end(script_on(starting_by(method), f"{arguments} --jobs 2"))
    assert (done.returncode, done.stdout) == (0, tables(capsys, arguments))


def test_a_process_pool_is_the_default_and_leaves_the_callers_own_process_alone(capsys):
    arguments = "--table 1 --functions RC,GP --trials 4"
    script = f"""import multiprocessing, signal, time, paper_tables
own = multiprocessing.Process(target=time.sleep, args=[60], daemon=True)
own.start()
in_workers, calls = paper_tables._in_workers, []
paper_tables._in_workers = lambda tasks, jobs: calls.append(jobs) or in_workers(tasks, jobs)
assert paper_tables.main({arguments.split()}) == 0 and calls == [None]
assert multiprocessing.active_children() == [own]
assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
"""
    done = run_to_the_end([sys.executable, "-c", script])
    assert (done.returncode, done.stdout) == (0, tables(capsys, arguments)), done.stderr


def test_a_caller_may_run_it_from_any_thread():
    arguments = "--table 1 --functions RC --trials 1 --jobs 1".split()
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(paper_tables.main, arguments).result() == 0


# ---- Hosts with no processes ----


def test_one_job_needs_no_multiprocessing(capsys):
    arguments = "--table 1 --functions RC,GP --trials 4 --jobs 1"
    done = run_to_the_end(script_on("sys.modules['multiprocessing'] = None", arguments))
    assert (done.returncode, done.stdout) == (0, tables(capsys, arguments))


@pytest.mark.parametrize(
    "host",
    [
        "sys.modules['_multiprocessing'] = None",
        "import _multiprocessing; del _multiprocessing.SemLock",
        "import multiprocessing.process as p; p.BaseProcess.start = lambda _: os.close(-1)",
        "import multiprocessing; multiprocessing.current_process().daemon = True",
    ],
    ids=["no module", "no semaphores", "no process starts", "in a Pool's worker"],
)
def test_a_host_with_no_process_pool_is_told_to_use_one_job(host):
    done = run_to_the_end(script_on(host, "--table 1 --functions RC"))
    assert (done.returncode, done.stdout) == (2, "") and "Traceback" not in done.stderr
    assert done.stderr.endswith("so use --jobs 1\n")


# ---- Ending early ----


def disturbed(disturb, options, host=""):
    """The status and the errors of a run that is disturbed after its first row, and keeps that."""
    with running(script_on(host, f"--table 1 --functions RC,R20 {options}")) as process:
        next(line for line in process.stderr if "RC: 100/100" in line)
        disturb(process)
        status, out, err = ending(process)
    assert "RC" in out and "R20" not in out and "Traceback" not in err
    return status, err


def as_timeout_does(process):
    process.terminate()
    os.killpg(process.pid, signal.SIGTERM)


SIGNALS = {
    "Ctrl-C": lambda process: os.killpg(process.pid, signal.SIGINT),
    "SIGTERM": lambda process: process.terminate(),
    "SIGTERM twice, and to the workers": as_timeout_does,
}


@posix_only
@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize(
    "options", ["--jobs 1 --format json", pytest.param("--jobs 2 --format csv", id="process_pool")]
)
def test_a_signal_keeps_the_finished_rows(options, name):
    status, err = disturbed(SIGNALS[name], options)
    assert status == 130 and "Interrupted" in err


@posix_only
def test_a_killed_worker_of_the_process_pool_ends_the_run_and_keeps_the_finished_rows():
    host = """import multiprocessing
signal.signal(signal.SIGUSR1, lambda *_: multiprocessing.active_children()[0].kill())"""
    status, err = disturbed(lambda process: process.send_signal(signal.SIGUSR1), "--jobs 2", host)
    assert status == 1 and "worker was killed" in err


@posix_only
def test_the_process_pool_does_not_outlive_a_main_process_that_is_killed():
    with running(script_on("", "--table 1 --functions RC,R20 --jobs 3")) as process:
        next(line for line in process.stderr if "RC: 100/100" in line)
        process.kill()
        assert ending(process)[0] == -signal.SIGKILL

"""paper_tables.py where worker processes cannot be started, or do not last."""

import errno
import itertools
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys

import pytest

from common import ROOT, tables
from processes import assert_needs_no_stderr, ending, posix_only, running


def script_on(host, arguments):
    """The command that runs paper_tables.py after some code that changes the host."""
    run = f"import paper_tables; sys.exit(paper_tables.main({arguments.split()}))"
    return [sys.executable, "-c", f"import os, sys\n{host}\n{run}"]


def run_to_the_end(command):
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)


NO_MODULE = "sys.modules['_multiprocessing'] = None"
NO_SEMAPHORES = "import _multiprocessing; del _multiprocessing.SemLock"
ONLY_ONE_MORE = """
import itertools
from multiprocessing.process import BaseProcess  # Each start method has a subclass of its own.
start, count = BaseProcess.start, itertools.count()
BaseProcess.start = lambda p: os.close(-1) if next(count) else start(p)
"""
TWO_CORES = "os.cpu_count, os.sched_getaffinity = lambda: 2, lambda pid: {0, 1}"


@pytest.mark.parametrize(
    "host, jobs, noted",
    [
        ("sys.modules['multiprocessing'] = None", "--jobs 1", False),
        (NO_MODULE, "--jobs 1", False),
        (NO_MODULE, "", True),
        (NO_SEMAPHORES, "", False),
        (ONLY_ONE_MORE, "--jobs 3", True),
    ],
)
def test_a_restricted_host_gives_the_same_tables(capsys, host, jobs, noted):
    arguments = "--table 1 --table control --functions RC,GP --trials 4"
    done = run_to_the_end(script_on(f"{TWO_CORES}\n{host}", f"{arguments} {jobs}"))
    assert (done.returncode, done.stdout) == (0, tables(capsys, f"{arguments} --jobs 2"))
    assert ("using one process" in done.stderr) == noted and "Traceback" not in done.stderr


def test_a_worker_of_a_pool_gives_the_same_tables(capsys):
    arguments = "--table 1 --functions RC,GP --trials 4 --jobs 2"
    script = f"""import multiprocessing, sys, paper_tables
with multiprocessing.Pool(1) as pool:
    sys.exit(pool.apply(paper_tables.main, [{arguments.split()}]))
"""
    done = run_to_the_end([sys.executable, "-c", script])
    assert (done.returncode, done.stdout) == (0, tables(capsys, arguments))
    assert "using one process" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize("allowed", [1, 2])
@pytest.mark.parametrize(
    "host",
    ["", "vars(os).pop('sched_getaffinity', None)", "os.sched_getaffinity = lambda _: os.dup(-1)"],
    ids=["as it is", "as on PyPy", "the call is refused"],
)
def test_the_default_is_a_process_for_each_core_that_may_be_used(host, allowed):
    if not shutil.which("taskset"):
        pytest.skip("needs taskset, to keep a process to some cores")

    def taskset(*cores):
        return ["taskset", "-c", ",".join(map(str, cores))]

    def is_ours(core):
        return subprocess.run([*taskset(core), "true"], capture_output=True).returncode == 0

    cores = list(itertools.islice(filter(is_ours, range(os.cpu_count())), allowed))
    if len(cores) < allowed:
        pytest.skip(f"needs {allowed} cores")
    host += "\nos.cpu_count = lambda: 64" + after_each_start("print('a worker', file=sys.stderr)")
    done = run_to_the_end(taskset(*cores) + script_on(host, "--table 1 --functions RC --trials 8"))
    assert done.returncode == 0 and " RC " in done.stdout
    assert done.stderr.count("a worker") == (0 if allowed == 1 else allowed)


@pytest.mark.parametrize("status, options", [(0, "--jobs 1"), (0, "--jobs 2"), (2, "--seed ρ")])
def test_the_tables_need_no_standard_error(status, options):
    arguments = f"--table 1 --functions RC,F1 --trials 4 --format csv {options}"  # F1 gets a note
    assert_needs_no_stderr(status, "paper_tables.py", *arguments.split())


METHODS = ["fork", "spawn", "forkserver"]


def starting_by(method):
    return f"""
import multiprocessing, signal
multiprocessing.set_start_method({method!r})
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's & would have it ignored.
"""


def disturbed(host, jobs, disturb):
    """The status and the errors of a run that is disturbed after its first row, and keeps that."""
    with running(script_on(host, f"--table 1 --functions RC,R20 --jobs {jobs}")) as process:
        next(line for line in process.stderr if "RC: 100/100" in line)
        disturb(process)
        status, out, err = ending(process)
    assert " RC " in out and "R20" not in out and "Traceback" not in err
    return status, err


@posix_only
@pytest.mark.parametrize("method, jobs", [("fork", 1), *((method, 2) for method in METHODS)])
def test_ctrl_c_keeps_the_finished_rows(method, jobs):
    status, err = disturbed(starting_by(method), jobs, lambda p: os.killpg(p.pid, signal.SIGINT))
    assert status == 130 and "Interrupted" in err


@posix_only
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("choose", ["min", "max"])
def test_a_killed_worker_ends_the_run_and_keeps_the_finished_rows(method, choose):
    kill = f"os.kill({choose}(p.pid for p in multiprocessing.active_children()), signal.SIGKILL)"
    host = f"{starting_by(method)}signal.signal(signal.SIGUSR1, lambda *_: {kill})"
    status, err = disturbed(host, 2, lambda process: process.send_signal(signal.SIGUSR1))
    assert status == 1 and "worker was killed" in err


def spawned_workers_get(name, method="spawn", then="pass"):
    """Each is sent this signal as it is made, before it can read its arguments."""
    return f"""{starting_by(method)}
import multiprocessing.util
def spawn(path, arguments, fds, spawn=multiprocessing.util.spawnv_passfds):
    pid = spawn(path, arguments, fds)
    if "--multiprocessing-fork" in arguments:  # and so is no resource tracker
        read_end = fds[-2]  # of the pipe for its arguments
        os.kill(pid, signal.{name})
        {then}
    return pid
multiprocessing.util.spawnv_passfds = spawn
"""


def after_each_start(action):
    """This expression is worked out whenever a process p has been started, by any method."""
    return f"""
from multiprocessing.process import BaseProcess
BaseProcess.start = lambda p, start=BaseProcess.start: start(p) or {action}
"""


CTRL_C_AFTER_EACH_START = after_each_start("os.killpg(0, signal.SIGINT)")
A_PROCESS_OF_ITS_OWN = """
with multiprocessing.Pool(1) as pool:
    print("blocked:", pool.apply(signal.pthread_sigmask, (signal.SIG_BLOCK, [])), flush=True)
    print("handler:", pool.apply(signal.getsignal, (signal.SIGINT,)).__name__, flush=True)
"""
CTRL_C_IN_EACH_FORK = (
    "os.register_at_fork(after_in_child=lambda: os.kill(os.getpid(), signal.SIGINT))"
)


@posix_only
@pytest.mark.parametrize(
    "host",
    [
        starting_by("spawn"),
        spawned_workers_get("SIGSTOP"),
        starting_by("fork") + CTRL_C_IN_EACH_FORK,
        starting_by("forkserver"),
        starting_by("forkserver") + A_PROCESS_OF_ITS_OWN,
    ],
    ids=["spawn", "spawn waits for no worker", "fork", "forkserver", "a server is running"],
)
def test_ctrl_c_as_the_workers_start(host):
    with running(script_on(host + CTRL_C_AFTER_EACH_START, "--jobs 12")) as process:
        status, _, err = ending(process)
    assert (status, err) == (130, "Interrupted: printing the finished rows only.\n")


@posix_only
@pytest.mark.parametrize("method", METHODS)
def test_a_process_that_the_caller_starts_afterwards_can_be_interrupted(method):
    run = "paper_tables.main('--table 1 --functions RC --trials 4 --jobs 2'.split())"
    script = f"{starting_by(method)}import paper_tables; {run}{A_PROCESS_OF_ITS_OWN}"
    with running([sys.executable, "-c", script]) as process:
        status, out, _ = ending(process)
    assert status == 0 and " RC " in out
    assert out.endswith("blocked: set()\nhandler: default_int_handler\n")


# As on Windows, where the main process keeps a copy until the worker has read its arguments.
HOLDING_THE_WRITE_ENDS = """
def pipe(duplex, pipe=multiprocessing.Pipe):
    reader, writer = pipe(duplex)
    os.dup(writer.fileno())
    return reader, writer
multiprocessing.Pipe = pipe
"""


# A worker's death races with the writing of its arguments. Each of these settles the race one way.
WRITTEN_IN_TIME = "os.dup(read_end)"
GONE_FIRST = "os.waitpid(pid, 0), os.dup2(os.open(os.devnull, os.O_RDONLY), read_end)"


@posix_only
@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_a_worker_that_is_gone_before_it_has_started_leaves_the_work_to_one_process(capsys, method):
    arguments = "--table 1 --functions RC,GP --trials 4"
    host = spawned_workers_get("SIGKILL", method, then=GONE_FIRST)
    with running(script_on(host, f"{arguments} --jobs 2")) as process:
        status, out, err = ending(process)
    assert (status, out) == (0, tables(capsys, f"{arguments} --jobs 1"))
    assert "using one process" in err and os.strerror(errno.EPIPE) in err and "Traceback" not in err


@posix_only
@pytest.mark.parametrize("method", ["spawn", "forkserver"])
@pytest.mark.parametrize(
    "holding", ["", HOLDING_THE_WRITE_ENDS], ids=["the pipe ends", "the pipe stays open"]
)
def test_a_worker_that_is_killed_as_it_starts_ends_the_run(holding, method):
    host = spawned_workers_get("SIGKILL", method, then=WRITTEN_IN_TIME) + holding
    with running(script_on(host, "--jobs 2")) as process:
        status, _, err = ending(process)
    assert status == 1 and "worker was killed" in err and "Traceback" not in err


@posix_only
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "holding", ["", HOLDING_THE_WRITE_ENDS], ids=["the pipe ends", "the pipe stays open"]
)
def test_what_a_finished_worker_has_sent_is_still_read(capsys, holding, method):
    arguments = "--table 1 --functions RC,GP --trials 5"
    host = starting_by(method) + holding + after_each_start("p.join()")
    with running(script_on(host, f"{arguments} --jobs 2")) as process:
        status, out, _ = ending(process)
    assert (status, out) == (0, tables(capsys, f"{arguments} --jobs 1"))


@posix_only
@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_a_caller_with_no_main_guard_is_told_so(tmp_path, method):
    (tmp_path / "caller.py").write_text(f"""import multiprocessing, sys
sys.path.insert(0, {ascii(str(ROOT))})
multiprocessing.set_start_method({method!r}, force=True)
import paper_tables
sys.exit(paper_tables.main(["--jobs", "2"]))
""")
    with running([sys.executable, str(tmp_path / "caller.py")]) as process:
        status, _, err = ending(process)
    assert status == 1 and "if __name__ == '__main__'" in err and "or died" in err


@posix_only
def test_no_worker_waits_for_another_once_the_main_process_is_killed():
    host = f"""{starting_by("fork")}
import paper_tables
def trial(experiment, seed, trial=paper_tables._Experiment.trial):
    if seed == 7:  # The last worker lets go of the output, kills its parent, and never ends.
        os.close(1), os.close(2), os.kill(os.getppid(), signal.SIGKILL), signal.pause()
    return trial(experiment, seed)
paper_tables._Experiment.trial = trial
"""
    with running(script_on(host, "--table 1 --functions RC --trials 1000000 --jobs 8")) as process:
        assert ending(process) == (-signal.SIGKILL, "", "")


@pytest.mark.parametrize("method", [None, *multiprocessing.get_all_start_methods()])
def test_a_caller_is_left_with_no_worker_and_its_own_start_method(method):
    script = f"""import multiprocessing, paper_tables
multiprocessing.set_start_method({method!r}, force=True)
workers, joined = [], []
{after_each_start("workers.append(p)")}
BaseProcess.join = lambda p, join=BaseProcess.join: join(p) or joined.append(p)
assert paper_tables.main("--table 1 --functions RC --trials 4 --jobs 2".split()) == 0
assert len(workers) == 2 and set(joined) == set(workers) and not multiprocessing.active_children()
assert multiprocessing.get_start_method(allow_none=True) == {method!r}
"""
    done = run_to_the_end([sys.executable, "-c", script])
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_the_settings_reach_every_kind_of_worker(capsys, method):
    arguments = "--table control --table readings --functions GP --trials 4 --format csv"
    changed = f"{arguments} --set mu=3 --set p_m=1"
    done = run_to_the_end(script_on(starting_by(method), f"{changed} --jobs 2"))
    assert (done.returncode, done.stdout) == (0, tables(capsys, f"{changed} --jobs 1"))

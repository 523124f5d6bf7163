"""check.py and record.py with a narrow encoding or no standard error, and when told to end."""

import contextlib
import io
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import check
import record
from kit import vector_format
from processes import assert_needs_no_stderr, ending, posix_only, running
from support import REFERENCE, RIGHT

RECORD = [record.__file__, "math:fsum", "--region", "(0, 1)", "--set", "max_iterations=3"]


# ---- Encodings ----


def run_in(encoding, *arguments):
    """A script's status and output, where that has this encoding."""
    env = {**os.environ, "PYTHONIOENCODING": encoding}
    done = subprocess.run([sys.executable, *arguments], env=env, capture_output=True, timeout=60)
    assert b"Traceback" not in done.stderr
    return done.returncode, done.stdout.decode(encoding.partition(":")[0])


@pytest.mark.parametrize("stream", ["stderr", "stdout"])
@pytest.mark.parametrize(
    "encoding, written, shown",
    [
        ("cp1252", "é ρ".encode(), r"é \u03c1"),
        ("cp1252:surrogateescape", "ρ".encode(), r"\u03c1"),  # as when redirected on Windows
        ("ascii", b"a \xff b", r"a \ufffd b"),
        ("utf-8", "é ρ".encode(), "é ρ"),
    ],
)
def test_the_report_is_whole_in_any_encoding(encoding, written, shown, stream):
    port = [sys.executable, "-c", f"import sys; sys.{stream}.buffer.write({written!r})"]
    status, report = run_in(encoding, check.__file__, "--vector", "reflect", *port)
    assert status == 1 and shown in report and "it probes" in report and "1 failed" in report


@pytest.mark.parametrize(
    "name, shown", [("ρ", r"\u03c1"), ("\udcff", r"\udcff")], ids=["Greek", "a stray byte"]
)
def test_a_file_of_any_name_is_recorded_listed_and_checked(name, shown, tmp_path):
    path = tmp_path / f"{name}.txt"
    try:
        path.touch()
        path.unlink()
    except (OSError, UnicodeError):
        pytest.skip("no file can have that name here")
    status, out = run_in("cp1252", *RECORD, "--out", str(path))
    assert status == 0 and f"{shown}.txt: " in out
    status, out = run_in("cp1252", check.__file__, "--vectors", str(path), "--list")
    assert status == 0 and out.startswith(f"{shown} (level 2")
    assert check.main(["--vectors", str(path), *REFERENCE]) == 0


def test_a_recorded_module_may_replace_standard_output(tmp_path):
    model = tmp_path / "model.py"
    model.write_text("import io, sys\nsys.stdout = io.TextIOWrapper(sys.stdout.detach())\nf = sum")
    status, out = run_in("utf-8", record.__file__, f"{model}:f", *RECORD[2:], "--explain", "0")
    assert status == 0 and "survivor" in out


def test_a_callers_streams_are_left_as_they_were(monkeypatch):
    narrow, text = io.TextIOWrapper(io.BytesIO(), "ascii"), io.StringIO()
    monkeypatch.setattr(sys, "stderr", None)
    for stream in (narrow, text):
        with contextlib.redirect_stdout(stream):
            assert check.main(["--list", "--vector", "reflect"]) == 0
    assert narrow.buffer.getvalue().split() == text.getvalue().encode().split() != []
    assert (narrow.errors, sys.stderr) == ("strict", None)


# ---- No standard error ----


@pytest.mark.parametrize(
    "status, arguments",
    [
        (0, ["--vector", "reflect", *REFERENCE, "--level"]),  # A late option gets a note.
        (1, ["--vector", "expand", sys.executable, "-c", f"print({RIGHT!r})", "--level"]),
        (0, ["--batched", "--list"]),
        (0, ["--fresh", "1", "--seed", "0", "--request"]),
        (2, ["--op", "ρ", "x"]),
    ],
)
def test_the_checker_needs_no_standard_error(status, arguments):
    assert_needs_no_stderr(status, check.__file__, *arguments)


def test_record_needs_no_standard_error(tmp_path):
    assert_needs_no_stderr(2, *RECORD)
    model, out = tmp_path / "model.py", tmp_path / "mine.txt"
    model.write_text("import sys\ndef f(x):\n    print(x, file=sys.stderr)\n    return abs(x[0])\n")
    assert_needs_no_stderr(0, record.__file__, f"{model}:f", *RECORD[2:], "--out", out, "--force")
    assert len(vector_format.read(out)) == 1


# ---- Signals ----


MAIN = "sys.exit(check.main(sys.argv[1:]))"
CATCHING_EVERYTHING = f"""try:
    {MAIN}
except BaseException:
    print("the program goes on")
"""


@contextlib.contextmanager
def checking_a_port_that_waits(folder, *checker):
    """The checker's process and the port's id, once the port runs. It answers if `go` appears."""
    (folder / "temporary").mkdir()
    pid, go = folder / "pid", folder / "go"
    port = f"""import os, time
print(os.getpid(), file=open({str(pid)!r}, "w"), flush=True)
while not os.path.exists({str(go)!r}): time.sleep(0.01)
print({RIGHT!r})
"""
    command = ["env", f"TMPDIR={folder / 'temporary'}", *checker]
    command += ["--vector", "reflect", "--timeout", "600", sys.executable, "-c", port]
    try:
        with running(command) as process:
            while not (pid.exists() and pid.read_text().endswith("\n")):
                assert process.poll() is None
                time.sleep(0.01)
            yield process, int(pid.read_text())
    finally:
        go.touch()  # so that no port outlives a test that fails


def program(name, handler, code):
    """The command of a program that gives this signal this handler, and then runs this code."""
    head = "import os, signal, sys; sys.path.insert(0, 'conformance'); import check"
    return sys.executable, "-c", f"{head}\nsignal.signal(signal.{name}, {handler})\n{code}"


def assert_nothing_is_left(folder, pid):
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)
    assert not list((folder / "temporary").iterdir())


@posix_only
@pytest.mark.parametrize(
    "code", [MAIN, CATCHING_EVERYTHING], ids=["alone", "in a program that catches everything"]
)
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_checker_that_is_told_to_end_does_and_leaves_no_port_and_no_folder(name, code, tmp_path):
    if (name, sys.implementation.name) == ("SIGHUP", "pypy"):
        pytest.skip("PyPy cannot tell whether SIGHUP is ignored, so the checker leaves it alone")
    checker, number = program(name, "signal.SIG_DFL", code), getattr(signal, name)
    with checking_a_port_that_waits(tmp_path, *checker) as (process, pid):
        assert list((tmp_path / "temporary").iterdir())
        process.send_signal(number)
        assert ending(process) == (-number, "", "")
        assert_nothing_is_left(tmp_path, pid)


@posix_only
def test_a_check_in_one_process_ends_in_the_same_way(tmp_path):
    checker = [*program("SIGTERM", "signal.SIG_DFL", MAIN), "--one-process", "--vector", "expand"]
    with checking_a_port_that_waits(tmp_path, *checker) as (process, pid):
        process.send_signal(signal.SIGTERM)
        assert ending(process) == (-signal.SIGTERM, "", "")
        assert_nothing_is_left(tmp_path, pid)


@posix_only
def test_a_checker_that_no_signal_can_end_exits_and_does_not_blame_the_port(tmp_path):
    checker = program("SIGTERM", "signal.SIG_DFL", f"os.kill = lambda *_: None; {MAIN}")
    with checking_a_port_that_waits(tmp_path, *checker) as (process, pid):
        process.send_signal(signal.SIGTERM)
        assert ending(process) == (143, "", "")
        assert_nothing_is_left(tmp_path, pid)


@posix_only
@pytest.mark.skipif(not shutil.which("nohup"), reason="needs nohup")
def test_nohup_protects_the_checker(tmp_path):
    checker = ["nohup", sys.executable, check.__file__]
    with checking_a_port_that_waits(tmp_path, *checker) as (process, _pid):
        process.send_signal(signal.SIGHUP)
        (tmp_path / "go").touch()
        status, out, _ = ending(process)
    assert status == 0 and "1 vectors passed" in out


@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_callers_own_handler_gets_its_signal_during_a_check(name, tmp_path):
    checker = program(name, "lambda *_: os.write(2, b'handled')", MAIN)
    with checking_a_port_that_waits(tmp_path, *checker) as (process, _pid):
        process.send_signal(getattr(signal, name))
        (tmp_path / "go").touch()
        status, _, err = ending(process)
    assert (status, err) == (0, "handled")


@posix_only
@pytest.mark.parametrize("handler", ["signal.SIG_DFL", "signal.SIG_IGN", "print"])
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_caller_keeps_its_handlers(name, handler):
    """In a process of its own, since an earlier check in this one may have changed them."""
    code = f"assert check.main(sys.argv[1:]) == 0 and signal.getsignal(signal.{name}) == {handler}"
    with running([*program(name, handler, code), "--vector", "reflect", *REFERENCE]) as process:
        status, _, err = ending(process)
    assert (status, err) == (0, "")


def test_a_caller_may_check_from_any_thread():
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(check.main, ["--vector", "reflect", *REFERENCE]).result() == 0

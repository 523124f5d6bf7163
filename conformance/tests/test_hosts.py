"""check.py and record.py with a narrow encoding or no standard error, and when told to end."""

import contextlib
import io
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import check
import record
from kit import vector_format
from support import NAMED, REFERENCE, RIGHT
from test_scga import assert_needs_no_stderr, cases, ending, posix_only, running

RECORD = [record.__file__, "math:fsum", "--region", "(0, 1)", "--set", "max_iterations=3"]


# ---- Encodings ----


def run_in(encoding, *arguments):
    """A script's status and output, where that has this encoding."""
    env = {**os.environ, "PYTHONIOENCODING": encoding}
    done = subprocess.run([sys.executable, *arguments], env=env, capture_output=True, timeout=60)
    assert b"Traceback" not in done.stderr
    return done.returncode, done.stdout.decode(encoding.partition(":")[0])


@cases("stream", ["stderr", "stdout"])
@cases(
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


@cases("name, shown", [("ρ", r"\u03c1"), ("\udcff", r"\udcff")], ids=["Greek", "a stray byte"])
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


@cases(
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


@contextlib.contextmanager
def checking_a_port_that_waits(folder, signal_number, handler):
    """The checker's process and the port's id, once the port runs. It answers if `go` appears."""
    (folder / "temporary").mkdir()
    pid, go = folder / "pid", folder / "go"
    port = f"""import os, time
print(os.getpid(), file=open({str(pid)!r}, "w"), flush=True)
while not os.path.exists({str(go)!r}): time.sleep(0.01)
print({RIGHT!r})
"""
    checker = f"""import signal, sys, tempfile
sys.path.insert(0, "conformance")
import check
tempfile.tempdir = {str(folder / "temporary")!r}
signal.signal({int(signal_number)}, signal.{handler})
sys.exit(check.main(sys.argv[1:]))
"""
    command = [sys.executable, "-c", checker, "--vector", "reflect", "--timeout", "600"]
    try:
        with running([*command, sys.executable, "-c", port]) as process:
            while not (pid.exists() and pid.read_text().endswith("\n")):
                assert process.poll() is None
                time.sleep(0.01)
            yield process, int(pid.read_text())
    finally:
        go.touch()  # so that no port outlives a test that fails


@posix_only
@cases("name", ["SIGTERM", "SIGHUP"])
def test_a_checker_that_is_told_to_end_leaves_no_port_and_no_folder(name, tmp_path):
    number = getattr(signal, name)
    with checking_a_port_that_waits(tmp_path, number, "SIG_DFL") as (process, pid):
        assert list((tmp_path / "temporary").iterdir())
        process.send_signal(number)
        assert ending(process) == (128 + number, "", "")
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)
        assert not list((tmp_path / "temporary").iterdir())


@posix_only
def test_a_signal_that_is_ignored_as_under_nohup_stays_ignored(tmp_path):
    with checking_a_port_that_waits(tmp_path, signal.SIGHUP, "SIG_IGN") as (process, _pid):
        process.send_signal(signal.SIGHUP)
        (tmp_path / "go").touch()
        assert ending(process)[0] == 0


def test_a_caller_keeps_its_handlers_and_may_check_from_any_thread():
    before = signal.getsignal(signal.SIGTERM)
    assert check.failure(NAMED["reflect"], REFERENCE, 0, 60) == []
    assert signal.getsignal(signal.SIGTERM) == before
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(check.main, ["--vector", "reflect", *REFERENCE]).result() == 0

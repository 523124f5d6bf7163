"""check.py and record.py with a narrow encoding or a full disk, and when told to end."""

import contextlib
import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from conformance import check, record
from conformance.kit import vector_format
from processes import closed_pipe, ending, posix_only, running
from support import NAMED, REFERENCE, RIGHT


@pytest.fixture
def checker(tmp_path):
    """The arguments that make Python check one test vector, without reading all the stored ones."""
    (tmp_path / "one.txt").write_text(vector_format.write([NAMED["reflect"]]))
    return [check.__file__, "--vectors", str(tmp_path / "one.txt")]


# ---- Encodings ----


def run_in(encoding, *arguments):
    """A script's status and output, where that has this encoding."""
    env = {**os.environ, "PYTHONIOENCODING": encoding}
    done = subprocess.run([sys.executable, *arguments], env=env, capture_output=True, timeout=60)
    assert b"Traceback" not in done.stderr
    return done.returncode, done.stdout.decode(encoding.partition(":")[0])


@pytest.mark.parametrize(
    "encoding, stream, written, shown",
    [
        ("cp1252", "stderr", "é ρ".encode(), r"é \u03c1"),
        ("cp1252:surrogateescape", "stdout", "ρ".encode(), r"\u03c1"),  # as redirected on Windows
        ("ascii", "stderr", b"a \xff b", r"a \ufffd b"),
        ("utf-8", "stdout", "é ρ".encode(), "é ρ"),
    ],
)
def test_the_report_is_whole_in_any_encoding(encoding, stream, written, shown, checker):
    port = [sys.executable, "-c", f"import sys; sys.{stream}.buffer.write({written!r})"]
    status, report = run_in(encoding, *checker, *port)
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
    run = ["math:fsum", "--region", "(0, 1)", "--set", "max_iterations=3", "--out", str(path)]
    status, out = run_in("cp1252", record.__file__, *run)
    assert status == 0 and f"{shown}.txt: " in out
    status, out = run_in("cp1252", check.__file__, "--vectors", str(path), "--list")
    assert status == 0 and out.startswith(f"{shown} (level 2")
    assert check.main(["--vectors", str(path), *REFERENCE]) == 0


# ---- The checker's own output and disk ----


@pytest.mark.skipif(os.name != "posix", reason="a closed pipe is another error on Windows")
def test_a_closed_pipe_ends_the_checker_quietly(checker):
    assert closed_pipe(*checker, "--request") == (141, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("port", [REFERENCE, [sys.executable, "-V"]], ids=["passes", "fails"])
def test_output_that_cannot_be_written_gets_one_line_and_status_2(port, checker):
    with open("/dev/full", "w") as full:
        command = [sys.executable, *checker, *port]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2 and os.strerror(errno.ENOSPC) in line


@pytest.mark.parametrize("writes", [0, 1], ids=["at once", "as the port answers"])
def test_a_full_temporary_folder_is_not_blamed_on_the_port(writes, monkeypatch, capsys):
    room = iter([Path.write_bytes] * writes)

    def full(path, data):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(Path, "write_bytes", lambda *both: next(room, full)(*both))
    assert check.main(["--vector", "reflect", sys.executable, "-c", "exit(1)"]) == 2
    out, err = capsys.readouterr()
    assert out == "" and len(err.splitlines()) == 1 and "No space left" in err


# ---- Signals ----


@contextlib.contextmanager
def checking_a_port_that_waits(folder, checker):
    """The checker's process and the port's id, once the port runs. It answers if `go` appears."""
    (folder / "temporary").mkdir()
    pid, go = folder / "pid", folder / "go"
    port = f"""import os, time
print(os.getpid(), file=open({str(pid)!r}, "w"), flush=True)
while not os.path.exists({str(go)!r}): time.sleep(0.01)
print({RIGHT!r})
"""
    command = ["env", f"TMPDIR={folder / 'temporary'}", sys.executable, *checker]
    command += ["--timeout", "600", sys.executable, "-c", port]
    try:
        with running(command) as process:
            while not (pid.exists() and pid.read_text().endswith("\n")):
                assert process.poll() is None
                time.sleep(0.01)
            yield process, int(pid.read_text())
    finally:
        go.touch()  # so that no port outlives a test that fails


@posix_only
@pytest.mark.parametrize("options", [[], ["--one-process"]])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_checker_that_is_told_to_end_leaves_no_port_and_no_folder(
    name, options, checker, tmp_path
):
    with checking_a_port_that_waits(tmp_path, checker + options) as (process, pid):
        assert list((tmp_path / "temporary").iterdir())
        process.send_signal(getattr(signal, name))
        assert ending(process) == (130, "", "\nInterrupted: the check is incomplete.\n")
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)
        assert not list((tmp_path / "temporary").iterdir())

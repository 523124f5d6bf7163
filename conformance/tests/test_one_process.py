"""check.py --one-process: its verdicts, and the cause that it names for each failure."""

import itertools
import subprocess
import sys
import textwrap
import time
from types import SimpleNamespace

import pytest

from common import ROOT
from conformance import check
from conformance.kit import fresh, one_process, port, vector_format
from conformance.maintain.ports import seeded_bugs
from support import EXACT, NAMED, REFERENCE, RIGHT, UNORDERED, VECTORS, WRONG, printing, wrong_port

LEVELS = ["--level", "1", "--level", "2"]
FOUR = [f"--vector={name}" for name in ("reflect", "expand", "outside", "inside")]
STATE, NOT_UNDERSTOOD = "probably keeps state", "does not seem to understand the line 'end'"


def port_of(folder, body):
    """A port with this body. It notes each start in the file `starts`."""
    head = f"""import os, stat, sys, time
sys.path.insert(0, {str(ROOT)!a})
from conformance import reference
print("start", file=open({str(folder / "starts")!a}, "a"), flush=True)
def answer(request): reference.respond(request, reference._print)
def end(): print("end", flush=True)
text = sys.stdin.read()
requests = [request for request in text.split("end\\n") if request]
"""
    (folder / "port.py").write_text(head + textwrap.dedent(body))
    return [sys.executable, str(folder / "port.py")]


def answering(folder, first="pass"):
    """A port that serves with and without the option, and does this before its answer k."""
    body = f"""
        for k, request in enumerate(requests):
            {first}
            answer(request)
            if "end" in text.split(): end()
    """
    return port_of(folder, body)


def starts(folder):
    return len((folder / "starts").read_text().split())


def checked(capsys, *arguments):
    return check.main(["--one-process", *arguments]), capsys.readouterr().out


# ---- Correct ports ----


def test_the_reference_passes_levels_1_and_2(capsys):
    status, out = checked(capsys, *LEVELS, *REFERENCE)
    assert status == 0 and f"{len(EXACT)} vectors passed, 0 failed, 0 not run" in out


@pytest.mark.parametrize(
    "options",
    [
        "--vector reflect --vector trials-valley-2",
        "--batched --vector reflect --vector batched-grid --tolerance 1e-9",
        "--fresh 4 --seed 0 --explain --keep-going",
        "--batched --fresh 3 --seed 0 --timeout 600",
    ],
)
def test_the_port_starts_once_and_its_streams_are_regular_files(options, tmp_path, capsys):
    files = "assert all(stat.S_ISREG(os.fstat(fd).st_mode) for fd in range(3))"
    assert checked(capsys, *options.split(), *answering(tmp_path, files))[0] == 0
    assert starts(tmp_path) == 1


def test_only_the_option_adds_end_to_the_requests(capsys):
    assert check.main(["--request", *FOUR]) == 0
    plain = capsys.readouterr().out
    _, text = checked(capsys, "--request", *FOUR)
    assert text.splitlines().count("end") == 4 and text.replace("end\n", "") == plain


def test_a_port_that_always_prints_end_serves_both_ways(tmp_path):
    command = port_of(tmp_path, "for request in requests: answer(request); end()")
    assert check.main([*FOUR, *command]) == check.main(["--one-process", *FOUR, *command]) == 0


@pytest.mark.parametrize("answer", [RIGHT.replace("f 1", "end\nf 1"), RIGHT + "end\nend", "end"])
def test_end_in_the_wrong_place_fails(answer):
    command = [sys.executable, "-c", printing(answer.encode())]
    assert check.main(["--vector", "reflect", *command]) == 1


def test_the_answers_may_have_a_byte_order_mark_and_crlf(tmp_path, capsys):
    (tmp_path / "two.txt").write_text(vector_format.write([NAMED["reflect"]] * 2))
    data = f"{RIGHT} end\n".replace("\n", "\r\n") * 2
    command = [sys.executable, "-c", printing(data.encode("utf-8-sig"))]
    assert checked(capsys, "--vectors", str(tmp_path / "two.txt"), *command)[0] == 0


def test_the_reference_answers_before_it_reads_on():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(REFERENCE, **pipes) as process:
        print(NAMED["converged"].request() + "end", file=process.stdin, flush=True)
        assert [process.stdout.readline().split()[0] for _ in range(2)] == ["stop", "end"]
    assert process.returncode == 0


# ---- State that is left over ----


def test_an_alpha_left_over_from_an_earlier_run_is_caught_only_with_the_option(tmp_path, capsys):
    right = "gradient, alpha = _SimplexGradient(simplex), 0.0"
    source = seeded_bugs.SOURCE.replace(right, "global alpha; gradient = _SimplexGradient(simplex)")
    command = wrong_port(tmp_path, source + "alpha = 0.0\n")
    status, out = checked(capsys, *LEVELS, *command)
    assert status == 1 and "passes alone" in out and STATE in out and NOT_UNDERSTOOD not in out
    assert check.main(["--vector", out.split()[2], *command]) == 0


@pytest.mark.parametrize(
    "first, words",
    [
        ("if k == 2: sys.exit(7)", "exit status 7"),
        ("if k == 1: sys.exit(7)", "exit status 7"),
        ("if k == 2: break", "a tape ran out"),
        ("if k == 1: print('eval 9 9')", "number 1 is 9"),
    ],
)
def test_a_failure_that_needs_an_earlier_request_is_put_down_to_state(
    first, words, tmp_path, capsys
):
    status, out = checked(capsys, *FOUR, *answering(tmp_path, first))
    assert status == 1 and STATE in out and words in out and NOT_UNDERSTOOD not in out


def test_so_it_is_in_a_port_that_needs_end(tmp_path, capsys):
    body = "for k in range(text.count('end\\n')): answer(requests[min(k, 1)]); end()"
    status, out = checked(capsys, *FOUR, *port_of(tmp_path, body))
    assert status == 1 and STATE in out and "2 vectors passed" in out


# ---- Ports that do not understand end ----


@pytest.mark.parametrize(
    "body",
    [
        "answer(text)",
        "assert 'end' not in text.split(); answer(text)",
        "for request in requests: answer(request)",
        "answer(requests[0]); end()",
        "answer(text); end()",
        "[answer(request) for request in requests]; end()",
        "for request in text.split('end\\n'): answer(request); end()",
    ],
    ids=[
        "ignores it",
        "refuses it",
        "does not print it",
        "answers once",
        "merges the requests",
        "prints it once",
        "crashes at the end of the input",
    ],
)
def test_a_port_that_does_not_understand_end_is_told_so(body, tmp_path, capsys):
    command = port_of(tmp_path, body)
    assert check.main([*FOUR, *command]) == 0
    status, out = checked(capsys, *FOUR, *command)
    assert status == 1 and NOT_UNDERSTOOD in out and "state" not in out


def test_a_port_that_makes_a_new_reader_for_each_request_is_told_of_that_cause(tmp_path, capsys):
    body = """
        os.lseek(0, 0, 0)
        while request := "".join(takewhile("end\\n".__ne__, open(0, closefd=False))):
            answer(request); end()
    """
    command = port_of(tmp_path, "        from itertools import takewhile" + body)
    for options in (FOUR, LEVELS):  # The first reader takes all of a short input, or part of it.
        status, out = checked(capsys, *options, *command)
        assert status == 1 and "a new buffered reader for each request" in out


# ---- Other failures ----


@pytest.mark.parametrize("options", [["--one-process"], []])
def test_a_port_that_does_not_exit_is_told_only_that(options, tmp_path, capsys, monkeypatch):
    def monotonic():  # Time stands still until the port has answered, and then it flies.
        return next(hours) * 3600 if (tmp_path / "answered").exists() else 0

    hours = itertools.count()
    monkeypatch.setattr(port, "time", SimpleNamespace(monotonic=monotonic, sleep=time.sleep))
    body = f"""
        for request in requests: answer(request); end()
        open({str(tmp_path / "answered")!a}, "w").close(), time.sleep(600)
    """
    assert check.main([*options, *FOUR, "--timeout=36000", *port_of(tmp_path, body)]) == 1
    _, why, _ = capsys.readouterr().out.splitlines()
    assert "only the exit is missing" in why and starts(tmp_path) == 1


def test_a_failure_at_level_3_is_not_put_down_to_state_since_it_can_be_chance(tmp_path, capsys):
    unlucky = "if k: print(*['trial 9 99'] * 200, 'end', sep='\\n'); break"
    options = ["--vector", "reflect", "--vector", "trials-valley-2"]
    status, out = checked(capsys, *options, *answering(tmp_path, unlucky))
    assert status == 1 and "can be chance" in out and STATE not in out and NOT_UNDERSTOOD not in out


@pytest.mark.parametrize("options", [[], ["--explain"], ["--keep-going"]])
def test_a_port_that_also_fails_alone_gets_the_usual_report(options, tmp_path, capsys):
    command = wrong_port(tmp_path, WRONG["no mutation"])
    arguments = [*options, "--vector", "reflect", "--vector", "grid", "--vector", "ties", *command]
    usual = check.main(arguments), capsys.readouterr().out
    assert checked(capsys, *arguments) == usual and usual[0] == 1


def test_keep_going_goes_on_after_a_crash(tmp_path, capsys):
    command = answering(tmp_path, f"if request == {NAMED['expand'].request()!r}: sys.exit(7)")
    status, out = checked(capsys, "--keep-going", *FOUR, *command)
    assert status == 1 and out.startswith("FAIL vector expand") and "exit status 7" in out
    assert "3 vectors passed, 1 failed, 0 not run" in out and STATE not in out


def test_a_failing_fresh_run_is_saved(tmp_path, capsys):
    command = wrong_port(tmp_path, WRONG["no mutation"])
    assert checked(capsys, "--fresh=9", "--seed=0", f"--save={tmp_path}", *command)[0] == 1
    (saved,) = tmp_path.glob("fresh-*.txt")
    assert checked(capsys, "--vectors", str(saved), *command)[0] == 1


def test_a_fresh_run_that_passes_alone_is_not_saved(tmp_path, capsys):
    command = answering(tmp_path, "if k: sys.exit(7)")
    status, out = checked(capsys, "--fresh=2", "--seed=0", f"--save={tmp_path}", *command)
    assert status == 1 and STATE in out and "saved" not in out
    assert not list(tmp_path.glob("fresh-*"))


def test_a_damaged_file_is_blamed_and_not_the_port(tmp_path):
    text = vector_format.write([NAMED["expand"], NAMED["reflect"]])
    (tmp_path / "mine.txt").write_text(text.replace("f 1 1.5 2", "f 1 1.5 7"))
    with pytest.raises(SystemExit, match="2"):
        check.main(["--one-process", "--vectors", str(tmp_path / "mine.txt"), *REFERENCE])


# ---- The limits hold for each vector ----


@pytest.mark.parametrize("hours, status", [(1, 0), (3, 1)])
def test_the_timeout_starts_again_for_each_vector(hours, status, tmp_path, capsys, monkeypatch):
    """The clock is the test's own. The port goes on only when the checker has seen it advance."""
    clock, waiting = SimpleNamespace(hours=0, may_go_on=False), tmp_path / "waiting"

    def sleep(seconds):
        time.sleep(seconds)
        if clock.may_go_on:
            clock.may_go_on = False
            waiting.rmdir()
        elif waiting.exists():
            clock.hours += hours
            clock.may_go_on = hours == 1

    own_time = SimpleNamespace(monotonic=lambda: 3600 * clock.hours, sleep=sleep)
    monkeypatch.setattr(port, "time", own_time)
    wait = f"os.makedirs({str(waiting)!a}, exist_ok=True)"
    wait += (
        f"; any(time.sleep(0.01) for _ in iter(lambda: os.path.exists({str(waiting)!a}), False))"
    )
    done, out = checked(capsys, "--timeout", "9000", *FOUR, *answering(tmp_path, wait))
    assert done == status and ("hung" in out) == bool(status) and clock.hours >= 4


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_the_cap_on_output_is_for_each_vector(stream, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(port, "_SPARE_BYTES", 2_000_000)
    chatter = f"print('#' * 300_000, file=sys.{stream})"
    assert checked(capsys, "--op", "iterate", *answering(tmp_path, chatter))[0] == 0
    status, out = checked(capsys, *FOUR, *answering(tmp_path, f"while k == 2: {chatter}"))
    assert status == 1 and "without end" in out and "2 vectors passed" in out


def test_many_fresh_runs_are_recorded_and_sent_a_few_at_a_time(tmp_path, capsys, monkeypatch):
    assert max(len(VECTORS), len(UNORDERED)) <= one_process._MOST_REQUESTS  # They get one process.
    monkeypatch.setattr(one_process, "_MOST_REQUESTS", 3)
    (tmp_path / "starts").touch()
    started, make = [], fresh.vector
    monkeypatch.setattr(fresh, "vector", lambda *a: started.append(starts(tmp_path)) or make(*a))
    status, out = checked(capsys, "--fresh=7", "--seed=0", "--op=nelder_mead", *answering(tmp_path))
    assert status == 0 and "7 vectors passed" in out and started == [0, 0, 0, 1, 1, 1, 2]


def test_a_mistyped_command_is_refused_before_any_run_is_recorded(capsys, monkeypatch):
    monkeypatch.setattr(fresh, "vector", lambda *_: pytest.fail("a run was recorded"))
    with pytest.raises(SystemExit, match="2"):
        checked(capsys, "--fresh=100000", "./mistyped")
    assert "cannot start './mistyped'" in capsys.readouterr().err


def test_a_crash_at_the_end_of_the_input_is_not_put_down_to_the_last_answer(tmp_path, capsys):
    command = port_of(tmp_path, "for request in requests: answer(request); end()\nsys.exit(3)")
    status, out = checked(capsys, *FOUR, *command)
    assert status == 1 and "exit status 3" in out and "the answer is correct" in out

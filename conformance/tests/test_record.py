"""record(), which makes a test vector from the user's function, and loses no file."""

import errno
import io
import math
import os
import re
import subprocess
import sys

import pytest

from common import BOX, NAN, ROOT, TRIANGLE, Spy, never, q
from conformance import check
from conformance.kit import vector_format
from conformance.record import record
from scga import Parameters, kelley_nelder_mead, nelder_mead, scga
from support import REFERENCE

ORIGINAL = Parameters(original_kelley=True)


@pytest.mark.parametrize(
    "options, direct",
    [
        (
            {"region": BOX, "seed": 5, "parameters": Parameters(mu=3)},
            lambda: scga(q, BOX, seed=5, parameters=Parameters(mu=3)),
        ),
        ({"region": zip([-1], [1])}, lambda: scga(q, [(-1, 1)], seed=0)),
        ({"simplex": TRIANGLE}, lambda: kelley_nelder_mead(q, TRIANGLE)),
        (
            {"simplex": TRIANGLE, "parameters": ORIGINAL},
            lambda: kelley_nelder_mead(q, TRIANGLE, parameters=ORIGINAL),
        ),
        ({"simplex": [[0], [2]], "op": "nelder_mead"}, lambda: nelder_mead(q, [[0], [2]])),
    ],
)
def test_it_saves_and_returns_the_users_own_run(options, direct, tmp_path):
    spy, out = Spy(q), tmp_path / "mine.txt"
    result = record(spy, str(out), **options)
    assert result == direct() and result.nfev == len(spy.values)
    (vector,) = vector_format.read(out)
    assert vector.expected[-2].numbers == [*result.x, result.fun]
    assert vector.expected[-1].numbers == [result.nfev, result.nit, 1]
    assert check.main(["--vectors", str(out), *REFERENCE]) == 0
    assert os.listdir(tmp_path) == ["mine.txt"]


def test_the_third_count_is_step_6_even_if_success_does_not_trust_it(tmp_path):
    result = record(lambda x: 1e-10 * q(x), tmp_path / "mine.txt", region=BOX)
    (vector,) = vector_format.read(tmp_path / "mine.txt")
    assert not result.success and vector.expected[-1].numbers[2] == 1


def test_a_script_may_load_its_data_in_its_main_block_beside_files_named_like_ours(tmp_path):
    for name in ("reference", "kit", "check", "record"):
        (tmp_path / f"{name}.py").write_text("FLOOR = 25")
    (tmp_path / "model.py").write_text("""import check, kit, reference
from conformance.record import record
import record as theirs
def misfit(x): return floor + x[0] * x[0]
if __name__ == "__main__":
    floor = check.FLOOR + kit.FLOOR + reference.FLOOR + theirs.FLOOR
    print(round(record(misfit, "mine.txt", region=[(-1, 2)]).fun, 3))
""")
    env = {**os.environ, "PYTHONPATH": str(ROOT)}
    printed = subprocess.check_output([sys.executable, "model.py"], cwd=tmp_path, env=env)
    assert float(printed) == 100 and len(vector_format.read(tmp_path / "mine.txt")) == 1


@pytest.mark.parametrize(
    "options, words",
    [
        ({}, "either a region"),
        ({"region": BOX, "simplex": TRIANGLE}, "either a region"),
        ({"region": BOX, "op": "kelley"}, "either a region"),
        ({"region": BOX, "op": "batched"}, "op must be one of"),
        ({"region": [(1, 0)]}, "low <= high"),
        ({"region": {0: 1}}, "region must be a list"),
        ({"region": BOX, "seed": "1"}, "seed must be"),
        ({"region": BOX, "parameters": {"mu": 3}}, "must be a Parameters"),
    ],
)
def test_a_bad_argument_is_refused_before_the_first_call(options, words, tmp_path):
    with pytest.raises((TypeError, ValueError), match=words):
        record(never, tmp_path / "mine.txt", **options)
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("value", [0, 7.5, NAN, math.inf])
def test_a_constant_function_is_refused(value, tmp_path):
    with pytest.raises(ValueError, match="every value .* data missing"):
        record(lambda x: value, tmp_path / "mine.txt", region=BOX)
    assert not os.listdir(tmp_path)


def test_a_function_that_is_constant_apart_from_nan_is_not(tmp_path):
    assert record(lambda x: NAN if x[0] < 0 else 1, tmp_path / "mine.txt", region=BOX).fun == 1


# ---- Files ----


def test_only_force_replaces_a_file(tmp_path):
    out = tmp_path / "mine.txt"
    out.write_text("keep")
    with pytest.raises(FileExistsError, match="force=True"):
        record(never, out, region=BOX)
    assert out.read_text() == "keep"
    record(q, out, region=BOX, force=True)
    assert len(vector_format.read(out)) == 1 and os.listdir(tmp_path) == ["mine.txt"]


def test_a_file_that_appears_during_the_run_is_kept_and_so_is_the_recording(tmp_path):
    out = tmp_path / "mine.txt"
    with pytest.raises(FileExistsError) as caught:
        record(lambda x: out.write_text("keep") + q(x), out, region=BOX)
    (other,) = set(tmp_path.iterdir()) - {out}
    assert out.read_text() == "keep" and str(caught.value).endswith(other.name)
    assert check.main(["--vectors", str(other), *REFERENCE]) == 0


@pytest.mark.parametrize("exists", [False, True])
def test_a_full_disk_leaves_the_old_file_whole_and_no_stump(exists, tmp_path, monkeypatch):
    class Full(io.FileIO):
        def write(self, data):
            super().write(data[:100])
            raise OSError(errno.ENOSPC, "No space left")

    if exists:
        (tmp_path / "mine.txt").write_text("keep")
    monkeypatch.setattr(vector_format, "open", Full, raising=False)
    with pytest.raises(OSError, match="No space left"):
        record(q, tmp_path / "mine.txt", region=BOX, force=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["keep"] * exists


def test_a_place_that_cannot_take_the_file_is_refused_before_the_first_call(tmp_path):
    (tmp_path / "file").touch()
    folders = [tmp_path / "absent", tmp_path / "file"] + ["/proc"] * os.path.isdir("/proc/self")
    for folder in folders:
        with pytest.raises(OSError, match=re.escape("cannot write in the folder")):
            record(never, os.path.join(folder, "mine.txt"), region=BOX)
    with pytest.raises(ValueError, match="not a regular file"):
        record(never, tmp_path, region=BOX, force=True)


@pytest.mark.parametrize("gap", ["\n", "\r\n", "\x0c", "\u2028"])
def test_a_name_stays_on_its_line(gap, tmp_path):
    def func(x):
        return q(x)

    func.__name__ = f"two{gap}lines"
    record(func, tmp_path / "mine.txt", region=BOX)
    assert vector_format.read(tmp_path / "mine.txt")[0].about == "two lines, seed 0"

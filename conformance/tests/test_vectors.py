"""The committed vectors are current, fair and complete."""

import pytest

from conformance import branches, generate
from conformance.kit import compare, recording, vector_format
from conformance.maintain.recipes import samples
from support import BATCHED, NAMED, VECTORS, asks_no_more_than_the_first_release


def test_the_reference_passes_the_batched_runs():  # test_one_process.py has it pass the others.
    assert not any(compare.first_mismatch(v, recording.answer(v.request())) for v in BATCHED)


def test_the_default_check_asks_nothing_new_of_a_port():
    assert all(map(asks_no_more_than_the_first_release, VECTORS))
    assert len(NAMED) == len(VECTORS + BATCHED)


@pytest.mark.parametrize("name", ["operators.txt", "runs.txt"])  # .ci/run regenerates every file.
def test_the_committed_vectors_are_current(name):
    text = vector_format.write(list(generate.FILES[name]()))
    assert text.splitlines() == (vector_format.FOLDER / name).read_text().splitlines()


def test_the_committed_samples_are_current():
    for vector in samples.vectors(size=5):
        committed = NAMED[vector.name]
        assert vector.inputs == committed.inputs
        assert [e.numbers for e in vector.expected] == [e.numbers[:5] for e in committed.expected]


def test_level_2_reaches_every_branch():
    assert branches.missed([vector for vector in VECTORS if vector.level == 2])[0] == []
    assert any("_restart" in gap for gap in branches.missed([NAMED["grid"]])[0])

"""check.py --batched, for ports that reorder evaluations."""

import re

import pytest

from conformance import check
from conformance.kit import operations
from conformance.maintain.ports import seeded_bugs
from conformance.maintain.ports.correct_ports import BATCHING
from support import BATCHED, EXACT, NAMED, WRONG, wrong_port


def test_a_batching_port_passes_only_the_batched_check(tmp_path, capsys):
    assert seeded_bugs.first_mismatch(BATCHING, [NAMED["grid"]]) is not None
    assert (
        seeded_bugs.first_mismatch(
            BATCHING, BATCHED + [v for v in EXACT if v.op not in operations.ORDERED]
        )
        is None
    )
    command = wrong_port(tmp_path, BATCHING)
    assert check.main(["--batched", "--vector", "grid", "--vector", "batched-ties", *command]) == 0
    assert "leaves out 1" in capsys.readouterr().err
    assert check.main(["--batched", "--fresh", "3", "--seed", "0", *command]) == 0


@pytest.mark.parametrize("name", ["h is 0.699", "h is 0.701"])
def test_the_default_h_is_asked_of_a_batching_port(name):
    assert seeded_bugs.first_mismatch(
        seeded_bugs.RULE_BUGS[name].source(), [NAMED["batched-default-h"]]
    )


@pytest.mark.parametrize(
    "name, words",
    [
        ("no mutation", r"generation \d+, section 3.2.1 to 3.2.3"),
        ("one generation too many", "after generation 20.*check 4.1.3"),
        ("late reduction", "generation 6,.*another size"),
    ],
)
def test_a_batched_mismatch_names_the_generation(name, words):
    assert re.search(words, " ".join(seeded_bugs.first_mismatch(WRONG[name], BATCHED).report))

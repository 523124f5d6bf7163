"""Each correct port passes every vector of every route that docs/oracle.md offers it.

A route is a set of options of check.py. .ci/run names this file; plain pytest passes it by.
"""

import dataclasses
import functools
import re
from pathlib import Path

import pytest

from common import ROOT
from conformance import check
from conformance.kit import compare, recording, significance
from conformance.kit.lines import Line
from conformance.maintain.ports import correct_ports, seeded_bugs
from conformance.maintain.ports.long_sums_and_sorts import single
from support import BATCHED, EXACT, wrong_port

ROUTES = {  # for each kind of port in correct_ports.OFFERED, the options of check.py
    "exact": ["", "--fresh 200"],
    "reorders evaluations": ["--batched", "--batched --fresh 200"],
    "own generator": ["--level 3"],
    "steers by other arithmetic": ["", "--batched"],
    "rounds differently": ["--tolerance 1e-9", "--batched --tolerance 1e-9"],
    "single precision": ["--level 1 --tolerance 1e-4 --keep-going"],
}
PORTS = sorted({port for ports in correct_ports.OFFERED.values() for port in ports})


def routes_of(port):
    kinds = [kind for kind, ports in correct_ports.OFFERED.items() if port in ports]
    return [flags for kind in kinds for flags in ROUTES[kind]]


@functools.cache
def chosen_by(flags):
    """The vectors that check.py asks with these flags, and its tolerance."""
    parser = check._parser()
    options = parser.parse_args(flags.split() + ["--seed", "0"] * ("--fresh" in flags))
    vectors = check._fresh(parser, options) if options.fresh else check._chosen(options)
    return list(vectors), options.tolerance


def as_read_by(port, vector):
    if port != "SINGLE":
        return vector
    inputs = [str(Line(key, [*map(single, xs)])) for key, xs in vector.given().items()]
    return dataclasses.replace(vector, inputs=inputs)


def refusals(port, vectors, tolerance, answers):
    """The names of the vectors that fail this port. answers keeps what it said, by request."""
    with seeded_bugs.replaced(getattr(correct_ports, port)):
        for vector in vectors:
            if vector.request() not in answers:
                answers[vector.request()] = recording.attempt(as_read_by(port, vector))

    def fails(vector):
        lines, error = answers[vector.request()]
        if vector.level == 3:
            return error or significance.differences(vector, lines)
        return error or compare.first_mismatch(vector, lines, tolerance)

    return [vector.name for vector in vectors if fails(vector)]


def test_every_row_has_ports_and_routes_and_every_port_a_row():
    lines = (ROOT / "docs/oracle.md").read_text("utf-8").splitlines()
    rows = [re.findall(r"`([^`]*?) ?\./my-port`", line) for line in lines if line.startswith("|")]
    assert [row for row in rows if row] == list(ROUTES.values())
    assert list(ROUTES) == list(correct_ports.OFFERED)
    sources = {name for name, text in vars(correct_ports).items() if "def _scga(" in str(text)}
    assert sources == {*PORTS, "SOURCE"}


@pytest.mark.parametrize("port", PORTS)
def test_a_correct_port_passes_each_of_its_routes(port):
    answers = {}
    refused = {flags: refusals(port, *chosen_by(flags), answers) for flags in routes_of(port)}
    assert refused and refused == dict.fromkeys(refused, [])


# The test above calls the ports directly. This one takes each route through the real checker.
@pytest.mark.parametrize(
    "port", ["OWN_GENERATOR", "BATCHING", "CLOSED_FORM", "RUNNING_SUM", "SINGLE"]
)
def test_a_correct_port_passes_its_stored_vectors_in_one_process(port, tmp_path):
    command = wrong_port(tmp_path, getattr(correct_ports, port))
    if port == "SINGLE":  # It narrows each number as it reads it, as in as_read_by.
        script = Path(command[1])
        text = script.read_text("utf-8").replace("float(word)", "scga.single(float(word))")
        script.write_text(text, "utf-8")
    routes = [f for f in routes_of(port) if "--fresh" not in f and f != "--level 3"]
    assert routes
    for flags in routes:  # test_one_process.py covers --fresh and level 3, which take longer.
        levels = [] if "--level" in flags else ["--level", "1", "--level", "2"]
        assert check.main(["--one-process", *flags.split(), *levels, *command]) == 0


@pytest.mark.parametrize("port", correct_ports.ROUNDING)
def test_a_port_that_rounds_another_way_has_a_hundredfold_to_spare(port):
    # These refuse no port, so they keep their bytes. A running centroid drifts by up to 4e-10.
    long_searches = {"batched-restarts", "batched-large-kelley", "batched-local-iterations-high"}
    assert set(refusals(port, EXACT + BATCHED, 1e-11, {})) <= long_searches


@pytest.mark.parametrize("port", ["RESTART_AS_ARRAY", "LARGE_SIMPLEX_AS_ARRAY"])
def test_arrays_that_keep_our_order_pass_without_batched_too(port):
    assert refusals(port, EXACT, 0, {}) == []


@pytest.mark.parametrize(
    "port, flags, name",
    [("BATCHING", "", "grid"), ("FUSED", "--batched", "batched-grid"), ("SINGLE", "", "grid")],
)
def test_the_audit_refuses_a_port_on_a_route_that_is_not_its_own(port, flags, name):
    vectors, tolerance = chosen_by(flags)
    assert refusals(port, [v for v in vectors if v.name == name], tolerance, {}) == [name]

"""Deliberately wrong variants of scga.py: the mistakes that the kit must catch."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import NamedTuple, Union

import reference

SOURCE = (Path(__file__).resolve().parent.parent / "scga.py").read_text(encoding="utf-8")


class Fault(NamedTuple):
    step: str  # the step that the first mismatch must name
    right: str  # text that occurs once in scga.py
    wrong: str

    def source(self) -> str:
        if SOURCE.count(self.right) != 1:
            raise ValueError(f"scga.py must contain {self.right!r} exactly once")
        return SOURCE.replace(self.right, self.wrong)


FAULTS = {
    "unstable ties": Fault("2.1 step 1", "sorted(vertices, key", "sorted([*vertices][::-1], key"),
    "worst vertex in the centroid": Fault(
        "2.1 step 2", "vertex in simplex[:-1]", "vertex in simplex"
    ),
    "< for <= in reflection": Fault(
        "2.1 step 2", "best.f <= reflected.f <", "best.f < reflected.f <"
    ),
    "<= for < in reflection": Fault("2.1 step 4.1", "< second_worst.f", "<= second_worst.f"),
    "expansion accepts a tie": Fault(
        "2.1 step 3", "expanded.f < reflected.f", "expanded.f <= reflected.f"
    ),
    "expansion need only beat x_1": Fault(
        "2.1 step 3", "expanded.f < reflected.f", "expanded.f < best.f"
    ),
    "outside refuses a tie": Fault(
        "2.1 step 4.1", "outside.f <= reflected.f", "outside.f < reflected.f"
    ),
    "outside on a tie with the worst": Fault(
        "2.1 step 4.2", "reflected.f < worst.f", "reflected.f <= worst.f"
    ),
    "inside refuses a tie": Fault("2.1 step 4.2", "inside.f <= worst.f", "inside.f < worst.f"),
    "inside accepts +inf": Fault("2.1 step 5", " and inside.f < math.inf", ""),
    "shrink towards the centroid": Fault("2.1 step 5", "(best.x, p.sigma", "(centroid, p.sigma"),
    "<= for < in step 6": Fault("2.1 step 6", "_spread(simplex) < p.", "_spread(simplex) <= p."),
    "knots at cell centres": Fault(
        "4.1.1", "k * ((high - low) / (mu + 1))", "(k - 0.5) * (high - low) / mu"
    ),
    "> for >= in the distance h": Fault("4.1.1", ">= h for", "> h for"),
    "worst knots kept": Fault("3.1 step 1", "points])[:size]", "points])[-size:]"),
    "edge from the widest range": Fault("3.1 step 1", "p.edge * min(", "p.edge * max("),
    "initial population not improved": Fault(
        "3.1 step 3 / 2.1 step 2", '_improve(_within(evaluate, "3.1 step 3"), s, p)', "s"
    ),
    "ranked by the worst vertex": Fault(
        "3.1 step 4", "simplex: simplex[0].f", "simplex: simplex[-1].f"
    ),
    "ranking reversed": Fault("3.2.1", "* j / (size - 1)", "* (size - 1 - j) / (size - 1)"),
    "<= for < on the wheel": Fault("3.2.1", "u < end_of_slot", "u <= end_of_slot"),
    "duplicate parents": Fault("3.2.2", "list(dict.fromkeys(parents))", "parents"),
    "p_c is 0.5": Fault("3.2.2", "p_c: float = 0.6", "p_c: float = 0.5"),
    "n_c never n + 1": Fault("3.2.2 step 1", "int(u * n)", "int(u * (n - 1))"),
    "least distance for d": Fault("3.2.2 step 2", "d = max(", "d = min("),
    "r not normalised": Fault("3.2.2 step 2", "draw() / (_length(direction) or 1.0)", "draw()"),
    "mean added in reverse": Fault("2.1 step 2", "for c in column:", "for c in column[::-1]:"),
    "u in [0, 1]": Fault("3.2.2 step 4", "0.5 + stretch", "stretch"),
    "mutated vertex in its own mean": Fault(
        "3.2.2 step 4", "_mean(before + after)", "_mean(child)"
    ),
    "no mutation": Fault("3.2.2 steps 1-4", "draw() < p.p_m", "draw() < 0"),
    "steps 3 and 4 interleaved": Fault(
        "3.2.2 steps 1-4",
        "[i for i in range(len(children)) if draw() < p.p_m]",
        "(i for i in range(len(children)) if draw() < p.p_m)",
    ),
    "children not improved": Fault(
        "3.2.2 step 5 / 2.1 step 2", "_improve(local, _order", "(lambda e, s, p: s)(local, _order"
    ),
    "children win ties": Fault(
        "3.2.2 step 6", "_rank(population + children)", "_rank(children + population)"
    ),
    "late reduction": Fault(
        "3.2.3", "generation % (3 * n) == 0", "generation % (3 * n) == 1 < generation"
    ),
    "M = 2n not reduced": Fault("3.2.3", "len(population) >= 2 * n", "len(population) > 2 * n"),
    "reduction drops the best": Fault("3.2.3", "population[:-n]", "population[n:]"),
    "one generation too many": Fault("4.1.3", "generations >= limit", "generations > limit"),
    "< for <= in rule 1": Fault("4.1.3", "(population[0]) <= p.", "(population[0]) < p."),
    "final simplex not small": Fault("3.2.4", "p.final_edge * edge", "edge"),
    "gradient uphill": Fault("3.2.4 gradient", "vertex.f - best.f, b", "best.f - vertex.f, b"),
    "Kelley's test accepts a tie": Fault("3.2.4 test", "> alpha * steep", ">= alpha * steep"),
    "sign(0) = -1": Fault("3.2.4 restart", "slope < 0", "slope <= 0"),
    "restart from sigma+": Fault("3.2.4 restart", "half = min(", "half = max("),
    "alpha not taken afresh": Fault("3.2.4 test", "simplex, g), 0.0", "simplex, g), alpha"),
    "alpha taken every time": Fault("3.2.4 restart", "if alpha == 0 and 0 <", "if 0 <"),
    "alpha not scaled": Fault(
        "3.2.4 test", "1e-4 * ease * ease * ease * max(_edges(simplex)) / steepness", "1e-3"
    ),
    "test not eased for large n": Fault("3.2.4 test", "40 / len(g)", "1.0"),
    "NaN ranks first": Fault("2.1 step 2", "f == f else math.inf", "f == f else -1e308"),
}


@contextlib.contextmanager
def replaced(code: Union[str, CodeType], **names: object) -> Iterator[None]:
    """Make reference.py run on this code in place of scga.py."""
    module = ModuleType("scga")
    vars(module).update(names)
    exec(code, vars(module))
    original = vars(reference)["scga"]
    vars(reference)["scga"] = module
    try:
        yield
    finally:
        vars(reference)["scga"] = original

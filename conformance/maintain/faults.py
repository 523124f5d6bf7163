"""Deliberately wrong variants of scga.py: the mistakes that the kit must catch."""

import contextlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import NamedTuple, Optional, Union

import reference
from kit import compare, recording
from kit.vector_format import Vector
from maintain import rule_faults

SOURCE = (Path(__file__).resolve().parents[2] / "scga.py").read_text(encoding="utf-8")


class Fault(NamedTuple):
    caught: str  # the step that the first mismatch names or, for a rule, a vector that fails
    right: str  # text that occurs once in scga.py
    wrong: str

    def source(self) -> str:
        if SOURCE.count(self.right) != 1:
            raise ValueError(f"scga.py must contain {self.right!r} exactly once")
        return SOURCE.replace(self.right, self.wrong)

    def first_mismatch(self, vectors: Iterable[Vector]) -> Optional[compare.Mismatch]:
        """Where this variant first fails these vectors. Using up a tape counts; a crash is ours."""
        with replaced(self.source()):
            for vector in vectors:
                lines, error = recording.attempt(vector)
                if error and error != recording.TAPE_ENDS:
                    raise RuntimeError(f"the variant breaks on {vector.name}: {error}")
                mismatch = compare.first_mismatch(vector, lines)
                if mismatch:
                    return mismatch
        return None


_TABLE = [
    # name, the step that the first mismatch must name, the right text, the wrong text
    ("unstable ties", "2.1 step 1", "sorted(vertices, key", "sorted(vertices[::-1], key"),
    ("worst vertex in the centroid", "2.1 step 2", "for v in kept", "for v in simplex"),
    ("< for <= in reflection", "2.1 step 2", "x_1.f <= x_r.f <", "x_1.f < x_r.f <"),
    ("<= for < in reflection", "2.1 step 4.1", "< x_n.f", "<= x_n.f"),
    ("expansion accepts a tie", "2.1 step 3", "x_e.f < x_r.f", "x_e.f <= x_r.f"),
    ("expansion need only beat x_1", "2.1 step 3", "x_e.f < x_r.f", "x_e.f < x_1.f"),
    ("outside refuses a tie", "2.1 step 4.1", "x_oc.f <= x_r.f", "x_oc.f < x_r.f"),
    ("outside on a tie with the worst", "2.1 step 4.2", "x_r.f < worst.f", "x_r.f <= worst.f"),
    ("inside refuses a tie", "2.1 step 4.2", "x_ic.f <= worst.f", "x_ic.f < worst.f"),
    ("inside accepts +inf", "2.1 step 5", " and x_ic.f < math.inf", ""),
    ("shrink towards the centroid", "2.1 step 5", "zip(x_1.x, x_i.x)", "zip(x_bar, x_i.x)"),
    ("<= for < in step 6", "2.1 step 6", "f < run.p.epsilon", "f <= run.p.epsilon"),
    ("knots at cell centres", "4.1.1", "low + k * s]", "low + (k - 0.5) * (_high - low) / p.mu]"),
    ("> for >= in the distance h", "4.1.1", "gap >= p.h", "gap > p.h"),
    ("worst knots kept", "3.1 step 1", "points])[:M]", "points])[-M:]"),
    ("edge from the widest range", "3.1 step 1", "p.edge * min(", "p.edge * max("),
    ("initial population not improved", "3.1 step 3 / 2.1 step 2", "range(len(population))", "[]"),
    (
        "ranked by the worst vertex",
        "3.1 step 4",
        "(population, key=lambda simplex: simplex[0]",
        "(population, key=lambda simplex: simplex[-1]",
    ),
    ("ranking reversed", "3.2.1", "* (j - 1) / (M - 1)", "* (M - j) / (M - 1)"),
    ("<= for < on the wheel", "3.2.1", "spin >= end_of_slot", "spin > end_of_slot"),
    ("duplicate parents", "3.2.2", "j not in parents", "True"),
    ("p_c is 0.5", "3.2.2", "p_c: float = 0.6", "p_c: float = 0.5"),
    ("n_c never n + 1", "3.2.2 step 1", "int(run.draw() * n)", "int(run.draw() * (n - 1))"),
    ("least distance for d", "3.2.2 step 2", "d = max(_distance", "d = min(_distance"),
    ("r not normalised", "3.2.2 step 2", " / (_length(direction) or 1.0)", ""),
    ("mean added in reverse", "2.1 step 2", "for c in column:", "for c in column[::-1]:"),
    ("u in [0, 1]", "3.2.2 step 4", "0.5 + run.draw()", "run.draw()"),
    ("mutated vertex in its own mean", "3.2.2 step 4", "[k + 1 :]", "[k:]"),
    ("no mutation", "3.2.2 step 4", "run.draw() < run.p.p_m", "run.draw() < 0"),
    (
        "steps 3 and 4 interleaved",
        "3.2.2 step 4",
        "[i for i in range(n_c) if run.draw() < run.p.p_m]",
        "(i for i in range(n_c) if run.draw() < run.p.p_m)",
    ),
    (
        "children not improved",
        "3.2.2 step 5 / 2.1 step 2",
        "simplex, _new = _iterate(run, simplex)\n            offspring",
        "pass\n            offspring",
    ),
    ("children win ties", "3.2.2 step 6", "population + offspring", "offspring + population"),
    ("survival by the worst vertex", "3.2.2 step 6", "simplex[0].f)[: len", "simplex[-1].f)[: len"),
    (
        "late reduction",
        "3.2.3",
        "generation % (3 * n) == 0",
        "generation % (3 * n) == 1 < generation",
    ),
    ("M = 2n not reduced", "3.2.3", "len(population) >= 2 * n", "len(population) > 2 * n"),
    ("reduction drops the best", "3.2.3", "population[:-n]", "population[n:]"),
    ("one generation too many", "4.1.3", "generations >= limit", "generations > limit"),
    ("< for <= in rule 1", "4.1.3", "f <= run.p.epsilon", "f < run.p.epsilon"),
    ("final simplex not small", "3.2.4", "run.p.final_edge * edge", "edge"),
    ("gradient uphill", "3.2.4 gradient", "vertex.f - best.f, b", "best.f - vertex.f, b"),
    ("Kelley's test accepts a tie", "3.2.4 test", "> alpha * slope", ">= alpha * slope"),
    ("sign(0) = -1", "3.2.4 restart", "g_i < 0", "g_i <= 0"),
    ("restart from sigma+", "3.2.4 restart", "sigma_minus = min(", "sigma_minus = max("),
    ("alpha not taken afresh", "3.2.4 test", "gradient.g), True", "gradient.g), alpha_is_due"),
    ("alpha taken every time", "3.2.4 restart", "if alpha_is_due and 0 <", "if 0 <"),
    ("alpha not scaled", "3.2.4 test", "1e-4 * ease * ease * ease * sigma_plus / slope", "1e-3"),
    ("test not eased for large n", "3.2.4 test", "min(1.0, 40 / n)", "1.0"),
    ("NaN ranks first", "2.1 step 4.2", "math.inf if math.isnan(f)", "-1e308 if math.isnan(f)"),
]
FAULTS = {name: Fault(*rest) for name, *rest in _TABLE}  # slips in the paper's steps
RULE_FAULTS = {name: Fault(*rest) for name, *rest in rule_faults.ROWS}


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

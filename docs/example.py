"""Print docs/example.md: one small run of scga(), with the numbers that its steps computed."""

import random
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
import scga  # noqa: E402
from conformance.kit import call_tree  # noqa: E402

SEED = 58  # one whose first generation has a single mating of two, one mutant and one winner
STEPS = (
    "_iterate _mean _length evaluate _initial_population _ranking _select _choose_parents"
    " _group_size _crossover _distance _random_vector _choose_mutants _mutate _improve_children"
    " _final_stage"
)


def f(x: list[float]) -> float:
    return (x[0] - 13) * (x[0] - 13) + 2 * (x[1] - 16) * (x[1] - 16)


class Watched:
    """A run of one generation: its events, its draws, and the calls of its steps."""

    def __init__(self, seed: int) -> None:
        self.events: list[Any] = []
        self.draws: list[float] = []
        self.rng = random.Random(seed)
        p = scga.Parameters(neighbourhood=0, max_generations=1)
        source = SimpleNamespace(random=self.draw)
        run = partial(
            scga.scga, f, [(0, 30)] * 2, seed=source, parameters=p, observer=self.events.append
        )
        self.calls = call_tree.watch(run, STEPS.split())
        self.result = self.calls.result

    def draw(self) -> float:
        self.draws.append(int(100 * self.rng.random()) / 100)
        return self.draws[-1]

    def only(self, name: str) -> call_tree.Call:
        (call,) = self.calls.of(name)
        return call


def show(value: Any) -> str:
    """A number or a point, to four decimals."""
    if isinstance(value, (list, tuple)):
        return "(" + ", ".join(map(show, value)) + ")"
    return f"{round(value, 4) + 0.0:.10g}"


def block(*lines: str) -> str:
    return "\n".join(["```text", *lines, "```"])


def table(names: list[str], simplices: Any, values: Any) -> str:
    rows = ["| | x_1 | x_2 | x_3 | Values |", "|---|---|---|---|---|"]
    for name, simplex, fs in zip(names, simplices, values):
        rows.append(f"| {name} | {' | '.join(map(show, simplex))} | {show(fs)[1:-1]} |")
    return "\n".join(rows)


def reflection(call: call_tree.Call) -> tuple[list[str], str, str]:
    """The lines of an iteration up to f(x_r), and then x_bar and x_r."""
    simplex, x_r = call.arguments[1], call.of("evaluate")[0].result
    x_1, x_2, x_3 = (show(v.x) for v in simplex)
    c, r = show(call.of("_mean")[0].result), show(x_r.x)
    lines = [f"f(x_{i}) = f({show(v.x)}) = {show(v.f)}" for i, v in enumerate(simplex, 1)]
    lines += [f"x_bar  = ({x_1} + {x_2}) / 2 = {c}", f"x_r    = {c} + 1 * ({c} - {x_3}) = {r}"]
    return [*lines, f"f(x_r) = f({r}) = {show(x_r.f)}"], c, r


def expansion(call: call_tree.Call) -> list[str]:
    (lines, c, r), x_e = reflection(call), call.of("evaluate")[1].result
    e = show(x_e.x)
    return [
        "## One Nelder-Mead iteration (§2.1)",
        "The knots are at 10 and 20 on each axis, and the edge is 30 / 10. This is the first"
        " iteration\non the simplex at the best knot.",
        block(*lines, f"x_e    = {c} + 2 * ({r} - {c}) = {e}", f"f(x_e) = f({e}) = {show(x_e.f)}"),
        f"x_r beat x_1, so step 3 tried x_e. The better of the two, {show(call.result[1].x)},"
        " replaces x_3.",
    ]


def contraction(run: Watched) -> list[str]:
    number, call = next(
        (number, call)
        for number, call in enumerate(run.only("_final_stage").of("_iterate"), 1)
        if call.of("evaluate")[-1].arguments[2] == "2.1 step 4.2"
    )
    (lines, c, _), x_ic = reflection(call), call.result[1]
    x_3, inside = show(call.arguments[1][-1].x), show(x_ic.x)
    return [
        "## A contraction, in the final stage (§3.2.4, §2.1 step 4)",
        "Every iteration so far has reflected or expanded. The final stage starts from a small"
        f" simplex on the\nbest point, and closes in. Its iteration {number} is the first inside"
        " contraction.",
        block(
            *lines,
            f"x_ic   = {c} + 0.5 * ({x_3} - {c}) = {inside}",
            f"f(x_ic) = f({inside}) = {show(x_ic.f)}",
        ),
        "x_r was no better than x_3, so step 4.2 tried x_ic. That is no worse than x_3, and"
        " replaces it.",
    ]


def selection(run: Watched) -> list[str]:
    p_s, pool, parents = (run.only(s).result for s in ("_ranking", "_select", "_choose_parents"))
    passed = [j for j, u in zip(pool, run.draws[12:16]) if u < 0.6]
    (twice,) = {j for j in passed if passed.count(j) == 2}
    ends = ", ".join(show(sum(p_s[: j + 1])) for j in range(4))
    return [
        "## Selection (§3.2.1)",
        block(
            *(
                f"p_s(S^{j}) = (1.1 - (1.1 - 0.9) * ({j} - 1) / (4 - 1)) / 4 = {show(chance)}"
                for j, chance in enumerate(p_s, 1)
            )
        ),
        f"So the slots of the roulette wheel end at {ends}.\nFour draws fill the mating pool Q."
        " Each member of Q then gets one more draw,\nand passes if that draw is below p_c = 0.6.",
        "\n".join(
            [
                "| Draw for the wheel | " + " | ".join(map(show, run.draws[8:12])) + " |",
                "|---" * 5 + "|",
                "| Member of Q | " + " | ".join(f"S^{j + 1}" for j in pool) + " |",
                "| Draw against p_c | " + " | ".join(map(show, run.draws[12:16])) + " |",
            ]
        ),
        f"Three members pass, and two of them are S^{twice + 1}. Read literally, §3.2.1"
        " makes all three parents.\nBy default a chromosome is a parent only once, a"
        " [choice that we fitted](paper.md#where-the-paper-is-silent-or-ambiguous)\nto the paper's"
        " tables; `duplicate_parents=True` keeps all three. So the parents are "
        + " and ".join(f"S^{j + 1}" for j in parents)
        + ".",
    ]


def mating(run: Watched) -> list[str]:
    crossover, mutation = run.only("_crossover"), run.only("_mutate")
    (a, b), born, (i,) = (
        crossover.arguments[1],
        crossover.result,
        run.only("_choose_mutants").result,
    )
    average, d = (
        [call.result for call in crossover.of("_mean")],
        crossover.of("_distance")[0].result,
    )
    draws = [show(u) for u in run.draws[16:]]
    lines = [f"n_c = min(2 + floor(2 * {draws[0]}), 2) = {run.only('_group_size').result}", ""]
    lines += [
        f"x_bar^{k + 1} = ({show(a[k].x)} + {show(b[k].x)}) / 2 = {show(average[k])}"
        for k in range(3)
    ]
    lines.append(f"d = |{show(a[0].x)} - {show(b[0].x)}| = {show(d)}")
    for j, call in enumerate(crossover.of("_random_vector")):
        direction, r = call.of("_length")[0].arguments[0], call.result
        first, second, length = draws[1 + 3 * j : 4 + 3 * j]
        v = show(direction)
        lines += ["", f"v = 2 * ({first}, {second}) - (1, 1) = {v}"]
        lines.append(f"r^{j + 1} = {length} * {v} / |{v}| = {show(r)}")
        lines += [
            f"x_c^{j + 1},{k + 1} = {show(average[k])} + {show(d)} * {show(r)} = {show(x)}"
            for k, x in enumerate(born[j])
        ]
    (k,) = (k for k in range(3) if mutation.result[k] != born[i][k])
    u, x_bar = 0.5 + run.draws[26], mutation.of("_mean")[0].result
    others, c = " + ".join(show(x) for x in born[i][:k] + born[i][k + 1 :]), show(x_bar)
    mutant = show(mutation.result[k])
    return [
        "## Crossover (§3.2.2 steps 1 and 2)",
        "One draw sets the size of the group: n_c = min(2 + floor(n * draw), the parents left)."
        " Each child\nthen takes three draws: two for a direction v, and one for the length of r.",
        block(*lines),
        "## Mutation (§3.2.2 steps 3 and 4)",
        f"The children draw {draws[7]} and {draws[8]}. Only the draw of C^{i + 1} is below"
        " p_m = 0.1.\nTwo more draws choose the vertex n_i and the factor u.",
        block(
            f"n_i = 1 + floor(3 * {draws[9]}) = {k + 1}",
            f"u = 0.5 + {draws[10]} = {show(u)}",
            f"x_bar = ({others}) / 2 = {c}",
            f"x_m^{i + 1},{k + 1} = {c} + {show(u)} * ({c} - {show(born[i][k])}) = {mutant}",
        ),
    ]


def page() -> str:
    run = Watched(SEED)
    first, second = (e for e in run.events if isinstance(e, scga.Generation))
    children = run.only("_improve_children").result
    points = [tuple(tuple(v.x) for v in child) for child in children]
    old, young = [f"S^{j}" for j in range(1, 5)], ["C^1", "C^2"]
    names = dict(zip([*first.simplices, *points], old + young))
    survivors = [f"{names[s]} ({show(fs[0])})" for s, fs in zip(second.simplices, second.values)]
    parts = [
        "# One run, by hand",
        "`python3 docs/example.py` prints this page from a run of `scga`. Each result is the code's"
        " own,\nshown to four decimals, so a calculator may differ in the last of them.",
        "The function is f(a, b) = (a - 13)² + 2 (b - 16)², and the region is [0, 30]². The"
        " parameters\nare the defaults, but with `neighbourhood=0` and `max_generations=1`.",
        "Section and equation numbers are the paper's. A *draw* is a random number in [0, 1), here"
        " with two\ndecimals. S^j is simplex j, and C^j is child j. The vertices of a simplex are"
        " x_1, x_2 and x_3,\nbest first.",
        *expansion(run.calls.of("_iterate")[0]),
        "## The initial population (§3.1)",
        "After two such iterations on each simplex, sorted best first as in (1) and (2):",
        table(old, first.simplices, first.values),
        *selection(run),
        *mating(run),
        "## The survivors (§3.2.2 steps 5 and 6)",
        "The children, after two Nelder-Mead iterations each:",
        table(young, points, [[v.f for v in child] for child in children]),
        f"The best four of the six survive: {', '.join(survivors)}.",
        *contraction(run),
        f"The run ends at {show([round(c, 3) for c in run.result.x])}, after"
        f" {run.result.nfev} evaluations in all.",
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())

"""Print docs/example.md: one small run of scga(), with the numbers that its steps computed."""

import copy
import random
import sys
from collections import defaultdict
from pathlib import Path
from types import FrameType, SimpleNamespace
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
import scga  # noqa: E402

SEED = 58  # one whose first generation has a single mating of two, one mutant and one winner


def f(x: list[float]) -> float:
    return (x[0] - 13) * (x[0] - 13) + 2 * (x[1] - 16) * (x[1] - 16)


class Watched:
    """A run of one generation: its events, its draws, and each value that its variables took."""

    def __init__(self, seed: int) -> None:
        self.events: list[Any] = []
        self.draws: list[float] = []
        self.took: dict[str, list[Any]] = defaultdict(list)
        self.rng = random.Random(seed)
        p = scga.Parameters(neighbourhood=0, max_generations=1)
        previous, source = sys.gettrace(), SimpleNamespace(random=self.draw)
        sys.settrace(self.trace)
        try:
            self.result = scga.scga(
                f, [(0, 30)] * 2, seed=source, parameters=p, observer=self.events.append
            )
        finally:
            sys.settrace(previous)

    def draw(self) -> float:
        self.draws.append(int(100 * self.rng.random()) / 100)
        return self.draws[-1]

    def trace(self, frame: FrameType, _event: str, _argument: object) -> Any:
        step = frame.f_code.co_name
        if step not in ("_iterate", "_select", "_choose_parents", "_reproduce"):
            return None
        for name, value in frame.f_locals.items():
            history = self.took[f"{step} {name}"]
            if name != "run" and (not history or repr(history[-1]) != repr(value)):
                history.append(copy.deepcopy(value))
        return self.trace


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


def iteration(run: Watched) -> list[str]:
    names = ("simplex", "x_bar", "x_r", "x_e", "better")
    simplex, x_bar, x_r, x_e, better = (run.took[f"_iterate {name}"][0] for name in names)
    x_1, x_2, x_3 = (show(v.x) for v in simplex)
    c, r, e = show(x_bar), show(x_r.x), show(x_e.x)
    return [
        "## One Nelder-Mead iteration (§2.1)",
        "The knots are at 10 and 20 on each axis, and the edge is 30 / 10. This is the first"
        " iteration\non the simplex at the best knot.",
        block(
            *(f"f(x_{i}) = f({show(v.x)}) = {show(v.f)}" for i, v in enumerate(simplex, 1)),
            f"x_bar  = ({x_1} + {x_2}) / 2 = {c}",
            f"x_r    = {c} + 1 * ({c} - {x_3}) = {r}",
            f"f(x_r) = f({r}) = {show(x_r.f)}",
            f"x_e    = {c} + 2 * ({r} - {c}) = {e}",
            f"f(x_e) = f({e}) = {show(x_e.f)}",
        ),
        f"x_r beat x_1, so step 3 tried x_e. The better of the two, {show(better.x)},"
        " replaces x_3.",
    ]


def selection(run: Watched) -> list[str]:
    p_s, pool = run.took["_select p_s"][-1], run.took["_select pool"][-1]
    parents = run.took["_choose_parents parents"][-1]
    ends = ", ".join(show(sum(p_s[: j + 1])) for j in range(4))
    return [
        "## Selection (§3.2.1)",
        block(
            *(
                f"p_s(S^{j}) = (1.1 - (1.1 - 0.9) * ({j} - 1) / (4 - 1)) / 4 = {show(chance)}"
                for j, chance in enumerate(p_s, 1)
            )
        ),
        f"So the wheel's slots end at {ends}. Four spins fill Q. Four more draws\nthen make a"
        " parent of each member whose draw is less than p_c, which is 0.6.",
        "\n".join(
            [
                "| Spin | " + " | ".join(map(show, run.draws[8:12])) + " |",
                "|---" * 5 + "|",
                "| Member of Q | " + " | ".join(f"S^{j + 1}" for j in pool) + " |",
                "| Draw against p_c | " + " | ".join(map(show, run.draws[12:16])) + " |",
            ]
        ),
        "The parents are " + " and ".join(f"S^{j + 1}" for j in parents) + ".",
    ]


def mating(run: Watched) -> list[str]:
    took = {key.split()[1]: values for key, values in run.took.items() if "_reproduce" in key}
    (a, b), (average,), (d,), ((i,),) = took["group"][0], took["average"], took["d"], took["I_m"]
    born = next(children for children in took["children"] if len(children) == 2)
    draws = [show(u) for u in run.draws[16:]]
    lines = [
        f"x_bar^{k + 1} = ({show(a[k].x)} + {show(b[k].x)}) / 2 = {show(average[k])}"
        for k in range(3)
    ]
    lines.append(f"d = |{show(a[0].x)} - {show(b[0].x)}| = {show(d)}")
    for j, (direction, r) in enumerate(zip(took["direction"], took["r"])):
        first, second, length = draws[1 + 3 * j : 4 + 3 * j]
        v = show(direction)
        lines += ["", f"v = 2 * ({first}, {second}) - (1, 1) = {v}"]
        lines.append(f"r^{j + 1} = {length} * {v} / |{v}| = {show(r)}")
        lines += [
            f"x_c^{j + 1},{k + 1} = {show(average[k])} + {show(d)} * {show(r)} = {show(x)}"
            for k, x in enumerate(born[j])
        ]
    (k,), (u,), (x_bar,) = took["k"], took["u"], took["x_bar"]
    others, c = " + ".join(show(x) for x in born[i][:k] + born[i][k + 1 :]), show(x_bar)
    mutant = show(took["children"][-1][i][k])
    return [
        "## Crossover (§3.2.2 steps 1 and 2)",
        f"One draw, {draws[0]}, goes to n_c, but only two parents are there to mate. Each child"
        " takes three\ndraws: two for a direction v, and one for the length of r.",
        block(*lines),
        "## Mutation (§3.2.2 steps 3 and 4)",
        f"The children draw {draws[7]} and {draws[8]}. Only C^{i + 1} is below p_m, which is 0.1."
        " Two more draws pick\nits vertex and the stretch.",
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
    children = run.took["_reproduce offspring"][-1]
    points = [tuple(tuple(v.x) for v in child) for child in children]
    old, young = [f"S^{j}" for j in range(1, 5)], ["C^1", "C^2"]
    names = dict(zip([*first.simplices, *points], old + young))
    survivors = [f"{names[s]} ({show(fs[0])})" for s, fs in zip(second.simplices, second.values)]
    parts = [
        "# One run, by hand",
        "`python docs/example.py` prints this page from a run of `scga`. Each result is the code's"
        " own,\nshown to four decimals, so a calculator may differ in the last of them.",
        "The function is f(x) = (x_1 - 13)² + 2 (x_2 - 16)², and the region is [0, 30]². The"
        " parameters\nare the defaults, but with `neighbourhood=0` and `max_generations=1`, and"
        " the draws have two decimals.",
        *iteration(run),
        "## The initial population (§3.1)",
        "After two such iterations on each simplex, in the order of (1) and (2):",
        table(old, first.simplices, first.values),
        *selection(run),
        *mating(run),
        "## The survivors (§3.2.2 steps 5 and 6)",
        "The children, after two Nelder-Mead iterations each:",
        table(young, points, [[v.f for v in child] for child in children]),
        f"The best four of the six survive: {', '.join(survivors)}.\nThe final stage (§3.2.4) then"
        f" takes the best point to {show([round(c, 3) for c in run.result.x])}, after"
        f" {run.result.nfev} evaluations in all.",
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())

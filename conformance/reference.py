"""The smallest example of a port: one request in, one answer out, on top of scga.py."""

import dataclasses
import math
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Callable

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
import scga  # noqa: E402


def sphere(x: list[float]) -> float:
    total = 0.0
    for c in x:
        total += c * c
    return total


def rosenbrock(x: list[float]) -> float:
    total = 0.0
    for a, b in zip(x, x[1:]):
        total += 100 * (a * a - b) * (a * a - b) + (a - 1) * (a - 1)
    return total


def ripple(x: list[float]) -> float:
    return 0.1 * sphere(x) + 4 * sphere([c - math.floor(c + 0.5) for c in x])


def _chunks(items: list[Any], size: int) -> list[list[Any]]:
    return [items[i : i + size] for i in range(0, len(items), size)]


def respond(request: str, say: Callable[[str, Any, str], None]) -> None:
    """Answer a request with one call of say(keyword, numbers, step) for each line."""
    words = {line.split()[0]: line.split()[1:] for line in request.splitlines() if line.strip()}
    (op,), (function,) = words.pop("op"), words.pop("function", [""])
    given = {key: [float(word) for word in rest] for key, rest in words.items()}
    one: dict[str, Any] = {key: numbers[0] for key, numbers in given.items() if numbers}
    fields = dataclasses.fields(scga.Parameters)
    p = scga.Parameters(**{f.name: one[f.name] for f in fields if f.name in one})
    n = int(one["n"])
    region = [(low, high) for low, high in _chunks(given.get("region", []), 2)]
    points, f = _chunks(given.get("points", []), n), given.get("f", [])
    # The two tapes stand in for the generator and for the function.
    draw, value = iter(given.get("draws", [])).__next__, iter(given.get("values", [])).__next__

    def vertex(x: list[float], y: float) -> scga._Vertex:
        return scga._Vertex(x, math.inf if math.isnan(y) else y)

    def evaluate(x: list[float], step: str) -> scga._Vertex:
        say("eval", x, step)
        return vertex(x, value())

    def observer(event: Any) -> None:
        if isinstance(event, scga.Evaluation):
            say("eval", event.x, event.step)
        else:
            step = "3.2.2 step 6 and 3.2.3" if event.number else "3.1 step 4"
            say("population", [values[0] for values in event.values], step)

    def say_simplex(vertices: list[scga._Vertex], step: str) -> None:
        say("points", [c for v in vertices for c in v.x], step)
        say("f", [v.f for v in vertices], step)

    simplex = [vertex(x, y) for x, y in zip(points or [[]] * len(f), f)]

    if op == "order":
        say_simplex(scga._order(simplex), "2.1 step 1")
    elif op == "iterate":
        say_simplex(scga._nelder_mead_step(evaluate, simplex, p)[0], "2.1 steps 2-5")
    elif op == "converged":
        say("stop", [scga._converged(simplex, p)], "2.1 step 6")
    elif op == "initial":
        mains = scga._main_vertices(evaluate, region, p, draw)
        for s in scga._initial_population(evaluate, mains, scga._edge_length(region, p), p):
            say_simplex(s, "3.1 step 4")
    elif op == "select":
        say("pool", scga._select(int(one["size"]), p, draw), "3.2.1")
    elif op == "parents":
        say("parents", scga._choose_parents([int(j) for j in given["pool"]], p, draw), "3.2.2")
    elif op == "mating_size":
        say("n_c", [scga._mating_size(n, int(one["left"]), draw())], "3.2.2 step 1")
    elif op == "crossover":
        parents = _chunks(points, n + 1)
        for child in scga._crossover(parents, [scga._short_vector(n, draw) for _ in parents]):
            say("points", [c for x in child for c in x], "3.2.2 step 2")
    elif op == "mutate":
        say("points", [c for x in scga._mutate(points, draw(), draw()) for c in x], "3.2.2 step 4")
    elif op == "survive":
        everyone, size = [[v] for v in simplex], int(one["size"])
        kept = scga._survivors(everyone[:size], everyone[size:])
        say("keep", [everyone.index(s) for s in kept], "3.2.2 step 6")
    elif op == "reduce":
        population = [[vertex([], j)] * (n + 1) for j in range(int(one["size"]))]
        say("keep", [s[0].f for s in scga._reduce(population, int(one["generation"]))], "3.2.3")
    elif op == "generation":
        made = scga._next_generation(
            evaluate, _chunks(simplex, n + 1), int(one["generation"]), p, draw
        )
        say("population", [s[0].f for s in made], "3.2.2 step 6 and 3.2.3")
    elif op == "terminate":
        say("stop", [scga._terminated([simplex], int(one["generation"]), p)], "4.1.3")
    elif op == "gradient":
        say("g", scga._SimplexGradient(simplex).g, "3.2.4 gradient")
    elif op == "decrease":
        new, steepness = vertex([], one["new"]), scga._length(given["g"])
        say(
            "pass", [scga._sufficient_decrease(simplex, new, one["alpha"], steepness)], "3.2.4 test"
        )
    elif op == "restart":
        say_simplex(scga._oriented_restart(evaluate, simplex, given["g"]), "3.2.4 restart")
    elif op == "trials":
        func = {"sphere": sphere, "rosenbrock": rosenbrock, "ripple": ripple}[function]
        for t in range(int(one["trials"])):
            result = scga.scga(func, region, seed=int(one["seed"]) + t, parameters=p)
            say("trial", [result.fun, result.nfev], "")
    else:
        options: dict[str, Any] = {"parameters": p, "observer": observer}
        if op == "scga":
            result = scga.scga(
                lambda x: value(), region, seed=SimpleNamespace(random=draw), **options
            )
        else:
            search = {"nelder_mead": scga.nelder_mead, "kelley": scga.kelley_nelder_mead}[op]
            result = search(lambda x: value(), points, **options)
        say("best", [*result.x, result.fun], "2.1 step 6")
        say("counts", [result.nfev, result.nit, result.success], "2.1 step 6")


if __name__ == "__main__":
    respond(sys.stdin.read(), lambda keyword, numbers, _: print(keyword, *map(float, numbers)))

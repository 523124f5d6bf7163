"""scga.py as a port: it reads requests and prints answers. Each op calls the real step."""

import dataclasses
import math
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Callable

if not __package__:
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import scga

_Say = Callable[[str, Any, str], None]  # takes a line's keyword, its numbers and its step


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


def terraces(x: list[float]) -> float:
    return float(math.floor(8 * ripple(x)))


def holes(x: list[float]) -> float:
    """NaN and +inf on either side of a strip that the minimum lies against."""
    return math.nan if x[0] < 0.25 else math.inf if x[-1] > 2 else ripple(x)


FUNCTIONS = {func.__name__: func for func in (sphere, rosenbrock, ripple, terraces, holes)}


def _chunks(items: list[Any], size: int) -> list[list[Any]]:
    return [items[i : i + size] for i in range(0, len(items), size)]


def _counts(result: scga.Result) -> list[int]:
    """The third number says that step 6 ended the run, even if `success` does not trust it."""
    return [result.nfev, result.nit, scga._AGREED in result.message]


def _batched(func: Any, region: Any, seed: Any, p: scga.Parameters, say: _Say) -> None:
    """A whole run, showing only what does not depend on the order of a generation's evaluations."""
    nfev, best = 0, [math.inf]  # best: x_1 of the best simplex, then its value

    def observer(event: Any) -> None:
        nonlocal nfev, best
        if isinstance(event, scga.Generation):
            best = [*event.simplices[0][0], event.values[0][0]]
            step = "3.2.1 to 3.2.3" if event.number else "4.1.1 and 3.1"
            say("population", [values[0] for values in event.values], step)
            say("evaluations", [nfev], step)
        else:
            nfev += 1
            best = [*event.x, event.fun] if event.fun < best[-1] else best

    result = scga.scga(func, region, seed=seed, parameters=p, observer=observer)
    say("best", best, "3.2.4")
    say("counts", _counts(result), "3.2.4")


def respond(request: str, say: _Say) -> None:
    """Answer a request, with one call of say for each line."""
    words = {line.split()[0]: line.split()[1:] for line in request.splitlines() if line.strip()}
    (op,), (function,) = words.pop("op"), words.pop("function", [""])
    given = {key: [float(word) for word in rest] for key, rest in words.items()}
    one: dict[str, Any] = {key: numbers[0] for key, numbers in given.items() if numbers}
    fields = dataclasses.fields(scga.Parameters)
    p = scga.Parameters(**{f.name: one[f.name] for f in fields if f.name in one})
    n, draws = int(one["n"]), given.get("draws", [])
    region = [(low, high) for low, high in _chunks(given.get("region", []), 2)]
    points = _chunks(given.get("points", []), n)
    f = [math.inf if math.isnan(y) else y for y in given.get("f", [])]
    simplex = [scga._Vertex(x, y) for x, y in zip(points or [[]] * len(f), f)]
    # The two tapes stand in for the generator and for the function.
    seed, values = SimpleNamespace(random=iter(draws).__next__), iter(given.get("values", []))
    taped: Callable[[list[float]], float] = lambda _x: next(values)  # noqa: E731

    def observer(event: Any) -> None:
        if isinstance(event, scga.Evaluation):
            say("eval", event.x, event.step)
        else:
            step = "3.2.2 step 6 and 3.2.3" if event.number else "3.1 step 4"
            say("population", [values[0] for values in event.values], step)

    def say_simplex(vertices: list[scga._Vertex], step: str) -> None:
        say("points", [c for v in vertices for c in v.x], step)
        say("f", [v.f for v in vertices], step)

    run = scga._CountedRun(taped, n, p, observer, seed)

    if op == "order":
        say_simplex(scga._order(simplex), "2.1 step 1")
    elif op == "iterate":
        say_simplex(scga._iterate(run, simplex)[0], "2.1 steps 2-5")
    elif op == "converged":
        say("stop", [scga._converged(run, simplex)], "2.1 step 6")
    elif op == "initial":
        for s in scga._initial_population(run, *scga._starting_points(run, region)):
            say_simplex(s, "3.1 step 4")
    elif op == "select":
        say("pool", scga._select(run, int(one["size"])), "3.2.1")
    elif op == "parents":
        say("parents", scga._choose_parents(run, [int(j) for j in given["pool"]]), "3.2.2")
    elif op == "mating_size":
        say("n_c", [scga._group_size(run, int(one["left"]))], "3.2.2 step 1")
    elif op == "crossover":
        for child in scga._crossover(run, _chunks([scga._Vertex(x, 0.0) for x in points], n + 1)):
            say("points", [c for x in child for c in x], "3.2.2 step 2")
    elif op == "mutate":
        say("points", [c for x in scga._mutate(run, points) for c in x], "3.2.2 step 4")
    elif op == "survive":
        everyone, size = _chunks(simplex, 1), int(one["size"])  # each is its best vertex alone
        kept = scga._survive(everyone[:size], everyone[size:])
        say("keep", map(everyone.index, kept), "3.2.2 step 6")
    elif op == "reduce":
        numbered = [[scga._Vertex([], j)] for j in range(int(one["size"]))]
        say("keep", [s[0].f for s in scga._reduce(numbered, int(one["generation"]), n)], "3.2.3")
    elif op == "generation":
        made = scga._next_generation(run, _chunks(simplex, n + 1), int(one["generation"]))
        say("population", [s[0].f for s in made], "3.2.2 step 6 and 3.2.3")
    elif op == "terminate":
        say("stop", [scga._terminated(run, [simplex], int(one["generation"]))], "4.1.3")
    elif op == "gradient":
        say("g", scga._SimplexGradient(simplex).g, "3.2.4 gradient")
    elif op == "decrease":
        slope = scga._length(given["g"])
        passed = scga._sufficient_decrease(f[-1], one["new"], n, one["alpha"], slope)
        say("pass", [passed], "3.2.4 test")
    elif op == "restart":
        say_simplex(scga._restart(run, simplex, given["g"]), "3.2.4 restart")
    elif op == "batched":
        _batched(FUNCTIONS[function], region, seed, p, say)
    elif op == "trials":
        for t in range(int(one["trials"])):
            result = scga.scga(FUNCTIONS[function], region, seed=int(one["seed"]) + t, parameters=p)
            say("trial", [result.fun, result.nfev], "")
    else:
        options: dict[str, Any] = {"parameters": p, "observer": observer}
        if op == "scga":
            result = scga.scga(taped, region, seed=seed, **options)
        else:
            search = {"nelder_mead": scga.nelder_mead, "kelley": scga.kelley_nelder_mead}[op]
            result = search(taped, points, **options)
        say("best", [*result.x, result.fun], "2.1 step 6")
        say("counts", _counts(result), "2.1 step 6")


def _print(keyword: str, numbers: Any, _step: str) -> None:
    print(keyword, *map(float, numbers))


def _main() -> None:
    """Answer each request as its line `end` arrives, or the only one when the input ends."""
    request, answered = "", False
    for line in [] if sys.stdin.isatty() else sys.stdin:
        if line.strip() == "end":
            respond(request, _print)
            print("end", flush=True)
            request, answered = "", True
        else:
            request += line
    if "op" in request.split():
        respond(request, _print)
    elif not answered:
        sys.exit("Pipe in a request, such as one from: check.py --request --vector reflect")


if __name__ == "__main__":
    _main()

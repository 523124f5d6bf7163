"""For --explain: what scga.py did in one generation, such as that in which a port failed."""

from collections.abc import Iterator
from typing import Any, Callable

from conformance.kit import call_tree, compare, recording
from conformance.kit.vector_format import Vector

_PLAIN = {"_select": "pool", "_choose_parents": "parents", "_group_size": "a group of"}
_STEPS = [*_PLAIN, "_initial_population", "_next_generation", "_crossover", "_distance", "draw"]
_STEPS += ["_starting_points"]
_STEPS += "_random_vector _choose_mutants _mutate _improve_children _iterate evaluate".split()
_MOVES = {"2": "reflect", "3": "expand", "4.1": "outside", "4.2": "inside", "5": "SHRINK"}


def _drawn(call: call_tree.Call) -> str:
    return f"{call.result}   from the draws {[draw.result for draw in call.of('draw')]}"


def _move(iteration: call_tree.Call) -> str:
    last = iteration.of("evaluate")[-1]
    move = _MOVES[last.arguments[2].split()[-1]]
    if move == "expand":
        return "expand [x_e kept]" if iteration.result[1] is last.result else "expand [x_r kept]"
    return move


def _improved(name: str, call: call_tree.Call, simplex: Any, past: dict[int, str]) -> Iterator[str]:
    """The iterations in this call that led to this simplex. Notes them in past, under its id."""
    made_by = {id(it.result[0]): it for it in call.of("_iterate")}
    states, moves = [("after", simplex)], list[str]()
    while it := made_by.get(id(states[0][1])):
        moves.insert(0, _move(it))
        states.insert(0, (f"before {moves[0]}", it.arguments[1]))
    past[id(simplex)] = f"{name} ({', '.join(moves) or 'no iteration'})"
    for when, vertices in states:
        yield f"  {name}, {when}: {[v.x for v in vertices]}   values {[v.f for v in vertices]}"


def _generation(generation: call_tree.Call, past: dict[int, str]) -> Iterator[str]:
    groups = 0
    for call in generation.inner:
        if call.result is None:
            yield f"the run ends here, as it improves the children {call.arguments[1]}"
        elif call.name in _PLAIN:
            yield f"{_PLAIN[call.name]} {_drawn(call)}"
        elif call.name == "_crossover":
            for parent in call.arguments[1]:
                yield f"  parent {[v.x for v in parent]}   {past.get(id(parent), '')}"
            yield f"  d = {max(distance.result for distance in call.of('_distance'))}"
            yield from (f"  r = {_drawn(r)}" for r in call.of("_random_vector"))
        elif call.name == "_choose_mutants":
            mutants = call.result
            yield f"  mutants {_drawn(call)}"
        elif call.name == "_mutate":
            child = call.arguments[1]
            k = next(k for k, x in enumerate(child) if x is not call.result[k])
            yield f"  at vertex {k}, {child} mutates to {_drawn(call)}"
        else:
            for i, child in enumerate(call.result):
                name = f"generation {generation.arguments[2]} group {groups} child {i}"
                yield from _improved(name + ", MUTATED" * (i in mutants), call, child, past)
            groups += 1


def _initial(run: call_tree.Call, past: dict[int, str]) -> Iterator[str]:
    (start,) = run.of("_starting_points")
    points = [call.result for call in start.of("evaluate")]
    if start.result is None:
        yield f"the run ends here, at starting point {len(points) - 1}"
        return
    mains, edge = start.result
    yield f"edge {edge}; of {len(points)} starting points, these are kept, in this order:"
    for main in mains:
        yield f"  point {points.index(main)}: {main.x}   value {main.f}"
    (call,) = run.of("_initial_population")
    if call.result is None:
        yield "the run ends here, as it builds or improves their simplices"
    for j, simplex in enumerate(call.result or []):
        yield from _improved(f"first simplex {j}", call, simplex, past)


class Story:
    """The reference's run on a test vector, described one generation at a time."""

    def __init__(self, vector: Vector) -> None:
        run = call_tree.watch(lambda: recording.attempt(vector), _STEPS)
        self._past: dict[int, str] = {}
        self._steps: dict[int, list[str]] = {}
        self.populations: dict[int, list[Any]] = {}  # by generation; empty if it was cut short
        if run.of("_starting_points"):
            self._steps[0] = list(_initial(run, self._past))
            self.populations[0] = [s for c in run.of("_initial_population") for s in c.result or []]
        for call in run.of("_next_generation"):
            self._steps[call.arguments[2]] = list(_generation(call, self._past))
            self.populations[call.arguments[2]] = call.result or []

    def of(self, number: int, is_lost: Callable[[float], bool] = lambda f: False) -> list[str]:
        """One generation. is_lost says whether a port lacks the survivor with this best value."""
        lines = self._steps[number][:]
        for simplex in self.populations[number]:
            mark = "   <- not in the port's population" if is_lost(simplex[0].f) else ""
            lines.append(f"survivor {simplex[0].f}   {self._past.get(id(simplex), '')}{mark}")
        heading = f"what scga.py did in generation {number}, with positions counted from 0:"
        return [heading, *(f"  {text}" for text in lines)]


def explain(vector: Vector, mismatch: compare.Mismatch, tolerance: float) -> list[str]:
    """The generation in which a port failed, after generation 0 if the cause may lie there."""
    story, theirs = Story(vector), mismatch.actual
    numbers = list(story.populations)[compare.generation(vector, mismatch.agreed) :]
    if not numbers:
        return ["--explain: this is in no generation. For the final stage, try --op kelley."]

    def is_lost(f: float) -> bool:
        if theirs is None or theirs.keyword != "population":
            return False
        return not any(compare.agree(f, other, tolerance) for other in theirs.numbers)

    # A `population` line shows only best values. So a wrong vertex in the initial population first
    # shows in generation 1, and chromosomes that tie in the wrong order may show at any time.
    first = [simplex[0].f for simplex in story.populations.get(0, [])]
    if first and (numbers[0] == 1 or (numbers[0] > 1 and len(set(first)) < len(first))):
        why = "generation 0 may differ too, in a vertex or a tie that its best values do not show"
        return [why, *story.of(0), *story.of(numbers[0], is_lost)]
    return story.of(numbers[0], is_lost)

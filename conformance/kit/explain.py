"""For --explain: what scga.py did in the generation in which a port failed."""

from collections.abc import Iterator
from typing import Any

from kit import calls, compare, recording
from kit.vector_format import Vector

_PLAIN = {"_select": "pool", "_choose_parents": "parents", "_group_size": "a group of"}
_STEPS = [*_PLAIN, "_initial_population", "_next_generation", "_crossover", "_distance", "draw"]
_STEPS += "_random_vector _choose_mutants _mutate _improve_children _iterate evaluate".split()
_MOVES = {"2": "reflect", "3": "try to expand", "4.1": "outside", "4.2": "inside", "5": "SHRINK"}


def _drawn(call: calls.Call) -> str:
    return f"{call.result}   from the draws {[draw.result for draw in call.of('draw')]}"


def _improved(name: str, call: calls.Call, simplex: Any, past: dict[int, str]) -> Iterator[str]:
    """The iterations in this call that led to this simplex. Notes them in past, under its id."""
    made_by = {id(it.result[0]): it for it in call.of("_iterate")}
    states, moves = [("after", simplex)], list[str]()
    while it := made_by.get(id(states[0][1])):
        moves.insert(0, _MOVES[it.of("evaluate")[-1].arguments[2].split()[-1]])
        states.insert(0, (f"before {moves[0]}", it.arguments[1]))
    past[id(simplex)] = f"{name} ({', '.join(moves) or 'no iteration'})"
    for when, vertices in states:
        yield f"  {name}, {when}: {[v.x for v in vertices]}   values {[v.f for v in vertices]}"


def _generation(generation: calls.Call, past: dict[int, str]) -> Iterator[str]:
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
            yield f"  {call.arguments[1]} mutates to {_drawn(call)}"
        else:
            for i, child in enumerate(call.result):
                name = f"generation {generation.arguments[2]} group {groups} child {i}"
                yield from _improved(name + ", MUTATED" * (i in mutants), call, child, past)
            groups += 1


def explain(vector: Vector, mismatch: compare.Mismatch, tolerance: float) -> list[str]:
    run = calls.watch(lambda: recording.attempt(vector), _STEPS)
    number, theirs = compare.generation(vector, mismatch.agreed), mismatch.actual
    made = run.of("_initial_population") + run.of("_next_generation")
    if number >= len(made):
        return ["--explain: this is in no generation. For the final stage, try --op kelley."]
    past: dict[int, str] = {}
    for call in made[: number + 1]:
        if call.name == "_next_generation":  # each is gone through, to learn its children's past
            lines = list(_generation(call, past))
        else:
            first = enumerate(call.result or [])
            lines = [t for j, s in first for t in _improved(f"first simplex {j}", call, s, past)]
    for simplex in call.result or []:
        mark = ""
        if theirs and theirs.keyword == "population":
            if not any(compare.agree(simplex[0].f, f, tolerance) for f in theirs.numbers):
                mark = "   <- not in the port's population"
        lines.append(f"survivor {simplex[0].f}   {past.get(id(simplex), '')}{mark}")
    return ["what scga.py did in this generation, counting from 0:", *(f"  {t}" for t in lines)]

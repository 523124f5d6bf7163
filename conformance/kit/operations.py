"""What each op's request must hold, and how its answer must end, to detect damaged files."""

from collections.abc import Sequence

from conformance.kit.lines import Line

# For each op: the keywords of its request, beside n, and those of its answer's last lines.
OPS = {
    "order": ("points f", "points f"),
    "iterate": ("points f values", "points f"),
    "converged": ("f", "stop"),
    "initial": ("region draws values", "points f"),
    "select": ("size draws", "pool"),
    "parents": ("pool draws", "parents"),
    "mating_size": ("left draws", "n_c"),
    "crossover": ("points draws", "points points"),
    "mutate": ("points draws", "points"),
    "survive": ("size f", "keep"),
    "reduce": ("size generation", "keep"),
    "generation": ("points f generation draws", "population"),
    "terminate": ("f generation", "stop"),
    "gradient": ("points f", "g"),
    "decrease": ("f new alpha g", "pass"),
    "restart": ("points f g values", "points f"),
    "nelder_mead": ("points values", "best counts"),
    "kelley": ("points values", "best counts"),
    "scga": ("region draws values", "best counts"),
    "batched": ("function region draws", "best counts"),
    "trials": ("function region trials seed goal", "solved nfev"),
}
ORDERED = ("initial", "generation", "scga")  # these fix the order of a generation's evaluations
RUNS = ("scga", "kelley", "nelder_mead")


def check(op: str, request: dict[str, list[float]], answer: Sequence[Line]) -> None:
    """Raise a ValueError that says what this request or this answer lacks."""
    needs, ends = (words.split() for words in OPS[op])
    for key in ["n", *needs]:
        if key not in request:
            raise ValueError(f"its request lacks '{key}'")
        if key in ("n", "trials", "goal") and len(request[key]) != 1:
            raise ValueError(f"its '{key}' must be one number")
    if op == "trials" and not (request["trials"][0].is_integer() and request["trials"][0] > 0):
        raise ValueError("its 'trials' must be a whole number above 0")
    last = answer[-len(ends) :]
    if [line.keyword for line in last] != ends:
        raise ValueError(
            f"its answer does not end with '{', '.join(ends)}', so it may be cut short"
        )
    n = request["n"][0]
    due = {"counts": 3, "best": n + 1, "f": n + 1, "g": n, "points": (n + 1) * n}
    due.update({"stop": 1, "pass": 1, "n_c": 1, "nfev": len(last[0].numbers) or 1})
    for keyword, numbers, _step in last:
        if len(numbers) != due.get(keyword, len(numbers)):
            raise ValueError(
                f"its last '{keyword}' has {len(numbers)} numbers, not {due[keyword]:g}"
            )
    if op == "trials" and not (last[0].numbers and set(last[0].numbers) <= {0, 1}):
        raise ValueError("its 'solved' must hold only 0 and 1")

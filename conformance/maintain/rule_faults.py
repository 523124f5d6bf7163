"""A wrong variant for each default, limit and rule in docs/oracle.md.

Each row has a name, a vector that fails with it, text that occurs once in scga.py, and the
wrong text for that place.
"""

_LIMIT = "2500 * run.n"
_M = "population_size or 6"
_GUARD = "if not abs(c) <= _MAX_COORDINATE:"
_RESTART = "simplex, alpha_is_due = _restart(run, simplex, gradient.g), True"
_NUMBER = "(math.isnan(self.fun) and not math.isnan(f))"
_NOT_FINITE = "if math.isnan(self.fun) or self.fun == math.inf"
_NEXT = "\n            "  # a new line in a loop's loop
_COUNTED = "run.restarts = getattr(run, 'restarts', 0) + 1" + _NEXT

ROWS = [
    # Defaults
    ("rho is 1.001", "reflect", "rho: float = 1.0", "rho: float = 1.001"),
    ("chi is 2.001", "expand", "chi: float = 2.0", "chi: float = 2.001"),
    ("gamma is 0.501", "outside", "gamma: float = 0.5", "gamma: float = 0.501"),
    ("sigma is 0.501", "shrink-after-outside", "sigma: float = 0.5", "sigma: float = 0.501"),
    ("mu is 3", "initial-grid", "mu: int = 2", "mu: int = 3"),
    ("neighbourhood is 0.0021", "rounding-grid", "= 0.002 ", "= 0.0021 "),
    ("edge is 0.101", "initial-grid", " edge: float = 0.1", " edge: float = 0.101"),
    ("final_edge is 0.101", "grid", "final_edge: float = 0.1", "final_edge: float = 0.101"),
    ("h is 0.699", "default-h", "h: float = 0.7", "h: float = 0.699"),
    ("h is 0.701", "default-h", "h: float = 0.7", "h: float = 0.701"),
    ("epsilon is 0.999e-8", "terminate-tie", "float = 1e-8", "float = 0.999e-8"),
    ("epsilon is 1.001e-8", "converged-tie", "float = 1e-8", "float = 1.001e-8"),
    (
        "rule 1 has a smaller epsilon",
        "terminate-tie",
        "f <= run.p.epsilon",
        "f <= 0.999 * run.p.epsilon",
    ),
    (
        "rule 1 has a larger epsilon",
        "terminate-above",
        "f <= run.p.epsilon",
        "f <= run.p.epsilon + 1e-11 * (run.p.epsilon == 1e-8)",
    ),
    ("eta_max is 1.099", "default-eta", "float = 1.1 ", "float = 1.099 "),
    ("eta_max is 1.101", "default-eta", "float = 1.1 ", "float = 1.101 "),
    ("p_c is 0.599", "grid-large", "p_c: float = 0.6", "p_c: float = 0.599"),
    ("p_c is 0.601", "parents-tie", "p_c: float = 0.6", "p_c: float = 0.601"),
    ("p_m is 0.099", "default-p-m", "p_m: float = 0.1", "p_m: float = 0.099"),
    ("p_m is 0.101", "default-p-m", "p_m: float = 0.1", "p_m: float = 0.101"),
    (
        "three local iterations",
        "initial-improved",
        "local_iterations: int = 2",
        "local_iterations: int = 3",
    ),
    ("M is 5 for 4 <= n <= 10", "default-size-4", _M, "population_size or 6 - (4 <= n <= 10)"),
    ("M is 2n for n <= 10", "default-size-4", _M, "population_size or (2 * n if n <= 10 else 6)"),
    ("M is 7 for n = 10", "default-size-10", _M, "population_size or 6 + (n == 10)"),
    ("M is n for n > 10", "default-h", _M, "population_size or (6 if n <= 10 else n)"),
    ("M grows with mu", "default-size-3", _M, "population_size or 3 * p.mu"),
    ("M is every knot for n = 3", "default-size-3", "if n <= 2:  #", "if n <= 3:  #"),
    ("M is at most 6 for n = 1", "grid-one-variable", "if n <= 2:  #", "if n == 2:  #"),
    (
        "20 generations for every n > 3",
        "default-generations",
        "min(10 * run.n, 100)",
        "(20 if 3 < run.n <= 10 else min(10 * run.n, 100))",
    ),
    ("no cap of 100 generations", "terminate-100", "min(10 * run.n, 100)", "10 * run.n"),
    ("2500 iterations for every n", "nm-default-limit", _LIMIT, "2500"),
    ("one iteration too few", "nm-default-limit", _LIMIT, "2500 * run.n - 1"),
    (
        "no default limit on a local search",
        "nm-default-limit",
        _LIMIT,
        "2500 * run.n * bool(run.section)",
    ),
    (
        "no default limit on the final stage",
        "default-limit",
        _LIMIT,
        "2500 * run.n * (not run.section)",
    ),
    # Parameters that a request sets
    (
        "population_size ignored for n <= 2",
        "size-two-variables",
        "p.population_size or len(knots)",
        "len(knots)",
    ),
    (
        "max_generations 0 means the default",
        "spread-crowded",
        "if run.p.max_generations is None",
        "if not run.p.max_generations",
    ),
    (
        "max_generations capped at 100",
        "terminate-101",
        "else run.p.max_generations",
        "else min(run.p.max_generations, 100)",
    ),
    (
        "max_iterations ignored in the final stage",
        "best-knots-10",
        "(run.p.max_iterations or",
        "((not run.section and run.p.max_iterations) or",
    ),
    (
        "max_iterations counts the GA's iterations",
        "best-knots-10",
        "    small = _order(",
        "    run.iterations = min(run.nit, 1)\n    small = _order(",
    ),
    (
        "children always get two iterations",
        "parameters",
        f"range(run.p.local_iterations):{_NEXT}    simplex",
        f"range(2):{_NEXT}    simplex",
    ),
    (
        "P_0 always gets two iterations",
        "initial-grid",
        f"range(run.p.local_iterations):{_NEXT}population",
        f"range(2):{_NEXT}population",
    ),
    ("h ignored", "initial-spread", "gap >= p.h", "gap >= 0.7"),
    ("gamma used for sigma", "rounding-shrink", "a + p.sigma *", "a + p.gamma *"),
    (
        "final_edge is a share of the range",
        "parameters",
        "run.p.final_edge * edge",
        "run.p.final_edge * (edge / run.p.edge * 0.1)",
    ),
    # Limits
    ("the grid ends at n = 9", "default-size-10", "    if n <= 10:\n", "    if n <= 9:\n"),
    ("the grid goes on to n = 11", "initial-spread", "    if n <= 10:\n", "    if n <= 11:\n"),
    ("the 99th try stands", "spread-crowded", "range(100):", "range(99):"),
    ("the 101st try stands", "spread-crowded", "range(100):", "range(101):"),
    (
        "at most three restarts",
        "kelley-restarts",
        _RESTART,
        f"{_COUNTED}if run.restarts > 3: return{_NEXT}{_RESTART}",
    ),
    (
        "at most 100 restarts",
        "kelley-restarts",
        _RESTART,
        f"{_COUNTED}if run.restarts > 100: return{_NEXT}{_RESTART}",
    ),
    (
        "the guard sees only positive numbers",
        "nm-down-past-limit",
        _GUARD,
        "if c > _MAX_COORDINATE:",
    ),
    ("the guard sees only negative numbers", "kelley-diverges", _GUARD, "if c < -_MAX_COORDINATE:"),
    (
        "the guard sees only one coordinate",
        "nm-up-past-limit",
        f"        for c in x:{_NEXT}if not abs",
        f"        for c in x[:1]:{_NEXT}if not abs",
    ),
    ("the guard refuses 1e100 itself", "nm-up-to-limit", _GUARD, "if abs(c) >= _MAX_COORDINATE:"),
    (
        "the guard is at 1.001e100",
        "nm-up-past-limit",
        "_MAX_COORDINATE = 1e100",
        "_MAX_COORDINATE = 1.001e100",
    ),
    ("no guard in scga", "diverges", _GUARD, "if abs(c) > _MAX_COORDINATE and not self.section:"),
    ("-inf goes on", "nm-minus-infinity", "if f == -math.inf:", "if False:"),
    (
        "-inf goes on in the GA loop",
        "minus-infinity-child",
        "if f == -math.inf:",
        "if f == -math.inf and self.section != '3.2.2 step 5':",
    ),
    (
        "-inf goes on among the knots",
        "minus-infinity-knot",
        "if f == -math.inf:",
        "if f == -math.inf and self.section != '4.1.1':",
    ),
    (
        "the easing starts at n = 41",
        "kelley-41-passes",
        "min(1.0, 40 / n)",
        "(40 / n if n > 41 else 1.0)",
    ),
    (
        "the easing also tightens",
        "kelley-30-passes",
        "min(1.0, 40 / n)",
        "(40 / n if n > 20 else 1.0)",
    ),
    ("the easing is squared", "kelley-eased-passes", "ease * ease * ease", "ease * ease"),
    ("alpha is 1.01e-4", "kelley-eased-passes", "alpha = 1e-4 * ease", "alpha = 1.01e-4 * ease"),
    ("alpha is 0.99e-4", "kelley-eased-fails", "alpha = 1e-4 * ease", "alpha = 0.99e-4 * ease"),
    # Sorts
    (
        "unstable order of many vertices",
        "kelley-eased-passes",
        "sorted(vertices, key",
        "sorted(vertices[:: -1 if 32 < len(vertices) <= 51 else 1], key",
    ),
    (
        "unstable order of many knots",
        "default-size-10",
        "sorted(vertices, key",
        "sorted(vertices[:: -1 if len(vertices) > 64 else 1], key",
    ),
    (
        "unstable order of a large P_0",
        "grid-one-variable",
        "sorted(population, key",
        "sorted(population[:: -1 if len(population) > 64 else 1], key",
    ),
    (
        "unstable survival in a large population",
        "survive-many",
        "sorted(population + offspring, key",
        "sorted((population + offspring)[:: -1 if len(population) > 64 else 1], key",
    ),
    (
        "unstable order of P_0",
        "default-size-4",
        "sorted(population, key",
        "sorted(population[::-1], key",
    ),
    (
        "younger children win ties",
        "survive-ties",
        "sorted(population + offspring, key",
        "sorted(population + offspring[::-1], key",
    ),
    (
        "the main vertex loses ties",
        "restart-level",
        "    return vertices\n",
        "    return vertices[1:] + [main]\n",
    ),
    (
        "main vertices left unsorted",
        "initial-grid",
        "_order([run.evaluate(x) for x in points])[:M]",
        "(_order if len(points) > M else list)([run.evaluate(x) for x in points])[:M]",
    ),
    (
        "x_1 loses ties after a shrink",
        "shrink-after-inside",
        '[x_1] + [run.evaluate(x, "2.1 step 5") for x in shrunk]',
        '[run.evaluate(x, "2.1 step 5") for x in shrunk] + [x_1]',
    ),
    # Rounding
    (
        "mean by a reciprocal",
        "rounding-reflect",
        "total / len(points)",
        "total * (1 / len(points))",
    ),
    (
        "dot product added in reverse",
        "rounding-crossover-6",
        "zip(x, y):\n        total",
        "zip(x[::-1], y[::-1]):\n        total",
    ),
    (
        "reflection rearranged",
        "rounding-reflect",
        "c + p.rho * (c - w)",
        "(1 + p.rho) * c - p.rho * w",
    ),
    ("expansion rearranged", "grid-large", "c + p.chi * (r - c)", "(1 - p.chi) * c + p.chi * r"),
    (
        "r rearranged",
        "rounding-crossover-6",
        "[scale * c for c in direction]",
        "[scale * _length(direction) * (c / (_length(direction) or 1)) for c in direction]",
    ),
    # The GA
    (
        "the first coordinate changes fastest",
        "initial-grid",
        "for knot in knots for k in range(1, p.mu + 1)",
        "for k in range(1, p.mu + 1) for knot in knots",
    ),
    ("apart in every coordinate", "initial-spread", "gaps.append(max(", "gaps.append(min("),
    ("apart from the last point only", "default-h", "for y in points:", "for y in points[-1:]:"),
    ("apart from the first point only", "default-h", "for y in points:", "for y in points[:1]:"),
    (
        "distance h in the first range's units",
        "spread",
        "abs(a - b) / (hi - lo)",
        "abs(a - b) / (region[0][1] - region[0][0])",
    ),
    ("steps the negative way", "initial-grid", "[edge] * run.n", "[-edge] * run.n"),
    (
        "step 6 cuts P_0's iterations short",
        "constant",
        "population[j], _new = _iterate(run, population[j])",
        "population[j], _new = _iterate(run, population[j])"
        f"{_NEXT}if population[j][-1].f - population[j][0].f < run.p.epsilon: break",
    ),
    (
        "step 6 cuts a child's iterations short",
        "one-variable-wide",
        f"_iterate(run, simplex){_NEXT}offspring",
        "_iterate(run, simplex)"
        f"{_NEXT}    if simplex[-1].f - simplex[0].f < run.p.epsilon: break{_NEXT}offspring",
    ),
    (
        "the wheel wraps round",
        "extreme-draws",
        "pool.append(slot)",
        "pool.append(slot * (spin < end_of_slot))",
    ),
    ("<= for < against p_c", "parents-tie", "run.draw() < run.p.p_c", "run.draw() <= run.p.p_c"),
    ("<= for < against p_m", "default-p-m", "run.draw() < run.p.p_m", "run.draw() <= run.p.p_m"),
    (
        "no draw for a repeat",
        "rounding-generation",
        "if run.draw() < run.p.p_c and",
        "if (run.p.duplicate_parents or j not in parents) and run.draw() < run.p.p_c and",
    ),
    (
        "no draw for the last two parents",
        "grid",
        "int(run.draw() * n)",
        "int(len(parents) > 2 and run.draw() * n)",
    ),
    (
        "a lone parent draws",
        "grid",
        "    # Step 6. Survive.",
        "    parents and run.draw()\n    # Step 6. Survive.",
    ),
    (
        "d from neighbours only",
        "rounding-crossover-2",
        "for b in group[:i]",
        "for b in group[max(0, i - 1) : i]",
    ),
    (
        "d from the first parent only",
        "rounding-crossover-6",
        "for b in group[:i]",
        "for b in group[:1]",
    ),
    ("d between worst vertices", "crossover-three", "a[0].x, b[0].x", "a[-1].x, b[-1].x"),
    (
        "r is not 0 without a direction",
        "crossover-three",
        "[scale * c for c in direction]",
        "[scale * c if any(direction) else scale for c in direction]",
    ),
    ("the last vertex never mutates", "mutate-last", "run.draw() * (n + 1)", "run.draw() * n"),
    (
        "reduction only at generation 3n",
        "reduce-again",
        "generation % (3 * n) == 0",
        "generation == 3 * n",
    ),
    (
        "rule 1 not tested before generation 1",
        "constant",
        "while not _terminated(run, population, generation):",
        "while not _terminated(run, population, generation) or (generation == 0 and"
        " run.p.max_generations != 0):",
    ),
    (
        "rule 1 for any chromosome",
        "rule-1",
        "best = population[0]\n",
        "best = min(population, key=lambda s: s[-1].f - s[0].f)\n",
    ),
    ("+inf has a spread in rule 1", "all-nan", " or best[-1].f == best[0].f", ""),
    # The local searches
    (
        "+inf has a spread in step 6",
        "converged-infinite",
        " or simplex[-1].f == simplex[0].f:",
        ":",
    ),
    (
        "step 6 before the first iteration",
        "nm-level-start",
        'again and again."""\n    while True:',
        'again and again."""\n    while simplex[-1].f != simplex[0].f:',
    ),
    (
        "no step 6 after a restart",
        "kelley-restart-converges",
        _RESTART,
        f"{_RESTART}{_NEXT}if simplex[-1].f - simplex[0].f < run.p.epsilon and slope > 0: continue",
    ),
    (
        "the limit beats convergence",
        "nm-last-iteration",
        "        return True\n    # CHOICE: step 6 may",
        "        if run.iterations != run.p.max_iterations: return True\n    # CHOICE: step 6 may",
    ),
    ("alpha from sigma-", "kelley-mckinnon-1", "sigma_plus = max(", "sigma_plus = min("),
    (
        "alpha from the diameter",
        "kelley-eased-passes",
        "sigma_plus = max(_distance(simplex[0].x, v.x) for v in simplex[1:])",
        "sigma_plus = max(_distance(w.x, v.x) for v in simplex for w in simplex)",
    ),
    (
        "alpha taken after a shrink",
        "kelley-rough",
        "to test against\n",
        f"to test against{_NEXT}alpha_is_due = True\n",
    ),
    (
        "alpha does not wait for a slope",
        "kelley-alpha-waits",
        "        slope = _length(gradient.g)\n        if alpha_is_due and",
        "        slope = _length(gradient.g)\n        alpha_is_due = alpha_is_due"
        " and slope < math.inf\n        if alpha_is_due and",
    ),
    (
        "the test divides by n",
        "decrease-tie",
        "> alpha * slope * slope",
        "> alpha * slope * slope / n",
    ),
    (
        "the mean is over n values",
        "decrease-tie",
        "(f_worst - f_new) / (n + 1)",
        "(f_worst - f_new) / n",
    ),
    (
        "a shrink is tested",
        "kelley-rough",
        "        if new is None or not math",
        "        new = new or (simplex[-1] if simplex[-1].f >= worst.f else None)\n"
        "        if new is None or not math",
    ),
    (
        "tested with an infinite value",
        "kelley-nan",
        "not math.isfinite(slope):  # a",
        "slope == math.inf:  # a",
    ),
    (
        "tested when |g| overflows",
        "kelley-steep",
        "not math.isfinite(slope):  # a",
        "math.isnan(slope):  # a",
    ),
    (
        "a flat simplex passes",
        "kelley-flat",
        "elif not gradient.flat and _suff",
        "elif gradient.flat: gradient.solve(simplex)\n        elif _suff",
    ),
    (
        "restart with the new g",
        "kelley-mckinnon-3",
        _RESTART,
        "simplex, alpha_is_due = _restart(run, simplex, _SimplexGradient(simplex).g), True",
    ),
    (
        "restart from the old simplex",
        "kelley-alpha-kept",
        _RESTART,
        "simplex, alpha_is_due = _restart(run, [v for v in simplex if v is not new]"
        " + [worst], gradient.g), True",
    ),
    ("sigma- may be 0", "restart-level", " if length > 0)", ")"),
    ("sigma- is 1 if all have merged", "kelley-merged", "default=0.0", "default=1.0"),
    # The result
    ("the latest best point wins a tie", "ties", "or f < self.fun or", "or f <= self.fun or"),
    (
        "NaN is as good as +inf",
        "nm-nan-then-inf",
        _NUMBER,
        "(math.isnan(self.fun) and f < math.inf)",
    ),
    ("the last NaN is best", "all-nan", _NUMBER, "math.isnan(self.fun)"),
    ("success with only NaN", "all-nan", _NOT_FINITE, "if self.fun == math.inf"),
    ("success with only +inf", "nm-nan-then-inf", _NOT_FINITE, "if math.isnan(self.fun)"),
    (
        "a generation counts as it begins",
        "minus-infinity-child",
        "        generation += 1\n        population = _next_generation(run,",
        "        generation += 1\n        run.nit = generation\n        population"
        " = _next_generation(run,",
    ),
    (
        "an iteration counts before its restart",
        "kelley-restart-cut",
        _RESTART,
        f"run.iterations += 1{_NEXT}{_RESTART}{_NEXT}run.iterations -= 1",
    ),
]

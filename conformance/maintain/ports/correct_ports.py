"""Correct ports: copies of scga.py that count, round or evaluate in their own way.

On the runs that users make, each gives our run, or differs only by rounding. OFFERED, at the end,
sorts them into the rows of the table in docs/oracle.md, and tests/audit_correct_ports.py takes each
through those routes. No two real ports are alike, so a habit may be written in several ways.
"""

import ast

from conformance.maintain.ports.long_sums_and_sorts import single
from conformance.maintain.ports.seeded_bugs import LIBRARIES, SOURCE, SeededBug


def _swapped(where: str, ours: str, theirs: str, source: str = SOURCE) -> str:
    return SeededBug(__file__, where, "", ours, theirs).source(source)


# ---- Counts, and the generator ----

# A cast to a 32-bit int. If that leaves a count out of its range, the request is refused.
_IN_32_BITS = """
def _whole(value, *limits, whole=_whole):
    return whole(wrapped(int(value)), *limits)
"""
CAST_TO_INT = SOURCE + LIBRARIES + _IN_32_BITS

# A parser that refuses a count past 2^31 - 1, as std::stoi and Integer.parseInt do.
PARSED_AS_INT = _swapped(
    "_whole", "least <= number <= most", "least <= number <= min(most, 2**31 - 1)"
)

# Where a request gives a seed and no draws, it uses a 64-bit congruential generator.
_CONGRUENTIAL = """
def _draws(seed, taped=_draws):
    def numbers(state):
        while True:
            state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
            yield (state >> 11) / 2**53

    return numbers(seed * 0x9E3779B97F4A7C15).__next__ if isinstance(seed, int) else taped(seed)
"""
OWN_GENERATOR = SOURCE + _CONGRUENTIAL


# ---- The ends of the wheel's slots, and the distance h ----

_WHEEL = """
from bisect import bisect_right

def _select(run, M):
    eta, p_s = run.p.eta_max, _ranking(run, M)
    ends = [{end} for k in range(M - 1)]
    return [bisect_right(ends, {spin}) for _ in range(M)]
"""


def _wheel(end: str, spin: str = "run.draw()") -> str:
    """A port that finds a spin among the ends of the slots, of which this is the kth from 0."""
    return SOURCE + LIBRARIES + _WHEEL.format(end=end, spin=spin)


CLOSED_FORM = _wheel("(k + 1) * (eta - (2 * eta - 2) * k / (2 * (M - 1))) / M")
WHEEL_OF_SIZE_M = _wheel("(k + 1) * (eta - (eta - 1) * k / (M - 1))", spin="run.draw() * M")
WHEEL_NORMALISED = _wheel("in_order(p_s[: k + 1]) / in_order(p_s)")  # as numpy.random.choice
WHEEL_IN_LANES = _wheel("in_lanes(p_s[: k + 1])")
WHEEL_PAIRWISE = _wheel("pairwise(p_s[: k + 1])")
WHEEL_COMPENSATED = _wheel("compensated(p_s[: k + 1])")

# These stand for any other formula: each end is a little off, unless no formula can round it.
# That is so if M is a power of 2, and the end is the first or the slots are all alike.
_OFF = "in_order(p_s[: k + 1]) + ({} if M & (M - 1) or (k > 0 and eta > 1) else 0)"
WHEEL_HIGH, WHEEL_LOW = _wheel(_OFF.format(1e-12)), _wheel(_OFF.format(-1e-12))

# The distance is held against h times the width, which saves a division.
H_TIMES_WIDTH = _swapped(
    "_starting_points", "abs(a - b) / (hi - lo)", "float(abs(a - b) >= p.h * (hi - lo))"
)

# Or the point must lie outside an interval about the other.
H_AS_INTERVAL = _swapped(
    "_starting_points",
    "abs(a - b) / (hi - lo)",
    "float(not b - p.h * (hi - lo) < a < b + p.h * (hi - lo))",
)


# ---- The simplex gradient ----

# It is updated, and solved afresh only at every 100th update.
SELDOM_AFRESH = _swapped("_SimplexGradient", "10 * n", "100")

# It is solved at every iteration, by our own Gauss-Jordan elimination.
AFRESH = SOURCE + "\n_SimplexGradient.update = lambda self, simplex, *_: self.solve(simplex)"

# The same, but by elimination and back-substitution.
_ELIMINATION = """
def _solve(self, simplex, *_):
    best, n = simplex[0], len(simplex) - 1
    self.flat, self.g = False, [math.nan if simplex[-1].f == math.inf else 0.0] * n
    if simplex[-1].f == math.inf:
        return
    rows = [[*_add(v.x, -1.0, best.x), v.f - best.f] for v in simplex[1:]]
    for k in range(n):
        largest = max(range(k, n), key=lambda i: abs(rows[i][k]))
        rows[k], rows[largest] = rows[largest], rows[k]
        if rows[k][k] == 0:
            self.flat = True
            return
        rows[k + 1 :] = [_add(row, -row[k] / rows[k][k], rows[k]) for row in rows[k + 1 :]]
    for k in reversed(range(n)):
        self.g[k] = (rows[k][n] - _dot(rows[k][k + 1 : n], self.g[k + 1 :])) / rows[k][k]

_SimplexGradient.solve = _SimplexGradient.update = _solve
"""
BY_ELIMINATION = SOURCE + _ELIMINATION

# A simplex is flat if its edges are singular to machine precision, much as `rank(V) < n` finds.
_RANK_GUARD = """
def _guarded(self, simplex, *_, solve=_SimplexGradient.solve):
    solve(self, simplex)
    best, others, n = simplex[0], simplex[1:], len(simplex) - 1
    if not self.flat and simplex[-1].f < math.inf:
        size = max(math.hypot(*_add(v.x, -1.0, best.x)) for v in others)
        inverse_size = max(math.hypot(*self.slopes[v]) for v in others)
        if size * inverse_size * n > 2**52:
            self.flat, self.g = True, [0.0] * n

_SimplexGradient.solve = _SimplexGradient.update = _guarded
"""
RANK_GUARD = SOURCE + _RANK_GUARD


# ---- The order of evaluation ----

# A group's children are evaluated and improved from the last to the first.
LAST_CHILD_FIRST = (
    SOURCE + "\n_improve_children = lambda run, new, f=_improve_children: f(run, new[::-1])[::-1]"
)

# All of a group's children are evaluated before any is improved.
_IN_BATCHES = """
def _improve_children(run, children):
    simplices = [_order([run.evaluate(x) for x in child]) for child in children]
    for _ in range(run.p.local_iterations):
        simplices = [_iterate(run, simplex)[0] for simplex in simplices]
    return simplices
"""
BATCHING = SOURCE + _IN_BATCHES

# As in NumPy code, a -inf is noticed only when the whole array has been evaluated.
_AS_ONE_ARRAY = """
def _array(run, points, step=""):
    vertices, stop = [], None
    for x in points:
        try:
            vertices.append(run.evaluate(x, step))
        except _Stop as reason:
            if run.fun != -math.inf:
                raise
            stop = reason
    if stop:
        raise stop
    return vertices

def _right_angled(run, main, edges, step="", one_by_one=_right_angled):
    if not ({when}):
        return one_by_one(run, main, edges, step)
    points = [[*main.x[:i], main.x[i] + edge, *main.x[i + 1 :]] for i, edge in enumerate(edges)]
    return [main, *_array(run, points, step)]
"""
RESTART_AS_ARRAY = SOURCE + _AS_ONE_ARRAY.format(when="'restart' in step")
LARGE_SIMPLEX_AS_ARRAY = SOURCE + _AS_ONE_ARRAY.format(when="run.n > 10")


def _all_as_arrays() -> str:
    source = SOURCE + _AS_ONE_ARRAY.format(when=True)
    for where, points, step in (
        ("_starting_points", "points", ""),
        ("_iterate", "shrunk", ", '2.1 step 5'"),
        ("_improve_children", "child", ", '2.1 step 1'"),
        ("_local_search", "rows", ", '2.1 step 1'"),
    ):
        one_by_one = f"[run.evaluate(x{step}) for x in {points}]"
        source = _swapped(where, one_by_one, f"_array(run, {points}{step})", source)
    return source


ALL_AS_ARRAYS = _all_as_arrays()


# ---- Rounding ----

# Every mean adds its terms from the other end.
REVERSED = SOURCE + "\n_mean = lambda points, mean=_mean: mean(points[::-1])"

# A library's norm does not overflow before its result does, as with `norm` in Octave and Julia,
# and NORM2 in Fortran. The first port uses it only for g, and the second for every length.
NORM_OF_G = _swapped("_amended_iteration", "_length(gradient.g)", "math.hypot(*gradient.g)")
LIBRARY_NORM = SOURCE + "\n_length = lambda x: math.hypot(*x)"

# Kelley's test on the two means themselves, as in his program.
BY_MEANS = (
    _swapped(
        "_amended_iteration",
        "_sufficient_decrease(worst.f, new.f, run.n, alpha, slope)",
        "in_order([*(v.f for v in simplex if v is not new), worst.f]) / (run.n + 1)"
        " - in_order([v.f for v in simplex]) / (run.n + 1) > alpha * slope * slope",
    )
    + LIBRARIES
)


def _from_the_worst() -> str:
    """Each trial point is (1 + t) c - t x_n+1, for its own t, as in SciPy."""
    source = SOURCE
    for ours, t in (
        ("[c + p.rho * (c - w) for c, w in zip(x_bar, worst.x)]", "p.rho"),
        ("[c + p.chi * (r - c) for c, r in zip(x_bar, x_r.x)]", "p.rho * p.chi"),
        ("[c + p.gamma * (r - c) for c, r in zip(x_bar, x_r.x)]", "p.rho * p.gamma"),
        ("[c + p.gamma * (w - c) for c, w in zip(x_bar, worst.x)]", "-p.gamma"),
    ):
        theirs = f"[(1 + {t}) * c - {t} * w for c, w in zip(x_bar, worst.x)]"
        source = _swapped("_iterate", ours, theirs, source)
    return source


FROM_THE_WORST = _from_the_worst()

# A simplex carries a running sum. A shrink or a restart makes a new list, which has none.
_RUNNING = """
class _Summed(list):
    pass

def _sums(simplex):
    if isinstance(simplex, _Summed):
        return simplex.sums
    return [in_order(column) for column in zip(*(v.x for v in {summed}))]

def _centroid(simplex):
    return [({kept}) / (len(simplex) - 1) for s, worst in zip(_sums(simplex), simplex[-1].x)]

def _iterate(run, simplex, iterate=_iterate):
    after, vertex = iterate(run, simplex)
    if vertex is not None:
        after, columns = _Summed(after), zip(_sums(simplex), simplex[-1].x, vertex.x, after[-1].x)
        after.sums = [{update} for s, worst, new, next_worst in columns]
    return after, vertex
"""


def _running(summed: str, kept: str, update: str) -> str:
    source = _swapped("_iterate", "_mean([v.x for v in kept])", "_centroid(simplex)")
    return source + LIBRARIES + _RUNNING.format(summed=summed, kept=kept, update=update)


RUNNING_SUM = _running("simplex", "s - worst", "s + (new - worst)")
RUNNING_SUM_IN_TWO_STEPS = _running("simplex", "s - worst", "s - worst + new")
RUNNING_SUM_OF_THE_BEST = _running("simplex[:-1]", "s", "s + (new - next_worst)")

# Whether a running sum rounds can hang on the last bit of a point, so start from other last bits.
RUNNING_SUM_ON_OTHER_KNOTS = _swapped(
    "_starting_points", "c + r * (2 * run.draw() - 1)", "c - r + 2 * r * run.draw()", RUNNING_SUM
)

# Dekker's splitting gives a product's rounding error exactly, and fsum rounds only once. That is
# much faster than fractions, which are left for numbers that could overflow or underflow.
_FMA = """
from fractions import Fraction

def _fma(a, b, c):
    product = a * b
    if not (isinstance(product + c, float) and math.isfinite(product + c) and a and b):
        return product + c
    if not (1e-100 < abs(a) < 1e100 and 1e-100 < abs(b) < 1e100):
        return float(Fraction(a) * Fraction(b) + Fraction(c))
    s, t = 134217729.0 * a, 134217729.0 * b
    a_1, b_1 = s - (s - a), t - (t - b)
    a_2, b_2 = a - a_1, b - b_1
    return math.fsum((product, a_1 * b_1 - product + a_1 * b_2 + a_2 * b_1 + a_2 * b_2, c))
"""


class _Fuse(ast.NodeTransformer):
    """Rounds c + a * b once, as a C compiler does by default on most processors."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        for product, c in ((node.right, node.left), (node.left, node.right)):
            if isinstance(node.op, ast.Add) and isinstance(product, ast.BinOp):
                if isinstance(product.op, ast.Mult):
                    return ast.Call(
                        ast.Name("_fma", ast.Load()), [product.left, product.right, c], []
                    )
        return node


FUSED = ast.unparse(_Fuse().visit(ast.parse(SOURCE.replace("total += a", "total = total + a"))))
FUSED += _FMA


class _Narrow(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        return ast.Call(ast.Name("single", ast.Load()), [node], [])

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return ast.Constant(single(node.value))


# Every constant and result is narrowed. The audit does the same to the numbers of its requests.
SINGLE = f"{LIBRARIES}\n{ast.unparse(_Narrow().visit(ast.parse(SOURCE)))}"


# ---- The rows of the table in docs/oracle.md ----

EXACT = ["CAST_TO_INT", "PARSED_AS_INT", "OWN_GENERATOR"]
REORDERING = ["LAST_CHILD_FIRST", "BATCHING"]
REORDERING += ["RESTART_AS_ARRAY", "LARGE_SIMPLEX_AS_ARRAY", "ALL_AS_ARRAYS"]
# These round another way only in what steers a run, so none needs a tolerance.
STEERING = ["AFRESH", "SELDOM_AFRESH", "BY_ELIMINATION", "H_TIMES_WIDTH", "H_AS_INTERVAL"]
STEERING += ["CLOSED_FORM", "WHEEL_OF_SIZE_M", "WHEEL_NORMALISED", "WHEEL_HIGH", "WHEEL_LOW"]
STEERING += ["WHEEL_IN_LANES", "WHEEL_PAIRWISE", "WHEEL_COMPENSATED", "BY_MEANS", "RANK_GUARD"]
ROUNDING = ["RUNNING_SUM", "RUNNING_SUM_IN_TWO_STEPS", "RUNNING_SUM_OF_THE_BEST"]
ROUNDING += ["RUNNING_SUM_ON_OTHER_KNOTS", "FUSED", "REVERSED", "FROM_THE_WORST"]
ROUNDING += ["NORM_OF_G", "LIBRARY_NORM"]
# In the order of the rows. An exact port may take the route of one that reorders.
OFFERED = {
    "exact": EXACT,
    "reorders evaluations": EXACT + REORDERING,
    "own generator": ["OWN_GENERATOR"],
    "steers by other arithmetic": STEERING,
    "rounds differently": ROUNDING,
    "single precision": ["SINGLE"],
}

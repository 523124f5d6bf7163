"""Variants of scga.py that are right, but round or evaluate in their own order."""

import ast

from maintain.ports.faults import SOURCE

# The simplex gradient is solved at every iteration, by our own Gauss-Jordan elimination.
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

# Every mean adds its terms from the other end.
REVERSED = SOURCE + "\n_mean = lambda points, mean=_mean: mean(points[::-1])"

_FMA = """
from fractions import Fraction

def _fma(a, b, c):
    rounded_twice = a * b + c
    if isinstance(rounded_twice, float) and math.isfinite(rounded_twice):
        return float(Fraction(a) * Fraction(b) + Fraction(c))
    return rounded_twice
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

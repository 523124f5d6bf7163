"""For maintainers: show that the level 2 vectors reach every branch of the paper's steps.

In Part 1 of scga.py, every statement must run, and every condition of an if, a while,
a conditional expression or a comprehension must come out both true and false, as must
each operand of its 'and' or 'or'. The exception is original_kelley, which no port is asked for.
"""

import ast
import sys
from pathlib import Path
from typing import Any

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).resolve().parent.parent)

from conformance.kit import recording, vector_format
from conformance.kit.vector_format import Vector
from conformance.maintain.ports import seeded_bugs

_Branch = tuple[int, int, str]  # line, column, outcome


class _Probes(ast.NodeTransformer):
    def __init__(self) -> None:
        self.branches: set[_Branch] = set()

    def condition(self, test: ast.expr) -> ast.expr:
        if isinstance(test, ast.BoolOp):
            return ast.BoolOp(test.op, [self.condition(operand) for operand in test.values])
        if isinstance(test, ast.Constant) or getattr(test, "attr", "") == "original_kelley":
            return test
        self.branches |= {(test.lineno, test.col_offset, way) for way in ("True", "False")}
        return self.probe(test, ast.Call(ast.Name("bool", ast.Load()), [test], []))

    def probe(self, node: Any, outcome: ast.expr) -> ast.expr:
        place = [ast.Constant(node.lineno), ast.Constant(node.col_offset)]
        return ast.Call(ast.Name("probe", ast.Load()), [*place, outcome], [])

    def visit(self, node: ast.AST) -> Any:
        self.generic_visit(node)
        if isinstance(node, (ast.If, ast.IfExp, ast.While)):
            node.test = self.condition(node.test)
        elif isinstance(node, ast.comprehension):
            node.ifs = [self.condition(test) for test in node.ifs]
        if not isinstance(node, ast.stmt):
            return node
        self.branches.add((node.lineno, node.col_offset, "run"))
        return [ast.Expr(self.probe(node, ast.Constant("run"))), node]


def missed(vectors: list[Vector]) -> tuple[list[str], int]:
    """The branches that the vectors do not reach, and how many there are in all."""
    text = seeded_bugs.SOURCE.splitlines()
    first, last, *_ = (i for i, line in enumerate(text) if line.startswith("# ==== Part "))
    tree, probes = ast.parse(seeded_bugs.SOURCE), _Probes()
    for node in tree.body:
        if first < node.lineno <= last and getattr(node, "name", "") != "_kelley_original":
            probes.generic_visit(node)
    reached: set[_Branch] = set()

    def probe(line: int, column: int, outcome: object) -> object:
        reached.add((line, column, str(outcome)))
        return outcome

    with seeded_bugs.replaced(
        compile(ast.fix_missing_locations(tree), "scga.py", "exec"), probe=probe
    ):
        for vector in vectors:
            recording.answer(vector.request())
    return [
        f"scga.py:{line}:{column}: never {outcome}: {text[line - 1].strip()}"
        for line, column, outcome in sorted(probes.branches - reached)
    ], len(probes.branches)


if __name__ == "__main__":
    gaps, total = missed([v for v in vector_format.read(vector_format.FOLDER) if v.level == 2])
    print(*gaps, f"Level 2 reaches {total - len(gaps)} of {total} branches.", sep="\n")
    sys.exit(bool(gaps))

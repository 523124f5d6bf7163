"""Draw the pictures in docs/figures/ from what the operators in scga.py return.

The backgrounds are transparent and the colours are mid-tones, for light and dark pages.
"""

import itertools
import math
import random
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import SimpleNamespace

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))
import scga  # noqa: E402
from testfunctions import PROBLEMS  # noqa: E402

GREY, BLUE, RED, GREEN = "#7d8590", "#2f86d6", "#e0552b", "#239a60"
Point = Sequence[float]


class Panel:
    """A part of a picture that shows the box from low to high at `scale` pixels a unit."""

    def __init__(self, title: str, low: Point, high: Point, scale: float) -> None:
        self.low, self.high, self.scale = low, high, scale
        self.width, self.height = (scale * (b - a) for a, b in zip(low, high))
        self.title = title
        self.parts: list[str] = []

    def at(self, x: Point) -> tuple[float, float]:
        across, down = x[0] - self.low[0], self.high[1] - x[1]
        return round(across * self.scale, 1), round(down * self.scale, 1)

    def shape(self, points: Sequence[Point], colour: str, dashed: bool = False) -> None:
        path = " ".join("{},{}".format(*self.at(x)) for x in points)
        paint = 'fill="none" stroke-dasharray="4 3"' if dashed else f'fill="{colour}"'
        stroke = f'stroke="{colour}" stroke-width="1.5" stroke-linejoin="round"'
        self.parts.append(f'<polygon points="{path}" {paint} fill-opacity=".25" {stroke}/>')

    def circle(self, x: Point, pixels: float, paint: str) -> None:
        across, down = self.at(x)
        self.parts.append(f'<circle cx="{across}" cy="{down}" r="{pixels:.1f}" {paint}/>')

    def label(
        self, x: Point, words: str, right: float = 0, down: float = 0, colour: str = GREY
    ) -> None:
        """Text after an underscore is a subscript."""
        stem, _, index = words.partition("_")
        words = stem + (f'<tspan dy="3" font-size="11">{index}</tspan>' if index else "")
        left, top = self.at(x)
        place = f'x="{left + right:.1f}" y="{top + down + 4:.1f}"'
        self.parts.append(f'<text {place} fill="{colour}">{words}</text>')

    def dot(
        self, x: Point, words: str = "", right: float = 0, down: float = 0, colour: str = GREY
    ) -> None:
        self.circle(x, 3, f'fill="{colour}"')
        if words:
            self.label(x, words, right, down, colour)


def picture(panels: list[Panel], definitions: str = "") -> str:
    parts, left = [definitions], 8.0
    for p in panels:
        parts.append(f'<text x="{left + p.width / 2:g}" y="18" fill="{GREY}">{p.title}</text>')
        box = f'x="{left:g}" y="28" width="{p.width:g}" height="{p.height:g}"'
        parts += [f"<svg {box}>", *p.parts, "</svg>"]
        left += p.width + 8
    size = f'width="{left:g}" height="{panels[0].height + 36:g}"'
    view = f'viewBox="0 0 {left:g} {panels[0].height + 36:g}"'
    font = 'font-family="sans-serif" font-size="14" text-anchor="middle"'
    return "\n".join(
        [f'<svg xmlns="http://www.w3.org/2000/svg" {size} {view} {font}>', *parts, "</svg>\n"]
    )


def _move(title: str, name: str, values: list[float]) -> Panel:
    """One Nelder-Mead iteration, steered by the values that it is given."""
    old = [scga._Vertex(x, f) for f, x in enumerate([[-1.0, 0.0], [1.0, 0.0], [-0.3, -1.2]])]
    tried: list[Point] = []

    def func(x: list[float]) -> float:
        tried.append(x)
        return values[len(tried) - 1]

    simplex, new = scga._iterate(scga._CountedRun(func, 2, scga.Parameters(), None), old)
    panel = Panel(title, (-1.6, -1.7), (1.6, 2.7), 52)
    panel.shape([v.x for v in old], GREY, dashed=True)
    panel.shape([v.x for v in simplex], BLUE)
    for vertex, words, place in zip(old, ("x_1", "x_2", "x_3"), ((-15, 0), (15, 0), (0, 13))):
        panel.dot(vertex.x, words, *place)
    if new is None:
        panel.dot(tried[-2], "x′_2", 0, -15, BLUE)
        panel.dot(tried[-1], "x′_3", -17, 4, BLUE)
    else:
        panel.dot(new.x, name, *((-4, 11) if name == "x_ic" else (16, -6)), BLUE)
    if name != "x_r":
        panel.dot(tried[0], "x_r", 0, -13)
    return panel


def moves() -> str:
    return picture(
        [
            _move("reflect", "x_r", [0.5]),
            _move("expand", "x_e", [-1, -2]),
            _move("contract outside", "x_oc", [1.5, 1]),
            _move("contract inside", "x_ic", [3, 1]),
            _move("shrink", "", [3, 3, 1, 1]),
        ]
    )


def _drawing(draws: Iterable[float]) -> scga._Run:
    """A run in two variables that takes these draws, for a step that evaluates nothing."""
    return scga._CountedRun(
        len, 2, scga.Parameters(), None, SimpleNamespace(random=iter(draws).__next__)
    )


def crossover() -> str:
    parents = [
        [[-1.6, -1.2], [-0.7, -1.4], [-1.5, -0.4]],
        [[1.0, -0.9], [2.0, -0.6], [1.1, 0.0]],
        [[-0.3, 1.0], [0.6, 1.2], [-0.6, 1.9]],
    ]
    group = [[scga._Vertex(x, 0.0) for x in parent] for parent in parents]
    average = scga._crossover(_drawing([0.0] * 9), group)[0]  # r = 0
    children = scga._crossover(_drawing(iter(random.Random(236).random, None)), group)
    d = max(math.dist(a[0], b[0]) for a in parents for b in parents)
    titles = ("parents and their average, (4)", "children: the average moved by d r, (3)")
    left, right = (Panel(title, (-3.4, -3.3), (3.2, 2.7), 55) for title in titles)
    for panel, simplices, letter, colour in (
        (left, parents, "S", BLUE),
        (right, children, "C", RED),
    ):
        panel.shape(average, GREY, dashed=True)
        for number, simplex in zip("¹²³", simplices):
            panel.shape(simplex, colour)
            panel.dot(simplex[0], letter + number, -13, 8, colour)
    for child in children:
        right.shape([average[0], child[0]], GREY)
    right.circle(average[0], d * right.scale, f'fill="none" stroke="{GREY}"')
    right.label([average[0][0], average[0][1] - d], "radius d", 0, -14)
    return picture([left, right])


def mutation() -> str:
    child = [[0.0, 1.0], [-1.6, -0.3], [0.3, -0.9]]
    near, mutant, far = (
        scga._mutate(_drawing([0.5, stretch]), child) for stretch in (0, 0.65, 1 - 2**-53)
    )
    panel = Panel(
        "one vertex is reflected through the mean of the others", (-2.4, -1.3), (3.6, 1.4), 80
    )
    panel.shape(child, BLUE)
    panel.shape(mutant, RED)
    panel.shape([child[1], far[1]], GREY, dashed=True)
    panel.shape([near[1], far[1]], GREEN)
    panel.dot(child[1], "child", -24, 0, BLUE)
    panel.dot(mutant[1], "mutant", 12, -18, RED)
    panel.dot(near[1], "u = 0.5", -8, 16, GREEN)
    panel.dot(far[1], "u = 1.5", 8, 16, GREEN)
    return picture([panel])


def initial() -> str:
    region, p = [(0.0, 10.0)] * 2, scga.Parameters(mu=3, local_iterations=0)
    panel = Panel("μ = 3: a simplex at each knot", (-0.8, -0.8), (10.8, 10.8), 28)
    panel.shape([(0, 0), (10, 0), (10, 10), (0, 10)], GREY, dashed=True)
    panel.dot((0, 0), "L", -11, 9)
    panel.dot((10, 10), "U", 11, -9)
    for simplex in _generations("Z2", region, 0, p)[0].simplices:
        panel.shape(simplex, BLUE)
    for knot in itertools.product([2.5, 5, 7.5], repeat=2):
        panel.dot(knot)
    return picture([panel])


def _generations(
    name: str, region: Sequence[Point], seed: int, p: scga.Parameters
) -> list[scga.Generation]:
    events: list[object] = []
    scga.scga(PROBLEMS[name].func, region, seed=seed, parameters=p, observer=events.append)
    return [event for event in events if isinstance(event, scga.Generation)]


def population() -> str:
    """SCGA on F1, over a map in which stronger blue is lower."""
    low, high, cells, scale = (-0.85, -0.65), (0.55, 0.75), 70, 150
    shades: dict[int, str] = {}
    for i in range(cells):
        for j in range(cells):
            x = [low[0] + 1.4 * (i + 0.5) / cells, high[1] - 1.4 * (j + 0.5) / cells]
            shade = math.floor(-PROBLEMS["F1"].func(x) / 0.35) + 1
            if shade > 0:
                shades[shade] = shades.get(shade, "") + f"M{3 * i} {3 * j}h3v3h-3z"
    paths = [f'<path d="{d}" fill-opacity="{k * k / 50:g}"/>' for k, d in sorted(shades.items())]
    land = (
        f'<defs><g id="land" fill="{BLUE}" shape-rendering="crispEdges">{"".join(paths)}</g></defs>'
    )
    history = _generations("F1", list(zip(low, high)), 3, scga.Parameters(mu=4))
    panels = []
    for number in (0, 3, 8, 20):
        panel = Panel(f"generation {number}", low, high, scale)
        panel.parts.append('<use href="#land"/>')
        panel.shape([low, (high[0], low[1]), high, (low[0], high[1])], GREY, dashed=True)
        panel.circle((0, 0), 17, f'fill="none" stroke="{GREEN}" stroke-width="1.5"')
        for simplex in history[number].simplices:
            panel.shape(simplex, RED)
        panels.append(panel)
    return picture(panels, land)


if __name__ == "__main__":
    for figure in (moves, crossover, mutation, initial, population):
        (HERE / "figures" / f"{figure.__name__}.svg").write_bytes(figure().encode())

"""Draw the BBOB results as SVG, in colours that show on light and dark pages."""

import math

_STYLES = [("#e0552b", "none"), ("#2f86d6", "7 3"), ("#239a60", "2 3"), ("#a066d3", "9 3 2 3")]
_STYLES.append(("#b08800", "4 4"))


def draw(budgets: list[int], panels: dict[int, dict[str, list[float]]]) -> str:
    """One panel for each n: the share of targets reached, against evaluations per variable."""
    parts = []

    def text(x: float, y: float, words: str, anchor: str = "middle") -> None:
        parts.append(f'<text x="{x}" y="{y}" text-anchor="{anchor}">{words}</text>')

    def line(points: list[tuple[float, float]], style: tuple[str, str], width: float) -> None:
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        paint = f'stroke="{style[0]}" stroke-dasharray="{style[1]}" stroke-width="{width}"'
        parts.append(f'<polyline points="{path}" fill="none" {paint}/>')

    for k, (n, curves) in enumerate(panels.items()):
        left = 45 + 280 * k
        text(left + 120, 45, f"n = {n}")
        for tick in range(5):
            y = 255 - 50 * tick
            line([(left, y), (left + 240, y)], ("#7d8590", "none"), 0.3)
            if k == 0:
                text(left - 6, y + 4, f"{tick / 4:g}", "end")
        for power in range(4):
            text(left + 80 * power, 274, str(10**power))
        for style, shares in zip(_STYLES, curves.values()):
            line(
                [(left + 80 * math.log10(b), 255 - 200 * s) for b, s in zip(budgets, shares)],
                style,
                2.2,
            )
    left = 70
    for style, name in zip(_STYLES, curves):
        line([(left, 312), (left + 30, 312)], style, 2.2)
        text(left + 35, 316, name, "start")
        left += 65 + 7 * len(name)
    text(440, 18, "BBOB: share of targets reached")
    text(440, 294, "evaluations per variable")
    head = 'xmlns="http://www.w3.org/2000/svg" viewBox="0 0 880 330" font-family="sans-serif"'
    return "\n".join([f'<svg {head} font-size="13" fill="#7d8590">', *parts, "</svg>", ""])

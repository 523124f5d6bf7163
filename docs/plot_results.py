"""Draw docs/figures/results.svg from the tables' JSON, which it reads on standard input.

python paper_tables.py --table 1 --table 3 --table 4 --table f2 --table wide --format json
"""

import json
import math
import sys
from typing import Any

from figures import BLUE, GREY, RED

_TOP, _PITCH = 78, 21
_RATE_LEFT, _RATE_WIDTH = 60, 330
_COST_LEFT, _COST_WIDTH = 450, 330
_LEAST, _MOST = 0.25, 2.0  # evaluations, as a multiple of the paper's


def _rate_x(rate: float) -> float:
    return _RATE_LEFT + _RATE_WIDTH * rate / 100


def _cost_x(ratio: float) -> float:
    return _COST_LEFT + _COST_WIDTH * math.log(ratio / _LEAST) / math.log(_MOST / _LEAST)


def _text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{words}</text>'


def _line(x1: float, y1: float, x2: float, y2: float, width: float, colour: str = GREY) -> str:
    return (
        f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="{colour}" stroke-width="{width}"/>'
    )


def _mark(low: float, x: float, high: float, y: float, wide: bool) -> str:
    """An estimate and its interval: a blue disc for the narrow neighbourhood, or a red square."""
    if wide:
        head = f'<rect x="{x - 3:.1f}" y="{y - 3:.1f}" width="6" height="6" fill="{RED}"/>'
    else:
        head = f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.3" fill="{BLUE}"/>'
    return _line(low, y, high, y, 1.5, RED if wide else BLUE) + head


def draw(tables: dict[str, Any]) -> str:
    narrow = {r["function"]: r for key in ("1", "3", "4", "f2") for r in tables[key]["rows"]}
    rows = tables["wide"]["rows"]
    bottom = _TOP + _PITCH * len(rows)
    band = f'x="{_cost_x(0.85):.1f}" width="{_cost_x(1.15) - _cost_x(0.85):.1f}"'
    parts = [f'<rect {band} y="{_TOP}" height="{bottom - _TOP}" fill-opacity=".18"/>']
    for x, wide, words in ((110, False, "neighbourhood 0.002"), (330, True, "neighbourhood 0.4")):
        parts += [_mark(x - 14, x, x + 14, 14, wide), _text(x + 22, 18, words, "start")]
    parts += [_line(540, 6, 540, 22, 2), _text(550, 18, "the paper; the band is ±15%", "start")]
    parts.append(_text(_RATE_LEFT + _RATE_WIDTH / 2, 50, "rate of success, %"))
    parts.append(
        _text(_COST_LEFT + _COST_WIDTH / 2, 50, "evaluations, as a multiple of the paper's")
    )
    ticks = [(_rate_x(t), t) for t in (0.0, 25, 50, 75, 100)] + [
        (_cost_x(t), t) for t in (0.25, 0.5, 1, 2)
    ]
    for at, tick in ticks:
        parts += [
            _line(at, _TOP, at, bottom, 2 if tick == 1 else 0.4),
            _text(at, _TOP - 7, f"{tick:g}"),
        ]
    for k, wide_row in enumerate(rows):
        name, y = wide_row["function"], _TOP + _PITCH * (k + 0.5)
        parts += [
            _line(8, y + _PITCH / 2, 790, y + _PITCH / 2, 0.2),
            _text(8, y + 4, name, "start"),
        ]
        if wide_row["paper_rate"] is not None:
            paper = _rate_x(wide_row["paper_rate"])
            parts.append(_line(paper, y - 9, paper, y + 9, 2))
        for row, wide, level in ((narrow[name], False, y - 4), (wide_row, True, y + 4)):
            low, middle, high = (_rate_x(row["rate" + end]) for end in ("_low", "", "_high"))
            parts.append(_mark(low, middle, high, level, wide))
            if row["evals_low"] is not None:
                low, middle, high = (
                    _cost_x(max(_LEAST, row["evals" + end] / row["paper_evals"]))
                    for end in ("_low", "", "_high")
                )
                parts.append(_mark(low, middle, high, level, wide))
    size = f'width="800" height="{bottom + 8}" viewBox="0 0 800 {bottom + 8}"'
    font = f'font-family="sans-serif" font-size="13" fill="{GREY}"'
    return "\n".join(
        [f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>', *parts, "</svg>\n"]
    )


if __name__ == "__main__":
    try:
        picture = draw(json.load(sys.stdin)["tables"])
    except (KeyError, json.JSONDecodeError) as error:
        sys.exit(f"The input is not JSON with all five tables ({error!r}).\n{__doc__}")
    sys.stdout.buffer.write(picture.encode())

"""Curves as the paths and ticks of the page's SVG. Fractions keep any floats from overflowing."""

import math
from fractions import Fraction
from typing import Any

from symlib.claims.curves import Curves

_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 510, 12, 222


def lay_out(curves: Curves) -> dict[str, Any] | None:
    """A plot in the coordinates of the template's SVG, unless there is too little to draw."""
    heights = sorted(Fraction(y) for y in (*curves.printed, *curves.true) if math.isfinite(y))
    if len(heights) < 4 or heights[0] == heights[-1] or curves.grid[0] == curves.grid[-1]:
        return None
    # A pole would flatten everything else, so the highest and lowest values may run off the plot.
    trim = len(heights) // 10
    slack = heights[-1 - trim] - heights[trim] or heights[-1] - heights[0]
    low, high = max(heights[0], heights[trim] - slack), min(heights[-1], heights[-1 - trim] + slack)
    first, last = Fraction(curves.grid[0]), Fraction(curves.grid[-1])

    def across(x: float | Fraction) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * float((Fraction(x) - first) / (last - first)), 1)

    def up(y: float | Fraction) -> float:
        share = float((Fraction(y) - low) / (high - low))
        return round(_BOTTOM - 6 - (_BOTTOM - _TOP - 12) * share, 1)

    def path(values: tuple[float, ...]) -> str:
        moves, pen = [], "M"
        for x, y in zip(curves.grid, values, strict=True):
            if is_inside := low <= y <= high:
                moves.append(f"{pen}{across(x)} {up(y)}")
            pen = "L" if is_inside else "M"
        return "".join(moves)

    return {
        "frame": {"left": _LEFT, "right": _RIGHT, "top": _TOP, "bottom": _BOTTOM},
        "printed": path(curves.printed),
        "true": path(curves.true),
        "marked": across(curves.marked),
        "x_ticks": [(across(x), f"{float(x):.6g}") for x in _ticks(first, last)],
        "y_ticks": [(up(y), f"{float(y):.6g}") for y in _ticks(low, high)],
    }


def _ticks(low: Fraction, high: Fraction) -> list[Fraction]:
    third = (high - low) / 3
    unit = Fraction(10) ** math.floor(math.log10(third.numerator) - math.log10(third.denominator))
    step = next(unit * m for m in (10, 5, 2, 1) if (high - low) / (unit * m) >= 2.99)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]

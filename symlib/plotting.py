"""Formulas and sample paths on axes. Matplotlib is imported only when something is drawn."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from symlib.errors import DomainError, SymlibError
from symlib.expressions.arrays import Array
from symlib.expressions.impulses import weight_of
from symlib.expressions.inputs import to_expr
from symlib.expressions.symbols import substitute
from symlib.numerics.evaluate import evaluate_arrays

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def axes_or_new(ax: "Axes | None") -> "Axes":
    """The given axes, or else those of a new figure."""
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise SymlibError("plots need Matplotlib: install the extra `plot` or `lab`") from None
    return pyplot.subplots(layout="constrained")[1]


def plot_curve(
    expr: sp.Expr,
    given: Mapping[str, Any],
    values: Array,
    name: str,
    atoms: Iterable[tuple[sp.Expr, sp.Expr]],
    ax: "Axes | None",
    style: Mapping[str, Any],
) -> "Axes":
    """Draw `values` against the one array in `given`, with a stem for each atom."""
    varying = [key for key, value in given.items() if np.ndim(value)]
    if len(varying) != 1 or np.ndim(given[varying[0]]) != 1:
        raise DomainError("a plot needs a one-dimensional array for exactly one symbol")
    if np.iscomplexobj(values):
        raise DomainError("the formula is complex at these points, so it has no curve")
    (variable,) = varying
    points = np.asarray(given[variable], dtype=float)
    ax = axes_or_new(ax)
    (line,) = ax.plot(points, values, **style)
    fixed = {key: to_expr(value, key) for key, value in given.items() if key != variable}
    for pair in [*atoms, *_impulses(expr, variable)]:
        numbers = [substitute(each, fixed) for each in pair]
        if not any(each.free_symbols or each.has(sp.zoo, sp.nan) for each in numbers):
            place, mass = (float(evaluate_arrays(number, {})) for number in numbers)
            if mass and points.min() <= place <= points.max():
                _mark_atom(ax, place, mass, line.get_color())
    ax.set_xlabel(f"${sp.latex(sp.Symbol(variable))}$")
    if name and not ax.get_ylabel():
        ax.set_ylabel(name)
    if "label" in style:
        ax.legend()
    return ax


def plot_paths(times: Array, paths: Array, mean: Any, ax: "Axes | None") -> "Axes":
    """Draw the paths, and the mean if it is finite."""
    ax = axes_or_new(ax)
    lines = ax.plot(times, paths.T, drawstyle="steps-post", linewidth=0.9, alpha=0.85)
    for line in lines[:1]:
        line.set_label("sample paths")
    if np.isfinite(mean).all():
        ax.plot(times, np.broadcast_to(mean, times.shape), "k--", label="mean")
    ax.set(xlabel="time $t$", ylabel="level $X(t)$")
    ax.legend()
    return ax


def _impulses(expr: sp.Expr, variable: str) -> list[tuple[sp.Expr, sp.Expr]]:
    """The place and mass of each Dirac term in the variable."""
    found = []
    for impulse in expr.atoms(sp.DiracDelta):
        place = -substitute(impulse.args[0], {variable: sp.S.Zero})
        is_plain = len(impulse.args) == 1 and str(impulse.args[0] + place) == variable
        if is_plain and (weight := weight_of(impulse, expr)) is not None:
            found.append((place, substitute(weight, {variable: place})))
    return found


def _mark_atom(ax: "Axes", place: float, mass: float, colour: Any) -> None:
    ax.vlines(place, 0, mass, colors=colour, linestyles="dotted")
    ax.plot(place, mass, "o", color=colour)
    label = f"atom {mass:.3g}"
    ax.annotate(label, (place, mass), (-6, 4), textcoords="offset points", ha="right", color=colour)

"""The rightmost zero of a function that is analytic in a half-plane.

The half-plane is tiled in polar coordinates. Away from zeros, log g is nearly linear across a
small tile, so tiles on which it bends are quartered until they straighten or are small enough.
A tile that stays in doubt counts as holding a zero, which errs on the safe side.
"""

from collections.abc import Callable

import numpy as np

from symlib.expressions.arrays import Array, Floats

BEND = 0.4
"""A zero inside a tile makes a second difference of log g on it at least three times this."""

MAX_TILES = 20_000
POINTS_AT_ONCE = 64

_LOG_RADII = np.concatenate([np.arange(0.0, 28.0), np.arange(28.0, 200.0, 12.0)]) - 0.0371
_ACROSS = np.array([0.0, 0.5, 1.0])
_EDGE = np.pi / 2 * (1 - 2.0**-44)


def rightmost_zero(
    function: Callable[[Array, Array], Floats],
    edge: Array,
    resolution: Array,
    is_real: bool,
    has_delays: bool,
) -> Array:
    """For each row, a bound on Re s over the zeros of function(rows, s) in Re s > edge.

    The bound is tight to about `resolution`, and is `edge` where there is no zero. A function
    with delays has zeros all along the edge, which are followed only up to 4000 resolutions.
    """
    bound = np.zeros(len(edge))
    for start in range(0, len(edge), POINTS_AT_ONCE):
        rows = np.arange(start, min(start + POINTS_AT_ONCE, len(edge)))
        rows, tiles = _first_tiles(rows, is_real, has_delays)
        while rows.size:
            radius, angle, length, width = tiles.T[:, :, None, None]
            logs = radius + length * _ACROSS[:, None] + 1j * (angle + width * _ACROSS)
            offsets = np.exp(logs).reshape(-1, 9)
            s = edge[rows, None] + resolution[rows, None] * offsets
            bends, is_noise = _bends(*function(rows, s))
            right = offsets.real.max(axis=1)
            size = np.abs(offsets[:, -1]) * np.maximum(tiles[:, 2], tiles[:, 3])
            is_fine = tiles[:, 3] < 1e-3
            suspect = np.where(is_noise, is_fine, bends > BEND) & (right > 1)
            is_final = is_noise | (size < 1) | (tiles[:, 3] < 1e-14) | (suspect.sum() > MAX_TILES)
            np.maximum.at(bound, rows[suspect & is_final], right[suspect & is_final])
            rows, tiles = _quartered(rows[suspect & ~is_final], tiles[suspect & ~is_final])
    return edge + resolution * bound


def real_zero(function: Callable[[Array, Array], Floats], edge: Array, resolution: Array) -> Array:
    """The same bound for a function that is monotone on the real axis, and has no zero off it."""
    rows, bound = np.arange(len(edge)), np.zeros(len(edge))
    ladder = np.exp(_LOG_RADII) * np.ones((len(edge), 1))
    for _ in range(12):
        s = edge[rows, None] + resolution[rows, None] * ladder + 0j
        values, errors = function(rows, s)
        signs = np.where(np.abs(values.real) > errors, np.sign(values.real), 0)
        # The first rung that surely has the sign of the last sure one is right of the zero.
        across = np.arange(len(rows))
        final = signs[across, -1 - np.argmax(signs[:, ::-1] != 0, axis=1)]
        past = np.argmax(signs == final[:, None], axis=1)
        low, high = ladder[across, np.maximum(past - 1, 0)], ladder[across, past]
        bound[rows] = np.where(high > 1, high, 0.0)
        if not (is_wide := high - low > 1).any():
            break
        rows, ladder = rows[is_wide], np.linspace(low[is_wide], high[is_wide], 33, axis=1)
    return edge + resolution * bound


def last_peak(function: Callable[[Array, Array], Floats], edge: Array, resolution: Array) -> Array:
    """A bound on the singularities that show on the real axis as sharp peaks of |function|.

    This is the only guard on a function whose singularities cannot be read off its expression.
    """
    ladder = 1.3 ** np.arange(4.0, 42.0)
    values, errors = function(
        np.arange(len(edge)), edge[:, None] + resolution[:, None] * ladder + 0j
    )
    sizes = np.log(np.where(errors < 0.01 * np.abs(values), np.abs(values), np.nan))
    rise, fall = sizes[:, 1:-1] - sizes[:, :-2], sizes[:, 1:-1] - sizes[:, 2:]
    is_peak = (rise > 0) & (fall > 0) & (rise + fall > 0.6)
    return edge + resolution * np.where(is_peak, ladder[2:], 0.0).max(axis=1)


def _first_tiles(rows: Array, is_real: bool, has_delays: bool) -> tuple[Array, Array]:
    """Tiles as (log radius, angle, their two widths), with the row that each belongs to."""
    angles = np.arange(0 if is_real else -2, 2) * _EDGE / 2
    tiles = np.array(
        [
            (radius, angle, length, _EDGE / 2)
            for radius, length in zip(_LOG_RADII, np.diff(_LOG_RADII), strict=False)
            for angle in angles
            if not (has_delays and radius > 8 and abs(angle + _EDGE / 4) > _EDGE / 2)
        ]
    )
    return np.repeat(rows, len(tiles)), np.tile(tiles, (len(rows), 1))


def _bends(values: Array, errors: Array) -> tuple[Array, Array]:
    """The largest second difference of log g on each tile, and whether rounding hides it."""
    is_lost = ~(errors < 0.03 * np.abs(values))
    grid = np.where(is_lost, np.nan, values).reshape(-1, 3, 3)
    lines = np.concatenate([grid, grid.transpose(0, 2, 1)], axis=1)
    ratios = lines[..., 0] / lines[..., 1] * (lines[..., 2] / lines[..., 1])
    return np.fmax.reduce(np.abs(ratios - 1), axis=1), is_lost.sum(axis=1) > 4


def _quartered(rows: Array, tiles: Array) -> tuple[Array, Array]:
    halves = tiles[:, None, 2:] / 2 * np.ones((4, 1))
    corners = tiles[:, None, :2] + halves * np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
    return np.repeat(rows, 4), np.concatenate([corners, halves], axis=2).reshape(-1, 4)

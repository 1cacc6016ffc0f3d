"""The rightmost zero of a function that is analytic in a half-plane.

The half-plane is tiled in polar coordinates. Away from zeros, log g is nearly linear across a
small tile, so tiles on which it bends are quartered until they straighten or are small enough.
A tile that stays in doubt counts as holding a zero, which errs on the safe side.
"""

from collections.abc import Callable

import numpy as np

from symlib.expressions.nodes import Array, Floats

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
            bends, is_noise = _bends(*(np.broadcast_to(a, s.shape) for a in function(rows, s)))
            right = offsets.real.max(axis=1)
            size = np.abs(offsets[:, -1]) * np.maximum(tiles[:, 2], tiles[:, 3])
            is_fine = tiles[:, 3] < 1e-3
            suspect = np.where(is_noise, is_fine, bends > BEND) & (right > 1)
            is_final = is_noise | (size < 1) | (tiles[:, 3] < 1e-14) | (suspect.sum() > MAX_TILES)
            np.maximum.at(bound, rows[suspect & is_final], right[suspect & is_final])
            rows, tiles = _quartered(rows[suspect & ~is_final], tiles[suspect & ~is_final])
    return edge + resolution * bound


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

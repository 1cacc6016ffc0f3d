"""Hyper-Erlang approximation of a law or a sample, by maximum likelihood."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln
from sympy.utilities.iterables import ordered_partitions

from symlib.distributions import Degenerate, Distribution, Gamma, Mixture
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import to_expr, whole_number

_MAX_PHASES = 30  # which can be split into branches in 5,604 ways
_SEARCH_CELLS = 200
_LAW_CELLS = 4000
_NEGLIGIBLE = 1e-9
_SETTLED = 1e-11  # a gain in log-likelihood for each observation


def fit_hyper_erlang(target: Distribution | ArrayLike, phases: int = 10) -> Distribution:
    """The mixture Σ pᵢ·Gamma(kᵢ, rateᵢ), with whole kᵢ and Σ kᵢ ≤ phases, that best fits `target`.

    For a sample, best means most likely. For a law it means least Kullback–Leibler divergence,
    which is the limit of a large sample and needs no seed. The fit keeps the target's mean and its
    share of zeros, and has a rational transform.

    Every split of the phases into branches is improved by the EM algorithm, and the worse half
    is dropped after each round. As with any EM search, the maximum found may be a local one.
    """
    count = whole_number(phases, "phases")
    if not 1 <= count <= _MAX_PHASES:
        raise DomainError(f"phases must be between 1 and {_MAX_PHASES}, but is {phases}")
    data = _from_law(target) if isinstance(target, Distribution) else _from_sample(target)
    scale = float(data.weights @ data.values)
    scaled = data._replace(values=data.values / scale)
    best = _search(_binned(scaled), count).improved(scaled, 200)
    return _as_law(best, scale, data.zero_share)


class _Data(NamedTuple):
    """Positive values in rising order, with weights that sum to 1."""

    values: Samples
    weights: Samples
    zero_share: Any


@dataclass(frozen=True)
class _Branches:
    """The shape, probability and mean of each Erlang branch."""

    shapes: Samples
    shares: Samples
    means: Samples
    log_likelihood: float = -np.inf

    def improved(self, data: _Data, steps: int) -> "_Branches":
        """The branches after at most `steps` steps of the EM algorithm."""
        shapes, shares, means, previous = self.shapes, self.shares, self.means, -np.inf
        fixed = np.outer(shapes - 1, np.log(data.values)) - gammaln(shapes)[:, None]
        for _ in range(steps):
            rates = shapes / means
            logs = fixed + (np.log(shares) + shapes * np.log(rates))[:, None]
            logs -= np.outer(rates, data.values)
            peak = logs.max(axis=0)
            joint = np.exp(np.maximum(logs - peak, -600))  # so that no share reaches 0
            total = joint.sum(axis=0)
            likelihood = float(data.weights @ (peak + np.log(total)))
            membership = joint * (data.weights / total)
            shares = membership.sum(axis=1)
            means = membership @ data.values / shares
            if likelihood - previous < _SETTLED:
                break
            previous = likelihood
        return _Branches(shapes, shares, means, likelihood)


def _search(data: _Data, phases: int) -> _Branches:
    candidates, steps = list(_starts(data, phases)), 8
    while len(candidates) > 1:
        candidates = [each.improved(data, steps) for each in candidates]
        candidates.sort(key=lambda each: -each.log_likelihood)
        del candidates[(len(candidates) + 1) // 2 :]
        steps = min(2 * steps, 1000)
    return candidates[0].improved(data, 5000)


def _starts(data: _Data, phases: int) -> Iterator[_Branches]:
    """Each split of the phases, with its branches spread over the quantiles in both orders."""
    cumulative = np.cumsum(data.weights)
    for split in ordered_partitions(phases):
        size = len(split)
        quantiles = np.interp((np.arange(size) + 0.5) / size, cumulative, data.values)
        means = quantiles * np.geomspace(0.9, 1.1, size)  # tied branches would never part
        for shapes in sorted({tuple(split), tuple(reversed(split))}):
            yield _Branches(np.array(shapes, dtype=float), np.full(size, 1 / size), means)


def _binned(data: _Data) -> _Data:
    """The data gathered into cells of equal ratio, each at its own mean."""
    edges = np.geomspace(data.values[0], data.values[-1], _SEARCH_CELLS)
    cell = np.digitize(data.values, np.sort(edges))
    weights = np.bincount(cell, data.weights).astype(float)
    totals = np.bincount(cell, data.weights * data.values)
    filled = weights > 0
    return data._replace(values=totals[filled] / weights[filled], weights=weights[filled])


def _from_sample(sample: ArrayLike) -> _Data:
    try:
        values = np.asarray(sample, dtype=float)
    except (TypeError, ValueError):
        raise DomainError("the target must be a law or a list of numbers") from None
    if values.ndim != 1:
        raise DomainError(f"a sample must have one dimension, but has {values.ndim}")
    if (bad := np.flatnonzero(~np.isfinite(values) | (values < 0))).size:
        raise DomainError(f"sample[{bad[0]}] must be finite and not negative: {values[bad[0]]}")
    distinct, counts = np.unique(values[values > 0], return_counts=True)
    if not distinct.size:
        raise DomainError("the sample has no positive value")
    return _Data(distinct, counts / counts.sum(), 1 - to_expr(int(counts.sum())) / values.size)


def _from_law(law: Distribution) -> _Data:
    law._require_numbers("fitting")
    zero_share = law._masses.get(to_expr(0), to_expr(0))
    positive, mean = float(1 - zero_share), float(law.mean())
    if not 0 < mean < np.inf:
        raise DomainError(f"the law's mean must be positive and finite, but is {mean}")
    survival, ladder = law.sf(), mean / positive * 2.0 ** np.arange(1, 200)
    lows, highs = (mean / positive) ** 2 / ladder, ladder
    low = next((y for y in lows if positive - survival(x=y) < _NEGLIGIBLE), lows[-1])
    high = next((y for y in highs if y * survival(x=y) < _NEGLIGIBLE * mean), highs[-1])
    edges = np.geomspace(low, high, _LAW_CELLS)
    weights = -np.diff(survival(x=edges))
    filled = weights > 1e-40
    values, weights = np.sqrt(edges[:-1] * edges[1:])[filled], weights[filled] / weights.sum()
    return _Data(values * mean / positive / (weights @ values), weights, zero_share)


def _as_law(branches: _Branches, scale: float, zero_share: Any) -> Distribution:
    """The exact law, to 12 digits, with twin branches joined and idle ones dropped."""
    joined: list[list[float]] = []
    for shape, mean, share in sorted(
        zip(branches.shapes, branches.means, branches.shares, strict=True)
    ):
        if joined and joined[-1][0] == shape and mean < 1.001 * joined[-1][1]:
            _, last_mean, last_share = joined.pop()
            mean = (mean * share + last_mean * last_share) / (share + last_share)
            share += last_share
        joined.append([shape, mean, share])
    kept = [row for row in joined if row[2] * max(row[1], 1) > _NEGLIGIBLE]
    laws: list[Distribution] = [Gamma(int(k), _short(k / (m * scale))) for k, m, _ in kept]
    shares = [_short(share) for _, _, share in kept]
    shares[shares.index(max(shares))] += 1 - sum(shares)
    weights = [(1 - zero_share) * share for share in shares]
    if zero_share != 0:
        weights, laws = [zero_share, *weights], [Degenerate(0), *laws]
    return laws[0] if len(laws) == 1 else Mixture(weights, laws)


def _short(value: float) -> Any:
    return to_expr(float(f"{value:.12g}"))

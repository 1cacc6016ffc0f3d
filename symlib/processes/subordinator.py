"""The increasing process with any Lévy density."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from symlib import transforms
from symlib.distributions.moments import HIGHEST_DERIVED, is_regular
from symlib.distributions.sampling import Table
from symlib.distributions.tails import limit_at_end, unless_divergent
from symlib.errors import DomainError
from symlib.expressions.arrays import Samples
from symlib.expressions.inputs import Parameter
from symlib.expressions.powers import replaced
from symlib.expressions.requirements import Requirement, nonnegative, positive
from symlib.expressions.symbols import substitute, t, x
from symlib.numerics.floats import compile_floats
from symlib.processes.clocks import in_time
from symlib.processes.elementary import Elementary
from symlib.processes.paths import Jumps, Window
from symlib.transforms.integrals.primitives import antiderivative, integrate

_Y = sp.Dummy("x", positive=True)
_W = sp.Dummy("w", positive=True)
_Z = sp.Dummy("z")
_LARGE_JUMPS = 4  # for each path and window, on average
_WIDEST = 100.0  # of the logarithm of a jump


@dataclass(frozen=True, repr=False, init=False)
class Subordinator(Elementary):
    """X(t) = ∫ drift dt + jumps, where those of size `x` come at the rate levy_density(x).

    The density ν must satisfy ∫ min(1, x)·ν(x) dx < ∞. It is kept as `jumps`, because
    `levy_density()` is a method of every process.
    """

    jumps: Parameter
    drift: Parameter

    def __init__(self, levy_density: Parameter, drift: Parameter = 0) -> None:
        density = substitute(in_time(levy_density, "levy_density"), {x.name: _Y})
        if not density.has(_Y):
            raise DomainError(f"levy_density must be an expression in x, but is {density}")
        small, large = limit_at_end(_Y**2 * density, _Y, 0), limit_at_end(_Y * density, _Y, sp.oo)
        if any(limit is not None and limit.is_extended_positive for limit in (small, large)):
            raise DomainError(
                f"∫ min(1, x)·levy_density dx must be finite, but {levy_density} diverges"
            )
        self._store(jumps=sp.Lambda(_Y, density), drift=in_time(drift, "drift"))

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative("drift", self.drift)
        for size in (sp.Rational(1, 97), sp.S.One, sp.Integer(97)):
            yield nonnegative(f"levy_density at x = {size}", self._jump_density(size))
        for bound in self._conditional_slope[1]:
            yield positive("for jumps with a finite sum, the margin", bound.gts - bound.lts)

    def _shown_fields(self) -> dict[str, sp.Expr]:
        return {"levy_density": self.jumps(x), "drift": self.drift}

    def _speed(self) -> sp.Expr:
        return self.drift

    def _exponent(self, z: sp.Expr) -> sp.Expr:
        return replaced(self._derived_exponent, {_Z: z})

    def _defining_exponent(self, z: sp.Expr) -> sp.Expr:
        return z * self.drift + sp.Integral((1 - sp.exp(-z * _Y)) * self.jumps(_Y), (_Y, 0, sp.oo))

    def _sampling_bias(self) -> float:
        return super()._sampling_bias() + 0.01

    @cached_property
    def _conditional_slope(self) -> tuple[sp.Expr | None, tuple[sp.Rel, ...]]:
        """ψ′(z) = ∫ y·exp(−zy)·ν(y) dy if it has a closed form, and when that converges."""
        found = transforms.transform_exactly(sp.powsimp(_Y * self.jumps(_Y)), _Y, _Z)
        if found is None or not found.expr.is_Piecewise:
            return (None if found is None else found.expr), ()
        (slope, condition), *others = found.expr.args
        bounds = tuple(sp.And.make_args(condition))
        is_plain = not others and all(
            each.is_Relational and "=" not in each.rel_op for each in bounds
        )
        return (slope, bounds) if is_plain else (None, ())

    @property
    def _slope(self) -> sp.Expr | None:
        return self._conditional_slope[0]

    @cached_property
    def _derived_exponent(self) -> sp.Expr:
        if self._slope is None:
            return sp.Integral((1 - sp.exp(-_Z * _Y)) * self.jumps(_Y), (_Y, 0, sp.oo))
        exponent = integrate(self._slope.xreplace({_Z: _W}), _W, _Z)
        if not exponent.has(sp.Integral):
            return exponent
        if (by_parts := self._exponent_from_tail()) is not None:
            return by_parts
        # Along the ray to z, so that the limits are real.
        return sp.Integral(_Z * self._slope.xreplace({_Z: _Z * _W}), (_W, 0, 1))

    def _exponent_from_tail(self) -> sp.Expr | None:
        """ψ(z) = z·∫ exp(−zy)·ν(y, ∞) dy, if the tail and its transform have closed forms."""
        if (primitive := antiderivative(self.jumps(_Y), _Y)) is None:
            return None
        if (far := limit_at_end(primitive, _Y, sp.oo)) is None or not far.is_finite:
            return None
        found = transforms.transform_exactly(far - primitive, _Y, _Z)
        if found is None or found.expr.has(sp.Piecewise):
            return None
        return sp.Add(*(_Z * term for term in sp.Add.make_args(found.expr)))

    def _cumulant(self, n: int) -> sp.Expr:
        if self._slope is not None and n <= HIGHEST_DERIVED:
            at_zero = (-1) ** (n - 1) * replaced(self._slope.diff(_Z, n - 1), {_Z: sp.S.Zero})
            if is_regular(at_zero):
                return at_zero
        integrand = _Y**n * self.jumps(_Y)
        return unless_divergent(sp.Integral(integrand, (_Y, 0, sp.oo)), integrand, _Y)

    def _activity(self) -> sp.Expr:
        if limit_at_end(_Y * self.jumps(_Y), _Y, 0) != 0:
            return sp.oo
        found = transforms.transform_exactly(self.jumps(_Y), _Y, _Z)
        if found is not None and is_regular(total := found.expr.subs(_Z, 0)):
            return total
        return sp.Integral(self.jumps(_Y), (_Y, 0, sp.oo))

    def _jump_density(self, y: sp.Expr) -> sp.Expr:
        return replaced(self.jumps.expr, {self.jumps.variables[0]: y})

    def _abscissa(self) -> sp.Expr:
        if limit_at_end(self.jumps(_Y) * sp.exp(_Y**2), _Y, sp.oo) == 0:
            return -sp.oo
        decay = limit_at_end(sp.log(self.jumps(_Y)) / _Y, _Y, sp.oo)
        return decay if decay is not None and decay.is_extended_nonpositive else sp.S.Zero

    def _jump_scale(self) -> sp.Expr:
        return t if self.jumps.has(t) else sp.S.One

    def _draw(self, window: Window, n: int, rng: np.random.Generator) -> Jumps:
        """Large jumps one by one, and the rest as a gamma variable of their mean and variance."""
        middle = (window.start + window.end) / 2
        age = float(window.value(t, middle)) if self.jumps.has(t) else 1.0
        logs, above, means, variances = _tabulate(self.jumps, age)
        elapsed, gain = window.total(sp.S.One), window.gain(middle)
        cut = np.searchsorted(-above, -_LARGE_JUMPS / max(elapsed, 1e-300))
        count = rng.poisson(n * elapsed * above[cut])
        times = rng.uniform(window.start, window.end, count)
        sizes = np.exp(np.interp(-above[cut] * rng.random(count), -above, logs))
        parts = [Jumps(rng.integers(max(n, 1), size=count), times, sizes * window.gain(times))]
        if variances[cut] > 0:
            scale = variances[cut] / means[cut]
            small = rng.gamma(elapsed * means[cut] / scale, scale * gain, n)
            parts.append(window.lumps(small, rng))
        return Jumps.joined(parts)


@lru_cache(maxsize=8)
def _tabulate(jumps: sp.Lambda, age: float) -> tuple[Samples, ...]:
    """log y; the rate of jumps above y; and the mean and variance rates of those below it."""
    density = compile_floats(jumps(_Y), (_Y, t), errors=False)
    table = Table.of(lambda y: density(y, np.asarray(age)), -_WIDEST, _WIDEST, 2**16)
    sizes = np.exp((table.edges[1:] + table.edges[:-1]) / 2)
    above = np.append(np.cumsum(table.masses[::-1])[::-1], 0)
    below = (np.append(0, np.cumsum(table.masses * sizes**k)) for k in (1, 2))
    return table.edges, above, *below

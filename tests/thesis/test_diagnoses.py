"""The causes that the notes give for the thesis's wrong numbers, and routes without symlib."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pytest
import sympy as sp
from scipy import signal, special, stats

from derivations.riascos_ochoa import levy_examples
from symlib import CompoundPoisson, FirstPassage, FourierSum, LogNormal, check


@dataclass(frozen=True, repr=False)
class SeriesLogNormal(LogNormal):
    """The lognormal law, with the series of Table 9.1 in the place of its transform."""

    def transform(self, z):
        wave = sp.I * z * sp.exp(self.mu)  # ω·exp(μ), at z = −iω
        w = self.sigma**2 * wave
        exponent = wave * (sp.I - w / 2 + sp.I * w**2 / 2 - 2 * w**3)
        return sp.exp(exponent) / sp.sqrt(1 - sp.I * w + w**2 + 3 * sp.I * w**3 / 2 - 8 * w**4 / 3)


def assert_within_one_unit(moments, column):
    """Rounded as the table is, each moment is within one unit of its last printed digit."""
    for moment, text in zip(moments, levy_examples.TABLE_4_4[column], strict=True):
        printed = Decimal(text)
        unit = Decimal(1).scaleb(printed.as_tuple().exponent)
        assert abs(Decimal(moment).quantize(printed) - printed) <= unit


def test_the_gamma_column_of_table_4_4_is_for_the_threshold_100():
    lifetime = FirstPassage(levy_examples.MODELS["GP"], 100).lifetime
    assert_within_one_unit([float(lifetime.moment(n)) for n in (1, 2, 3)], "GP")


def test_the_method_at_the_stated_horizon_is_cut_to_the_printed_mean_under_fixed_shocks():
    method = FourierSum(levy_examples.MODELS["CPP-Delta"], 99)
    assert check(levy_examples.TABLE_4_4["CPP-Delta"][0], method.moment(1, horizon=300))


def test_the_series_of_table_9_1_gives_the_lognormal_mean_and_nearly_the_other_moments():
    true = levy_examples.MODELS["CPP-LN"]
    process = CompoundPoisson(true.intensity, SeriesLogNormal(true.size.mu, true.size.sigma))
    times = np.arange(501)
    density = FourierSum(process, 99).pdf(times)
    moments = [np.trapezoid(times**n * density) for n in (1, 2, 3)]
    assert check(levy_examples.TABLE_4_4["CPP-LN"][0], moments[0])
    assert_within_one_unit(moments, "CPP-LN")


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("CPP-U", stats.uniform(0, 40)),
        ("CPP-LN", stats.lognorm(np.sqrt(np.log(5)), scale=20 / np.sqrt(5))),
    ],
)
def test_table_4_4_by_convolution_on_a_lattice(name, size):
    masses = np.diff(size.cdf((np.arange(4002) - 0.5) * 99 / 4000))
    level, survivals = masses, [1.0]
    while survivals[-1] > 1e-13:
        survivals.append(level.sum() - level[-1] / 2)
        level = signal.fftconvolve(level, masses)[: masses.size]
    counts = np.arange(len(survivals))
    lifetime = FirstPassage(levy_examples.MODELS[name], 99).lifetime
    for n in (1, 2, 3):
        by_lattice = n * 10**n * special.poch(counts + 1, n - 1) @ survivals
        assert float(lifetime.moment(n)) == pytest.approx(by_lattice, rel=1e-5)

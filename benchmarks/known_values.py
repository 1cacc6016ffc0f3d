"""Draw integrals, series and inversions with known values, and count the wrong and the refused.

    python -m benchmarks.known_values [--cases N] [--seed N] [--jobs N]

Each is evaluated by the NumPy call, which promises ten digits. Every fifth is also asked for 20
digits, which shows whether its bound is rigorous. A wrong value makes the exit code 1.
"""

import argparse
import functools
import math
import os
import random
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import symlib as sl
from benchmarks.known_cases import FAMILIES, Family, mp
from symlib.expressions.estimates import noting_estimates

DIGITS = 20


class Result(NamedTuple):
    """One case: "right", "refused" or "wrong"; and if it had 20 digits, whether with proof."""

    family: int
    point: dict[str, str]
    outcome: str
    is_certified: bool | None
    seconds: float


def draw(family: Family, rng: random.Random) -> dict[str, str]:
    """Values of the parameters, as decimals."""

    def number(low: float, high: float) -> str:
        value = math.exp(rng.uniform(math.log(low), math.log(high)))
        return str(round(value)) if isinstance(low, int) else f"{value:.4g}"

    return {name: number(*ends) for name, ends in family.ranges.items()}


@functools.cache
def formula_of(index: int) -> sl.Formula:
    """The formula of a family. A transform is inverted numerically."""
    kind, _, text, *_ = FAMILIES[index]
    return (
        sl.invert(text, "s", "t", method="numerical") if kind == "inversion" else sl.Formula(text)
    )


def run(number: int, seed: int = 0) -> Result:
    """The case with this number."""
    index, start = number % len(FAMILIES), time.process_time()
    point = draw(FAMILIES[index], random.Random(f"{seed} {number}"))
    true = FAMILIES[index].value(**{name: mp.mpf(value) for name, value in point.items()})
    formula, is_certified = formula_of(index), None
    try:
        value = formula({name: float(value) for name, value in point.items()})
        is_right = abs(value - true) <= 1e-10 * abs(true) + 1e-320
        if is_right and number // len(FAMILIES) % 5 == 0:
            with noting_estimates() as estimates:
                precise = mp.mpmathify(formula.evalf(DIGITS, point))
            is_right, is_certified = abs(precise - true) <= 10**-DIGITS * abs(true), not estimates
        outcome = "right" if is_right else "wrong"
    except sl.SymlibError:
        outcome = "refused"
    return Result(index, point, outcome, is_certified, time.process_time() - start)


def report(results: list[Result]) -> None:
    """Print each case that was not right, and a Markdown table."""
    for result in results:
        if result.outcome != "right":
            print(f"{result.outcome}: {FAMILIES[result.family].text} at {result.point}")
    print("| Kind | Cases | Wrong | Refused | Certified at 20 digits | Median time |")
    print("|---|---:|---:|---:|---:|---:|")
    for kind in ("integral", "series", "inversion", "all"):
        chosen = [each for each in results if kind in ("all", FAMILIES[each.family].kind)]
        outcomes = Counter(each.outcome for each in chosen)
        proofs = [each.is_certified for each in chosen if each.is_certified is not None]
        median = sorted(each.seconds for each in chosen)[len(chosen) // 2]
        counts = f"{len(chosen):,} | {outcomes['wrong']} | {outcomes['refused']}"
        print(
            f"| {kind} | {counts} | {sum(proofs):,} of {len(proofs):,} | {1000 * median:.0f} ms |"
        )


def main() -> None:
    """Run the cases in worker processes."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        work = functools.partial(run, seed=options.seed)
        results = list(pool.map(work, range(options.cases), chunksize=16))
    report(results)
    sys.exit(any(each.outcome == "wrong" for each in results))


if __name__ == "__main__":
    main()

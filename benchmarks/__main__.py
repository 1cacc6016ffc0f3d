"""Print symlib's speed as ratios to its rivals, measured in one run: `python -m benchmarks`."""

import itertools

from benchmarks import inversion, renewal
from benchmarks.measuring import Comparison

HEADER = ("Work", "Against", "Their time", "Their error", "Our time", "Our error", "Ratio", "Aim")


def cells(comparison: Comparison) -> list[str]:
    """One row of the table."""
    work, ours, rival, target = comparison
    own = [f"{1000 * ours.seconds:,.2f} ms", f"{ours.error:.0e}"]
    if rival is None or comparison.ratio is None:
        return [work, "not installed", "", "", *own, "", f"{target:,}"]
    ratio = f"{comparison.ratio:,.{0 if comparison.ratio >= 20 else 1}f}"
    aim = f"{target:,}" if comparison.ratio >= target else f"{target:,}, missed"
    theirs = [f"{1000 * rival.seconds:,.1f} ms", f"{rival.error:.0e}"]
    return [work, rival.name, *theirs, *own, ratio, aim]


def main() -> None:
    """Print a Markdown table, a row at a time."""
    print("|", " | ".join(HEADER), "|")
    print("|" + "---|" * len(HEADER))
    for comparison in itertools.chain(inversion.comparisons(), renewal.comparisons()):
        print("|", " | ".join(cells(comparison)), "|", flush=True)


if __name__ == "__main__":
    main()

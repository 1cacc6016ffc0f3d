"""The command line. Each command imports what it needs, so that `--help` answers at once."""

import io
import os
import re
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from symlib.errors import DomainError, SymlibError

if TYPE_CHECKING:
    from symlib.formula import Formula

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

At = Annotated[list[str] | None, typer.Option(metavar="a=1,t=2", help="Values of symbols.")]
Digits = Annotated[
    int | None, typer.Option(metavar="N", help="Significant digits: 15, or 10 with no closed form.")
]
Latex = Annotated[bool, typer.Option("--latex", help="Print formulas as LaTeX.")]
Steps = Annotated[bool, typer.Option("--steps", help="Print the derivation first.")]

# A formula may begin with a minus sign, and is then not an option.
_TAKES_A_FORMULA = {"ignore_unknown_options": True, "help_option_names": ["--help"]}


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"symlib {version('symlib-workbench')}")
        raise typer.Exit


@app.callback()
def _symlib(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Derive reliability formulas, and check the ones that papers print."""


@app.command()
def verify(
    papers: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PAPER | FILE]...",
            help="Installed papers, TOML claim files, or Python files, whose code is run. "
            "By default, every installed paper.",
        ),
    ] = None,
    ref: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LABEL", help="Check only the claims with this label. May be repeated."
        ),
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON in place of the table.")] = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a self-contained page.")
    ] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Print the evidence on every claim.")
    ] = False,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", metavar="N", help="Workers; by default one a core."),
    ] = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="Time limit of a claim.")] = 120,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the points tried.")] = 0,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Check the claims of papers.

    Exits with 0 when each claim holds or is a recorded erratum that is still refuted, 1
    otherwise, and 2 for bad input.
    """
    from symlib.claims import runner, terminal

    try:
        report = runner.verify(
            *papers or (),
            refs=ref or (),
            jobs=jobs,
            timeout=timeout,
            seed=seed,
            html=html,
            scheduler=scheduler,
        )
    except runner.Interrupted as interruption:
        report = interruption.report
    if json:
        print(report.to_json())
    else:
        terminal.print_report(report, verbose=verbose)
    if report.unfinished:
        raise typer.Exit(INTERRUPTED)
    unread = [result for result in report if result.bad_input]
    for result in unread:
        _complain(f"{result.paper}, claim {result.ref}: {result.verdict.reason}")
    raise typer.Exit(BAD_INPUT if unread else 0 if report else FAILED)


@app.command(context_settings=_TAKES_A_FORMULA)
def derive(
    quantity: Annotated[str, typer.Argument(help="A quantity of a model, or any formula.")],
    latex: Latex = False,
    steps: Steps = False,
    at: At = None,
    digits: Digits = None,
) -> None:
    """Derive a quantity.

    \b
    symlib derive 'RenewalDamage(Gamma(2, mu), Exponential(lambda), a, M).lifetime.mean()'
    """
    from symlib.claims.quantities import read_quantity

    result = read_quantity(quantity)
    if isinstance(result, float):
        if at or (digits or 0) > 10:
            raise DomainError("this quantity is a float: it takes no --at, and --digits up to 10")
        print(f"{result:.{digits or 10}g}")
    else:
        _show(result, latex, steps, at, digits)


@app.command(context_settings=_TAKES_A_FORMULA)
def invert(
    transform: Annotated[str, typer.Argument(help="A Laplace transform in s, as text or LaTeX.")],
    at: At = None,
    digits: Digits = None,
    method: Annotated[
        str,
        typer.Option(metavar="NAME", help="auto, numerical, talbot, euler, dehoog or stehfest."),
    ] = "auto",
    latex: Latex = False,
    steps: Steps = False,
) -> None:
    """Invert a Laplace transform from s to t.

    \b
    symlib invert 'exp(-a*sqrt(s))/s' --at a=1,t=2 --digits 50
    """
    from symlib import operations

    _show(operations.invert(transform, "s", "t", method=method), latex, steps, at, digits)


@app.command()
def new(file: Annotated[Path, typer.Argument(help="The claim file to create.")]) -> None:
    """Write a commented claim file to start from. It never overwrites."""
    from symlib.claims.files import write_starter

    write_starter(file)
    print(f"Wrote {file}. Check it with: symlib verify {file}")


def main() -> None:
    """Run the command line, and turn each of symlib's errors into one line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop the workers, as for Ctrl-C
    try:
        app(prog_name="symlib")
    except SymlibError as error:
        _complain(str(error))
        sys.exit(BAD_INPUT if isinstance(error, ValueError) else FAILED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(FAILED)


def _complain(message: str) -> None:
    from symlib.claims.terminal import plain

    print(f"symlib: {plain(' '.join(message.split()))}", file=sys.stderr)


def _show(
    formula: "Formula", latex: bool, steps: bool, at: list[str] | None, digits: int | None
) -> None:
    """Print a formula, and under it its value, if `at` leaves no symbol open."""
    import mpmath

    from symlib.expressions.printing import to_latex, to_text

    values, write = _assignments(",".join(at or ())), to_latex if latex else to_text
    value = None
    if digits is None:
        digits = 15 if formula.is_closed_form else 10
    if values or not (formula.symbols or formula.expr.is_Integer or latex):
        value = mpmath.nstr(formula.evalf(digits, values), digits, strip_zeros=False)
    for number, step in enumerate(formula.steps if steps else (), 1):
        print(f"{number}. {step.written(latex=latex)}")
    print(write(formula.expr))
    if value is not None:
        print(value)
    elif not formula.is_closed_form:
        print("symlib: no closed form was found; --at gives values", file=sys.stderr)


def _assignments(text: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for item in re.split(r",(?![^()]*\))", text) if text else ():
        name, _, value = (part.strip() for part in item.partition("="))
        if not (name and value) or name in values:
            raise DomainError(f"--at takes one value for each name, as in a=1,t=2, not {item!r}")
        values[name] = value
    return values

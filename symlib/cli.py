"""The command line. Each command imports what it needs, so that `--help` answers at once."""

import codecs
import io
import os
import re
import signal
import sys
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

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
Timeout = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Give up after this long, and exit with 1.")
]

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

    complaints = []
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
    except runner.PageNotWritten as error:
        report = error.report
        complaints.append(str(error))
    if json:
        print(report.to_json())
    else:
        terminal.print_report(report, verbose=verbose)
    if report.unfinished:
        raise typer.Exit(INTERRUPTED)
    for result in report:
        if result.bad_input:
            complaints.append(f"{result.paper}, claim {result.ref}: {result.verdict.reason}")
    for complaint in complaints:
        _complain(complaint)
    raise typer.Exit(BAD_INPUT if complaints else 0 if report else FAILED)


@app.command(context_settings=_TAKES_A_FORMULA)
def derive(
    quantity: Annotated[str, typer.Argument(help="A quantity of a model, or any formula.")],
    latex: Latex = False,
    steps: Steps = False,
    at: At = None,
    digits: Digits = None,
    timeout: Timeout = None,
) -> None:
    """Derive a quantity.

    \b
    symlib derive 'RenewalDamage(Gamma(2, mu), Exponential(lambda), a, M).lifetime.mean()'
    """
    from symlib.claims.quantities import read_quantity

    _show(lambda: _answers(read_quantity(quantity), latex, steps, at, digits), timeout)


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
    timeout: Timeout = None,
) -> None:
    """Invert a Laplace transform from s to t.

    \b
    symlib invert 'exp(-a*sqrt(s))/s' --at a=1,t=2 --digits 50
    """
    from symlib import operations

    def answers() -> Iterator[_Answer]:
        original = operations.invert(transform, "s", "t", method=method)
        return _answers(original, latex, steps, at, digits)

    _show(answers, timeout)


@app.command()
def new(file: Annotated[Path, typer.Argument(help="The claim file to create.")]) -> None:
    """Write a commented claim file to start from. It never overwrites."""
    from symlib.claims.files import write_starter

    write_starter(file)
    print(f"Wrote {file}. Check it with: symlib verify {file}")


def main() -> None:
    """Run the command line, and turn each of symlib's errors into one line."""
    os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")  # a paper outgrows the usual 1,000
    codecs.register_error("symlib", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="symlib")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop the workers, as for Ctrl-C
    try:
        app(prog_name="symlib")
    except SymlibError as error:
        _complain(str(error))
        sys.exit(BAD_INPUT if isinstance(error, ValueError) else FAILED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(FAILED)


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    """For a character that a stream's encoding lacks: a plain space for a space, else its code."""
    assert isinstance(error, UnicodeEncodeError), "the streams are only written to"
    character = error.object[error.start]
    is_space = unicodedata.category(character) == "Zs"
    return " " if is_space else ascii(character)[1:-1], error.start + 1


def _complain(message: str) -> None:
    from symlib.claims.display import plain

    print(f"symlib: {plain(' '.join(message.split()))}", file=sys.stderr)


class _Answer(NamedTuple):
    """Text for standard output, and a remark on it for standard error."""

    text: str
    remark: str = ""


def _show(answers: Callable[[], Iterator[_Answer]], timeout: float | None) -> None:
    """Print the last of the answers that is found in time."""
    from symlib.checking.stoppable import OutOfTime, run_within

    found: list[_Answer] = []
    try:
        found.extend(run_within(timeout, answers))
    except OutOfTime as stop:
        if found:
            print(found[-1].text)
        missing = "the value" if found else "a result"
        raise SymlibError(f"{stop} before {missing} was found; --timeout raises it") from None
    print(found[-1].text)
    if found[-1].remark:
        _complain(found[-1].remark)


def _answers(
    result: "Formula | float", latex: bool, steps: bool, at: list[str] | None, digits: int | None
) -> Iterator[_Answer]:
    """A formula, and then the same with its value under it, if `at` leaves no symbol open."""
    import mpmath

    from symlib.expressions.printing import to_latex, to_text

    if isinstance(result, float):
        if at or (digits or 0) > 10:
            raise DomainError("this quantity is a float: it takes no --at, and --digits up to 10")
        yield _Answer(f"{result:.{digits or 10}g}")
        return
    values, write = _assignments(",".join(at or ())), to_latex if latex else to_text
    shown = enumerate(result.steps if steps else (), 1)
    lines = [f"{number}. {step.written(latex=latex)}" for number, step in shown]
    text = "\n".join([*lines, write(result.expr)])
    remark = "" if result.is_closed_form else "no closed form was found; --at gives values"
    yield _Answer(text, remark)
    if values or not (result.symbols or result.expr.is_Integer or latex):
        if digits is None:
            digits = 15 if result.is_closed_form else 10
        value = mpmath.nstr(result.evalf(digits, values), digits, strip_zeros=False)
        yield _Answer(f"{text}\n{value}")


def _assignments(text: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for item in re.split(r",(?![^()]*\))", text) if text else ():
        name, _, value = (part.strip() for part in item.partition("="))
        if not (name and value) or name in values:
            raise DomainError(f"--at takes one value for each name, as in a=1,t=2, not {item!r}")
        values[name] = value
    return values

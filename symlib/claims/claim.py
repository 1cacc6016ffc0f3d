"""Claims, and the papers that make them."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import sympy as sp

from symlib.checking import Verdict
from symlib.checking.domain import Domain
from symlib.errors import DomainError
from symlib.expressions.inputs import BySymbol, by_name
from symlib.formula import Formula
from symlib.verification import check_within


@dataclass(frozen=True)
class Claim:
    """The statement "quantity `relation` printed", under the label `ref` that it has in a paper.

    `printed`, `quantity`, `at`, `where` and `relation` are as for `check`. Either of the first
    two may be a function of no arguments, so that the derivation runs only when it is checked.
    An `erratum` is a claim that is known to be wrong, and is expected to be refuted.

    Errata that give one title as their `mistake` have one cause, and all but one of them are a
    `consequence`. A `misprint` is a mistake that changes no result.
    """

    ref: str
    printed: Any
    quantity: Any
    _: KW_ONLY
    at: BySymbol | None = None
    where: BySymbol | None = None
    relation: str = "=="
    note: str = ""
    erratum: bool = False
    mistake: str = ""
    consequence: bool = False
    misprint: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "ref", str(self.ref))
        if (self.mistake or self.consequence or self.misprint) and not self.erratum:
            raise DomainError(f"claim {self.ref} describes a mistake, so it must be an erratum")
        if self.consequence and not self.mistake:
            raise DomainError(f"claim {self.ref} is a consequence, so it must name its mistake")

    def resolved(self) -> "Claim":
        """The claim with its deferred sides worked out."""
        sides = {"printed": _resolve(self.printed), "quantity": _resolve(self.quantity)}
        return Claim(**{**vars(self), **sides})

    def check(
        self,
        defaults: BySymbol | None = None,
        *,
        seed: int = 0,
        repair: bool = True,
        timeout: float | None = None,
    ) -> Verdict:
        """The verdict on this claim. `defaults` gives the ranges that it leaves open."""
        stated = self.printed, self.quantity, self.where, self.at, self.relation
        return check_within(defaults or {}, *stated, seed, repair, timeout)

    def domain(self, verdict: Verdict, defaults: BySymbol | None = None) -> Domain:
        """The domain on which `verdict`, which is this claim's, was reached."""
        quantity, where = _resolve(self.quantity), by_name(defaults) | by_name(self.where)
        requires = quantity.requires if isinstance(quantity, Formula) else ()
        return Domain.of(verdict.derived, [verdict.printed], requires, where, self.at)


@dataclass(frozen=True, repr=False)
class Paper:
    """Claims, with the ranges of their symbols and the reason for each result that is left out."""

    name: str
    title: str
    claims: Sequence[Claim]
    omitted: Mapping[str, str] = field(default_factory=dict)
    where: BySymbol = field(default_factory=dict)
    reference: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "claims", tuple(self.claims))
        for claim in self.claims:
            if not isinstance(claim, Claim):
                raise DomainError(f"{self.name} lists a {type(claim).__name__} among its claims")

    def __repr__(self) -> str:
        return f"<Paper {self.name}: {self.title}, {len(self.claims)} claims>"


def _resolve(side: Any) -> Any:
    # Formulas and SymPy symbols can be called too, but are values already.
    return side() if callable(side) and not isinstance(side, Formula | sp.Basic) else side

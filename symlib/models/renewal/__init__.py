"""Linear wear plus renewal shocks, after Dshalalow and White (2021)."""

from symlib.models.renewal.lattice import d_operator
from symlib.models.renewal.model import RenewalDamage

__all__ = ["RenewalDamage", "d_operator"]

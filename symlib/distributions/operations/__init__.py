"""The laws that are made from others. Every operand is an independent copy."""

from symlib.distributions.base import OPERATIONS
from symlib.distributions.operations.arithmetic import add, multiply
from symlib.distributions.operations.compounding import compound
from symlib.distributions.operations.mapping import mapped
from symlib.distributions.operations.mixing import mix
from symlib.distributions.operations.ranking import k_out_of_n, maximum, minimum, order_statistic
from symlib.distributions.operations.truncation import residual, truncate

__all__ = ["compound", "k_out_of_n", "maximum", "minimum", "mix", "order_statistic", "truncate"]

OPERATIONS.update(add=add, multiply=multiply, map=mapped, residual=residual)

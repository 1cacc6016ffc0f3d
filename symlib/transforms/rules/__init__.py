"""The rules of exact inversion. Each is right on its own; their order only picks the neatest."""

from symlib.transforms.rules import exponentials, logarithms, powers, radicals, structure, table
from symlib.transforms.rules.rational import rational_function
from symlib.transforms.search import Rule

RULES: tuple[Rule, ...] = (
    powers.one_power,
    rational_function,
    powers.quadratic_power,
    powers.two_powers,
    structure.distribute,
    logarithms.logarithm_over_poles,
    table.gamma_ratio,
    structure.shift,
    radicals.square_root,
    exponentials.exponential_of_reciprocal,
    exponentials.exponential_of_power,
    powers.binomial_power,
    powers.fractions_in_a_power,
    radicals.quadratic_root,
    radicals.bessel_of_quadratic_root,
    table.tabulated_pair,
    logarithms.differentiate,
    table.hypergeometric_series,
    structure.multiply_out,
    logarithms.logarithm_as_exponent,
)

"""Formulas from text."""

from collections.abc import Mapping
from fractions import Fraction

import sympy as sp


def parse_expression(text: str, names: Mapping[str, sp.Expr]) -> sp.Expr:
    """Read a rational number."""
    return sp.Rational(Fraction(text))

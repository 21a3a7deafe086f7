"""Exact answers about single numbers and identities. ``None`` always means undecided."""

import random
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.evalf import PrecisionExhausted
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom, BooleanFunction
from sympy.polys.polyerrors import BasePolynomialError

Point = Mapping[sp.Symbol, sp.Expr]


def sign(number: sp.Expr) -> int | None:
    """The sign of an exact real number; ``None`` if it is not one, or cannot be decided."""
    if number.is_Rational:
        return int(sp.sign(number))
    if not number.is_number or number.has(sp.Float, sp.nan, sp.zoo):
        return None
    try:
        # With `strict`, SymPy returns only digits that its error tracking vouches for.
        approximation = number.evalf(15, strict=True, maxn=300)
    except PrecisionExhausted:
        approximation = sp.S.Zero
    if approximation != 0:
        return int(sp.sign(approximation)) if approximation.is_extended_real else None
    if _reduces_to_zero(number):
        return 0
    try:
        return 0 if sp.minimal_polynomial(number, sp.Dummy()).is_Symbol else None
    except (BasePolynomialError, NotImplementedError):
        return None


def truth(condition: Any, at: Point) -> bool | None:
    """Evaluate equations and inequalities, joined by logic, exactly at one point."""
    if isinstance(condition, bool | BooleanAtom):
        return bool(condition)
    if isinstance(condition, Relational):
        difference = sign((condition.lhs - condition.rhs).xreplace(at))
        return None if difference is None else bool(condition.func(difference, 0))
    if not isinstance(condition, BooleanFunction):
        return None
    parts = (truth(part, at) for part in condition.args)
    joined = condition.func(*(sp.Dummy() if part is None else part for part in parts))
    return bool(joined) if isinstance(joined, BooleanAtom) else None


def is_admissible(symbol: sp.Symbol, value: sp.Expr) -> bool:
    """Whether `value` has the sign that `symbol` was declared with."""
    return all(truth(condition, {symbol: value}) for condition in declared_signs([symbol]))


def declared_signs(symbols: Any) -> list[Relational]:
    """What ``positive=True`` and its like say about `symbols`, as inequalities."""
    relations = {"positive": sp.Gt, "negative": sp.Lt, "nonnegative": sp.Ge, "nonpositive": sp.Le}
    declared = []
    for symbol in sorted(symbols, key=str):
        held = [relation for name, relation in relations.items() if symbol.assumptions0.get(name)]
        declared += [relation(symbol, 0, evaluate=False) for relation in held[:1]]
    return declared


def is_identically_zero(expression: sp.Expr) -> bool | None:
    """True if it simplifies to zero, false if it is non-zero at an admissible rational point."""
    generator = random.Random(0)
    symbols = sorted(expression.free_symbols, key=str)
    for _ in range(6 if symbols else 1):
        point = {s: _admissible_value(s, generator) for s in symbols}
        try:
            value = expression.xreplace(point).evalf(15, strict=True, maxn=60)
        except (PrecisionExhausted, TypeError, ValueError):
            continue
        if value.is_Float and value != 0:
            return False
    if not symbols:
        decided = sign(expression)
        return None if decided is None else decided == 0
    return True if _reduces_to_zero(expression) else None


def _admissible_value(symbol: sp.Symbol, generator: random.Random) -> sp.Rational:
    size = sp.Rational(generator.randint(1, 200), 1 if symbol.is_integer else 61)
    if symbol.is_nonpositive or (not symbol.is_nonnegative and generator.random() < 0.3):
        return -size
    return size


def _reduces_to_zero(expression: sp.Expr) -> bool:
    if expression.is_rational_function() and expression.free_symbols:
        # Arithmetic in a field of fractions is far quicker than expanding expressions.
        try:
            field = sp.field(sorted(expression.free_symbols, key=str), sp.QQ)[0]
            return not field.from_expr(expression)
        except (BasePolynomialError, ValueError):
            pass  # An irrational coefficient.
    numerator = sp.expand(sp.numer(sp.together(expression)))
    return bool(numerator == 0 or sp.simplify(numerator) == 0)

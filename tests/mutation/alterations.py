"""Small changes to formulas and numbers, of the kind that a slip of the pen makes."""

import random
from decimal import Decimal

import numpy as np
import sympy as sp


def altered_terms(expression):
    """`expression` with one term, at any depth, negated, doubled or dropped."""
    if expression.is_Add:
        for i, term in enumerate(expression.args):
            others = expression.args[:i] + expression.args[i + 1 :]
            for changed in (-term, 2 * term, 0, *altered_terms(term)):
                yield sp.Add(*others, changed)
    elif expression.is_Mul or expression.is_Pow or expression.is_Function:
        for i, part in enumerate(expression.args):
            for changed in altered_terms(part):
                yield expression.func(*expression.args[:i], changed, *expression.args[i + 1 :])


def altered_formulas(expression):
    if expression == 0:
        return [sp.S.One]
    return list(dict.fromkeys([-expression, 2 * expression, *altered_terms(expression)]))


def altered_values(value):
    """Every change to one entry of a formula, a typed decimal, or a nest of these."""
    if isinstance(value, str):
        unit = Decimal(1).scaleb(Decimal(value).as_tuple().exponent)
        yield from (str(Decimal(value) + step) for step in (unit, -unit))
    elif isinstance(value, list | tuple | sp.Tuple | sp.MatrixBase | np.ndarray):
        entries = list(value)
        for i, entry in enumerate(entries):
            for changed in altered_values(entry):
                yield [*entries[:i], changed, *entries[i + 1 :]]
    else:
        original = sp.S(value)
        yield from (new for new in altered_formulas(original) if not same_function(new, original))


def same_function(a, b):
    """Whether a change came to nothing, as a term that is zero in disguise. Floats decide it."""
    generator = random.Random(1)
    symbols = sorted(a.free_symbols | b.free_symbols, key=str)
    for _ in range(3):
        point = {s: sp.Float(generator.uniform(0.1, 3), 40) for s in symbols}
        left, right = (e.xreplace(point).evalf(40) for e in (a, b))
        difference = abs(left - right)
        if not (difference.is_comparable and difference <= 1e-30 * abs(right)):
            return False
    return True

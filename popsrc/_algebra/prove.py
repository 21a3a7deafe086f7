"""Prove a sign condition for all real values, or find an exact counterexample."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp
import z3

from popsrc._algebra.signs import Point, declared_signs, sign, truth
from popsrc._algebra.smt import Problem
from popsrc._errors import InputError


@dataclass(frozen=True)
class Proof:
    """The outcome of `prove`. It is true only if the claim was proved."""

    outcome: Literal["proved", "refuted", "undecided"]
    counterexample: Point | None = None

    def __bool__(self) -> bool:
        return self.outcome == "proved"


def prove(claim: Any, given: Iterable[Any] = (), *, seconds: float = 30) -> Proof:
    """Decide whether `claim` holds at every real point that meets the hypotheses.

    The decision procedure is z3's for real closed fields. It is complete in principle, and
    quick up to about five unknowns; naming a subexpression as a new unknown often helps beyond.

    Parameters
    ----------
    claim
        Equations and inequalities between rational functions, roots, ``Abs``, ``Min`` and
        ``Max``, joined by ``&``, ``|``, ``~``, ``Implies`` or ``Equivalent``. Where it is
        undefined, as at a pole, it counts as false.
    given
        The hypotheses, in the same form. Declarations such as ``positive=True`` count as well.
        Hypotheses that contradict each other are refused, since they would prove anything.
    seconds
        The time after which the outcome is ``undecided``.

    Returns
    -------
    Proof
        Its `outcome` is ``proved``, ``refuted`` or ``undecided``. A `counterexample` has been
        checked again in exact arithmetic, without z3.

    References
    ----------
    D. Jovanović and L. de Moura, Solving non-linear arithmetic, IJCAR 2012.

    Examples
    --------
    >>> x = sp.Symbol("x", positive=True)
    >>> prove(x + 1 / x >= 2).outcome
    'proved'
    >>> prove(x + 1 / x > 2).counterexample
    {x: 1}
    """
    claim, hypotheses = sp.S(claim), [sp.S(hypothesis) for hypothesis in given]
    symbols = claim.free_symbols.union(*(hypothesis.free_symbols for hypothesis in hypotheses))
    conditions = declared_signs(symbols) + hypotheses
    problem = Problem()
    assumed = [problem.translate(condition) for condition in conditions]
    found = problem.solve([*assumed, z3.Not(problem.translate(claim))], seconds)
    if isinstance(found, dict):
        point = {s: found.get(s, sp.S.One) for s in sorted(symbols, key=str)}
        if all(truth(condition, point) for condition in conditions) and _fails(claim, point):
            return Proof("refuted", point)
    if found is not False:
        return Proof("undecided")
    if hypotheses and problem.solve(assumed, min(seconds, 5)) is False:
        raise InputError(f"No point meets the hypotheses {hypotheses}: they would prove anything.")
    return Proof("proved")


def _fails(claim: Any, point: Point) -> bool:
    for power in claim.atoms(sp.Pow):
        base = sign(power.base.xreplace(point))
        if (base == 0 and power.exp.is_negative) or (base == -1 and not power.exp.is_Integer):
            return True
    return truth(claim, point) is False

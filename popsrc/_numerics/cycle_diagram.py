"""Every branch of cycles along one parameter, with no help from the user."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from popsrc._errors import InputError
from popsrc._model.compiled import Array
from popsrc._model.model import Model, numeric, numeric_jacobian, parameter_vector
from popsrc._numerics.bifurcations import Bifurcation
from popsrc._numerics.branches import Diagram
from popsrc._numerics.charts import Chart
from popsrc._numerics.collocation import correct
from popsrc._numerics.cycle_branches import (
    CycleBranch,
    collect,
    ends_of,
    leave_doubling,
    leave_hopf,
    varying,
)
from popsrc._numerics.cycle_record import Cycle, quietly, same_cycle
from popsrc._numerics.cycle_search import search_cycles
from popsrc._numerics.cycle_walk import Point, Walk
from popsrc._numerics.loops import Loop
from popsrc._numerics.region import Interval, intervals

DOUBLINGS = 3
# Allowances in units of `Point.cost`, for branches from Hopf points or seeds and for doubled ones.
WORK, DOUBLED_WORK = 40_000, 15_000


@quietly()
def cycle_branches(
    model: Model,
    diagram: Diagram,
    interval: Sequence[Any],
    *,
    real: bool = False,
    progress: Callable[[str], Any] | None = None,
) -> tuple[CycleBranch, ...]:
    """The branches of cycles that go with a diagram of equilibria, each once.

    They start from the diagram's Hopf points, from period doublings (up to three in succession) and
    from the cycles that `search_cycles` finds at a few values of the parameter. The work is
    limited, so a branch may end at its ``step limit``. `progress` is told of each stage.
    """
    (span,) = intervals(model, {diagram.parameter: interval})
    atlas, name = _Atlas(span, _probes(model, diagram, span), real), diagram.parameter
    say = progress or (lambda text: None)
    for hopf in diagram.bifurcations:
        if hopf.type == "hopf" and not atlas.reached(hopf, "returned to a Hopf point"):
            say(f"Following cycles from the Hopf point at {name} = {hopf.parameters[name]:.6g}")
            with suppress(InputError):
                atlas.add(leave_hopf(model, hopf, span))
    atlas.double(say)
    for value in atlas.marks:
        say(f"Looking for other cycles at {name} = {value:.6g}")
        there = model.at({span.parameter: value})
        for cycle in search_cycles(
            there, _equilibria(there, diagram, value), real=real, effort=0.3
        ):
            if not atlas.holds(cycle, value):
                atlas.add(*_both_ways(cycle, span, value))
                atlas.double(say)
    return tuple(atlas.branches)


class _Atlas:
    """The branches so far. Each has a cycle at every one of `marks` that it passes."""

    def __init__(self, span: Interval, marks: list[float], real: bool) -> None:
        self.span, self.marks, self.real = span, marks, real
        self.work = {False: WORK, True: DOUBLED_WORK}
        self.name = str(span.parameter)
        self.branches: list[CycleBranch] = []
        self._doublings: list[tuple[int, Bifurcation, Loop]] = []
        self._marked: list[Cycle] = []
        self._ends: list[tuple[str, Cycle]] = []

    def add(self, *starts: Point | None, level: int = 0) -> None:
        """Follow one branch from its start, or both ways from a cycle in its middle."""
        halves = []
        for start in filter(None, starts):
            allowed = (
                max(self.work[True] // 3, 2500) if level else max(self.work[False] * 2 // 3, 2500)
            )
            walk = Walk(start, (self.span.lo, self.span.hi), self.marks, allowed)
            halves.append(half := collect(walk, self.name, real=self.real, known=self._marked))
            self.work[level > 0] -= allowed - walk.work
            self._marked += [c for c in half.cycles if c._loop.value in self.marks]
            self._ends += [(half.stopped, cycle) for cycle in half.cycles[-1:]]
            if half.stopped == "rejoined a known branch" and half.values[0] == half.values[-1]:
                break  # A ring has no second half.
        if not halves:
            return
        branch = halves[0] if len(halves) == 1 else _joined(*halves)
        if len(branch.cycles) < 2 or all(half.stopped == "not isolated" for half in halves):
            return
        new = tuple(point for point in branch.bifurcations if not self._listed(point))
        self.branches.append(replace(branch, bifurcations=new))
        for point in new:
            if point.type == "period_doubling" and level < DOUBLINGS:
                loop = next(c._loop for c in branch.cycles if c.state == point.state)
                self._doublings.append((level + 1, point, loop))

    def double(self, say: Callable[[str], Any]) -> None:
        """Switch branches at the period doublings met so far."""
        while self._doublings and self.work[True] > 0:
            level, point, loop = self._doublings.pop(0)
            if not self.reached(point, "returned to a period doubling"):
                say(f"Following the doubled cycles from {self.name} = {loop.value:.6g}")
                self.add(leave_doubling(loop), level=level)

    def holds(self, cycle: Cycle, value: float) -> bool:
        """Whether a cycle at one of the marks lies on a known branch."""
        return any(c._loop.value == value and same_cycle(cycle, c) for c in self._marked)

    def reached(self, point: Bifurcation, reason: str) -> bool:
        """Whether a known branch ends at this Hopf point or period doubling."""
        period = 2 * point.period if point.period else 2 * np.pi / (point.omega or np.nan)
        for stopped, end in self._ends:
            slack = np.subtract(end.max, end.min) + 1e-2 * end._loop.chart.stretch()
            around = np.all(np.abs(np.subtract(point.state, end.state)) <= 2 * slack)
            near = abs(end._loop.value - point.parameters[self.name]) < 1e-2 * end._loop.unit
            if stopped == reason and around and near and abs(end.period / period - 1) < 1e-2:
                return True
        return False

    def _listed(self, point: Bifurcation) -> bool:
        def numbers(each: Bifurcation) -> list[Any]:
            return [*each.parameters.values(), each.period, *each.state]

        known = [p for b in self.branches for p in b.bifurcations if p.type == point.type]
        return any(np.allclose(numbers(point), numbers(p), rtol=1e-5, atol=1e-12) for p in known)


def _joined(back: CycleBranch, on: CycleBranch) -> CycleBranch:
    """Two branches from one cycle as one. Of their ends, it names the more notable."""
    notable = back.stopped in ("step limit", "no convergence") or on.stopped == "left the range"
    return CycleBranch(
        on.parameter,
        np.append(back.values[:0:-1], on.values),
        back.cycles[:0:-1] + on.cycles,
        back.bifurcations[::-1] + on.bifurcations,
        back.stopped if notable else on.stopped,
    )


def _probes(model: Model, diagram: Diagram, span: Interval) -> list[float]:
    """Where to search: the model's own value, both ends, and the middles of the widest gaps."""
    shares = np.linspace(0, 1, 1001)
    values = span.spread(shares)
    breaks = np.interp(
        [b.parameters[diagram.parameter] for b in diagram.bifurcations], values, shares
    )
    gaps = sorted(pairwise(sorted({0, 0.33, 0.67, 1, *breaks})), key=lambda gap: gap[0] - gap[1])
    probes = span.spread(np.array([0.02, 0.98, *np.mean(gaps[:3], axis=1)])).tolist()
    own = model.values.get(span.parameter)
    inside = own is not None and own.is_number and span.lo < own < span.hi
    return list(dict.fromkeys([float(own), *probes] if own is not None and inside else probes))


def _equilibria(model: Model, diagram: Diagram, value: float) -> list[Array]:
    """The diagram's equilibria at one value, polished by Newton's method."""
    rates, jacobian, p = numeric(model, model.rhs), numeric_jacobian(model), parameter_vector(model)
    states = []
    for branch in diagram.branches:
        for i in np.flatnonzero(np.diff(branch.values > value)):
            share = (value - branch.values[i]) / (branch.values[i + 1] - branch.values[i])
            state = branch.states[:, i : i + 2] @ [1 - share, share]
            with suppress(np.linalg.LinAlgError):
                for _ in range(5):
                    state -= (state != 0) * np.linalg.solve(
                        jacobian(0, state, p), rates(0, state, p)
                    )
                states += [state] if np.isfinite(state).all() else []
    return states


def _both_ways(cycle: Cycle, span: Interval, value: float) -> list[Point]:
    """A cycle facing down and up the range, in coordinates that suit all of the range."""
    loop, state = cycle._loop, np.array(cycle.max)
    old = loop.chart
    chart = Chart.at(old.model, state, np.not_equal(cycle.min, cycle.max), ends_of(old.model, span))
    if np.array_equal(chart.coordinates.logarithmic, old.coordinates.logarithmic):
        chart = replace(old, absent=old.absent & chart.absent).widened()
        nodes = loop.nodes * old.scale / chart.scale
    else:
        nodes = chart.points(old.states(loop.nodes))
    loop = Loop.of(varying(chart, span), nodes, loop.durations, value)
    found = correct(loop, np.append(np.zeros(len(loop.vector) - 1), 1))
    if found is None:
        return []
    loop = replace(loop, vector=np.append(found[0].vector[:-1], value))
    return [Point(loop, sign * found[1]) for sign in (-1, 1)]

"""Curves of folds and of Hopf points in two parameters, and their codimension-2 points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Literal

import numpy as np
from numpy.linalg import norm

from popsrc._errors import InputError
from popsrc._model.compiled import Array
from popsrc._model.model import Model
from popsrc._numerics.arc_zeros import NEARBY, vanishes, zeros
from popsrc._numerics.arclength import Arc, Point, System, trace
from popsrc._numerics.bifurcations import Bifurcation, BifurcationType
from popsrc._numerics.branches import Event, trace_branches
from popsrc._numerics.normal_forms import normal_form
from popsrc._numerics.region import Interval, Region, intervals
from popsrc._numerics.vector_field import Mask, VectorField

CurveType = Literal["fold", "hopf"]
# Where slices cut each side of the rectangle. None is a round share, where a model may degenerate.
SLICES = np.array([0.0013, 0.171, 0.337, 0.503, 0.669, 0.835, 0.9987])


@dataclass(frozen=True, eq=False)
class Curve:
    """A curve of folds or Hopf points: 2 × k parameter `values` and n × k `states`.

    A Hopf curve has `l1`, the first Lyapunov coefficient, which is NaN where it does not exist.
    """

    type: CurveType
    values: Array
    states: Array
    l1: Array | None = None


@dataclass(frozen=True, eq=False)
class Curves:
    """The fold and Hopf curves in the plane of `parameters`, and their codimension-2 points."""

    parameters: tuple[str, ...]
    variables: tuple[str, ...]
    curves: tuple[Curve, ...]
    bifurcations: tuple[Bifurcation, ...]


@np.errstate(all="ignore")
def continue_bifurcations(
    model: Model, ranges: Mapping[Any, Sequence[Any]], *, real: bool = False
) -> Curves:
    """Follow folds and Hopf points in two parameters; locate cusp, Bogdanov-Takens, Bautin points.

    Curves start from `continue_equilibria` along the edges of the rectangle and five slices each
    way, and from each Bogdanov-Takens point. A closed curve that meets none of these is missed.
    Curves of branch points are not followed, and zero-Hopf and double Hopf points not reported.

    Parameters
    ----------
    model
        An autonomous model with values for all its other parameters.
    ranges
        The two parameters, as symbols or by name, each with its lowest and highest value.
    real
        Whether states may be negative.

    References
    ----------
    W. Govaerts, *Numerical Methods for Bifurcations of Dynamical Equilibria*, SIAM, 2000.

    Examples
    --------
    >>> import sympy as sp
    >>> x, r, k = sp.symbols("x r k")
    >>> budworm = Model({x: r * x * (1 - x / k) - x**2 / (1 + x**2)})
    >>> (cusp,) = continue_bifurcations(budworm, {r: (0.1, 1), k: (1, 20)}).bifurcations
    >>> cusp.type, round(cusp.parameters["k"] ** 2, 8)
    ('cusp', 27.0)
    """
    sides = intervals(model, ranges)
    if len(sides) != 2 or sides[0].parameter == sides[1].parameter:
        raise InputError(
            "Give the ranges of two different parameters, as {p: (lo, hi), q: (lo, hi)}."
        )
    field = VectorField(model, [side.parameter for side in sides])
    seeds, samples = _slices(model, sides, real)
    region = Region(field, sides, samples, real)
    n, curves, events = field.n, [], []
    arcs: list[tuple[CurveType, Arc]] = []
    while seeds:
        kind, seed = seeds.pop(0)
        seed = region.tidy(seed)
        system = _system(region, kind, field.invariant_face(seed[:n] == 0))
        margin = partial(_margin, region, kind)
        if region.margin(seed) < 0 or not (start := system.start(seed)):
            continue
        if any(kind == other and arc.covers(start.position[None])[0] for other, arc in arcs):
            continue
        if len(points := trace(system, start, partial(_holds, region, kind))) < 3:
            continue
        arcs.append((kind, arc := Arc(system, points)))
        found = list((_fold_events if kind == "fold" else _hopf_events)(region, arc))
        for _, name, position in found:
            events.append((name, position))
            if name == "bogdanov_takens":
                seeds.append(("hopf" if kind == "fold" else "fold", position))
        for piece in region.pieces(arc, [length for length, _, _ in found], margin):
            l1 = np.array([_l1(field, u).real for u in piece.T]) if kind == "hopf" else None
            curves.append(Curve(kind, piece[n:], piece[:n], l1))
    names = tuple(map(str, field.unknowns))
    return Curves(names[n:], names[:n], tuple(curves), region.records(events))


def _slices(
    model: Model, sides: list[Interval], real: bool
) -> tuple[list[tuple[CurveType, Array]], Array]:
    """The folds and Hopf points on slices of the rectangle, and a sample of the equilibria."""
    n = len(model.states)
    seeds: list[tuple[CurveType, Array]] = []
    samples = [np.empty((0, n + 2))]
    for place, (across, along) in enumerate((sides, sides[::-1]), n):
        for value in across.spread(SLICES):
            field = VectorField(model.at({across.parameter: value}), [along.parameter])
            roots, _, arcs = trace_branches(field, along, real, starts=600)
            samples.append(np.insert(roots, place, value, axis=1))
            for _, kind, position in (event for _, events in arcs for event in events):
                if kind == "fold" or kind == "hopf":
                    seeds.append((kind, np.insert(position, place, value)))
    return seeds, np.vstack(samples)


def _system(region: Region, kind: CurveType, face: Mask) -> System:
    """Equilibria within `face` at which an eigenvalue, or the sum of two, is zero."""
    field, rows = region.field, np.flatnonzero(~face)
    free = np.flatnonzero(np.append(~face, [True, True]))
    block = rows if kind == "fold" else np.arange(field.n)

    def linearise(position: Array) -> tuple[Array, Array]:
        rates, slopes = field.linearise(position)
        bends = field.hessian(position)[block[:, None], block][..., free]
        units = region.scale(position)[block]
        matrices = np.dstack([slopes[block[:, None], block], bends]).transpose(2, 0, 1)
        matrices = matrices * units / units[:, None]
        value, gradient = _determinant(matrices if kind == "fold" else _bialternate(matrices))
        return np.append(rates[rows], value), np.vstack([slopes[rows[:, None], free], gradient])

    return System(linearise, region.scale, free)


def _determinant(matrices: Array) -> tuple[float, Array]:
    """The first matrix's determinant and, from the others, its derivatives, over a common factor."""
    matrices = matrices / (abs(matrices).max(axis=(0, 2))[:, None] + 1e-300)
    left, gains, right = np.linalg.svd(matrices[0])
    sign = np.linalg.det(left @ right)
    cofactors = left * np.append(gains[-1] / gains[:-1], 1) @ right
    return sign * gains[-1], sign * (matrices[1:] * cofactors).sum(axis=(1, 2))


@cache
def _pairs(n: int) -> tuple[Any, ...]:
    i, j = np.triu_indices(n, 1)
    return i[:, None], j[:, None], i, j


def _bialternate(a: Array) -> Array:
    """For each matrix, one whose eigenvalues are the sums of two of its eigenvalues."""
    i, j, k, m = _pairs(a.shape[-1])
    return (
        a[:, i, k] * (j == m)
        + a[:, j, m] * (i == k)
        - a[:, i, m] * (j == k)
        - a[:, j, k] * (i == m)
    )


def _frequency_squared(field: VectorField, position: Array) -> float:
    """The product of the two eigenvalues whose sum is zero, negative at a neutral saddle."""
    eigenvalues, (_, _, i, j) = field.eigenvalues(position), _pairs(field.n)
    pair = abs(eigenvalues[i] + eigenvalues[j]).argmin()
    return float((eigenvalues[i[pair]] * eigenvalues[j[pair]]).real)


def _margin(region: Region, kind: CurveType, position: Array) -> float:
    margin = region.margin(position)
    return margin if kind == "fold" else min(margin, _frequency_squared(region.field, position))


def _holds(region: Region, kind: CurveType, position: Array) -> bool:
    return region.holds(position) and _margin(region, kind, position) > 0


def _l1(field: VectorField, position: Array) -> complex:
    """A number whose real part is the first Lyapunov coefficient; NaN at a neutral saddle."""
    omega, (coefficient,) = normal_form(field, position, 1)
    return coefficient / omega if _frequency_squared(field, position) > 0 else complex(np.nan)


def _generic(region: Region, arc: Arc, found: list[tuple[float, BifurcationType]]) -> list[Event]:
    """Drop the points at which the curve leaves the orthant, which are of other kinds."""
    events, n = [], region.field.n
    for length, kind in found:
        sides = [region.tidy(arc(length + d).position)[:n] for d in (-NEARBY, NEARBY)]
        if region.real or np.min(sides) >= 0:
            events.append((length, kind, arc(length).position))
    return events


def _fold_events(region: Region, arc: Arc) -> list[Event]:
    """Cusps, where both parameters turn back, and points with a second zero eigenvalue."""
    field, rows = region.field, arc.system.free[:-2]

    def tests(point: Point) -> tuple[Array, float]:
        return point.direction[-2:], 1e-11

    def second_eigenvalue(point: Point) -> tuple[Array, float]:
        eigenvalues = np.linalg.eigvals(
            np.nan_to_num(field.jacobian(point.position)[rows][:, rows])
        )
        others = eigenvalues[abs(eigenvalues).argsort()]
        minors = np.poly(others)[-2].real
        return np.array([minors]), 1e-13 * abs(others[-1]) * abs(others[2:]).prod()

    def unfolding(length: float) -> float:
        point = arc(length)
        slopes = field.linearise(point.position)[1][rows] * point.scale
        slopes /= (
            abs(field.hessian(point.position)[rows] @ point.scale * point.scale).sum(1)[:, None]
            + abs(slopes).sum(1)[:, None]
        )
        return float(np.linalg.svd(np.nan_to_num(slopes[:, arc.system.free]))[1][-1])

    events: list[tuple[float, BifurcationType]] = [
        (length, "cusp")
        for length, _ in zeros(arc, tests)
        if vanishes(lambda s: float(norm(arc(s).direction[-2:])), length)
    ]
    if len(rows) > 1:
        events += [(length, "bogdanov_takens") for length, _ in zeros(arc, second_eigenvalue)]
    # Where the parameters do not unfold the fold, it has met a curve of branch points.
    return _generic(region, arc, [e for e in events if not vanishes(unfolding, e[0], 1e-2)])


def _hopf_events(region: Region, arc: Arc) -> list[Event]:
    """Bautin points, and the Bogdanov-Takens points at which the frequency falls to zero."""
    field = region.field

    def without_poles(point: Point) -> tuple[Array, float]:
        value = _l1(field, point.position) * field.eigenvalues(point.position).prod().real
        return np.array([value.real]), 1e-11 * abs(value)

    def frequency(point: Point) -> tuple[Array, float]:
        return np.array([_frequency_squared(field, point.position)]), 0.0

    events: list[tuple[float, BifurcationType]] = [
        (length, "bautin")
        for length, _ in zeros(arc, without_poles)
        if vanishes(lambda s: _l1(field, arc(s).position).real, length)
    ]
    events += [(length, "bogdanov_takens") for length, _ in zeros(arc, frequency)]
    return _generic(region, arc, events)

"""Ensembles against loops over SciPy's solvers, and against heyoka, at matched error.

The problem is xu2024's example at m = 2.12, from random starts to t = 200. Each method gets the
loosest tolerance at which its worst error on a sample of the starts is below the target. Loops
over SciPy are timed on that sample, since their cost for each start does not depend on the count.
"""

import tracemalloc
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np
import sympy as sp
from five_models import EXPLORERS
from scipy.integrate import odeint, solve_ivp
from timing import timed

from popsrc import ensemble, t

MODEL = EXPLORERS["xu2024"].opening.model
UNTIL, COUNT, SAMPLE, TARGET = 200.0, 10_000, 200, 1e-8
STARTS = np.random.default_rng(0).uniform(0.05, 3, (10 * COUNT, 3))
RATES = list(MODEL.evaluate(MODEL.rhs).evalf(17))
_rates = sp.lambdify([t, *MODEL.states], RATES, "math")

Solver = Callable[[np.ndarray, float], np.ndarray]


def rates(now: float, state: np.ndarray) -> list[float]:
    """Plain floats, which is the fastest that Python can offer SciPy."""
    return _rates(now, *state.tolist())


def with_ensemble(starts: np.ndarray, tolerance: float) -> np.ndarray:
    return ensemble(MODEL, starts, UNTIL, rtol=tolerance).final


def with_solve_ivp(method: str, starts: np.ndarray, tolerance: float) -> np.ndarray:
    solve = partial(solve_ivp, rates, (0, UNTIL), method=method, rtol=tolerance, atol=tolerance)
    return np.array([solve(start).y[:, -1] for start in starts])


def with_odeint(starts: np.ndarray, tolerance: float) -> np.ndarray:
    solve = partial(odeint, rates, rtol=tolerance, atol=tolerance, mxstep=10**5, tfirst=True)
    return np.array([solve(start, [0, UNTIL])[-1] for start in starts])


def with_heyoka(starts: np.ndarray, tolerance: float) -> np.ndarray:
    """Heyoka keeps its compiled code, so the timed call does not pay for compiling."""
    import heyoka

    pairs = zip(MODEL.states, RATES, strict=True)
    system = [(heyoka.from_sympy(x), heyoka.from_sympy(rate)) for x, rate in pairs]
    width = heyoka.recommended_simd_size()
    solver = heyoka.taylor_adaptive_batch(system, np.ones((3, width)), tol=tolerance)
    ends = np.empty_like(starts)
    for first in range(0, len(starts), width):
        solver.set_time(0.0)
        solver.state[:] = starts[first : first + width].T
        solver.propagate_until(UNTIL)
        ends[first : first + width] = solver.state.T
    return ends


def matched(solver: Solver, reference: np.ndarray) -> tuple[float, float]:
    """The loosest tolerance that meets the target, and its error."""
    for tolerance in 10 ** np.arange(-5, -13, -0.5):
        # The first few starts rule most tolerances out cheaply.
        if np.abs(solver(STARTS[:16], tolerance) - reference[:16]).max() <= TARGET:
            error = np.abs(solver(STARTS[:SAMPLE], tolerance) - reference).max()
            if error <= TARGET:
                return tolerance, error
    raise RuntimeError("No tolerance meets the target.")


def microseconds(solver: Solver, count: int, tolerance: float) -> float:
    """CPU time for each start: the best of three runs."""
    return 1e6 * timed(partial(solver, STARTS[:count], tolerance))[0] / count


def main() -> None:
    reference = with_solve_ivp("DOP853", STARTS[:SAMPLE], 1e-13)
    solvers: dict[str, tuple[Solver, int]] = {"ensemble": (with_ensemble, COUNT)}
    for method in ("LSODA", "DOP853", "RK45"):
        solvers[f"solve_ivp {method}"] = (partial(with_solve_ivp, method), SAMPLE)
    solvers["odeint"] = (with_odeint, SAMPLE)
    if find_spec("heyoka"):
        solvers["heyoka, in batches"] = (with_heyoka, COUNT)
    print("| method | starts | tolerance | worst error | µs a start | against ensemble |")
    print("|---|---|---|---|---|---|")
    costs, tolerances = {}, {}
    for name, (solver, count) in solvers.items():
        tolerances[name], error = matched(solver, reference)
        costs[name] = microseconds(solver, count, tolerances[name])
        figures = f"{tolerances[name]:.0e} | {error:.1e} | {costs[name]:.1f}"
        print(f"| {name} | {count} | {figures} | {costs[name] / costs['ensemble']:.2f} |")
    loop = min(cost for name, cost in costs.items() if name.startswith("solve_ivp"))
    print(f"\nAgainst the fastest solve_ivp: {loop / costs['ensemble']:.0f} times (goal: 30).\n")

    print("| ensemble's starts | CPU seconds | peak MB |\n|---|---|---|")
    for count in (COUNT, 10 * COUNT):
        seconds = microseconds(with_ensemble, count, tolerances["ensemble"]) * count / 1e6
        tracemalloc.start()
        with_ensemble(STARTS[:count], tolerances["ensemble"])
        print(f"| {count} | {seconds:.2f} | {tracemalloc.get_traced_memory()[1] / 1e6:.1f} |")
        tracemalloc.stop()


if __name__ == "__main__":
    main()

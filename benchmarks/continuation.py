"""Continuation of equilibria and of Hopf points, beside AUTO-07p, and at ten times the size.

AUTO is given an equilibrium and its step sizes, follows that one branch, and is timed without its
compilation. popsrc is given the ranges alone, so its time includes the search for all branches.
"""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import auto
import numpy as np
import sympy as sp
from timing import timed

from popsrc import Model, continue_bifurcations, continue_equilibria

x, y, b, K = sp.symbols("x y b K", positive=True)
# System (10) of fang2022 with Ā = 2.
FANG = Model(
    {x: x**2 * (1 - x / K) - (K - 1) / (3 * K) * x * y * (2 + x), y: b * (x - y) * (2 + x)},
    {b: 0.2, K: 3},
)
HOPF, BAUTIN = 1 / 27, 1 / 17


def with_auto() -> list[str]:
    if not auto.available():
        return ["not installed | "] * 2
    with tempfile.TemporaryDirectory() as folder:
        program = auto.Auto(FANG, b, [1, 1], Path(folder), K)
        tight = {"IPS": 1, "ISP": 2, "NMX": 2000, "EPSL": 1e-11, "EPSU": 1e-11, "EPSS": 1e-10}
        branch = program.run(**tight, DS=-1e-3, DSMAX=3e-3, RL0=0.001)
        hopf = branch.codes == auto.HOPF
        restart = {"IRS": branch.labels[hopf][0], "ISW": 2, "ICP": [1, 2], "UZSTOP": {2: 6}}
        # With differenced derivatives, tighter tolerances than these lose the Bautin point.
        usual = tight | {"EPSL": 1e-7, "EPSU": 1e-7, "EPSS": 1e-5}
        curve = program.run(**usual, **restart, DS=0.01, DSMAX=0.06)
    # AUTO's table holds eleven digits, which limits the error that can be seen.
    errors = abs(branch.values[hopf][0] - HOPF), abs(curve.values[curve.codes != 0] - BAUTIN).min()
    return [f"{r.seconds:.3f} s | {e:.0e}" for r, e in zip((branch, curve), errors, strict=True)]


def chain(cells: int) -> Model:
    """Brusselators in a row, coupled by diffusion, with the ends held at the steady state."""
    u, v = [2, *sp.symbols(f"u:{cells}"), 2], [b / 2, *sp.symbols(f"v:{cells}"), b / 2]
    coupling, rates = sp.Rational(3, 100) * (cells + 1) ** 2, {}
    for i in range(1, cells + 1):
        reaction = u[i] ** 2 * v[i] - b * u[i]
        rates[u[i]] = 2 - u[i] + reaction + coupling * (u[i - 1] - 2 * u[i] + u[i + 1])
        rates[v[i]] = -reaction + coupling / 2 * (v[i - 1] - 2 * v[i] + v[i + 1])
    return Model(rates)


def main() -> None:
    problems = [
        ("branches, Hopf point", "3 s", HOPF, partial(continue_equilibria, FANG, b, (0.001, 0.2))),
        (
            "Hopf curve, Bautin point",
            "15 s",
            BAUTIN,
            partial(continue_bifurcations, FANG, {b: (0.001, 0.2), K: (2, 6)}),
        ),
    ]
    print("| fang2022 | goal | popsrc | error in b | AUTO-07p | error in b |\n" + "|---" * 6 + "|")
    for (name, goal, answer, work), peer in zip(problems, with_auto(), strict=True):
        seconds, result = timed(work, runs=1)
        error = abs(result.bifurcations[0].parameters["b"] - answer)
        print(f"| {name} | {goal} | {seconds:.2f} s | {error:.0e} | {peer} |")

    print("\n| Brusselator chain | time | peak memory | error of first Hopf point |")
    print("|---" * 4 + "|")
    for cells in (1, 10):
        work = partial(continue_equilibria, chain(cells), b, (3, 8))
        seconds, diagram = timed(work, runs=1)
        tracemalloc.start()
        work()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        answer = 5 + 0.18 * ((cells + 1) * np.sin(np.pi / (2 * cells + 2))) ** 2
        error = abs(diagram.bifurcations[0].parameters["b"] - answer)
        print(f"| {2 * cells} states | {seconds:.2f} s | {peak:.0f} MB | {error:.0e} |")


if __name__ == "__main__":
    main()

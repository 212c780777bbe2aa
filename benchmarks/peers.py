"""One nonlinear transient, on the same meshes, through coupled, CalculiX and NGSolve.

    python benchmarks/peers.py [--nodes 20000] [--ngsolve PYTHON] [--allowed 1e-3 ...] [--direct]

Each solver gets its cheapest steps that bring every node, at the end, within the allowed fraction
of the peak rise of its own converged answer. They are found on a coarse mesh, as the error in time
hardly depends on the mesh. Each is then timed as a whole process, with every linear solver that its
users might choose; the best of three runs counts, or one long run. The last column shows how far
the answers lie from coupled's converged one; that includes their different errors in space. A peer
that is absent is skipped. The search for the steps takes longest, so --folder keeps what it finds.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
from measure import Cost, best_of, measure
from rivals.problem import PHYSICS, Problem, hex_wall, tet_wall
from rivals.solvers import CalculiX, Coupled, CoupledAdaptive, NGSolve, Solver

ALLOWED_ERRORS = (5e-3, 1e-3, 1e-4)  # about 5 K, 1 K and 0.1 K
LONG_RUN = 10.0  # s
COARSE_NODES = 1000
MESHES = {"hex": hex_wall, "tet": tet_wall}


def present(ngsolve: str, direct: bool) -> Iterator[list[Solver]]:
    """Yield our adaptive steps, and then each installed peer with each of its linear solvers."""
    yield [CoupledAdaptive()]
    python = shutil.which(ngsolve)
    if (
        python
        and not subprocess.run([python, "-c", "import ngsolve"], capture_output=True).returncode
    ):
        yield [NGSolve(str(Path(python).absolute()), method) for method in ("direct", "cg")]
    else:
        print("NGSolve is skipped. Name a Python that has it with --ngsolve.")
    if program := shutil.which("ccx"):
        methods = ["ITERATIVE SCALING", "ITERATIVE CHOLESKY", *["SPOOLES"] * direct]
        yield [CalculiX(program, method) for method in methods]
    else:
        print("CalculiX is skipped: ccx is not on the path.")


def timed(command: list[str], folder: Path) -> Cost:
    first = measure(command, folder)
    if first.seconds > LONG_RUN:
        return first
    return min(first, best_of(2, command, folder), key=lambda cost: cost.seconds)


def timed_from(
    solver: Solver, problem: Problem, setting: float, allowed: float
) -> tuple[float, Cost]:
    """Return the cheapest setting from `setting` on that solves the problem, and its cost.

    Steps that suit the coarse mesh can be too long for Newton's method on the fine one.
    """
    *cheaper, last = solver.settings[solver.settings.index(setting) :]
    for each in cheaper:
        with suppress(SystemExit):
            return each, timed(solver.command(problem, each, allowed), problem.folder)
    return last, timed(solver.command(problem, last, allowed), problem.folder)


def error(answer: np.ndarray, reference: np.ndarray) -> float:
    return abs(answer - reference).max() / (reference.max() - PHYSICS["initial"])


def cheapest_setting(
    solver: Solver, problem: Problem, converged: np.ndarray, allowed: float
) -> tuple[float, float] | None:
    """Return the cheapest setting that is accurate enough, and its error, by bisection."""
    settings, found = solver.settings, None
    while settings:
        middle = len(settings) // 2
        try:
            miss = error(solver.solved(problem, settings[middle], allowed), converged)
        except SystemExit:  # the steps were too long for its Newton's method
            miss = np.inf
        if miss <= allowed:
            settings, found = settings[:middle], (settings[middle], miss)
        else:
            settings = settings[middle + 1 :]
    return found


def cheapest_settings(solver: Solver, coarse: Callable[[], Problem], folder: Path) -> dict:
    """Return the cheapest setting and its error for each allowed error, searching only once."""
    path = folder / f"{type(solver).__name__}.json"
    if not path.exists():
        converged = solver.converged(coarse())
        found = [(x, cheapest_setting(solver, coarse(), converged, x)) for x in ALLOWED_ERRORS]
        path.write_text(json.dumps(found), encoding="utf-8")
    return dict(json.loads(path.read_text(encoding="utf-8")))


def compare(
    programs: list[list[Solver]],
    build: Callable[[Path, int], Problem],
    options: argparse.Namespace,
    folder: Path,
) -> None:
    coarse = cache(lambda: build(folder / "coarse", COARSE_NODES))
    settings = [cheapest_settings(variants[0], coarse, folder) for variants in programs]
    problem = build(folder / str(options.nodes), options.nodes)
    if not (reference := problem.folder / "converged.npy").exists():
        np.save(reference, Coupled().converged(problem))
    print(f"\n{build.__doc__}\n{len(problem.points):,} nodes, {len(problem.cells):,} cells\n")
    print("| allowed | solver | setting | time | memory | x coupled | in time | from coupled |")
    print("|---" * 8 + "|")
    for allowed in options.allowed:
        ours = None
        for variants, found in zip(programs, settings, strict=True):
            if not found[allowed]:
                print(f"| {allowed:.2%} | {variants[0].name} | not reached |")
                continue
            cheapest, miss = found[allowed]
            for solver in variants:
                setting, cost = timed_from(solver, problem, cheapest, allowed)
                ours = ours or cost.seconds
                print(
                    f"| {allowed:.2%} | {solver.name} {solver.method.lower()} "
                    f"| {solver.knob} {setting:g} | {cost.seconds:.2f} s "
                    f"| {cost.megabytes:.0f} MB | {cost.seconds / ours:.1f} | {miss:.3%} "
                    f"| {error(solver.answer(problem), np.load(reference)):.2%} |",
                    flush=True,
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=20_000, help="in each mesh, roughly")
    parser.add_argument("--mesh", choices=MESHES, help="only this one")
    parser.add_argument(
        "--allowed", type=float, nargs="*", choices=ALLOWED_ERRORS, default=ALLOWED_ERRORS
    )
    parser.add_argument("--only", nargs="+", default=[], help='such as "NGSolve cg", or CalculiX')
    parser.add_argument("--folder", type=Path, help="keeps the meshes and the steps found")
    parser.add_argument("--ngsolve", default=sys.executable, help="a Python that has NGSolve")
    parser.add_argument("--direct", action="store_true", help="CalculiX's slow default solver too")
    options = parser.parse_args()
    os.environ.setdefault("OMP_NUM_THREADS", str(os.cpu_count()))  # CalculiX takes one otherwise
    os.environ["COUPLED_CACHE"] = "off"  # the peers keep nothing between runs either
    starts = tuple(name.lower() for name in options.only) or ("",)
    chosen = (
        [each for each in variants if f"{each.name} {each.method}".lower().startswith(starts)]
        for variants in present(options.ngsolve, options.direct)
    )
    programs = [[Coupled()], *filter(None, chosen)]
    for name in [options.mesh] if options.mesh else MESHES:
        with tempfile.TemporaryDirectory() as scratch:
            compare(programs, MESHES[name], options, Path(options.folder or scratch) / name)


if __name__ == "__main__":
    main()

"""The cases of the benchmark, and the protocol that every runner follows.

A runner is called with CASE and MESH and prints the line of JSON that `../cases/main.rs` describes.
"""

import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple


class Case(NamedTuple):
    mesh: str
    form: str
    degree: int
    quadrature: int


# laplace     grad u . grad v
# diffusion   (1 + x^2 + y^2) grad u . grad v
# elasticity  2 MU sym(grad u) : sym(grad v) + LAMBDA div u div v
# neohooke    second derivative, at the state z, of
#             MU/2 (F:F - 3) - MU ln det F + LAMBDA/2 (ln det F)^2, with F = I + grad u
MU, LAMBDA = 1.0, 2.0
CASES = {
    "laplace-p1-tri": Case("tri-large", "laplace", 1, 0),
    "diffusion-p3-tri": Case("tri-small", "diffusion", 3, 6),
    "laplace-p1-tet": Case("tet-large", "laplace", 1, 0),
    "laplace-p2-tet": Case("tet-small", "laplace", 2, 2),
    "laplace-q2-hex": Case("hex", "laplace", 2, 5),
    "elasticity-p1-tet": Case("tet-small", "elasticity", 1, 0),
    "elasticity-p2-tet": Case("tet-small", "elasticity", 2, 2),
    "neohooke-p1-tet": Case("tet-small", "neohooke", 1, 0),
}
# coefficient  (1 + z) grad u . grad v, with z a finite element function
# penalty      10 [u][v] + {u}{v} - {grad u}.n [v] - [u] {grad v}.n, on interior facets
# source       sin(3 x) v
# outflow      x.n v, on the boundary
# energy       grad z . grad z
OTHERS = {
    "coefficient-p2-tet": Case("tet-small", "coefficient", 2, 4),
    "penalty-d1-tet": Case("tet-small", "penalty", 1, 2),
    "source-p2-tet": Case("tet-large", "source", 2, 4),
    "outflow-p2-tet": Case("tet-large", "outflow", 2, 3),
    "energy-p2-tet": Case("tet-large", "energy", 2, 2),
}
SOLVES = {
    "solve-laplace-p2-tet": Case("tet-large", "laplace", 2, 2),
    "solve-elasticity-p1-tet": Case("tet-large", "elasticity", 1, 1),
}


def is_vector(case: Case) -> bool:
    return case.form in ("elasticity", "neohooke")


def probe(x: Any, vector: bool) -> Any:
    if vector:
        return (0.1 * x[0] * x[1], 0.1 * x[1] * x[1], 0.1 * x[0] * x[2])
    return x[0] * x[0] + x[0] * x[1]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def status(key: str) -> float:
    """A size that Linux keeps of this process, in bytes."""
    return 1024 * float(Path("/proc/self/status").read_text().split(key)[1].split()[0])


def gauge() -> Callable[[], float]:
    """A function that tells by how much the resident memory has grown from now, at its peak."""
    Path("/proc/self/clear_refs").write_text("5")
    start = status("VmRSS:")
    return lambda: status("VmHWM:") - start


def line(first: float, again: float, dofs: int, check: float, **more: float) -> None:
    print(json.dumps({"first": first, "again": again, "dofs": int(dofs), "check": check, **more}))


def report(first: float, again: Callable[[], Any], dofs: int, check: float, **more: float) -> None:
    line(first, min(timed(again)[0] for _ in range(5)), dofs, float(check), **more)

"""Benchmark runner for scikit-fem; see cases.py."""

import sys
from typing import Any

import numpy as np
import skfem as fem
from cases import CASES, LAMBDA, MU, is_vector, probe, report, timed
from skfem.helpers import ddot, div, dot, grad, sym_grad

FORMS: dict[str, Any] = {
    "laplace": lambda u, v, w: dot(grad(u), grad(v)),
    "diffusion": lambda u, v, w: (1 + w.x[0] ** 2 + w.x[1] ** 2) * dot(grad(u), grad(v)),
    "elasticity": lambda u, v, w: (
        2 * MU * ddot(sym_grad(u), sym_grad(v)) + LAMBDA * div(u) * div(v)
    ),
}
ELEMENTS = {
    3: (fem.MeshTri, {1: fem.ElementTriP1, 3: fem.ElementTriP3}),
    4: (fem.MeshTet, {1: fem.ElementTetP1, 2: fem.ElementTetP2}),
    8: (fem.MeshHex, {2: fem.ElementHex2}),
}

case, data = CASES[sys.argv[1]], np.load(sys.argv[2])
points, cells = data["points"], data["cells"]
if cells.shape[1] == 8:
    cells = cells[:, [0, 4, 3, 1, 7, 5, 2, 6]]
mesh_type, elements = ELEMENTS[cells.shape[1]]
element = elements[case.degree]()
form = fem.BilinearForm(FORMS[case.form])


def first() -> tuple[Any, Any]:
    mesh = mesh_type(points.T.copy(), cells.T.copy())
    full = fem.ElementVector(element) if is_vector(case) else element
    basis = fem.Basis(mesh, full, intorder=case.quadrature)
    return basis, form.assemble(basis)


seconds, (basis, a) = timed(first)
z = probe(basis.doflocs, is_vector(case))
if is_vector(case):
    z = np.choose(np.arange(basis.N) % 3, z)
report(seconds, lambda: form.assemble(basis), basis.N, z @ (a @ z))

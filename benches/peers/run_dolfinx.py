"""Benchmark runner for DOLFINx 0.5 (Debian's python3-dolfinx); see cases.py."""

import sys
from typing import Any

import numpy as np
import ufl
from cases import CASES, LAMBDA, MU, OTHERS, gauge, is_vector, probe, report, timed
from dolfinx import fem, mesh
from mpi4py import MPI

case, data = (CASES | OTHERS)[sys.argv[1]], np.load(sys.argv[2])
points, cells = data["points"], data["cells"]
shape = {3: "triangle", 4: "tetrahedron", 8: "hexahedron"}[cells.shape[1]]
if shape == "hexahedron":
    cells = cells[:, [0, 1, 3, 2, 4, 5, 7, 6]]


def make_space() -> fem.FunctionSpace:
    domain = ufl.Mesh(ufl.VectorElement("Lagrange", shape, 1))
    grid = mesh.create_mesh(MPI.COMM_SELF, cells, points, domain)
    make = fem.VectorFunctionSpace if is_vector(case) else fem.FunctionSpace
    return make(grid, ("DG" if case.form == "penalty" else "Lagrange", case.degree))


def integrand(space: fem.FunctionSpace, z: fem.Function) -> ufl.Form:
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    dx = ufl.dx(degree=case.quadrature)
    if case.form == "neohooke":
        f = ufl.Identity(3) + ufl.grad(z)
        log_j = ufl.ln(ufl.det(f))
        energy = (MU / 2 * (ufl.inner(f, f) - 3) - MU * log_j + LAMBDA / 2 * log_j**2) * dx
        return ufl.derivative(ufl.derivative(energy, z, v), z, u)
    if case.form == "elasticity":
        shear = ufl.inner(ufl.sym(ufl.grad(u)), ufl.sym(ufl.grad(v)))
        return (2 * MU * shear + LAMBDA * ufl.div(u) * ufl.div(v)) * dx
    x, n = ufl.SpatialCoordinate(space.mesh), ufl.FacetNormal(space.mesh)
    if case.form == "penalty":
        flux = ufl.dot(ufl.avg(ufl.grad(u)), ufl.jump(v, n))
        flux += ufl.dot(ufl.jump(u, n), ufl.avg(ufl.grad(v)))
        values = 10 * ufl.jump(u) * ufl.jump(v) + ufl.avg(u) * ufl.avg(v)
        return (values - flux) * ufl.dS(degree=case.quadrature)
    if case.form == "source":
        return ufl.sin(3 * x[0]) * v * dx
    if case.form == "outflow":
        return ufl.dot(x, n) * v * ufl.ds(degree=case.quadrature)
    if case.form == "energy":
        return ufl.inner(ufl.grad(z), ufl.grad(z)) * dx
    k = {"laplace": 1, "diffusion": 1 + x[0] ** 2 + x[1] ** 2, "coefficient": 1 + z}[case.form]
    return k * ufl.inner(ufl.grad(u), ufl.grad(v)) * dx


def assemble(matrix: Any = None) -> Any:
    if form.rank == 0:
        return fem.assemble_scalar(form)
    if form.rank == 1:
        return fem.petsc.assemble_vector(form)
    matrix = matrix or fem.petsc.create_matrix(form)
    matrix.zeroEntries()
    fem.petsc.assemble_matrix(matrix, form)
    matrix.assemble()
    return matrix


growth = gauge()
make_space()  # compiles the elements
setup, space = timed(make_space)
z = fem.Function(space)
z.interpolate(lambda x: np.array(probe(x, is_vector(case))))
flags = {"cffi_extra_compile_args": ["-O3", "-march=native", "-ffast-math"]}
form = fem.form(integrand(space, z), jit_params=flags)
seconds, a = timed(assemble)
memory = growth()
check = a if form.rank == 0 else z.vector.dot(a * z.vector if form.rank == 2 else a)
report(setup + seconds, lambda: assemble(a), z.vector.size, check, memory=memory)

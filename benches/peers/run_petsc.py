"""Runner of the solve cases for DOLFINx 0.5 with PETSc; see cases.py.

Both algebraic multigrids that PETSc offers are tried, and the faster one is reported.
"""

import sys
from functools import partial
from typing import Any

import numpy as np
import ufl
from cases import LAMBDA, MU, SOLVES, is_vector, line, timed
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc

case, data = SOLVES[sys.argv[1]], np.load(sys.argv[2])
points, cells = data["points"], data["cells"]
vector = is_vector(case)


def constrained_space() -> tuple[Any, Any]:
    domain = ufl.Mesh(ufl.VectorElement("Lagrange", "tetrahedron", 1))
    grid = mesh.create_mesh(MPI.COMM_SELF, cells, points, domain)
    make = fem.VectorFunctionSpace if vector else fem.FunctionSpace
    space = make(grid, ("Lagrange", case.degree))
    facets = mesh.locate_entities_boundary(grid, 2, lambda x: x[0] < 1e-9)
    dofs = fem.locate_dofs_topological(space, 2, facets)
    return space, fem.dirichletbc(fem.Function(space), dofs)


def forms() -> tuple[Any, ...]:
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    if vector:
        shear = ufl.inner(ufl.sym(ufl.grad(u)), ufl.sym(ufl.grad(v)))
        pair = 2 * MU * shear + LAMBDA * ufl.div(u) * ufl.div(v), -v[2]
    else:
        pair = ufl.inner(ufl.grad(u), ufl.grad(v)), v
    flags = {"cffi_extra_compile_args": ["-O3", "-march=native", "-ffast-math"]}
    return tuple(fem.form(part * ufl.dx, jit_params=flags) for part in pair)


def system() -> tuple[Any, Any]:
    a = fem.petsc.assemble_matrix(stiffness, bcs=[fixed])
    a.assemble()
    b = fem.petsc.assemble_vector(load)
    fem.petsc.set_bc(b, [fixed])
    if vector:
        nodes = PETSc.Vec().createWithArray(space.tabulate_dof_coordinates().ravel(), bsize=3)
        a.setNearNullSpace(PETSc.NullSpace().createRigidBody(nodes))
    return a, b


def solve(multigrid: str) -> PETSc.Vec:
    ksp = PETSc.KSP().create(MPI.COMM_SELF)
    options = PETSc.Options()
    options["ksp_type"], options["pc_type"] = "cg", multigrid
    options["ksp_rtol"], options["ksp_norm_type"] = 1e-8, "unpreconditioned"
    options["pc_hypre_boomeramg_strong_threshold"] = 0.5
    options["pc_hypre_boomeramg_coarsen_type"] = "HMIS"
    options["pc_hypre_boomeramg_interp_type"] = "ext+i"
    options["pc_hypre_boomeramg_P_max"] = 4
    ksp.setOperators(a)
    ksp.setFromOptions()
    x = b.duplicate()
    ksp.solve(b, x)
    assert ksp.getConvergedReason() > 0
    print(multigrid, ksp.getIterationNumber(), "iterations", file=sys.stderr)
    return x


constrained_space()  # compiles the elements
setup, (space, fixed) = timed(constrained_space)
stiffness, load = forms()
assembly, (a, b) = timed(system)
seconds, x = min((timed(partial(solve, k)) for k in ("gamg", "hypre")), key=lambda t: t[0])
line(setup + assembly + seconds, seconds, a.size[0], b.dot(x))
